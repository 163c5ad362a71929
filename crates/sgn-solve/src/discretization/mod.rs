//! One discretisation of the boundary: the mesh, its elements and its zones.
//!
//! In: a checked problem. Out: a [`Discretization`], and each load case at its nodes.
//! May use: the folders up to `setup`.

pub(crate) mod corner_zone;
pub(crate) mod dofs;
pub(crate) mod equilibrium;
pub(crate) mod nodal_data;
pub(crate) mod two_scale;
pub(crate) mod zone_data;

use std::ops::Range;

use legendre_quad::Rule;
use sgn_mesh::{Mesh, Panel, Point, Resolution, bisections};

use crate::api::error::place;
use crate::discretization::corner_zone::CornerZone;
use crate::discretization::dofs::Dofs;
use crate::nystrom::element::Element;
use crate::setup::checked_problem::CheckedProblem;
use crate::{Error, Grading, Warning, WarningKind};

/// The default panel length of a uniform mesh, as a share of the region's size.
const UNIFORM_LENGTH: f64 = 0.1;

/// A misfit of the traction counts for less than one of the displacement, since it is integrated.
const TRACTION_WEIGHT: f64 = 0.1;

/// Data are not smooth where they need a panel narrower than this share of its edge.
const ROUGH_WIDTH: f64 = 1e-6;

/// Nearer an end than this share of the edge, such a panel is due to the vertex.
const NEAR_VERTEX: f64 = 1e-3;

/// From this many panels on, a second solve costs more than a higher degree on every panel.
const SOME_PANELS: usize = 150;

/// Among this many panels, the worst is about a degree further from the tolerance than among a few hundred.
const MANY_PANELS: usize = 2000;

/// Below these degrees, curved panels and edges that hold one component need one more node.
const CURVED_DEGREE: usize = 10;
const MIXED_DEGREE: usize = 16;

/// One below the highest degree of refinement, which then still has a step to make.
const MOST_FIRST_DEGREE: usize = 23;

#[derive(Debug)]
pub(crate) struct Discretization {
    pub rule: &'static Rule,
    pub dofs: Dofs,
    pub mesh: Mesh,
    pub elements: Vec<Element>,
    /// The zones that are condensed.
    pub zones: Vec<CornerZone>,
    /// The depth of each, unless they go to the limit.
    pub depths: Option<Vec<usize>>,
    /// For an inner panel of a zone, that zone and the side.
    pub inner_of: Vec<Option<(usize, usize)>>,
}

impl Discretization {
    /// The coarsest discretisation that the options allow.
    pub fn first(checked: &CheckedProblem) -> Result<Self, Error> {
        let (region, options) = (&checked.region, &checked.options);
        let rule = Rule::of(options.first_degree().max(options.least_degree));
        if options.grading == Grading::Uniform {
            let mesh = Mesh::uniform(
                region,
                options
                    .corner_length
                    .unwrap_or(UNIFORM_LENGTH * region.size()),
            )?;
            return Ok(Self::new(checked, rule, mesh));
        }
        let misfit = |panel: &Panel| {
            let misfits = checked.cases.iter().map(|data| data.misfits(rule, panel));
            misfits
                .map(|[displacement, traction]| displacement.max(TRACTION_WEIGHT * traction))
                .fold(0.0, f64::max)
        };
        let poles: Vec<Point> = checked.hole_points.iter().map(|hole| hole.1).collect();
        let mut resolution = Resolution::new(rule, options.tolerance);
        resolution.corner_length = options.corner_length.unwrap_or(f64::INFINITY);
        (resolution.poles, resolution.misfit) = (&poles, &misfit);
        let is_corner: Vec<bool> = checked.wedges.iter().map(Option::is_some).collect();
        let mut mesh = Mesh::adapted(region, &is_corner, &resolution)?;
        if options.grading == Grading::Full {
            mesh = mesh.graded(&indicated_depths(checked, rule, &mesh))?;
        }
        Ok(Self::new(checked, with_margin(checked, rule, &mesh), mesh))
    }

    pub fn new(checked: &CheckedProblem, rule: &'static Rule, mesh: Mesh) -> Self {
        let options = &checked.options;
        let elements = mesh
            .panels()
            .iter()
            .map(|&panel| checked.element(rule, panel))
            .collect();
        let geometries = mesh
            .zones()
            .iter()
            .filter(|_| options.grading == Grading::Condensed);
        let zones: Vec<CornerZone> = geometries
            .map(|&zone| CornerZone::new(checked, &mesh, rule, zone))
            .collect();
        let mut inner_of = vec![None; mesh.panels().len()];
        for (index, zone) in zones.iter().enumerate() {
            (0..2).for_each(|side| inner_of[zone.panels[side][0]] = Some((index, side)));
        }
        let depths = (!options.is_adaptive()).then(|| indicated_depths(checked, rule, &mesh));
        Self {
            rule,
            dofs: Dofs::new(rule.count()),
            mesh,
            elements,
            zones,
            depths,
            inner_of,
        }
    }

    /// The unknowns at the nodes.
    pub fn unknowns(&self) -> usize {
        self.elements.len() * self.dofs.per_panel()
    }

    /// The part of a vector of all the nodes' values that lies on one panel.
    pub fn on_panel<'a>(&self, values: &'a [f64], panel: usize) -> &'a [f64] {
        &values[self.dofs.on_panels(panel..panel + 1)]
    }

    /// A warning for each edge whose data needed tiny panels away from its ends.
    pub fn warnings(&self, checked: &CheckedProblem) -> Vec<Warning> {
        let edges = (0..checked.restraints.len())
            .filter(|&edge| checked.cases.iter().any(|data| data.varies_on(edge)));
        let rough = edges.filter_map(|edge| {
            let panels = self.mesh.panels()[self.mesh.on_edge(edge)].iter();
            let within = panels.filter(|panel| {
                panel.station(0.0).distance() > NEAR_VERTEX && panel.width() < ROUGH_WIDTH
            });
            within.min_by(|a, b| a.width().total_cmp(&b.width()))
        });
        let warning = |panel: &Panel| {
            let (at, edge) = (
                place(panel.point(&checked.region, 0.0)),
                checked.region.describe(panel.edge()),
            );
            let message = format!(
                "the data are not smooth near {at}, on {edge}: a vertex there would be quicker and more accurate"
            );
            Warning::new(WarningKind::RoughData, message)
        };
        rough.map(warning).collect()
    }
}

/// The rule for a first solve. Among many panels some nearly always fall short of the tolerance, and
/// a margin on all of them costs less than a second solve.
fn with_margin(checked: &CheckedProblem, rule: &'static Rule, mesh: &Mesh) -> &'static Rule {
    let (options, panels, degree) = (&checked.options, mesh.panels(), rule.count());
    let is_curved = |panel: &&Panel| !checked.region.edges()[panel.edge()].curve().is_straight();
    if !options.is_adaptive() || options.degree.is_some() {
        return rule;
    }
    if panels.len() < SOME_PANELS {
        // A few nodes do not resolve the kernels on a panel that turns by a radian, and the stress
        // beside a vertex errs most where an edge holds only one component.
        let is_coarse = degree < CURVED_DEGREE && panels.iter().any(|panel| is_curved(&panel));
        let is_mixed = degree < MIXED_DEGREE
            && checked
                .restraints
                .iter()
                .any(|restraint| restraint.is_mixed());
        return Rule::of(
            degree
                + usize::from(
                    is_coarse || is_mixed || (degree < MIXED_DEGREE && has_local_stress(checked)),
                ),
        );
    }
    // Round crowded holes, coefficients fall by 3.7 a degree rather than 5.8.
    let is_smooth = |edges: &Range<usize>| edges.clone().all(|edge| checked.wedges[edge].is_none());
    let smooth = checked
        .region
        .loops()
        .iter()
        .filter(|edges| is_smooth(edges))
        .flat_map(Range::clone);
    let is_round = 2 * smooth.map(|edge| mesh.on_edge(edge).len()).sum::<usize>() > panels.len();
    let margin = if is_round {
        2 + degree / 3
    } else {
        options
            .degree_margin()
            .max(1 + usize::from(panels.len() >= MANY_PANELS))
    };
    Rule::of((degree + margin).min(MOST_FIRST_DEGREE))
}

/// Whether stress gathers at the supports, as it does on a spring and where they restrain an expansion.
fn has_local_stress(checked: &CheckedProblem) -> bool {
    let is_heated =
        (checked.cases.iter()).any(|data| data.problem.body_load().temperature.is_some());
    (0..checked.restraints.len()).any(|edge| {
        checked.cases[0].spring(edge) != [0.0; 2]
            || (is_heated && !checked.restraints[edge].is_free())
    })
}

/// The depth that the Legendre-tail indicator gives each zone.
fn indicated_depths(checked: &CheckedProblem, rule: &Rule, mesh: &Mesh) -> Vec<usize> {
    let tolerance = checked
        .options
        .panel_tolerance
        .unwrap_or(checked.options.tolerance);
    let depth = |zone: &sgn_mesh::Zone| {
        let length = zone.inner(1, 0).length(&checked.region) / checked.region.size();
        bisections(
            &checked.wedge(zone.edge()).exponents(),
            rule.count(),
            length,
            tolerance,
        )
    };
    mesh.zones().iter().map(depth).collect()
}
