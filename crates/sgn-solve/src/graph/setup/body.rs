//! A checked problem on a planar graph: its faces, edges and vertices, and its load cases.

use elasto_kernels::{Kernels, Material, Position};
use legendre_quad::Rule;
use sgn_mesh::{EdgeKind, Graph, Panel, Place, Point, Region, Site};

use crate::api::problem::not_on_a_crack;
use crate::graph::setup::layout::Layout;
use crate::graph::setup::vertices::{Role, Surroundings, VertexKind};
use crate::nystrom::element::Element;
use crate::setup::check;
use crate::setup::checked_problem::CheckedProblem;
use crate::{BodyLoad, Corner, Error, Formulation, Options, Problem};

#[derive(Debug)]
pub(crate) struct Body {
    /// The boundary and its conditions, as for one face. It knows nothing of the body loads.
    pub checked: CheckedProblem,
    /// The load cases, on the checked region.
    pub problems: Vec<Problem>,
    /// For each face, as the first case has it.
    pub materials: Vec<Material>,
    /// For each edge.
    pub layouts: Vec<Layout>,
    pub vertices: Vec<VertexKind>,
}

impl Body {
    /// There is at least one problem.
    pub fn new(problems: &[Problem], options: &Options) -> Result<Self, Error> {
        check_options(options)?;
        let named = problems[0].materials()?;
        for (case, problem) in problems.iter().enumerate() {
            check_cracks(problem)?;
            let own = problem.materials()?;
            if !std::iter::zip(&own, &named).all(|(a, b)| a.is_as_stiff_as(b)) {
                return Err(Error::DifferentCases { case });
            }
        }
        if named.iter().any(|other| other.plane() != named[0].plane()) {
            let reason = "some materials are in plane stress, and others in plane strain";
            let help = "give them all one plane state";
            return Err(Error::load("plane", None, reason, help));
        }
        let unloaded = |problem: &Problem| problem.clone().with_body_load(BodyLoad::default());
        let mut checked = check(&Vec::from_iter(problems.iter().map(unloaded)), options)?;
        if checked.region.edges().is_empty() {
            // The far field fixes the displacement of a plane that has no holes.
            checked.free_motions.clear();
        }
        let graph = checked.region.graph();
        let materials = Vec::from_iter(graph.faces.iter().map(|face| named[face.material]));
        let layout = |(edge, link)| {
            let condition = checked.cases[0].problem.condition(edge);
            Layout::new(link, condition, |face| 2.0 * materials[face].mu())
        };
        let layouts: Vec<Layout> = graph.links.iter().enumerate().map(layout).collect();
        let surroundings = Surroundings {
            checked: &checked,
            layouts: &layouts,
            materials: &materials,
        };
        let vertices = surroundings.classify()?;
        let problems = (checked.cases.iter().zip(problems))
            .map(|(data, given)| (data.problem.clone()).with_body_load(given.body_load().clone()));
        Ok(Self {
            problems: problems.collect(),
            checked,
            materials,
            layouts,
            vertices,
        })
    }

    pub fn region(&self) -> &Region {
        &self.checked.region
    }

    pub fn graph(&self) -> &Graph {
        self.checked.region.graph()
    }

    pub fn options(&self) -> &Options {
        &self.checked.options
    }

    pub fn centre(&self) -> Position {
        self.checked.centre
    }

    /// The `2μ` of a face.
    pub fn modulus(&self, face: usize) -> f64 {
        2.0 * self.materials[face].mu()
    }

    /// The least and the greatest `2μ`.
    pub fn moduli(&self) -> [f64; 2] {
        let moduli = (0..self.materials.len()).map(|face| self.modulus(face));
        moduli.fold([f64::INFINITY, 0.0], |[least, most], modulus| {
            [least.min(modulus), most.max(modulus)]
        })
    }

    pub fn kernels(&self, face: usize) -> Kernels {
        Kernels::new(self.materials[face].kappa())
    }

    /// The `ℓ` of the logarithm.
    pub fn length(&self) -> f64 {
        2.0 * self.region().size()
    }

    pub fn layout(&self, element: &Element) -> &Layout {
        &self.layouts[element.panel.edge()]
    }

    pub fn element(&self, rule: &'static Rule, panel: Panel) -> Element {
        let restraint = self.layouts[panel.edge()].restraint;
        Element::new(self.region(), panel, rule, restraint)
    }

    /// A vertex, as the caller gave it.
    pub fn given_vertex(&self, vertex: usize) -> Point {
        let vertex = &self.graph().vertices[vertex];
        match vertex.arms[0].edge {
            edge if edge < self.region().edges().len() => self.checked.given_vertex(edge),
            _ => vertex.at,
        }
    }

    /// The corners where no crack or interface ends, without their notch factors.
    pub fn corners(&self) -> Vec<Corner> {
        let role = |edge: usize| self.vertices[self.graph().links[edge].vertices[0]].role;
        let mut corners = self.checked.corners();
        corners.retain(|corner| role(corner.edge) == Role::Corner);
        corners
    }

    /// Where a point of the caller's region lies in this one, whose rollers may have been moved.
    pub fn site(&self, at: Point) -> Site {
        if self.checked.alignment.is_none() {
            return self.region().site(at);
        }
        match self.checked.locate(at) {
            Place::Edge { edge, end, t } => Site::Edge { edge, end, t },
            Place::Vertex { edge } => Site::Vertex(self.graph().links[edge].vertices[0]),
            Place::Outside => Site::Outside,
            Place::Inside => self.region().site(at),
        }
    }
}

fn check_options(options: &Options) -> Result<(), Error> {
    if options.formulation != Formulation::Direct {
        return Err(Error::Formulation {
            formulation: options.formulation,
            reason: "it takes no cracks or bonded materials".into(),
        });
    } else if !options.settled().is_adaptive() {
        let reason = "cracks and bonded materials need condensed corners, graded to the tolerance";
        let help = "leave `grading`, `panel_tolerance` and `plain_across_corners` out";
        return Err(Error::load("solver", None, reason, help));
    }
    Ok(())
}

/// Refuses a support or a spring on a crack.
fn check_cracks(problem: &Problem) -> Result<(), Error> {
    let region = problem.region();
    let inner = region.edges().len()..region.edge_count();
    for edge in inner.filter(|&edge| region.edge_kind(edge) == EdgeKind::Crack) {
        let condition = problem.condition(edge);
        if !condition.restraint().is_free() || condition.stiffness().is_some() {
            return Err(not_on_a_crack(region, edge, &format!("`{condition}`")));
        }
    }
    Ok(())
}
