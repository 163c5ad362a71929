//! A panel as the equations see it: nodes, and the frame of the two unknowns at each.

use elasto_kernels::{Patch, Position};
use legendre_quad::Rule;
use num_complex::Complex64;
use sgn_mesh::{Panel, Region, Station};

use crate::api::condition::Restraint;
use crate::math::vector::{complex, length};

/// A place on an edge, exact however near a vertex it is.
pub(crate) fn position(region: &Region, edge: usize, station: Station) -> Position {
    let curve = region.edge(edge).curve();
    Position::from(curve.vertex(station.end()))
        + complex(curve.offset(station.end(), station.distance()))
}

/// Node `j` has the unknowns `2j` and `2j + 1`, along `frames[j]` and a quarter turn from it.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub panel: Panel,
    pub patch: Patch,
    pub restraint: Restraint,
    pub frames: Vec<Complex64>,
    /// The stiffness over `2μ` of a spring on each component.
    pub spring: [f64; 2],
}

impl Element {
    pub fn new(region: &Region, panel: Panel, rule: &'static Rule, restraint: Restraint) -> Self {
        let [start, end] = panel
            .ends()
            .map(|station| position(region, panel.edge(), station));
        let patch = if region.edge(panel.edge()).curve().is_straight() {
            Patch::straight(rule, start, end)
        } else {
            Patch::curved(rule, start, end, |s| panel.velocity(region, s))
        };
        Self::with_patch(panel, patch, restraint)
    }

    pub fn with_patch(panel: Panel, patch: Patch, restraint: Restraint) -> Self {
        let frames = patch
            .velocities()
            .iter()
            .map(|&velocity| restraint.axes(velocity)[0])
            .collect();
        Self {
            panel,
            patch,
            restraint,
            frames,
            spring: [0.0; 2],
        }
    }

    pub fn count(&self) -> usize {
        self.frames.len()
    }

    /// The direction of one unknown.
    #[inline]
    pub fn axis(&self, node: usize, component: usize) -> Complex64 {
        let frame = self.frames[node];
        if component == 0 {
            frame
        } else {
            Complex64::new(-frame.im, frame.re)
        }
    }

    /// The length of boundary for each unit of the panel's coordinate.
    pub fn speed(&self, node: usize) -> f64 {
        length(self.patch.velocities()[node])
    }

    /// Whether nothing holds it, not even a spring.
    pub fn is_free(&self) -> bool {
        self.restraint.is_free() && !self.has_spring()
    }

    pub fn has_spring(&self) -> bool {
        self.spring != [0.0; 2]
    }

    /// The force density that the spring answers a unit of one unknown with.
    pub fn spring_factor(&self, node: usize, component: usize) -> f64 {
        -self.spring[component] * self.speed(node)
    }

    pub fn weight(&self, node: usize) -> f64 {
        self.patch.rule().weights()[node]
    }
}
