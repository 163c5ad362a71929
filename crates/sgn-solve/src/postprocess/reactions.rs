//! The forces and moments that the supports exert, and the motions of rigid bodies.

use elasto_kernels::Position;
use num_complex::Complex64;
use sgn_mesh::Region;

use crate::field::densities::Densities;
use crate::math::vector::{along, point};
use crate::nystrom::formulation::force_density;
use crate::setup::rigid_edges::RigidEdges;
use crate::{Reaction, RigidMotion};

/// Reactions that are being summed by name.
pub(crate) struct Tally {
    reactions: Vec<Reaction>,
    thickness: f64,
}

impl Tally {
    pub fn new(thickness: f64) -> Self {
        Self {
            reactions: Vec::new(),
            thickness,
        }
    }

    /// Adds a force and its moment about the origin, both per unit thickness.
    pub fn add(&mut self, name: Option<&str>, force: Complex64, moment: f64) {
        let known = (self.reactions.iter()).rposition(|sum| sum.name.as_deref() == name);
        let index = known.unwrap_or_else(|| {
            self.reactions.push(Reaction {
                name: name.map(str::to_owned),
                force: [0.0; 2],
                moment: 0.0,
            });
            self.reactions.len() - 1
        });
        let sum = &mut self.reactions[index];
        sum.force = [0, 1].map(|axis| sum.force[axis] + self.thickness * point(force)[axis]);
        sum.moment += self.thickness * moment;
    }

    /// The sums, without the loads on the rigid bodies that are held.
    pub fn less_loads(mut self, rigid: &[RigidEdges], region: &Region) -> Vec<Reaction> {
        for body in rigid.iter().filter(|body| body.is_held()) {
            let (force, moment) = body.load;
            self.add(
                body.name(region),
                -force,
                -moment - (body.about.conj() * force).im,
            );
        }
        self.reactions
    }
}

/// The reaction of each name that has a support or a spring, in the direct formulation.
pub(crate) fn reactions(densities: &Densities) -> Vec<Reaction> {
    let (checked, data) = (densities.checked(), densities.data());
    if !checked.options.formulation.has_physical_densities() {
        return Vec::new();
    }
    let mut tally = Tally::new(data.problem.thickness());
    for (panel, element) in densities.discretization().elements.iter().enumerate() {
        let edge = element.panel.edge();
        let name = match data.rigid_on(edge) {
            Some(body) if body.is_held() => body.name(&checked.region),
            None if !element.is_free() => checked.region.edges()[edge].name(),
            _ => continue,
        };
        let (force, moment) = on_panel(densities, panel);
        tally.add(name, force, moment);
    }
    tally.less_loads(&data.rigid, &checked.region)
}

/// The force of the support or the spring on a panel, and its moment about the origin, per unit thickness.
fn on_panel(densities: &Densities, panel: usize) -> (Complex64, f64) {
    let (element, density) = (
        &densities.discretization().elements[panel],
        &densities.on_panels[panel],
    );
    let modulus = 2.0 * densities.data().problem.material().mu();
    let (mut force, mut moment) = (Complex64::ZERO, 0.0);
    for (node, &at) in element.patch.nodes().iter().enumerate() {
        let body = densities.of_body(at);
        let whole = density.force[node] + force_density(&body, element.patch.velocities()[node]);
        let moved = density.displacement[node] + body.displacement;
        for component in 0..2 {
            let axis = element.axis(node, component);
            let size = if element.restraint.held[component] {
                along(axis, whole)
            } else {
                element.spring_factor(node, component) * along(axis, moved)
            };
            let part = axis * (size * modulus * element.weight(node));
            force += part;
            moment += ((at - Position::default()).conj() * part).im;
        }
    }
    (force, moment)
}

pub(crate) fn rigid_motions(densities: &Densities) -> Vec<RigidMotion> {
    let motion = |body: &RigidEdges| RigidMotion {
        name: body.name(&densities.checked().region).map(str::to_owned),
        about: point(body.about),
        displacement: point(body.motion.translation),
        rotation: body.motion.rotation,
    };
    densities.data().rigid.iter().map(motion).collect()
}
