//! The energy, the reactions and the motions of rigid bodies, as sums over the faces.

use elasto_kernels::Position;
use num_complex::Complex64;
use sgn_mesh::Side;

use crate::field::panel_density::PanelDensity;
use crate::graph::field::evaluate::Target;
use crate::graph::field::state::State;
use crate::graph::setup::layout::{Facing, Sheet};
use crate::math::vector::{along, point};
use crate::nystrom::formulation::force_density;
use crate::postprocess::energy::own_energy;
use crate::postprocess::reactions::Tally;
use crate::{Reaction, RigidMotion};

impl State {
    /// The strain energy, unless the plane's own makes it infinite. Each face has that of
    /// [`energy`](crate::postprocess::energy), and on an interface the products of two unknowns cancel.
    pub fn energy(&self) -> Option<f64> {
        let (body, grid, particular) = (
            self.body(),
            self.grid(),
            self.border().particular(self.case),
        );
        if particular.is_unbounded() {
            return None;
        }
        // The tractions do no work on the motion of the supports, which may be far larger than the strain.
        let motion = body.checked.fit_supports(&body.checked.cases[self.case]).0;
        let mut sum = 0.0;
        for (panel, element) in grid.elements.iter().enumerate() {
            let layout = body.layout(element);
            for (index, &Sheet { face, facing }) in layout.sheets.iter().enumerate() {
                let material = body.graph().faces[face].material;
                let solution = particular.bodies[material].as_ref();
                let is_pulled = facing == Facing::Both
                    && self.sheets[panel][0]
                        .force
                        .iter()
                        .any(|&force| force != Complex64::ZERO);
                let work = |own: &PanelDensity, node: usize| {
                    let (at, velocity) = (own.patch.nodes()[node], own.patch.velocities()[node]);
                    let (w, force, station) = (
                        own.displacement[node],
                        own.force[node],
                        own.panel.station(grid.rule.nodes()[node]),
                    );
                    let cross = solution.map_or(0.0, |solution| {
                        let [mechanical, thermal] = solution.parts(solution.offset(at));
                        along(force, mechanical.displacement)
                            + along(force_density(&thermal, velocity), w)
                    });
                    let (mut moved, mut on_opening) = (w * facing.sign(), 0.0);
                    if facing == Facing::Both {
                        let place = crate::graph::setup::loads::Place {
                            edge: own.panel.edge(),
                            station,
                            at,
                            velocity,
                        };
                        on_opening = along(self.border().loads[self.case].at(body, &place).1, w);
                    }
                    if is_pulled {
                        let left = self
                            .evaluate(Target::OnEdge(own.panel.edge(), station, Side::Left))
                            .field;
                        moved =
                            left.displacement - self.particular(face, at).displacement - 0.5 * w;
                    }
                    along(force, moved - motion.at(at - body.centre())) + on_opening + 2.0 * cross
                };
                // Where one factor is data, moments are enough. Otherwise the levels resolve both.
                let depth = if is_pulled || layout.has_spring() {
                    usize::MAX
                } else {
                    0
                };
                for own in self
                    .leaves(panel, depth)
                    .into_iter()
                    .map(|leaf| &leaf[index])
                {
                    let terms = Vec::from_iter((0..own.count()).map(|node| work(own, node)));
                    sum += body.materials[face].mu() * grid.rule.integrate(&terms);
                }
                if let Some(solution) = solution.filter(|_| facing != Facing::Both) {
                    sum += facing.sign()
                        * own_energy(
                            particular.materials[material],
                            solution,
                            std::slice::from_ref(element),
                        );
                }
            }
        }
        Some(sum.max(0.0) * body.problems[self.case].thickness())
    }

    pub fn reactions(&self) -> Vec<Reaction> {
        let (body, data) = (self.body(), &self.body().checked.cases[self.case]);
        let mut tally = Tally::new(data.problem.thickness());
        for edge in 0..body.region().edges().len() {
            let name = match data.rigid_on(edge) {
                Some(rigid) if rigid.is_held() => rigid.name(body.region()),
                None if body.layouts[edge].is_supported() => body.region().edge(edge).name(),
                _ => continue,
            };
            for panel in self.grid().panels_of(edge) {
                let (force, moment) = self.on_support(panel);
                tally.add(name, force, moment);
            }
        }
        tally.less_loads(&data.rigid, body.region())
    }

    /// The force of the support or the spring on a panel, and its moment about the origin.
    fn on_support(&self, panel: usize) -> (Complex64, f64) {
        let (element, own) = (&self.grid().elements[panel], &self.sheets[panel][0]);
        let layout = self.body().layout(element);
        let (face, mut force, mut moment) = (layout.sheets[0].face, Complex64::ZERO, 0.0);
        for (node, &at) in element.patch.nodes().iter().enumerate() {
            let known = self.particular(face, at);
            let whole = own.force[node] + force_density(&known, element.patch.velocities()[node]);
            let moved = (own.displacement[node] + known.displacement) * element.speed(node);
            for component in 0..2 {
                let axis = element.axis(node, component);
                let exerted = if layout.restraint.held[component] {
                    whole
                } else {
                    -layout.spring[component] * moved
                };
                let part = axis
                    * (along(axis, exerted) * self.body().modulus(face) * element.weight(node));
                force += part;
                moment += ((at - Position::default()).conj() * part).im;
            }
        }
        (force, moment)
    }

    pub fn rigid_motions(&self) -> Vec<RigidMotion> {
        let bodies = self.body().checked.cases[self.case]
            .rigid
            .iter()
            .enumerate();
        let motions = bodies.map(|(index, rigid)| RigidMotion {
            name: rigid.name(self.body().region()).map(str::to_owned),
            about: point(rigid.about),
            displacement: point(self.rigid_motion(index).translation),
            rotation: self.rigid_motion(index).rotation,
        });
        motions.collect()
    }
}
