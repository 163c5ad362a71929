//! Half a curve as piecewise Chebyshev series of its velocity.
//!
//! The offset within a piece is the distance into it times the mean velocity so far, which is a
//! polynomial too. So offsets keep their relative accuracy however near the end they are.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::vector::{Point, add, add_scaled, magnitude, scale, subtract};

pub(crate) const TERMS: usize = 16;

type Coefficients = [Point; TERMS];

/// `T_k` at the nodes, indexed by `k` and then by node. The nodes ascend.
static CHEBYSHEV: LazyLock<[[f64; TERMS]; TERMS]> = LazyLock::new(|| {
    // cos(π m / 2N), reduced to the first octant, where the angle's own rounding does no harm.
    let cosine = |m: usize| {
        let m = m % (4 * TERMS);
        let m = m.min(4 * TERMS - m);
        let (m, sign) = if m > TERMS {
            (2 * TERMS - m, -1.0)
        } else {
            (m, 1.0)
        };
        let step = PI / (2 * TERMS) as f64;
        sign * if 2 * m > TERMS {
            (step * (TERMS - m) as f64).sin()
        } else {
            (step * m as f64).cos()
        }
    };
    std::array::from_fn(|k| std::array::from_fn(|node| cosine(k * (2 * (TERMS - node) - 1))))
});

/// The nodes of the interval `[from, to]`. They leave out its ends, where a formula may be undefined.
pub(crate) fn nodes(from: f64, to: f64) -> [f64; TERMS] {
    CHEBYSHEV[1].map(|x| from + 0.5 * (to - from) * (1.0 + x))
}

#[inline]
fn clenshaw(coefficients: &Coefficients, x: f64) -> Point {
    let (mut next, mut after) = ([0.0; 2], [0.0; 2]);
    for &coefficient in coefficients[1..].iter().rev() {
        (next, after) = (
            add_scaled(subtract(coefficient, after), next, 2.0 * x),
            next,
        );
    }
    add(coefficients[0], subtract(scale(next, x), after))
}

/// The curve between two parameters.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Piece {
    pub from: f64,
    pub to: f64,
    /// The offset at `from`.
    base: Point,
    velocity: Coefficients,
    mean_velocity: Coefficients,
}

impl Piece {
    /// Interpolates the velocities at [`nodes`].
    pub fn fit(from: f64, to: f64, values: &[Point; TERMS]) -> Self {
        // Only the variation goes through the sums, and so only it picks up their rounding.
        let middle = values[TERMS / 2];
        let mut velocity = CHEBYSHEV.map(|row| {
            let terms = std::iter::zip(row, values);
            let sum = terms.fold([0.0; 2], |sum, (weight, &value)| {
                add_scaled(sum, subtract(value, middle), weight)
            });
            scale(sum, 2.0 / TERMS as f64)
        });
        velocity[0] = add_scaled(middle, velocity[0], 0.5);

        // Integrate term by term, and divide by x + 1: Clenshaw's recurrence at −1 leaves the quotient.
        let mut mean_velocity = [[0.0; 2]; TERMS];
        let (mut next, mut after) = ([0.0; 2], [0.0; 2]);
        for k in (1..=TERMS).rev() {
            let below = scale(velocity[k - 1], if k == 1 { 2.0 } else { 1.0 });
            let above = velocity.get(k + 1).copied().unwrap_or_default();
            let integral = scale(subtract(below, above), 0.5 / k as f64);
            (next, after) = (add_scaled(subtract(integral, after), next, -2.0), next);
            mean_velocity[k - 1] = scale(next, if k == 1 { 1.0 } else { 2.0 });
        }
        Self {
            from,
            to,
            base: [0.0; 2],
            velocity,
            mean_velocity,
        }
    }

    /// The size of the last coefficients against the largest: the relative error of the fit.
    pub fn tail(&self) -> f64 {
        let largest = |terms: &[Point]| terms.iter().copied().map(magnitude).fold(0.0, f64::max);
        largest(&self.velocity[TERMS - 3..]) / largest(&self.velocity).max(f64::MIN_POSITIVE)
    }

    #[inline]
    fn local(&self, t: f64) -> f64 {
        2.0 * (t - self.from) / (self.to - self.from) - 1.0
    }

    /// The vector from the start of the piece.
    #[inline]
    pub fn advance(&self, t: f64) -> Point {
        scale(clenshaw(&self.mean_velocity, self.local(t)), t - self.from)
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        clenshaw(&self.velocity, self.local(t))
    }

    fn acceleration(&self, t: f64) -> Point {
        let mut slope = [[0.0; 2]; TERMS];
        for k in (1..TERMS).rev() {
            slope[k - 1] = add_scaled(
                slope.get(k + 1).copied().unwrap_or_default(),
                self.velocity[k],
                2.0 * k as f64,
            );
        }
        slope[0] = scale(slope[0], 0.5);
        scale(clenshaw(&slope, self.local(t)), 2.0 / (self.to - self.from))
    }
}

/// Pieces that cover the parameter distances `[0, 1/2]` from one end.
#[derive(Clone, PartialEq)]
pub(crate) struct Series {
    pieces: Vec<Piece>,
    /// Where each piece but the first starts, kept apart for a quick search.
    breaks: Vec<f64>,
}

impl std::fmt::Debug for Series {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Series of {} pieces", self.pieces.len())
    }
}

impl Series {
    pub fn new(mut pieces: Vec<Piece>) -> Self {
        // Kahan's summation, so that rounding does not build up along the curve.
        let (mut base, mut lost) = ([0.0; 2], [0.0; 2]);
        for piece in &mut pieces {
            piece.base = base;
            let step = add(piece.advance(piece.to), lost);
            base = add(base, step);
            lost = subtract(step, subtract(base, piece.base));
        }
        let breaks = pieces[1..].iter().map(|piece| piece.from).collect();
        Self { pieces, breaks }
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    #[inline]
    fn piece(&self, t: f64) -> &Piece {
        &self.pieces[self.breaks.partition_point(|&from| from <= t)]
    }

    #[inline]
    pub fn offset(&self, t: f64) -> Point {
        let piece = self.piece(t);
        add(piece.base, piece.advance(t))
    }

    #[inline]
    pub fn velocity(&self, t: f64) -> Point {
        self.piece(t).velocity(t)
    }

    pub fn acceleration(&self, t: f64) -> Point {
        self.piece(t).acceleration(t)
    }

    pub fn mapped(&self, map: impl Fn(Point) -> Point) -> Self {
        let mut series = self.clone();
        for piece in &mut series.pieces {
            piece.base = map(piece.base);
            piece.velocity = piece.velocity.map(&map);
            piece.mean_velocity = piece.mean_velocity.map(&map);
        }
        series
    }
}
