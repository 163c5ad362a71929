//! Loads that act throughout the body.

use std::fmt;

use sgn_mesh::Point;

use crate::api::total_load::list;
use crate::{BoundaryPoint, Value};

/// A steady rotation about an axis normal to the plane.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spin {
    /// Where the axis meets the plane.
    pub center: Point,
    /// In radians per unit time.
    pub speed: f64,
}

/// Body forces, which add up, and a temperature. The default is none.
///
/// A polynomial of degree up to 8 is treated exactly. Any other [`Value`] is fitted by a polynomial
/// to the tolerance, or refused. Values are asked for with a zero normal, also outside the body,
/// where they may be undefined.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BodyLoad {
    /// An acceleration, which needs [`Material::density`](crate::Material::density).
    pub gravity: Option<Point>,
    /// A rotation, which needs the density too.
    pub spin: Option<Spin>,
    /// A force per unit volume.
    pub force: Option<[Value; 2]>,
    /// The temperature above the stress-free state, which needs
    /// [`Material::expansion`](crate::Material::expansion).
    pub temperature: Option<Value>,
}

impl BodyLoad {
    /// Sets [`BodyLoad::gravity`].
    #[must_use]
    pub fn with_gravity(mut self, acceleration: Point) -> Self {
        self.gravity = Some(acceleration);
        self
    }

    /// Sets [`BodyLoad::spin`].
    #[must_use]
    pub fn with_spin(mut self, center: Point, speed: f64) -> Self {
        self.spin = Some(Spin { center, speed });
        self
    }

    /// Sets [`BodyLoad::force`].
    #[must_use]
    pub fn with_force(mut self, fx: impl Into<Value>, fy: impl Into<Value>) -> Self {
        self.force = Some([fx.into(), fy.into()]);
        self
    }

    /// Sets [`BodyLoad::temperature`].
    #[must_use]
    pub fn with_temperature(mut self, temperature: impl Into<Value>) -> Self {
        self.temperature = Some(temperature.into());
        self
    }

    /// Whether nothing is set.
    pub fn is_none(&self) -> bool {
        *self == Self::default()
    }

    /// The temperature at a point: zero if there is none.
    pub fn temperature_at(&self, at: Point) -> f64 {
        let at = BoundaryPoint::new(at, [0.0; 2]);
        self.temperature.as_ref().map_or(0.0, |value| value.at(at))
    }
}

/// The loads in the words of a problem file.
impl fmt::Display for BodyLoad {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            (self.gravity).map(|gravity| format!("gravity = {}", list(gravity))),
            self.spin.map(|Spin { center, speed }| {
                let (center, speed) = (list(center), Value::from(speed));
                format!("spin = {{ center = {center}, speed = {speed} }}")
            }),
            (self.force.as_ref()).map(|[fx, fy]| format!("force = [{fx}, {fy}]")),
            (self.temperature.as_ref()).map(|value| format!("temperature = {value}")),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        formatter.write_str(&parts.join(", "))
    }
}
