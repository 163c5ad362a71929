//! Whether polynomials on a panel resolve its curve and its data.

use legendre_quad::Rule;
use num_complex::Complex64;

use crate::{Panel, Point, Region};

/// The most that a panel may turn, in radians. A circle gets six panels.
pub(crate) const MOST_TURNING: f64 = 1.1;

/// An estimate of the largest error of the polynomial through `values` at the nodes of `rule`,
/// from its last two Legendre coefficients.
pub fn interpolation_error(rule: &Rule, values: &[Complex64]) -> f64 {
    let [last, before] = [1, 2].map(|back| {
        rule.coefficient(values, rule.count().saturating_sub(back))
            .norm_sqr()
    });
    // Panels are sized so that each coefficient is about a fifth of the one before.
    0.4 * last.max(before / 25.0).sqrt()
}

/// What a mesh must resolve, and how well.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Resolution<'a> {
    /// The rule on each panel.
    pub rule: &'static Rule,
    /// The relative error allowed in the tangent and the data.
    pub tolerance: f64,
    /// The greatest length of a corner panel.
    pub corner_length: f64,
    /// Points off the boundary that panels keep their distance from, as they do from corners.
    pub poles: &'a [Point],
    /// The relative error with which a panel holds the data on it.
    pub misfit: &'a dyn Fn(&Panel) -> f64,
}

impl std::fmt::Debug for Resolution<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Resolution")
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}

impl Resolution<'_> {
    /// Resolves the geometry alone.
    pub fn new(rule: &'static Rule, tolerance: f64) -> Self {
        Self {
            rule,
            tolerance,
            corner_length: f64::INFINITY,
            poles: &[],
            misfit: &|_| 0.0,
        }
    }

    /// Whether a panel's data are resolved, as far as their own rounding allows.
    pub fn holds_data(&self, panel: &Panel) -> bool {
        self.is_small(panel, self.misfit)
    }

    pub(crate) fn holds_curve(&self, region: &Region, panel: &Panel) -> bool {
        region.edges()[panel.edge()].curve().is_straight()
            || self.is_small(panel, &|panel| self.curve_misfit(region, panel))
    }

    /// The same for the panel at a vertex, whose `half` is at the vertex too. Where the curvature is
    /// unbounded no size resolves the tangent, so it is enough that the points are in place.
    pub(crate) fn holds_end_of_curve(&self, region: &Region, panel: &Panel, half: &Panel) -> bool {
        self.holds_curve(region, panel) || {
            let misfit = self.curve_misfit(region, panel);
            misfit * panel.width() <= 0.1 * self.tolerance
                && self.curve_misfit(region, half) > 0.25 * misfit
        }
    }

    fn is_small(&self, panel: &Panel, misfit: &dyn Fn(&Panel) -> f64) -> bool {
        let whole = misfit(panel);
        // A small misfit that neither half improves on is noise.
        whole <= self.tolerance.max(2e-15)
            || (whole < 1e-7 && panel.halves().iter().all(|half| misfit(half) > 0.1 * whole))
    }

    fn curve_misfit(&self, region: &Region, panel: &Panel) -> f64 {
        let tangent = |s: f64| {
            let velocity = panel.velocity(region, s);
            velocity / velocity.norm_sqr().sqrt()
        };
        let tangents: Vec<Complex64> = self.rule.nodes().iter().map(|&s| tangent(s)).collect();
        let turning: f64 = tangents
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).norm_sqr().sqrt())
            .sum();
        if turning > 1.1 * MOST_TURNING {
            return 1.0;
        }
        // The ends show a sharp turn that lies beyond the last node.
        let at_ends = [-1.0, 1.0].map(|s| {
            0.3 * (self.rule.interpolate(&tangents, s) - tangent(s))
                .norm_sqr()
                .sqrt()
        });
        interpolation_error(self.rule, &tangents)
            .max(at_ends[0])
            .max(at_ends[1])
    }
}
