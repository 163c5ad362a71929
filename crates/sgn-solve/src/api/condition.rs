//! What is prescribed on an edge.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use sgn_mesh::Point;

use crate::RigidBody;
use crate::api::total_load::{Total, list};

/// A point of the boundary, with the normal that points out of the body.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BoundaryPoint {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// The first component of the unit normal.
    pub nx: f64,
    /// The second component of the unit normal.
    pub ny: f64,
}

impl BoundaryPoint {
    /// The point with the given unit `normal`.
    pub fn new([x, y]: Point, normal: Point) -> Self {
        Self {
            x,
            y,
            nx: normal[0],
            ny: normal[1],
        }
    }
}

type Function = dyn Fn(BoundaryPoint) -> f64 + Send + Sync;
type Switches = dyn Fn(BoundaryPoint) -> Vec<f64> + Send + Sync;

/// A number that may vary along the boundary, or through the body. Any `f64` converts to a constant one.
#[derive(Clone)]
pub struct Value(Varying);

#[derive(Clone)]
enum Varying {
    Constant(f64),
    Function(Arc<str>, Arc<Function>, Option<Arc<Switches>>),
}

impl Value {
    /// A function of the place on the boundary. Messages and reports call it by `label`.
    pub fn function(
        label: impl AsRef<str>,
        function: impl Fn(BoundaryPoint) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self(Varying::Function(
            label.as_ref().into(),
            Arc::new(function),
            None,
        ))
    }

    /// The same function, with numbers that change sign wherever it has a kink or a step, such as the
    /// arguments of its absolute values. A patch is then found however narrow it is.
    #[must_use]
    pub fn with_switches(
        mut self,
        switches: impl Fn(BoundaryPoint) -> Vec<f64> + Send + Sync + 'static,
    ) -> Self {
        if let Varying::Function(_, _, slot) = &mut self.0 {
            *slot = Some(Arc::new(switches));
        }
        self
    }

    pub(crate) fn switches(&self, point: BoundaryPoint) -> Vec<f64> {
        match &self.0 {
            Varying::Function(_, _, Some(switches)) => switches(point),
            _ => Vec::new(),
        }
    }

    /// The value at a point.
    pub fn at(&self, point: BoundaryPoint) -> f64 {
        match &self.0 {
            Varying::Constant(value) => *value,
            Varying::Function(_, function, _) => function(point),
        }
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        match self.0 {
            Varying::Constant(value) => Some(value),
            Varying::Function(..) => None,
        }
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self(Varying::Constant(value))
    }
}

/// Functions are equal when one is a clone of the other.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Varying::Constant(a), Varying::Constant(b)) => a == b,
            (Varying::Function(_, a, _), Varying::Function(_, b, _)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Varying::Constant(value) => formatter.write_str(&sgn_number::exact(*value)),
            Varying::Function(label, ..) => label.fmt(formatter),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// What is prescribed in one direction.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Component {
    /// The displacement.
    Displacement(Value),
    /// The force per unit length on the body.
    Traction(Value),
}

impl Component {
    fn value(&self) -> &Value {
        let (Self::Displacement(value) | Self::Traction(value)) = self;
        value
    }

    fn is_held(&self) -> bool {
        matches!(self, Self::Displacement(_))
    }
}

/// How an edge is held, whatever the values. Pairs are named in this order, as in `roller-clamped`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Support {
    /// Displacement is prescribed in one direction that is not the normal.
    Sliding,
    /// The normal displacement is prescribed.
    Roller,
    /// The whole displacement is prescribed.
    Clamped,
    /// The whole traction is prescribed.
    Free,
}

impl fmt::Display for Support {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Sliding => "sliding",
            Self::Roller => "roller",
            Self::Clamped => "clamped",
            Self::Free => "free",
        })
    }
}

/// The directions in which an edge's displacement is prescribed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Restraint {
    /// Whether the two directions are `x` and `y`, and not the normal and the tangent.
    pub is_cartesian: bool,
    pub held: [bool; 2],
}

impl Restraint {
    /// The two directions, where the boundary has the given velocity.
    pub fn axes(self, velocity: Complex64) -> [Complex64; 2] {
        if self.is_cartesian {
            return [Complex64::ONE, Complex64::I];
        }
        let tangent = velocity / velocity.norm_sqr().sqrt();
        [Complex64::new(tangent.im, -tangent.re), tangent]
    }

    pub fn is_mixed(self) -> bool {
        self.held[0] != self.held[1]
    }

    pub fn is_free(self) -> bool {
        self.held == [false; 2]
    }
}

/// The boundary condition of an edge. The default is free of traction.
///
/// A [force](Condition::force), a [bearing](Condition::bearing) and a [rigid body](Condition::rigid)
/// belong to all the edges that have a clone of the one condition.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition(Kind);

#[derive(Clone, Debug, Default)]
enum Kind {
    #[default]
    Free,
    Cartesian([Component; 2]),
    Local([Component; 2]),
    Pressure(Value),
    Stress([Value; 3]),
    /// With this edge's part of it, once the problem has spread it.
    Total(Arc<Total>, Option<Box<Condition>>),
    Rigid(Arc<RigidBody>),
    Spring([f64; 2]),
    /// Loads, and at most one spring. None of them is a sum.
    Sum(Vec<Condition>),
}

/// Totals and rigid bodies are equal when one is a clone of the other.
impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Free, Self::Free) => true,
            (Self::Cartesian(a), Self::Cartesian(b)) | (Self::Local(a), Self::Local(b)) => a == b,
            (Self::Pressure(a), Self::Pressure(b)) => a == b,
            (Self::Stress(a), Self::Stress(b)) => a == b,
            (Self::Total(a, own), Self::Total(b, others)) => Arc::ptr_eq(a, b) && own == others,
            (Self::Rigid(a), Self::Rigid(b)) => Arc::ptr_eq(a, b),
            (Self::Spring(a), Self::Spring(b)) => a == b,
            (Self::Sum(a), Self::Sum(b)) => a == b,
            _ => false,
        }
    }
}

impl Condition {
    /// The displacement `[ux, uy]`.
    pub fn displacement(ux: impl Into<Value>, uy: impl Into<Value>) -> Self {
        Self::cartesian(
            Component::Displacement(ux.into()),
            Component::Displacement(uy.into()),
        )
    }

    /// The force `[tx, ty]` per unit length on the body.
    pub fn traction(tx: impl Into<Value>, ty: impl Into<Value>) -> Self {
        Self::cartesian(
            Component::Traction(tx.into()),
            Component::Traction(ty.into()),
        )
    }

    /// The traction `−pressure · n`.
    pub fn pressure(pressure: impl Into<Value>) -> Self {
        Self(Kind::Pressure(pressure.into()))
    }

    /// The traction `σ n` of a stress.
    pub fn stress(sxx: impl Into<Value>, syy: impl Into<Value>, sxy: impl Into<Value>) -> Self {
        Self(Kind::Stress([sxx.into(), syy.into(), sxy.into()]))
    }

    /// No normal displacement and no shear: a line of symmetry or a smooth wall.
    pub fn roller() -> Self {
        Self::normal_tangential(
            Component::Displacement(0.0.into()),
            Component::Traction(0.0.into()),
        )
    }

    /// One component along `x` and one along `y`.
    pub fn cartesian(x: Component, y: Component) -> Self {
        Self(Kind::Cartesian([x, y]))
    }

    /// One component along the outward normal `(nx, ny)`, and one along the tangent `(−ny, nx)`.
    pub fn normal_tangential(normal: Component, tangential: Component) -> Self {
        Self(Kind::Local([normal, tangential]))
    }

    /// A total force for the whole thickness, spread evenly along its edges.
    pub fn force(fx: f64, fy: f64) -> Self {
        Self::resultant([fx, fy], 0.0, None)
    }

    /// A total force and a counter-clockwise moment, for the whole thickness. The force acts at `about`,
    /// or else at the centroid of the edges. The traction is linear in the place, as a rigid motion is.
    pub fn resultant(force: Point, moment: f64, about: Option<Point>) -> Self {
        let total = Total::Resultant {
            force,
            moment,
            about,
        };
        Self(Kind::Total(Arc::new(total), None))
    }

    /// A pin's push on a round hole or on concave arcs: a cosine pressure over the half that faces
    /// it, with this resultant for the whole thickness.
    pub fn bearing(fx: f64, fy: f64) -> Self {
        Self(Kind::Total(Arc::new(Total::Bearing([fx, fy])), None))
    }

    /// Its edges move as one rigid body.
    pub fn rigid(body: RigidBody) -> Self {
        Self(Kind::Rigid(Arc::new(body)))
    }

    /// An elastic bed, whose traction is `−normal · un` along the normal and `−tangential · ut` along
    /// the tangent. Neither stiffness may be negative.
    pub fn spring(normal: f64, tangential: f64) -> Self {
        Self(Kind::Spring([normal, tangential]))
    }

    /// Both conditions on one edge. Loads add up, also on a spring. It is `None` for two springs, and
    /// if either prescribes a displacement or is rigid.
    pub fn plus(&self, other: &Self) -> Option<Self> {
        let is_held = !(self.restraint().is_free() && other.restraint().is_free());
        if is_held || (self.stiffness().is_some() && other.stiffness().is_some()) {
            return None;
        }
        let terms = self.terms().iter().chain(other.terms());
        let mut terms: Vec<Self> = terms.filter(|term| term.0 != Kind::Free).cloned().collect();
        Some(match terms.len() {
            0 | 1 => terms.pop().unwrap_or_default(),
            _ => Self(Kind::Sum(terms)),
        })
    }

    /// The normal and tangential stiffness of its spring, if it has one.
    pub fn stiffness(&self) -> Option<[f64; 2]> {
        self.terms().iter().find_map(|term| match term.0 {
            Kind::Spring(stiffness) => Some(stiffness),
            _ => None,
        })
    }

    /// The rigid body that it bonds the edge to, if any.
    pub fn rigid_body(&self) -> Option<&RigidBody> {
        self.shared_rigid_body().map(Arc::as_ref)
    }

    pub(crate) fn shared_rigid_body(&self) -> Option<&Arc<RigidBody>> {
        match &self.0 {
            Kind::Rigid(body) => Some(body),
            _ => None,
        }
    }

    fn terms(&self) -> &[Self] {
        match &self.0 {
            Kind::Sum(terms) => terms,
            _ => std::slice::from_ref(self),
        }
    }

    /// Each of its totals, with the place for this edge's part of it.
    pub(crate) fn totals_mut(&mut self) -> Vec<(&Arc<Total>, &mut Option<Box<Self>>)> {
        match &mut self.0 {
            Kind::Total(total, part) => vec![(&*total, part)],
            Kind::Sum(terms) => terms.iter_mut().flat_map(Self::totals_mut).collect(),
            _ => Vec::new(),
        }
    }

    pub(crate) fn has_bearing(&self) -> bool {
        let is_bearing = |term: &Self| matches!(&term.0, Kind::Total(total, _) if matches!(**total, Total::Bearing(_)));
        self.terms().iter().any(is_bearing)
    }

    /// The same support, with nothing but zeros prescribed.
    pub(crate) fn unloaded(&self) -> Self {
        let zeros = |parts: &[Component; 2]| {
            parts.each_ref().map(|part| match part {
                Component::Displacement(_) => Component::Displacement(0.0.into()),
                Component::Traction(_) => Component::Traction(0.0.into()),
            })
        };
        Self(match &self.0 {
            Kind::Cartesian(parts) => Kind::Cartesian(zeros(parts)),
            Kind::Local(parts) => Kind::Local(zeros(parts)),
            Kind::Rigid(_) => self.0.clone(),
            _ => self.stiffness().map_or(Kind::Free, Kind::Spring),
        })
    }

    /// The unit directions in which displacement is prescribed, where the outward unit normal is
    /// `normal`: none, one or two.
    pub fn held_directions(&self, normal: Point) -> Vec<Point> {
        let restraint = self.restraint();
        let axes = restraint.axes(Complex64::new(-normal[1], normal[0]));
        (0..2)
            .filter(|&axis| restraint.held[axis])
            .map(|axis| [axes[axis].re, axes[axis].im])
            .collect()
    }

    /// How this holds an edge whose outward unit normal is `normal`.
    pub fn support(&self, normal: Point) -> Support {
        match self.held_directions(normal)[..] {
            [] => Support::Free,
            [[x, y]] if (x * normal[1] - y * normal[0]).abs() < 1e-14 => Support::Roller,
            [_] => Support::Sliding,
            _ => Support::Clamped,
        }
    }

    /// The prescribed part of the displacement at a point. A rigid body's motion is not in it.
    pub fn displacement_at(&self, point: BoundaryPoint) -> Point {
        let [displacement, _] = self.prescribed(point);
        [displacement.re, displacement.im]
    }

    /// The prescribed part of the traction at a point. A total is in it once it has been
    /// [spread](crate::Problem::spread_totals).
    pub fn traction_at(&self, point: BoundaryPoint) -> Point {
        let [_, traction] = self.prescribed(point);
        [traction.re, traction.im]
    }

    /// Whether everything that it prescribes is the constant zero.
    pub fn is_homogeneous(&self) -> bool {
        match &self.0 {
            Kind::Total(_, None) => false,
            Kind::Rigid(body) => (body.freedoms.iter())
                .all(|freedom| freedom.held().unwrap_or(freedom.load()) == 0.0),
            Kind::Sum(terms) => terms.iter().all(Self::is_homogeneous),
            _ => (self.values().iter()).all(|value| value.constant() == Some(0.0)),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.values().iter().all(|value| value.constant().is_some())
    }

    pub(crate) fn values(&self) -> Vec<&Value> {
        match &self.0 {
            Kind::Free | Kind::Total(_, None) | Kind::Rigid(_) | Kind::Spring(_) => Vec::new(),
            Kind::Total(_, Some(part)) => part.values(),
            Kind::Sum(terms) => terms.iter().flat_map(Self::values).collect(),
            Kind::Cartesian(parts) | Kind::Local(parts) => {
                parts.iter().map(Component::value).collect()
            }
            Kind::Pressure(value) => vec![value],
            Kind::Stress(values) => values.iter().collect(),
        }
    }

    /// The values that the caller gave. The parts of totals are not among them.
    fn given_values_mut(&mut self) -> Vec<&mut Value> {
        match &mut self.0 {
            Kind::Free | Kind::Total(..) | Kind::Rigid(_) | Kind::Spring(_) => Vec::new(),
            Kind::Sum(terms) => terms.iter_mut().flat_map(Self::given_values_mut).collect(),
            Kind::Cartesian(parts) | Kind::Local(parts) => parts
                .iter_mut()
                .map(|(Component::Displacement(value) | Component::Traction(value))| value)
                .collect(),
            Kind::Pressure(value) => vec![value],
            Kind::Stress(values) => values.iter_mut().collect(),
        }
    }

    /// The condition with each given value that varies replaced by its image.
    pub(crate) fn map_varying(mut self, map: impl Fn(&Value) -> Value) -> Self {
        for value in self
            .given_values_mut()
            .into_iter()
            .filter(|value| value.constant().is_none())
        {
            *value = map(value);
        }
        self
    }

    pub(crate) fn restraint(&self) -> Restraint {
        let held = match &self.0 {
            Kind::Cartesian(parts) | Kind::Local(parts) => [parts[0].is_held(), parts[1].is_held()],
            Kind::Rigid(_) => [true; 2],
            _ => [false; 2],
        };
        // The frame of the edge lets equal corners share their work however they are turned.
        Restraint {
            is_cartesian: matches!(self.0, Kind::Cartesian(_)) && held[0] != held[1],
            held,
        }
    }

    /// The prescribed parts of the displacement and the traction.
    pub(crate) fn prescribed(&self, point: BoundaryPoint) -> [Complex64; 2] {
        let (normal, zero) = (Complex64::new(point.nx, point.ny), Complex64::ZERO);
        let along = |parts: &[Component; 2], first: Complex64| {
            let mut sums = [zero; 2];
            for (part, axis) in parts.iter().zip([first, first * Complex64::I]) {
                sums[usize::from(!part.is_held())] += axis * part.value().at(point);
            }
            sums
        };
        match &self.0 {
            Kind::Free | Kind::Total(_, None) | Kind::Rigid(_) | Kind::Spring(_) => [zero; 2],
            Kind::Total(_, Some(part)) => part.prescribed(point),
            Kind::Sum(terms) => [
                zero,
                terms.iter().map(|term| term.prescribed(point)[1]).sum(),
            ],
            Kind::Cartesian(parts) => along(parts, Complex64::ONE),
            Kind::Local(parts) => along(parts, normal),
            Kind::Pressure(pressure) => [zero, -normal * pressure.at(point)],
            Kind::Stress(values) => {
                let [sxx, syy, sxy] = values.each_ref().map(|value| value.at(point));
                [
                    zero,
                    Complex64::new(
                        sxx * point.nx + sxy * point.ny,
                        sxy * point.nx + syy * point.ny,
                    ),
                ]
            }
        }
    }
}

/// The condition in the words of a problem file.
impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Component::{Displacement, Traction};
        let mut pair = |parts: &[Component; 2], [first, second]: [char; 2]| {
            let [a, b] = parts
                .each_ref()
                .map(|part| if part.is_held() { 'u' } else { 't' });
            write!(
                formatter,
                "{a}{first} = {}, {b}{second} = {}",
                parts[0].value(),
                parts[1].value()
            )
        };
        match &self.0 {
            Kind::Free => formatter.write_str("free"),
            Kind::Cartesian([Displacement(x), Displacement(y)]) => {
                write!(formatter, "displacement = [{x}, {y}]")
            }
            Kind::Cartesian([Traction(x), Traction(y)]) => {
                write!(formatter, "traction = [{x}, {y}]")
            }
            Kind::Cartesian(parts) => pair(parts, ['x', 'y']),
            Kind::Local(_) if *self == Self::roller() => formatter.write_str("roller"),
            Kind::Local(parts) => pair(parts, ['n', 't']),
            Kind::Pressure(pressure) => write!(formatter, "pressure = {pressure}"),
            Kind::Stress([sxx, syy, sxy]) => write!(formatter, "stress = [{sxx}, {syy}, {sxy}]"),
            Kind::Total(total, _) => total.fmt(formatter),
            Kind::Rigid(body) => body.fmt(formatter),
            Kind::Spring(stiffness) => write!(formatter, "spring = {}", list(*stiffness)),
            Kind::Sum(terms) => {
                let terms: Vec<String> = terms.iter().map(Self::to_string).collect();
                formatter.write_str(&terms.join("; "))
            }
        }
    }
}
