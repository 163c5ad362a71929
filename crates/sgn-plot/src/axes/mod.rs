//! A framed part of the page, with its coordinates, ticks and labels.
//!
//! In: ranges of data. Out: axes and colour bars on a picture.
//! May use: `canvas`.

pub(crate) mod colour_scale;
pub(crate) mod part_axes;

use crate::canvas::colour::{GRID, MUTED, RULE};
use crate::canvas::font;
use crate::canvas::{Anchor, Path, Pen, Picture, Rectangle, Text};
use crate::number;

pub(crate) const TITLE_SIZE: f64 = 17.0;
pub(crate) const LABEL_SIZE: f64 = 13.0;
pub(crate) const SMALL_SIZE: f64 = 11.5;

/// Maps `window`, with y upwards, onto `area` of the page.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame {
    pub area: Rectangle,
    pub window: Rectangle,
}

/// Places along an axis, with their labels.
pub(crate) type Ticks = Vec<(f64, String)>;

impl Frame {
    /// Widens `window` along one axis, so that both have the same scale.
    pub fn isometric(area: Rectangle, window: Rectangle) -> Self {
        let ([width, height], [across, up]) = (area.size(), window.size());
        let unit = (across / width).max(up / height);
        let [x, y] = window.center();
        let size = [unit * width, unit * height];
        let window = Rectangle::new([x - 0.5 * size[0], y - 0.5 * size[1]], size);
        Frame { area, window }
    }

    /// Points of the page to one unit along an axis.
    pub fn scale(&self, axis: usize) -> f64 {
        self.area.size()[axis] / self.window.size()[axis]
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            self.area.min[0] + (x - self.window.min[0]) * self.scale(0),
            self.area.max[1] - (y - self.window.min[1]) * self.scale(1),
        ]
    }

    /// Round values along an axis, as close as their labels allow.
    pub fn linear_ticks(&self, axis: usize) -> Ticks {
        let range = [self.window.min[axis], self.window.max[axis]];
        let ticks = |gap: f64| number::ticks(range, number::round_step(gap / self.scale(axis)));
        if axis == 1 {
            return ticks((self.area.size()[1] / 4.0).clamp(18.0, 40.0));
        }
        ticks((widest(&ticks(50.0)) + 20.0).max(50.0))
    }

    /// Powers of ten along an axis whose coordinate is the common logarithm.
    pub fn logarithmic_ticks(&self, axis: usize) -> Ticks {
        let (low, high) = (self.window.min[axis], self.window.max[axis]);
        if high - low < 1.0 {
            let range = [10f64.powf(low), 10f64.powf(high)];
            let ticks = number::ticks(range, number::round_step((range[1] - range[0]) / 6.0));
            return ticks.into_iter().map(|(v, l)| (v.log10(), l)).collect();
        }
        let exponents = low.floor() as i32..=high.ceil() as i32;
        let mut ticks: Ticks = if high - low < 2.2 {
            exponents
                .flat_map(|exponent| [1.0, 2.0, 5.0].map(|factor| factor * 10f64.powi(exponent)))
                .map(|value| (value.log10(), number::significant(value, 1)))
                .collect()
        } else {
            let stride = ([50.0, 28.0][axis] / self.scale(axis)).ceil().max(1.0) as i32;
            exponents
                .filter(|exponent| exponent % stride == 0)
                .map(|exponent| (f64::from(exponent), number::power_of_ten(exponent)))
                .collect()
        };
        ticks.retain(|(place, _)| (low - 1e-9..=high + 1e-9).contains(place));
        ticks
    }

    pub fn draw_grid(&self, picture: &mut Picture, ticks: &[Ticks; 2]) {
        let Rectangle { min, max } = self.area;
        let mut lines = Path::default();
        for (value, _) in &ticks[0] {
            let [x, _] = self.place([*value, 0.0]);
            lines.add_line([[x, min[1]], [x, max[1]]]);
        }
        for (value, _) in &ticks[1] {
            let [_, y] = self.place([0.0, *value]);
            lines.add_line([[min[0], y], [max[0], y]]);
        }
        picture.stroke(lines, Pen::new(GRID, 1.0));
    }

    pub fn draw_axes(&self, picture: &mut Picture, ticks: &[Ticks; 2], labels: [&str; 2]) {
        let (left, bottom) = (self.area.min[0], self.area.max[1]);
        let mut lines = self.area.path();
        let small = |label: &str, at| Text::new(label, at, SMALL_SIZE).coloured(MUTED);
        for (value, label) in &ticks[0] {
            let [x, _] = self.place([*value, 0.0]);
            lines.add_line([[x, bottom], [x, bottom + 4.0]]);
            picture.text(small(label, [x, bottom + 14.0]).anchored(Anchor::Middle));
        }
        for (value, label) in &ticks[1] {
            let [_, y] = self.place([0.0, *value]);
            lines.add_line([[left, y], [left - 4.0, y]]);
            picture.text(small(label, [left - 8.0, y]).anchored(Anchor::End));
        }
        picture.stroke(lines, Pen::new(RULE, 1.0));
        let [x, y] = self.area.center();
        let label = |text: &str, at| Text::new(text, at, LABEL_SIZE).anchored(Anchor::Middle);
        picture.text(label(labels[0], [x, bottom + 34.0]));
        picture.text(label(labels[1], [left - widest(&ticks[1]) - 22.0, y]).upwards());
    }
}

/// The width of the widest label.
pub(crate) fn widest(ticks: &Ticks) -> f64 {
    let widths = ticks.iter().map(|(_, text)| font::width(text, SMALL_SIZE));
    widths.fold(0.0, f64::max)
}
