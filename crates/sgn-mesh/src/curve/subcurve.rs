//! The part of a curve between two parameters, as a curve of its own.

use std::sync::Arc;

use crate::curve::chebyshev::{self, Piece, Series};
use crate::curve::conic::Conic;
use crate::curve::{Curve, End, Shape};
use crate::vector::{add_scaled, scale};

impl Curve {
    /// The part between two ascending parameters in `[0, 1]`. Its own parameter is linear in this one's.
    #[must_use]
    pub fn part(&self, [from, to]: [f64; 2]) -> Self {
        let (start, end, width) = (self.point(from), self.point(to), to - from);
        let sides = [(End::Start, from), (End::Finish, 1.0 - to)];
        let shape = match self.shape() {
            _ if width == 1.0 => return self.clone(),
            Shape::Line => return Self::line(start, end),
            Shape::Conic(conics) => Shape::Conic(sides.map(|(end, skipped)| {
                let Conic {
                    radial,
                    conjugate,
                    sweep,
                } = conics[end as usize];
                let (sine, cosine) = (sweep * skipped).sin_cos();
                Conic {
                    radial: add_scaled(scale(radial, cosine), conjugate, sine),
                    conjugate: add_scaled(scale(conjugate, cosine), radial, -sine),
                    sweep: sweep * width,
                }
            })),
            Shape::Bezier(_) | Shape::Series { .. } => Shape::Series {
                sides: sides.map(|(end, skipped)| Arc::new(self.half_of_part(end, skipped, width))),
                periodic: false,
            },
        };
        Self::from_shape(start, end, shape)
    }

    /// Tabulates the half nearer to `end` of the part that starts `skipped` from there.
    fn half_of_part(&self, end: End, skipped: f64, width: f64) -> Series {
        let mut breaks = vec![0.0];
        if let Shape::Series { sides, .. } = self.shape() {
            let near = sides[end as usize].pieces().iter().map(|piece| piece.to);
            let far = sides[end.other() as usize]
                .pieces()
                .iter()
                .rev()
                .map(|piece| 1.0 - piece.from);
            // A sliver beside a cut would have a noisy curvature; one at a singular end is needed.
            let within = 1e-9 * f64::from(skipped > 0.0)..0.5 - 1e-9;
            breaks.extend(
                near.chain(far)
                    .map(|t| (t - skipped) / width)
                    .filter(|s| within.contains(s)),
            );
        }
        breaks.push(0.5);
        let is_exact = matches!(self.shape(), Shape::Series { .. });
        let mut waiting: Vec<_> = breaks
            .windows(2)
            .rev()
            .map(|pair| (pair[0], pair[1]))
            .collect();
        let mut pieces = Vec::new();
        while let Some((from, to)) = waiting.pop() {
            let velocity = |s: f64| {
                scale(
                    self.velocity_from(end, skipped + s * width),
                    end.sign() * width,
                )
            };
            let piece = Piece::fit(from, to, &chebyshev::nodes(from, to).map(velocity));
            if is_exact || piece.tail() < 1e-15 || to - from < 1e-4 {
                pieces.push(piece);
            } else {
                let middle = 0.5 * (from + to);
                waiting.extend([(middle, to), (from, middle)]);
            }
        }
        Series::new(pieces)
    }
}
