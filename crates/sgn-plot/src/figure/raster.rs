//! Values on a triangulation, turned into pixels.

use rayon::prelude::*;

use crate::axes::colour_scale::Scale;
use crate::canvas::colour::{self, Colour};
use crate::canvas::{Image, PIXELS_PER_POINT, Rectangle};
use crate::vector::{Point, between, distance, doubled_area};

/// A slope below this share of a tick in a pixel is the solver's error in a piece of uniform stress.
const FLAT: f64 = 1e-6;

/// A value at the centre of each pixel of an area of the page; NaN where there is none.
pub(crate) struct Raster {
    area: Rectangle,
    columns: usize,
    rows: usize,
    values: Vec<f64>,
}

impl Raster {
    /// An empty raster over `area`, widened to whole points so that it meets the PNG's pixels.
    pub fn new(area: Rectangle) -> Self {
        let area = Rectangle {
            min: area.min.map(f64::floor),
            max: area.max.map(f64::ceil),
        };
        let [columns, rows] = area.size().map(|side| (side * PIXELS_PER_POINT) as usize);
        Raster {
            area,
            columns,
            rows,
            values: vec![f64::NAN; columns * rows],
        }
    }

    /// Coordinates in which the centres of pixels are whole numbers.
    fn locate(&self, point: Point) -> Point {
        [0, 1].map(|axis| (point[axis] - self.area.min[axis]) * PIXELS_PER_POINT - 0.5)
    }

    /// Sets the pixels in a triangle from their barycentric coordinates.
    pub fn fill_triangle(&mut self, corners: [Point; 3], value: impl Fn([f64; 3]) -> f64) {
        let [a, b, c] = corners.map(|corner| self.locate(corner));
        let whole = doubled_area([a, b, c]);
        let Rectangle { min, max } = Rectangle::around([a, b, c]);
        let span = |axis: usize, count: usize| {
            min[axis].ceil() as usize..((max[axis] + 1.0) as usize).min(count)
        };
        for row in span(1, self.rows) {
            for column in span(0, self.columns) {
                let pixel = [column as f64, row as f64];
                let parts = [[pixel, b, c], [a, pixel, c], [a, b, pixel]];
                let weights = parts.map(|part| doubled_area(part) / whole);
                if weights.iter().all(|&weight| weight >= -1e-9) {
                    self.values[row * self.columns + column] = value(weights);
                }
            }
        }
    }

    /// Sets the empty pixels that a piece of boundary passes through, so that no wall is too thin
    /// to show. `value` takes the share of the way along it.
    pub fn fill_line(&mut self, ends: [Point; 2], value: impl Fn(f64) -> f64) {
        let [start, end] = ends.map(|point| self.locate(point));
        let steps = (2.0 * distance(start, end)) as usize + 1;
        for share in (0..=steps).map(|index| index as f64 / steps as f64) {
            let [column, row] = between(start, end, share).map(|c| c.round() as usize);
            let index = row.min(self.rows - 1) * self.columns + column.min(self.columns - 1);
            if self.values[index].is_nan() {
                self.values[index] = value(share);
            }
        }
    }

    /// Gives each empty pixel the mean of its neighbours. The colour then reaches past the outline,
    /// and clipping to it leaves no pale rim.
    pub fn spread(&mut self) {
        let spread = |index: usize| {
            if !self.values[index].is_nan() {
                return self.values[index];
            }
            let around = self.neighbours(index);
            let known = around.iter().filter(|value| !value.is_nan());
            known.clone().sum::<f64>() / known.count() as f64
        };
        self.values = (0..self.values.len()).into_par_iter().map(spread).collect();
    }

    /// The values to the left, to the right, above and below.
    fn neighbours(&self, index: usize) -> [f64; 4] {
        let column = index % self.columns;
        let indices = [
            (column > 0).then(|| index - 1),
            (column + 1 < self.columns).then_some(index + 1),
            index.checked_sub(self.columns),
            Some(index + self.columns),
        ];
        indices.map(|index| *index.and_then(|i| self.values.get(i)).unwrap_or(&f64::NAN))
    }

    /// The colours, with a faint contour line at each tick of the scale.
    pub fn paint(&self, scale: &Scale) -> Image {
        let step = scale.step();
        let colour = |index: usize| -> Colour {
            let colour = scale.colour(self.values[index]);
            colour::mix(colour, colour::INK, 0.3 * self.contour(index, scale, step))
        };
        Image {
            area: self.area,
            columns: self.columns,
            pixels: (0..self.values.len()).into_par_iter().map(colour).collect(),
        }
    }

    /// How much of a pixel a contour line covers.
    fn contour(&self, index: usize, scale: &Scale, step: f64) -> f64 {
        let value = self.values[index];
        let level = (value / step).round() * step;
        // Fields hover about zero along free edges, where its contour would trace only noise.
        if !(scale.range[0] < level && level < scale.range[1]) || level == 0.0 {
            return 0.0;
        }
        let [left, right, above, below] = self.neighbours(index);
        let slope = 0.5 * (right - left).hypot(below - above);
        if slope < FLAT * step {
            return 0.0;
        }
        let cover = 1.0 - (value - level).abs() / slope;
        // Lines fade out before they crowd into a smudge.
        let room = ((step / slope - 3.0) / 5.0).clamp(0.0, 1.0);
        if cover > 0.0 { cover * room } else { 0.0 }
    }
}
