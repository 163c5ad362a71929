//! A panel with the solved densities on it.

use std::sync::OnceLock;

use elasto_kernels::{Density, FieldSum, Kernels, Patch, Position};
use legendre_quad::{Rule, legendre_values};
use num_complex::Complex64;
use sgn_mesh::Panel;

use crate::Formulation;
use crate::math::rigid::Rigid;
use crate::math::vector::length;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::{Quantity, UNKNOWN};

#[derive(Clone, Debug)]
pub(crate) struct PanelDensity {
    pub panel: Panel,
    pub patch: Patch,
    /// The density of the double layer at each node.
    pub displacement: Vec<Complex64>,
    /// Its derivative by the panel's coordinate.
    pub slope: Vec<Complex64>,
    /// The density of the single layer.
    pub force: Vec<Complex64>,
    finer: OnceLock<Box<PanelDensity>>,
}

impl PanelDensity {
    /// `values` has the element's unknown and known values.
    pub fn new(formulation: Formulation, element: Element, values: [&[f64]; 2]) -> Self {
        let [mut displacement, mut force] =
            [(); 2].map(|()| vec![Complex64::ZERO; element.count()]);
        for (component, held) in element.restraint.held.into_iter().enumerate() {
            for (term, values) in formulation
                .terms(held)
                .into_iter()
                .zip(values)
                .filter(|pair| pair.0.layer.is_some())
            {
                let sums = if term.quantity == Quantity::Force {
                    &mut force
                } else {
                    &mut displacement
                };
                for (node, sum) in sums.iter_mut().enumerate() {
                    *sum += element.axis(node, component) * values[2 * node + component];
                }
            }
        }
        for node in (0..element.count()).filter(|_| element.has_spring()) {
            for component in 0..2 {
                let size =
                    element.spring_factor(node, component) * values[UNKNOWN][2 * node + component];
                force[node] += element.axis(node, component) * size;
            }
        }
        Self::from_values(element.panel, element.patch, displacement, force)
    }

    pub fn from_values(
        panel: Panel,
        patch: Patch,
        displacement: Vec<Complex64>,
        force: Vec<Complex64>,
    ) -> Self {
        let slope = patch.rule().differentiate(&displacement);
        Self {
            panel,
            patch,
            displacement,
            slope,
            force,
            finer: OnceLock::new(),
        }
    }

    /// The displacement at the vertex between two inner panels, from their polynomials.
    pub fn vertex_value(inner: [&Self; 2]) -> Complex64 {
        0.5 * (inner[0].displacement_at(1.0) + inner[1].displacement_at(-1.0))
    }

    /// Makes the slope of an inner panel right in its moments, as its displacement is. An error in
    /// `at_vertex` cancels between the two sides.
    pub fn use_weak_derivative(&mut self, side: usize, at_vertex: Complex64, at_outer: Complex64) {
        let ends = if side == 0 {
            [at_outer, at_vertex]
        } else {
            [at_vertex, at_outer]
        };
        self.slope = self
            .patch
            .rule()
            .differentiate_weakly(&self.displacement, ends);
    }

    /// The displacement, its slope and the force at the end `s`, the last two per unit of length.
    pub fn end_values(&self, s: f64) -> [Complex64; 3] {
        let (density, velocity) = self.at(s);
        [
            density.displacement,
            density.slope / length(velocity),
            density.force / length(velocity),
        ]
    }

    /// Moves the end `s` to these values, by a change in the two highest moments alone. A jump between
    /// neighbours, however small, would grow as a logarithm in the field beside it.
    pub fn match_end_values(&mut self, s: f64, values: [Complex64; 3]) {
        let (rule, speed, present) = (
            self.patch.rule(),
            length(self.patch.at(s).1),
            self.end_values(s),
        );
        let jumps = [0, 1, 2]
            .map(|part| (values[part] - present[part]) * if part == 0 { 1.0 } else { speed });
        for (node, &place) in rule.nodes().iter().enumerate() {
            let bump = 0.5
                * legendre_values(s * place)
                    .skip(rule.count() - 2)
                    .take(2)
                    .sum::<f64>();
            for (values, jump) in [&mut self.displacement, &mut self.slope, &mut self.force]
                .into_iter()
                .zip(jumps)
            {
                values[node] += jump * bump;
            }
        }
    }

    pub fn add_rigid(&mut self, motion: Rigid, centre: Position) {
        for (node, (&position, &velocity)) in self
            .patch
            .nodes()
            .iter()
            .zip(self.patch.velocities())
            .enumerate()
        {
            self.displacement[node] += motion.at(position - centre);
            self.slope[node] += Complex64::new(0.0, motion.rotation) * velocity;
        }
    }

    /// The same densities on enough nodes for a near target. On a curve, the kernel's smooth factor
    /// raises the degree of the integrand.
    pub fn for_near_target(&self) -> &Self {
        if self.patch.is_straight() {
            return self;
        }
        self.finer.get_or_init(|| {
            let rule = Rule::of((self.count() + 2 + self.count() / 4).min(Patch::MOST_NODES));
            let [displacement, slope, force] =
                [&self.displacement, &self.slope, &self.force].map(|values| {
                    rule.nodes()
                        .iter()
                        .map(|&s| self.patch.rule().interpolate(values, s))
                        .collect()
                });
            Box::new(Self {
                panel: self.panel,
                patch: self.patch.with_rule(rule),
                displacement,
                slope,
                force,
                finer: OnceLock::new(),
            })
        })
    }

    pub fn count(&self) -> usize {
        self.force.len()
    }

    pub fn density(&self, node: usize) -> Density {
        Density::new(self.displacement[node], self.slope[node], self.force[node])
    }

    pub fn displacement_at(&self, s: f64) -> Complex64 {
        self.patch.rule().interpolate(&self.displacement, s)
    }

    /// The densities at the coordinate `s`, and the boundary's velocity there.
    pub fn at(&self, s: f64) -> (Density, Complex64) {
        let [displacement, slope, force] = [&self.displacement, &self.slope, &self.force]
            .map(|values| self.patch.rule().interpolate(values, s));
        (Density::new(displacement, slope, force), self.patch.at(s).1)
    }

    /// The field at a node, if the densities are the displacement and the traction themselves.
    pub fn trace_at_node(&self, kernels: &Kernels, node: usize) -> FieldSum {
        trace(kernels, &self.density(node), self.patch.velocities()[node])
    }
}

/// The derivative of Kolosov's first potential, over `2μ`, from the traction and the displacement's slope.
pub(crate) fn potential(kernels: &Kernels, density: &Density, velocity: Complex64) -> Complex64 {
    (density.slope + Complex64::I * density.force) / (velocity * (kernels.kappa() + 1.0))
}

/// The whole stress on the boundary, from the traction and the displacement's slope.
pub(crate) fn trace(kernels: &Kernels, density: &Density, velocity: Complex64) -> FieldSum {
    let mean = potential(kernels, density, velocity).re;
    FieldSum::new(
        density.displacement,
        mean,
        (2.0 * mean * velocity - Complex64::I * density.force) / velocity.conj(),
    )
}

/// A norm of the stress over `2μ`.
pub(crate) fn strain_size(field: &FieldSum) -> f64 {
    2.0 * field.mean.abs() + field.deviator.norm_sqr().sqrt()
}
