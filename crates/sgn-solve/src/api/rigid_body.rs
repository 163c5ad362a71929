//! Edges that move as one rigid body: a pin, a punch or a boss.

use std::fmt;

use sgn_mesh::Point;

use crate::Value;
use crate::api::total_load::list;

/// What is known of one of a rigid body's three motions.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Freedom {
    /// The displacement, or the rotation in radians, counter-clockwise.
    Held(f64),
    /// The force or the moment on it, for the whole thickness. It is free to move.
    Loaded(f64),
}

impl Freedom {
    pub(crate) fn held(self) -> Option<f64> {
        match self {
            Self::Held(motion) => Some(motion),
            Self::Loaded(_) => None,
        }
    }

    pub(crate) fn load(self) -> f64 {
        match self {
            Self::Held(_) => 0.0,
            Self::Loaded(load) => load,
        }
    }
}

/// A rigid body that is bonded to some edges, for [`Condition::rigid`](crate::Condition::rigid).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RigidBody {
    /// Along `x`, along `y`, and in rotation.
    pub freedoms: [Freedom; 3],
    /// The point whose displacement or force is meant. The default is the centroid of the edges.
    pub about: Option<Point>,
    /// The name under which its motion and reaction are given. The default is that of its first edge.
    pub name: Option<String>,
}

impl RigidBody {
    /// A body that is held or loaded along `x`, along `y` and in rotation.
    pub fn new(x: Freedom, y: Freedom, rotation: Freedom) -> Self {
        Self {
            freedoms: [x, y, rotation],
            about: None,
            name: None,
        }
    }

    /// A body that stays in place and is free to turn.
    pub fn pin() -> Self {
        Self::new(Freedom::Held(0.0), Freedom::Held(0.0), Freedom::Loaded(0.0))
    }

    /// Sets [`RigidBody::about`].
    #[must_use]
    pub fn about(mut self, point: Point) -> Self {
        self.about = Some(point);
        self
    }

    /// Sets [`RigidBody::name`].
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }
}

/// The body in the words of a problem file.
impl fmt::Display for RigidBody {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let keys = [["ux", "fx"], ["uy", "fy"], ["rotation", "moment"]];
        let stated = self.freedoms.iter().zip(keys);
        let parts = stated.filter_map(|(freedom, [held, loaded])| match *freedom {
            Freedom::Held(motion) => Some(format!(" {held} = {}", Value::from(motion))),
            Freedom::Loaded(0.0) => None,
            Freedom::Loaded(load) => Some(format!(" {loaded} = {}", Value::from(load))),
        });
        let about = self.about.map(|about| format!(" about = {}", list(about)));
        let parts: Vec<String> = parts.chain(about).collect();
        write!(formatter, "rigid = {{{} }}", parts.join(","))
    }
}
