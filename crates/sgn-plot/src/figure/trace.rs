//! An edge on the page.

use sgn_mesh::Curve;

use crate::axes::Frame;
use crate::vector::{Point, distance};

pub(crate) struct Trace {
    /// Points at equal steps of the parameter.
    pub points: Vec<Point>,
    /// The length up to each.
    lengths: Vec<f64>,
}

impl Trace {
    pub fn new(curve: &Curve, frame: &Frame) -> Self {
        let steps = if curve.is_straight() {
            1
        } else {
            (curve.length() * frame.scale(0)).clamp(16.0, 20_000.0) as usize
        };
        let points: Vec<Point> = (0..=steps)
            .map(|index| frame.place(curve.point(index as f64 / steps as f64)))
            .collect();
        let mut lengths = vec![0.0];
        for pair in points.windows(2) {
            lengths.push(lengths[lengths.len() - 1] + distance(pair[0], pair[1]));
        }
        Trace { points, lengths }
    }

    pub fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    /// The curve's parameter at a share of the length.
    pub fn parameter(&self, share: f64) -> f64 {
        let (wanted, steps) = (share * self.length(), self.lengths.len() - 1);
        let index = self
            .lengths
            .partition_point(|&length| length <= wanted)
            .clamp(1, steps)
            - 1;
        let part = (wanted - self.lengths[index]) / (self.lengths[index + 1] - self.lengths[index]);
        if part.is_finite() {
            (index as f64 + part) / steps as f64
        } else {
            share
        }
    }
}
