//! The extra rows and columns that make the system regular.
//!
//! | Where | Column | Row |
//! |---|---|---|
//! | a bounded body with a free motion | that motion | the density is orthogonal to it |
//! | an exterior region | the translation at infinity | no net force, or for a free direction as above |
//! | a hole, double layer | a force and a couple inside it | the density has no rigid part on it |
//! | a free motion of rigid edges, last of all | the data of that motion | the forces on them balance |

use std::ops::Range;

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::discretization::Discretization;
use crate::discretization::dofs::Dof;
use crate::math::blas::dot;
use crate::math::rigid::Rigid;
use crate::math::vector::{along, length};
use crate::nystrom::element::Element;
use crate::nystrom::formulation::HoleConstraint;
use crate::nystrom::formulation::{KNOWN, Quantity, UNKNOWN};
use crate::setup::checked_problem::CheckedProblem;
use crate::system::hole_pressure::HolePressures;
use crate::system::particular_field::{ParticularField, PointSource};
use crate::system::rigid_unknowns::RigidUnknown;

pub(crate) struct Constraint {
    /// An entry for each row of the nodes.
    pub column: Vec<f64>,
    /// An entry for each unknown of the nodes.
    pub row: Vec<f64>,
    /// The row's right-hand side in each load case.
    pub right: Vec<f64>,
    /// The field of a unit of its unknown.
    pub field: ParticularField,
}

/// The constraints of a system, whose entries among themselves are in [`Constraints::corner`].
pub(crate) struct Constraints {
    pub list: Vec<Constraint>,
    /// Entries `(row, column, value)`, counted from the first constraint.
    pub corner: Vec<(usize, usize, f64)>,
    /// The index from which on the unknowns are motions of rigid edges.
    pub first_rigid: usize,
    /// These add to rows that there are, and have no unknowns.
    pub pressures: HolePressures,
}

/// How many constraints a system has.
pub(crate) fn constraint_count(checked: &CheckedProblem) -> usize {
    let each = checked.hole_constraint().map_or(0, HoleConstraint::count);
    let motions = if !checked.region.is_exterior() {
        checked.free_motions.len()
    } else if checked.options.formulation.has_double_layer() {
        2
    } else {
        0
    };
    let rigid = checked.cases[0].rigid.iter().map(|body| body.free.len());
    each * checked.hole_points.len() + motions + rigid.sum::<usize>()
}

impl Constraints {
    /// `known` has the data of each load case.
    pub fn new(
        checked: &CheckedProblem,
        discretization: &Discretization,
        known: &[&[f64]],
        rigid: Vec<RigidUnknown>,
    ) -> Self {
        // A unit of a rigid unknown enters the other rows as data do.
        let units = rigid.iter().map(|unknown| &unknown.known[..]);
        let all = Vec::from_iter(known.iter().copied().chain(units));
        let mut constraints = Self::for_data(checked, discretization, &all);
        let first = constraints.list.len();
        constraints.first_rigid = first;
        for (row, constraint) in constraints.list.iter_mut().enumerate() {
            let entries = (first..).zip(constraint.right.split_off(known.len()));
            constraints
                .corner
                .extend(entries.map(|(column, right)| (row, column, -right)));
        }
        for (case, RigidUnknown { mut constraint, .. }) in (known.len()..).zip(rigid) {
            constraints
                .pressures
                .add_right(&mut constraint.column, -1.0, case);
            constraints.list.push(constraint);
        }
        constraints
    }

    fn for_data(
        checked: &CheckedProblem,
        discretization: &Discretization,
        known: &[&[f64]],
    ) -> Self {
        let builder = ConstraintBuilder {
            checked,
            discretization,
            known,
        };
        let mut constraints = Self {
            list: Vec::new(),
            corner: Vec::new(),
            first_rigid: 0,
            pressures: HolePressures::new(checked, discretization, known),
        };
        let (formulation, is_exterior) =
            (checked.options.formulation, checked.region.is_exterior());
        let all = 0..discretization.elements.len();
        if checked.hole_constraint() == Some(HoleConstraint::PointSources) {
            for &(hole, inside) in &checked.hole_points {
                let panels = loop_panels(checked, discretization, hole);
                constraints
                    .list
                    .extend(builder.point_sources(panels, inside.into()));
            }
        }
        if !is_exterior {
            for &motion in &checked.free_motions {
                let column = builder.column(all.clone(), |element, node| {
                    let vector = motion.at(element.patch.nodes()[node] - checked.centre);
                    if formulation.has_physical_densities() {
                        vector
                    } else {
                        vector * element.speed(node) / checked.region.size()
                    }
                });
                constraints.list.push(Constraint {
                    column,
                    ..builder.orthogonal(all.clone(), motion, checked.centre)
                });
            }
        } else if formulation.has_double_layer() {
            let first = checked
                .free_motions
                .first()
                .map_or(Complex64::ONE, |motion| motion.translation);
            for (index, direction) in [first, first * Complex64::I].into_iter().enumerate() {
                let motion = Rigid::translation(direction);
                let row = if index < checked.free_motions.len() {
                    builder.orthogonal(all.clone(), motion, checked.centre)
                } else {
                    builder.row(all.clone(), |_, _| [Complex64::ZERO, direction])
                };
                let sources =
                    constraints
                        .list
                        .iter()
                        .enumerate()
                        .filter_map(|(column, constraint)| {
                            Some((column, constraint.field.sources.first()?))
                        });
                let forces: Vec<_> = sources
                    .map(|(column, source)| {
                        (
                            constraints.list.len(),
                            column,
                            along(direction, source.force),
                        )
                    })
                    .collect();
                constraints.corner.extend(forces);
                let field = ParticularField {
                    rigid: motion,
                    ..ParticularField::default()
                };
                constraints.list.push(builder.with_field(row, field));
            }
        }
        constraints
    }
}

/// The panels of one loop.
pub(super) fn loop_panels(
    checked: &CheckedProblem,
    discretization: &Discretization,
    index: usize,
) -> Range<usize> {
    let (edges, mesh) = (&checked.region.loops()[index], &discretization.mesh);
    mesh.on_edge(edges.start).start..mesh.on_edge(edges.end - 1).end
}

/// About how far a point `inside` a hole is from the hole's `elements`.
pub(super) fn radius(elements: &[Element], inside: Position) -> f64 {
    let distances = elements
        .iter()
        .map(|element| length(element.patch.ends()[0] - inside));
    distances.fold(f64::INFINITY, f64::min)
}

struct ConstraintBuilder<'a> {
    checked: &'a CheckedProblem,
    discretization: &'a Discretization,
    known: &'a [&'a [f64]],
}

impl ConstraintBuilder<'_> {
    fn entries(
        &self,
        panels: Range<usize>,
        entry: impl Fn(&Element, usize, usize) -> f64,
    ) -> Vec<f64> {
        let (dofs, elements) = (self.discretization.dofs, &self.discretization.elements);
        let mut entries = vec![0.0; self.discretization.unknowns()];
        for index in dofs.on_panels(panels) {
            let Dof {
                panel,
                node,
                component,
            } = dofs.locate(index);
            entries[index] = entry(&elements[panel], node, component);
        }
        entries
    }

    fn column(
        &self,
        panels: Range<usize>,
        vector: impl Fn(&Element, usize) -> Complex64,
    ) -> Vec<f64> {
        self.entries(panels, |element, node, component| {
            along(element.axis(node, component), vector(element, node))
        })
    }

    /// The row that sums the densities of displacement and force, against the two `vectors`.
    fn row(
        &self,
        panels: Range<usize>,
        vectors: impl Fn(&Element, usize) -> [Complex64; 2],
    ) -> Constraint {
        let formulation = self.checked.options.formulation;
        let [mut row, known_row] = [UNKNOWN, KNOWN].map(|part| {
            self.entries(panels.clone(), |element, node, component| {
                let term = formulation.terms(element.restraint.held[component])[part];
                let vector = vectors(element, node)[usize::from(term.quantity == Quantity::Force)];
                term.layer.map_or(0.0, |_| {
                    along(element.axis(node, component), vector) * element.weight(node)
                })
            })
        });
        for index in self.discretization.dofs.on_panels(panels) {
            let Dof {
                panel,
                node,
                component,
            } = self.discretization.dofs.locate(index);
            let element = &self.discretization.elements[panel];
            if element.has_spring() {
                row[index] += element.spring_factor(node, component) * known_row[index];
            }
        }
        let right = self
            .known
            .iter()
            .map(|known| -dot(&known_row, known))
            .collect();
        Constraint {
            column: Vec::new(),
            row,
            right,
            field: ParticularField::default(),
        }
    }

    /// The row that makes the density orthogonal to a motion about `centre`.
    fn orthogonal(&self, panels: Range<usize>, motion: Rigid, centre: Position) -> Constraint {
        let perimeter: f64 = self.discretization.elements[panels.clone()]
            .iter()
            .map(|element| length(element.patch.chord()))
            .sum();
        let is_direct = self.checked.options.formulation.has_physical_densities();
        let vectors = |element: &Element, node: usize| {
            let vector = motion.at(element.patch.nodes()[node] - centre);
            [
                vector * element.speed(node) / perimeter,
                if is_direct { Complex64::ZERO } else { vector },
            ]
        };
        let mut constraint = self.row(panels.clone(), vectors);
        // It is the whole displacement that is orthogonal, with that of the body loads.
        for (right, data) in constraint.right.iter_mut().zip(&self.checked.cases) {
            let Some(body) = &data.body else { continue };
            for element in &self.discretization.elements[panels.clone()] {
                for (node, &at) in element.patch.nodes().iter().enumerate() {
                    *right -= along(vectors(element, node)[0], body.at(at).displacement)
                        * element.weight(node);
                }
            }
        }
        constraint
    }

    fn with_field(&self, row: Constraint, field: ParticularField) -> Constraint {
        let column = field
            .rows(self.checked, &self.discretization.elements)
            .into_iter()
            .map(|entry| -entry)
            .collect();
        Constraint {
            column,
            field,
            ..row
        }
    }

    fn point_sources(&self, panels: Range<usize>, position: Position) -> [Constraint; 3] {
        let radius = radius(&self.discretization.elements[panels.clone()], position);
        Rigid::basis(radius).map(|motion| {
            let mut field = ParticularField::default();
            field.sources.push(PointSource {
                position,
                force: motion.translation,
                couple: motion.rotation * radius * radius,
            });
            self.with_field(self.orthogonal(panels.clone(), motion, position), field)
        })
    }
}
