//! Curves by formula: checked, given a regular parameter, and tabulated to rounding error.
//!
//! The formula is called only while the curve is made, so a slow one costs a solver nothing.

use std::sync::Arc;

use crate::curve::bezier::is_line;
use crate::curve::chebyshev::{self, Piece, Series, TERMS};
use crate::curve::{Curve, End, Shape};
use crate::error::CurveError;
use crate::vector::{Point, add, distance, enclose, is_usable, magnitude, norm, scale, subtract};

/// Enough for thousands of oscillations, in about 20 MB.
const MOST_PIECES: usize = 20_000;

/// The narrowest piece at an end. A velocity that varies like `√t` is constant to rounding on it.
const NARROWEST: f64 = 1e-36;

/// The number of evenly spaced places at which a fit is checked, so that it misses no narrow bump.
const PROBES: f64 = 2039.0;

/// A curve to tabulate.
pub(crate) trait Source {
    /// The point a fraction `t` of the range from `end`, and its derivative by `t`.
    fn sample(&self, end: End, t: f64) -> (Point, Point);
    /// The range of the parameter that messages quote.
    fn range(&self) -> [f64; 2];
    /// The step in `t` that is lost to rounding at `end`.
    fn resolution(&self, end: End) -> f64;

    fn parameter(&self, end: End, t: f64) -> f64 {
        let range = self.range();
        range[end as usize] + t * (range[end.other() as usize] - range[end as usize])
    }
}

struct Formula<F> {
    function: F,
    range: [f64; 2],
}

impl<F: Fn(f64) -> (Point, Point)> Source for Formula<F> {
    fn sample(&self, end: End, t: f64) -> (Point, Point) {
        let (point, derivative) = (self.function)(self.parameter(end, t));
        (
            point,
            scale(derivative, end.sign() * (self.range[1] - self.range[0])),
        )
    }

    fn range(&self) -> [f64; 2] {
        self.range
    }

    fn resolution(&self, end: End) -> f64 {
        f64::EPSILON * (self.range[end as usize] / (self.range[1] - self.range[0])).abs()
    }
}

impl Curve {
    /// The curve that `function` traces as its argument runs over `range`, in either direction.
    /// The function returns the point and its derivative.
    ///
    /// The curve must be smooth between its ends. Where the speed at an end behaves like a power,
    /// as for `(t², t³)` or `(t, √t)`, the parameter is changed to make it finite and not zero;
    /// otherwise the curve's parameter is proportional to the function's. A straight formula becomes
    /// a line. The function is tabulated to its own rounding error, and is not kept.
    ///
    /// ```
    /// use sgn_mesh::Curve;
    ///
    /// let parabola = Curve::parametric(|t| ([t, t * t], [1.0, 2.0 * t]), [-1.0, 1.0])?;
    /// assert!((parabola.curvature(0.5) - 2.0).abs() < 1e-12);
    /// # Ok::<(), sgn_mesh::CurveError>(())
    /// ```
    pub fn parametric(
        function: impl Fn(f64) -> (Point, Point),
        range: [f64; 2],
    ) -> Result<Self, CurveError> {
        if !is_usable(range) {
            return Err(CurveError::NotFinite {
                what: "the range of t",
            });
        }
        let formula = Formula { function, range };
        const STEPS: usize = 256;
        let mut points = Vec::with_capacity(STEPS + 1);
        for step in 0..=STEPS {
            let (end, t) = End::nearer(step as f64 / STEPS as f64);
            points.push(point_of(&formula, end, t)?);
        }
        // A prime count keeps these from falling in step with a periodic formula, as those may.
        let probes = |step| {
            (1..PROBES as usize)
                .step_by(step)
                .map(|probe| formula.sample(End::Start, probe as f64 / PROBES).0)
        };
        let [low, high] = enclose(probes(128).chain(points.iter().copied()));
        let rounding = 4.0 * f64::EPSILON * magnitude(low).max(magnitude(high));
        if distance(low, high) <= rounding {
            return Err(CurveError::NoLength { at: points[0] });
        }
        let (start, end) = (points[0], points[STEPS]);
        if is_line(&points, rounding)
            && probes(1).all(|point| is_line(&[start, point, end], rounding))
        {
            return Ok(Self::line(start, end));
        }
        tabulate(
            &formula,
            [
                order_at(&formula, End::Start)?,
                order_at(&formula, End::Finish)?,
            ],
        )
    }
}

fn point_of(source: &dyn Source, end: End, t: f64) -> Result<Point, CurveError> {
    let point = source.sample(end, t).0;
    if is_usable(point) {
        return Ok(point);
    }
    // Rounding can take the very end out of the domain, as in √(cos t) at t = 3π/2.
    let inside = source.sample(end, 2.0 * source.resolution(end)).0;
    if t == 0.0 && is_usable(inside) && !point[0].is_infinite() && !point[1].is_infinite() {
        Ok(inside)
    } else {
        Err(CurveError::Undefined {
            t: source.parameter(end, t),
        })
    }
}

/// The power `m` for which the curve leaves an end like `tᵐ`.
fn order_at(source: &dyn Source, end: End) -> Result<f64, CurveError> {
    let speed = |t| norm(source.sample(end, t).1);
    // Nearer is better, until cancellation in the formula takes over.
    for near in [1e-12_f64, 1e-9, 1e-6, 1e-4] {
        let near = near.max(1e5 * source.resolution(end));
        let orders = [near, 2.0 * near].map(|t| 1.0 + (speed(2.0 * t) / speed(t)).log2());
        if orders.iter().all(|order| (order - 1.0).abs() < 0.01) {
            return Ok(1.0);
        }
        let fraction = (1..=12)
            .map(f64::from)
            .map(|below| (orders[0] * below).round() / below)
            .find(|fraction| {
                (0.1..=12.0).contains(fraction)
                    && orders.iter().all(|order| (order - fraction).abs() < 2e-3)
            });
        if let Some(order) = fraction {
            return Ok(order);
        }
    }
    Err(CurveError::SingularEnd {
        at: point_of(source, end, 0.0)?,
    })
}

/// A source in the parameter `s` for which `t = (1 − (1 − s)^q)^p`, where `p` and `q` are the
/// reciprocals of the orders at the start and the finish.
struct Regular<'a> {
    source: &'a dyn Source,
    powers: [f64; 2],
}

/// `1 − (1 − s)^power` without cancellation, and its derivative.
fn far_power(s: f64, power: f64) -> (f64, f64) {
    if power == 1.0 {
        return (s, 1.0);
    }
    (
        -(power * (-s).ln_1p()).exp_m1(),
        power * (1.0 - s).powf(power - 1.0),
    )
}

fn near_power(s: f64, power: f64) -> (f64, f64) {
    if power == 1.0 {
        (s, 1.0)
    } else {
        (s.powf(power), power * s.powf(power - 1.0))
    }
}

impl Regular<'_> {
    /// The source's parameter distance from `end`, and its derivative by `s`.
    fn warp(&self, end: End, s: f64) -> (f64, f64) {
        let [p, q] = self.powers;
        let (inner, inner_slope) = if end == End::Start {
            far_power(s, q)
        } else {
            near_power(s, q)
        };
        let (t, slope) = if end == End::Start {
            near_power(inner, p)
        } else {
            far_power(inner, p)
        };
        (t, slope * inner_slope)
    }

    fn point(&self, end: End, s: f64) -> Result<Point, CurveError> {
        point_of(self.source, end, self.warp(end, s).0)
    }

    /// The point and the source's own parameter, for a message.
    fn place(&self, end: End, s: f64) -> (Point, f64) {
        let t = self.warp(end, s).0;
        (self.source.sample(end, t).0, self.source.parameter(end, t))
    }

    fn fit(&self, end: End, from: f64, to: f64) -> Result<Piece, CurveError> {
        let mut values = [[0.0; 2]; TERMS];
        for (value, s) in values.iter_mut().zip(chebyshev::nodes(from, to)) {
            let (t, slope) = self.warp(end, s);
            let (point, velocity) = self.source.sample(end, t);
            *value = scale(velocity, slope);
            if !is_usable(point) || !is_usable(*value) {
                return Err(CurveError::Undefined {
                    t: self.source.parameter(end, t),
                });
            }
        }
        Ok(Piece::fit(from, to, &values))
    }

    /// The most relative error in the velocity to put down to rounding, which grows towards a singular end.
    fn noise_limit(&self, end: End, s: f64) -> f64 {
        if s < 1e-3 && self.powers[end as usize] != 1.0 {
            1e-6
        } else {
            1e-10
        }
    }

    /// Whether the nodes of the piece's halves would run together in the source's parameter.
    fn is_narrowest(&self, end: End, piece: &Piece) -> bool {
        let node = chebyshev::nodes(piece.from, 0.5 * (piece.from + piece.to))[0];
        let [from, node] = [piece.from, node].map(|s| self.warp(end, s).0);
        piece.to < NARROWEST
            || node - from
                <= self
                    .source
                    .resolution(end)
                    .max(f64::EPSILON * from)
                    .max(1e-280)
    }

    /// Whether the piece's velocity, integrated, leads where the source's points do.
    fn follows_points(&self, end: End, piece: &Piece, slack: f64) -> Result<bool, CurveError> {
        let (from, to) = (self.point(end, piece.from)?, self.point(end, piece.to)?);
        // At an end like √t the point itself may be off by the root of the rounding.
        let blur = if piece.from == 0.0 {
            4.0 * self.source.resolution(end)
        } else {
            0.0
        };
        let blur = blur.powf(1.0 / self.powers[end as usize]) * norm(piece.velocity(piece.to));
        Ok(distance(subtract(to, from), piece.advance(piece.to)) <= slack + 8.0 * blur)
    }

    /// Whether the piece passes through the source's points between its ends too.
    fn passes_probes(&self, end: End, piece: &Piece, slack: f64) -> Result<bool, CurveError> {
        let first = (piece.from * PROBES).ceil().max(1.0);
        let probes = (first as usize..(piece.to * PROBES).ceil() as usize)
            .map(|probe| probe as f64 / PROBES);
        let mut base = None;
        for s in probes {
            let start = subtract(self.point(end, s)?, piece.advance(s));
            if distance(*base.get_or_insert(start), start) > slack {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Bisects the half of the curve at `end` until every piece is resolved.
    fn half(&self, end: End, slack: f64) -> Result<Series, CurveError> {
        let mut pieces = Vec::new();
        let mut waiting = vec![self.fit(end, 0.25, 0.5)?, self.fit(end, 0.0, 0.25)?];
        while let Some(piece) = waiting.pop() {
            if pieces.len() > MOST_PIECES {
                return Err(CurveError::Unresolved {
                    t: self.place(end, piece.from).1,
                });
            }
            let (tail, middle) = (piece.tail(), 0.5 * (piece.from + piece.to));
            let follows = self.follows_points(end, &piece, slack)?;
            // A series overstates its accuracy at an end that took this many bisections.
            let is_deep = piece.from == 0.0 && piece.to < 1e-20;
            if self.is_narrowest(end, &piece) {
                if !follows {
                    let (at, t) = self.place(end, middle);
                    return Err(CurveError::Jump { at, t });
                }
                pieces.push(piece);
                continue;
            }
            if tail <= 2.0 * f64::EPSILON
                && follows
                && !is_deep
                && self.passes_probes(end, &piece, slack)?
            {
                pieces.push(piece);
                continue;
            }
            let halves = [
                self.fit(end, middle, piece.to)?,
                self.fit(end, piece.from, middle)?,
            ];
            // A small tail that bisection does not shrink is the formula's own rounding.

            let is_noise = tail < self.noise_limit(end, piece.from)
                && (halves.iter().all(|half| half.tail() > tail / 16.0)
                    || (piece.from == 0.0 && halves[1].tail() > tail));
            if is_noise && follows && !is_deep && self.passes_probes(end, &piece, slack)? {
                pieces.push(piece);
            } else if !follows
                && tail < 1e-10
                && !self.follows_points(end, &halves[0], 0.25 * slack)?
                && !self.follows_points(end, &halves[1], 0.25 * slack)?
            {
                // A misfit spread over a smooth piece is a wrong derivative, not a missed feature.
                let (at, t) = self.place(end, middle);
                return Err(CurveError::Jump { at, t });
            } else {
                waiting.extend(halves);
            }
        }
        Ok(Series::new(pieces))
    }

    fn check_joints(&self, sides: &[Series; 2]) -> Result<(), CurveError> {
        let check = |end, s, before: Point, after: Point, tails: f64| {
            if distance(before, after)
                <= (1e-9 + 1e2 * tails.min(self.noise_limit(end, s))) * norm(before)
            {
                return Ok(());
            }
            let (at, t) = self.place(end, s);
            let typical = norm(sides[0].velocity(0.123)) + norm(sides[1].velocity(0.321));
            Err(if norm(before).max(norm(after)) < 1e-4 * typical {
                CurveError::Cusp { at, t }
            } else {
                CurveError::Kink { at, t }
            })
        };
        for end in [End::Start, End::Finish] {
            for pair in sides[end as usize].pieces().windows(2) {
                let s = pair[1].from;
                // Nearer the end than this, a wobble is part of the vertex.
                if self.warp(end, s).0 > 1e6 * self.source.resolution(end) && s > 1e-12 {
                    check(
                        end,
                        s,
                        pair[0].velocity(s),
                        pair[1].velocity(s),
                        pair[0].tail() + pair[1].tail(),
                    )?;
                }
            }
        }
        check(
            End::Start,
            0.5,
            sides[0].velocity(0.5),
            scale(sides[1].velocity(0.5), -1.0),
            0.0,
        )
    }
}

/// Whether one series resolves the velocity across the joint of a closed curve.
fn is_periodic(sides: &[Series; 2]) -> bool {
    let [first, last] = sides.each_ref().map(|side| &side.pieces()[0]);
    let reach = 0.5 * first.to.min(last.to);
    let (from, to) = (-0.7 * reach, reach);
    let values = chebyshev::nodes(from, to).map(|s| {
        if s < 0.0 {
            scale(last.velocity(-s), -1.0)
        } else {
            first.velocity(s)
        }
    });
    reach > 1e-5
        && Piece::fit(from, to, &values).tail() < 1e-14 + 8.0 * (first.tail() + last.tail())
}

/// Tabulates a source that leaves its start and its finish with the given orders.
pub(crate) fn tabulate(source: &dyn Source, orders: [f64; 2]) -> Result<Curve, CurveError> {
    let regular = Regular {
        source,
        powers: orders.map(f64::recip),
    };
    let ends = [
        regular.point(End::Start, 0.0)?,
        regular.point(End::Finish, 0.0)?,
    ];
    let probes = chebyshev::nodes(0.0, 1.0).map(|t| source.sample(End::Start, t).0);
    let [low, high] = enclose(
        probes
            .into_iter()
            .filter(|&point| is_usable(point))
            .chain(ends),
    );
    let slack =
        1e-10 * distance(low, high) + 64.0 * f64::EPSILON * magnitude(low).max(magnitude(high));
    let sides = [
        regular.half(End::Start, slack)?,
        regular.half(End::Finish, slack)?,
    ];
    regular.check_joints(&sides)?;

    // Where the formula's value at a singular end is blurred, the integral from the middle is not.
    let middle = regular.point(End::Start, 0.5)?;
    let [start, end] = [0, 1].map(|side| {
        let integrated = add(middle, scale(sides[side].offset(0.5), -1.0));
        if distance(integrated, ends[side]) > slack {
            integrated
        } else {
            ends[side]
        }
    });
    let periodic = is_periodic(&sides);
    let curve = Curve::from_shape(
        start,
        end,
        Shape::Series {
            sides: sides.map(Arc::new),
            periodic,
        },
    );
    match curve.stop().map(End::nearer) {
        Some((end, s)) => {
            let (at, t) = regular.place(end, s);
            Err(if s < 1e-9 {
                CurveError::SingularEnd { at }
            } else {
                CurveError::Cusp { at, t }
            })
        }
        None => Ok(curve),
    }
}
