//! The scale that turns values into colours, and its colour bar.

use crate::axes::{SMALL_SIZE, Ticks};
use crate::canvas::colour::{self, Colour, ColourMap, MUTED};
use crate::canvas::{Image, Path, Pen, Picture, Rectangle, Text};
use crate::error::PlotError;
use crate::number;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Scale {
    /// The values at the ends of the bar; equal for a constant field.
    pub range: [f64; 2],
    pub map: ColourMap,
    /// Whether some values lie below the range, and above it.
    pub exceeded: [bool; 2],
}

impl Scale {
    pub fn is_constant(&self) -> bool {
        self.range[0] == self.range[1]
    }

    /// The colour of a value; clear for NaN.
    pub fn colour(&self, value: f64) -> Colour {
        let [low, high] = self.range;
        if value.is_nan() {
            colour::CLEAR
        } else if self.is_constant() {
            self.map.at(0.5)
        } else if value < low && self.exceeded[0] {
            self.map.beyond()[0]
        } else if value > high && self.exceeded[1] {
            self.map.beyond()[1]
        } else if self.map == ColourMap::Diverging {
            // Zero is white, and equal sizes of either sign are equally dark.
            self.map.at(0.5 + 0.5 * value / high.max(-low))
        } else {
            self.map.at((value - low) / (high - low))
        }
    }

    /// The distance between ticks.
    pub fn step(&self) -> f64 {
        number::round_step((self.range[1] - self.range[0]) / 11.0)
    }

    pub fn ticks(&self) -> Ticks {
        if self.is_constant() {
            return vec![(self.range[0], number::significant(self.range[0], 6))];
        }
        number::ticks(self.range, self.step())
    }

    /// Draws an upright bar, with a pointed end wherever values go beyond it.
    pub fn draw_bar(&self, picture: &mut Picture, area: Rectangle) {
        const ROWS: usize = 512;
        let [low, high] = self.range;
        let value = |row: usize| high - (high - low) * (row as f64 + 0.5) / ROWS as f64;
        picture.image(Image {
            area,
            columns: 1,
            pixels: (0..ROWS).map(|row| self.colour(value(row))).collect(),
        });
        let (left, right) = (area.min[0], area.max[0]);
        let mut lines = area.path();
        for (end, y, reach) in [(0, area.max[1], 14.0), (1, area.min[1], -14.0)] {
            if self.exceeded[end] {
                let tip = [[left, y], [area.center()[0], y + reach], [right, y]];
                picture.fill(Path::polygon(tip), self.map.beyond()[end]);
                lines.add_line(tip);
            }
        }
        for (value, label) in self.ticks() {
            let share = if self.is_constant() {
                0.5
            } else {
                (value - low) / (high - low)
            };
            let y = area.max[1] - share * area.size()[1];
            lines.add_line([[right, y], [right + 4.0, y]]);
            picture.text(Text::new(&label, [right + 8.0, y], SMALL_SIZE));
        }
        picture.stroke(lines, Pen::new(MUTED, 0.75));
    }
}

/// The least and greatest of the finite values.
pub(crate) fn span(values: impl Iterator<Item = f64>) -> Option<[f64; 2]> {
    let finite = values.filter(|value| value.is_finite());
    finite
        .map(|value| [value; 2])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// A range that the caller gave, if it is one.
pub(crate) fn checked([low, high]: [f64; 2]) -> Result<[f64; 2], PlotError> {
    if low < high && (high - low).is_finite() {
        Ok([low, high])
    } else {
        Err(PlotError::Range { low, high })
    }
}
