//! What is prescribed on an edge.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use sgn_mesh::Point;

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

/// A number that may vary along the boundary. Any `f64` converts to a constant one.
#[derive(Clone)]
pub struct Value(Varying);

#[derive(Clone)]
enum Varying {
    Constant(f64),
    Function(Arc<str>, Arc<Function>),
}

impl Value {
    /// A function of the place on the boundary. Messages and reports call it by `label`.
    pub fn function(
        label: impl AsRef<str>,
        function: impl Fn(BoundaryPoint) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self(Varying::Function(label.as_ref().into(), Arc::new(function)))
    }

    /// The value at a point.
    pub fn at(&self, point: BoundaryPoint) -> f64 {
        match &self.0 {
            Varying::Constant(value) => *value,
            Varying::Function(_, function) => function(point),
        }
    }

    fn constant(&self) -> Option<f64> {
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
            (Varying::Function(_, a), Varying::Function(_, b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Varying::Constant(value) => formatter.write_str(&sgn_number::exact(*value)),
            Varying::Function(label, _) => label.fmt(formatter),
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
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Condition(Kind);

#[derive(Clone, Debug, Default, PartialEq)]
enum Kind {
    #[default]
    Free,
    Cartesian([Component; 2]),
    Local([Component; 2]),
    Pressure(Value),
    Stress([Value; 3]),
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

    /// The prescribed part of the displacement at a point.
    pub fn displacement_at(&self, point: BoundaryPoint) -> Point {
        let [displacement, _] = self.prescribed(point);
        [displacement.re, displacement.im]
    }

    /// The prescribed part of the traction at a point.
    pub fn traction_at(&self, point: BoundaryPoint) -> Point {
        let [_, traction] = self.prescribed(point);
        [traction.re, traction.im]
    }

    /// Whether everything that it prescribes is the constant zero.
    pub fn is_homogeneous(&self) -> bool {
        self.values()
            .iter()
            .all(|value| value.constant() == Some(0.0))
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.values().iter().all(|value| value.constant().is_some())
    }

    pub(crate) fn values(&self) -> Vec<&Value> {
        match &self.0 {
            Kind::Free => Vec::new(),
            Kind::Cartesian(parts) | Kind::Local(parts) => {
                parts.iter().map(Component::value).collect()
            }
            Kind::Pressure(value) => vec![value],
            Kind::Stress(values) => values.iter().collect(),
        }
    }

    /// The condition with each value that varies replaced by its image.
    pub(crate) fn map_varying(mut self, map: impl Fn(&Value) -> Value) -> Self {
        let values: Vec<&mut Value> = match &mut self.0 {
            Kind::Free => Vec::new(),
            Kind::Cartesian(parts) | Kind::Local(parts) => parts
                .iter_mut()
                .map(|(Component::Displacement(value) | Component::Traction(value))| value)
                .collect(),
            Kind::Pressure(value) => vec![value],
            Kind::Stress(values) => values.iter_mut().collect(),
        };
        for value in values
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
            Kind::Free => [zero; 2],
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
        }
    }
}
