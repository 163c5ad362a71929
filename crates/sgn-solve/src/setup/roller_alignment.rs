//! Makes rollers that are almost parallel, concentric or tangent exactly so.
//!
//! However slightly they are out, such rollers are another problem than the one that was meant: they
//! pin the vertex between them, or resist a slide with a stiffness that is all rounding. So their
//! edges are moved, by about as much as rounding moved them. A roller here is any edge that holds one
//! component along its normal or its tangent.

use num_complex::Complex64;
use sgn_mesh::{Curve, End, Place, Point, Region, Turn};

use crate::api::condition::Restraint;
use crate::math::vector::{along, complex, length, point};
use crate::setup::rounding;

/// Rollers that are out by less than this angle are exact, to the rounding of arithmetic.
const EXACT: f64 = 1e-11;

/// The parameters at which an edge's held direction is compared.
const SAMPLES: [f64; 7] = [0.0, 0.13, 0.31, 0.5, 0.71, 0.89, 1.0];

/// A region whose rollers were moved.
#[derive(Clone, Debug)]
pub(crate) struct Alignment {
    pub given: Region,
    pub aligned: Region,
    /// The largest angle by which a roller turned, and where.
    pub turn: (f64, Point),
}

/// The family of lines or circles that an edge is moved on to.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Carrier {
    Line { normal: Complex64 },
    Circle { centre: Complex64 },
}

impl Carrier {
    /// The number that tells the members of the family apart, and its gradient.
    fn level(self, at: Complex64) -> (f64, Complex64) {
        match self {
            Self::Line { normal } => (along(normal, at), normal),
            Self::Circle { centre } => (length(at - centre), (at - centre) / length(at - centre)),
        }
    }
}

/// The sine of the angle from one unit direction to the line of another.
fn skew(from: Complex64, to: Complex64) -> f64 {
    let ratio = to * from.conj();
    ratio.im * ratio.re.signum()
}

impl Alignment {
    /// `None` if nothing needs to move.
    pub fn new(region: &Region, restraints: &[Restraint]) -> Option<Self> {
        let rollers = Rollers { region, restraints };
        let edges = 0..restraints.len();
        let supports: Vec<usize> = edges
            .clone()
            .filter(|&edge| !restraints[edge].is_free())
            .collect();
        if !supports.iter().any(|&edge| rollers.can_turn(edge)) {
            return None;
        }
        let mut carriers = vec![None; restraints.len()];
        let mut skews: Vec<(f64, usize)> = edges
            .filter_map(|edge| Some((rollers.joint_skew(edge)?.abs(), edge)))
            .collect();
        let straight = |edge: usize| !rollers.can_turn(edge) || rollers.curve(edge).is_straight();
        let lines = runs(region, |edge| {
            rollers.joint_skew(edge).is_some() && straight(edge) && straight(region.previous(edge))
        });
        let joined = runs(region, |edge| rollers.joint_skew(edge).is_some());
        // Later groups contain earlier ones, and overrule them.
        let groups = lines
            .into_iter()
            .chain(joined)
            .filter(|run| run.len() > 1)
            .chain([supports]);
        for group in groups.filter(|group| group.iter().all(|&edge| restraints[edge].is_mixed())) {
            for (edge, carrier, skew) in rollers
                .parallel(&group)
                .or_else(|| rollers.concentric(&group))
                .unwrap_or_default()
            {
                carriers[edge] = Some(carrier);
                skews.push((skew, edge));
            }
        }
        let (turn, edge) = skews
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|worst| worst.0 > EXACT)?;
        let moved = region.adjusted(rollers.on_carriers(&carriers)?);
        let curves = Rollers {
            region: &moved,
            restraints,
        }
        .made_tangent(&carriers)?;
        Some(Self {
            given: region.clone(),
            aligned: moved.adjusted(curves),
            turn: (turn, rollers.curve(edge).start()),
        })
    }

    /// Where a point of the given region lies in `solved`, which is the aligned one with further
    /// vertices. `part_at` gives the edge of `solved` that starts where a given one does.
    pub fn locate(&self, solved: &Region, part_at: impl Fn(usize) -> usize, at: Point) -> Place {
        let candidates = match (self.given.locate(at), solved.locate(at)) {
            (Place::Vertex { edge }, _) => {
                return Place::Vertex {
                    edge: part_at(edge),
                };
            }
            (Place::Edge { edge, .. }, Place::Inside | Place::Outside) => {
                part_at(edge)..part_at(edge + 1)
            }
            (Place::Inside, Place::Outside) => 0..solved.edges().len(),
            (_, place) => return place,
        };
        let closest = candidates.map(|edge| (edge, solved.edges()[edge].curve().closest(at)));
        closest
            .min_by(|a, b| a.1.1.total_cmp(&b.1.1))
            .map_or(Place::Outside, |(edge, (t, _))| {
                place_on_edge(solved, edge, t)
            })
    }
}

/// The place at the parameter `t` of an edge.
pub(crate) fn place_on_edge(region: &Region, edge: usize, t: f64) -> Place {
    match End::nearer(t.clamp(0.0, 1.0)) {
        (end, t) if t > 0.0 => Place::Edge { edge, end, t },
        (End::Start, _) => Place::Vertex { edge },
        (End::Finish, _) => Place::Vertex {
            edge: region.next(edge),
        },
    }
}

/// All the edges, in runs. An edge is in the run of the one before it if `is_joined`.
pub(crate) fn runs(region: &Region, is_joined: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for edges in region.loops() {
        let first = edges
            .clone()
            .find(|&edge| !is_joined(edge))
            .unwrap_or(edges.start);
        for edge in (first..edges.end).chain(edges.start..first) {
            match runs.last_mut().filter(|_| edge != first && is_joined(edge)) {
                Some(run) => run.push(edge),
                None => runs.push(vec![edge]),
            }
        }
    }
    runs
}

struct Rollers<'a> {
    region: &'a Region,
    restraints: &'a [Restraint],
}

/// Edges, each with its carrier and the angle by which it misses that.
type Fit = Vec<(usize, Carrier, f64)>;

impl Rollers<'_> {
    fn curve(&self, edge: usize) -> &Curve {
        self.region.edges()[edge].curve()
    }

    /// Whether the edge holds one direction, which turns with it.
    fn can_turn(&self, edge: usize) -> bool {
        self.restraints[edge].is_mixed() && !self.restraints[edge].is_cartesian
    }

    fn holds_normal(&self, edge: usize) -> bool {
        self.restraints[edge].held[0]
    }

    /// The direction that an edge with one held component holds.
    fn held(&self, edge: usize, t: f64) -> Complex64 {
        let restraint = self.restraints[edge];
        restraint.axes(complex(self.curve(edge).velocity(t)))[usize::from(restraint.held[1])]
    }

    /// The angle between the directions that are held on both sides of the start of `edge`, if they
    /// were meant to be one.
    fn joint_skew(&self, edge: usize) -> Option<f64> {
        let edges = [self.region.previous(edge), edge];
        let are_mixed = edges.iter().all(|&edge| self.restraints[edge].is_mixed());
        are_mixed
            .then(|| skew(self.held(edges[0], 1.0), self.held(edge, 0.0)))
            .filter(|skew| skew.abs() <= rounding::angle_at(self.region, edge))
    }

    /// The angle by which an edge misses the held direction that is `wanted` at each point, if
    /// rounding accounts for it.
    fn misses(&self, edge: usize, wanted: impl Fn(Complex64) -> Complex64) -> Option<f64> {
        let skews = SAMPLES.map(|t| {
            skew(
                wanted(complex(self.curve(edge).point(t))),
                self.held(edge, t),
            )
            .abs()
        });
        let allowed = if self.can_turn(edge) {
            rounding::angle_at(self.region, edge)
        } else {
            EXACT
        };
        skews
            .iter()
            .all(|&skew| skew <= allowed)
            .then(|| skews.into_iter().fold(0.0, f64::max))
    }

    /// The line on which an edge holds `direction`.
    fn line_holding(&self, edge: usize, direction: Complex64) -> Carrier {
        Carrier::Line {
            normal: if self.holds_normal(edge) {
                direction
            } else {
                Complex64::I * direction
            },
        }
    }

    /// The lines on which all the edges hold one direction, if they almost do.
    fn parallel(&self, group: &[usize]) -> Option<Fit> {
        let direction = match group.iter().find(|&&edge| !self.can_turn(edge)) {
            Some(&fixed) => self.held(fixed, 0.5),
            // Squares do not tell a direction from its opposite. Long edges are known best.
            None => {
                let squares = group
                    .iter()
                    .map(|&edge| (self.held(edge, 0.5) * self.curve(edge).length()).powi(2));
                let sum = squares.sum::<Complex64>().sqrt();
                sum / length(sum)
            }
        };
        let mut fit = Fit::new();
        for &edge in group {
            let skew = self.misses(edge, |_| direction)?;
            if self.can_turn(edge) {
                self.curve(edge).is_straight().then_some(())?;
                fit.push((edge, self.line_holding(edge, direction), skew));
            }
        }
        Some(fit)
    }

    /// The circles and rays on which all the edges hold the directions to one centre, if they almost do.
    fn concentric(&self, group: &[usize]) -> Option<Fit> {
        // The least-squares meeting point of the held lines: `a c + b conj(c) = right`.
        let origin = complex(self.curve(group[0]).start());
        let (mut a, mut b, mut right) = (0.0, Complex64::ZERO, Complex64::ZERO);
        for (&edge, t) in group.iter().flat_map(|edge| SAMPLES.map(|t| (edge, t))) {
            let (across, weight) = (
                Complex64::I * self.held(edge, t),
                length(complex(self.curve(edge).velocity(t))),
            );
            a += 0.5 * weight;
            b += 0.5 * weight * across * across;
            right += weight * across * along(across, complex(self.curve(edge).point(t)) - origin);
        }
        let centre = origin + (a * right - b * right.conj()) / (a * a - b.norm_sqr());
        let fit = |&edge: &usize| {
            let is_arc = !self.curve(edge).is_straight();
            (self.can_turn(edge) && is_arc == self.holds_normal(edge)).then_some(())?;
            let circle = Carrier::Circle { centre };
            let skew = self.misses(edge, |at| circle.level(at).1)?;
            let ray = self.line_holding(edge, circle.level(complex(self.curve(edge).point(0.5))).1);
            Some((edge, if is_arc { circle } else { ray }, skew))
        };
        // One arc is concentric as it is.
        group
            .iter()
            .map(fit)
            .collect::<Option<Fit>>()
            .filter(|fit| fit.len() > 1)
    }

    /// Every curve, with its ends on the nearest members of the carriers that meet there.
    fn on_carriers(&self, carriers: &[Option<Carrier>]) -> Option<Vec<Curve>> {
        let region = self.region;
        let mut levels = vec![0.0; carriers.len()];
        for run in runs(region, |edge| {
            carriers[edge] == carriers[region.previous(edge)]
        }) {
            let Some(carrier) = carriers[run[0]] else {
                continue;
            };
            let (mut sum, mut total) = (0.0, 0.0);
            for curve in run.iter().map(|&edge| self.curve(edge)) {
                sum += curve.length() * carrier.level(complex(curve.point(0.5))).0;
                total += curve.length();
            }
            run.iter().for_each(|&edge| levels[edge] = sum / total);
        }
        let vertex = |edge: usize| {
            let sides = [region.previous(edge), edge]
                .map(|edge| carriers[edge].map(|carrier| (carrier, levels[edge])));
            point(nearest_on(sides, complex(self.curve(edge).start())))
        };
        let vertices: Vec<Point> = (0..carriers.len()).map(vertex).collect();
        let curve = |edge: usize| {
            let (old, start, end) = (
                self.curve(edge),
                vertices[edge],
                vertices[region.next(edge)],
            );
            let Some(Carrier::Circle { centre }) = carriers[edge] else {
                return Some(old.with_ends(start, end));
            };
            let turn = if old.curvature(0.5) > 0.0 {
                Turn::CounterClockwise
            } else {
                Turn::Clockwise
            };
            Curve::arc(start, end, point(centre), turn).ok()
        };
        (0..carriers.len()).map(curve).collect()
    }

    /// Every curve, with those that have no carrier bent to meet the rollers beside them.
    fn made_tangent(&self, carriers: &[Option<Carrier>]) -> Option<Vec<Curve>> {
        let can_bend = |edge: usize| {
            self.can_turn(edge) && carriers[edge].is_none() && !self.curve(edge).is_straight()
        };
        let mut turns = vec![[0.0; 2]; carriers.len()];
        for edge in 0..carriers.len() {
            let previous = self.region.previous(edge);
            match self.joint_skew(edge).filter(|skew| skew.abs() > EXACT) {
                Some(skew) if can_bend(edge) => turns[edge][0] = -skew.asin(),
                Some(skew) if can_bend(previous) => turns[previous][1] = skew.asin(),
                _ => {}
            }
        }
        turns
            .into_iter()
            .enumerate()
            .map(|(edge, turns)| bent(self.curve(edge), turns))
            .collect()
    }
}

/// The point nearest to `at` on the given members of carriers, by Newton's method.
fn nearest_on(sides: [Option<(Carrier, f64)>; 2], mut at: Complex64) -> Complex64 {
    for _ in 0..4 {
        let [first, second] = sides.map(|side| {
            let (carrier, wanted) = side?;
            let (level, gradient) = carrier.level(at);
            Some((wanted - level, gradient))
        });
        at += match (first, second) {
            (Some((a, u)), Some((b, v))) if skew(u, v).abs() > rounding::ANGLE => {
                Complex64::I * (b * u - a * v) / (v * u.conj()).im
            }
            (Some((gap, gradient)), _) | (_, Some((gap, gradient))) => gap * gradient,
            (None, None) => break,
        };
    }
    at
}

/// The curve plus the cubic that turns its tangents at both ends by these angles.
fn bent(curve: &Curve, turns: [f64; 2]) -> Option<Curve> {
    if turns == [0.0; 2] {
        return Some(curve.clone());
    }
    let [first, last] =
        [0, 1].map(|end| complex(curve.velocity(end as f64)) * (Complex64::cis(turns[end]) - 1.0));
    let function = |t: f64| {
        let shift = t * (1.0 - t) * (first * (1.0 - t) - last * t);
        let slope = first * (1.0 - t) * (1.0 - 3.0 * t) + last * t * (3.0 * t - 2.0);
        (
            point(complex(curve.point(t)) + shift),
            point(complex(curve.velocity(t)) + slope),
        )
    };
    Some(
        Curve::parametric(function, [0.0, 1.0])
            .ok()?
            .with_ends(curve.start(), curve.end()),
    )
}
