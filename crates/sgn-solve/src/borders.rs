//! The extra rows and columns that make the system regular.
//!
//! | Where | Column | Row |
//! |---|---|---|
//! | a bounded body with a free motion | that motion | the density is orthogonal to it |
//! | an exterior region | the translation at infinity | no net force, or for a free direction as above |
//! | a hole, nearly incompressible | its normal | the field has no pressure inside it |
//! | a hole, double layer | a force and a couple inside it | the density has no rigid part on it |

use std::f64::consts::TAU;
use std::ops::Range;

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::Formulation;
use crate::background::{Background, PointSource};
use crate::element::{Element, along, length};
use crate::layout::Layout;
use crate::operator::{KNOWN, Quantity, UNKNOWN};
use crate::rigid::Rigid;
use crate::scales::dot;
use crate::setting::Setting;

pub(crate) struct Border {
    /// An entry for each row of the nodes.
    pub column: Vec<f64>,
    /// An entry for each unknown of the nodes.
    pub row: Vec<f64>,
    /// The row's right-hand side in each load case.
    pub right: Vec<f64>,
    /// The field of a unit of its unknown.
    pub field: Background,
}

/// The borders of a system, whose entries among themselves are in [`Borders::corner`].
pub(crate) struct Borders {
    pub list: Vec<Border>,
    /// Entries `(row, column, value)`, counted from the first border.
    pub corner: Vec<(usize, usize, f64)>,
}

/// How many borders a system has.
pub(crate) fn border_count(setting: &Setting) -> usize {
    let (holes, is_exterior) = (setting.hole_points.len(), setting.region.is_exterior());
    match setting.options.formulation {
        Formulation::Direct if is_exterior => holes + 2,
        Formulation::Direct => holes + setting.free_motions.len(),
        Formulation::DoubleLayer => 3 * holes + if is_exterior { 2 } else { 0 },
        Formulation::SingleLayer => {
            if is_exterior {
                0
            } else {
                3
            }
        }
    }
}

impl Borders {
    /// `known` has the data of each load case.
    pub fn new(setting: &Setting, layout: &Layout, known: &[&[f64]]) -> Self {
        let maker = Maker {
            setting,
            layout,
            known,
        };
        let mut borders = Self {
            list: Vec::new(),
            corner: Vec::new(),
        };
        let (formulation, is_exterior) =
            (setting.options.formulation, setting.region.is_exterior());
        let all = 0..layout.elements.len();
        for &(hole, inside) in &setting.hole_points {
            let edges = setting.region.loops()[hole].clone();
            let panels =
                layout.mesh.on_edge(edges.start).start..layout.mesh.on_edge(edges.end - 1).end;
            if formulation == Formulation::Direct {
                borders.list.push(maker.no_pressure(panels, inside.into()));
            } else {
                borders
                    .list
                    .extend(maker.point_sources(panels, inside.into()));
            }
        }
        if !is_exterior {
            for &motion in &setting.free_motions {
                let column = maker.column(all.clone(), |element, node| {
                    let vector = motion.at(element.patch.nodes()[node] - setting.centre);
                    if formulation == Formulation::Direct {
                        vector
                    } else {
                        vector * element.speed(node) / setting.region.size()
                    }
                });
                borders.list.push(Border {
                    column,
                    ..maker.orthogonal(all.clone(), motion, setting.centre)
                });
            }
        } else if formulation != Formulation::SingleLayer {
            let first = setting
                .free_motions
                .first()
                .map_or(Complex64::ONE, |motion| motion.translation);
            for (index, direction) in [first, first * Complex64::I].into_iter().enumerate() {
                let motion = Rigid::translation(direction);
                let row = if index < setting.free_motions.len() {
                    maker.orthogonal(all.clone(), motion, setting.centre)
                } else {
                    maker.row(all.clone(), |_, _| [Complex64::ZERO, direction])
                };
                let sources = borders
                    .list
                    .iter()
                    .enumerate()
                    .filter_map(|(column, border)| Some((column, border.field.sources.first()?)));
                let forces: Vec<_> = sources
                    .map(|(column, source)| {
                        (borders.list.len(), column, along(direction, source.force))
                    })
                    .collect();
                borders.corner.extend(forces);
                let field = Background {
                    rigid: motion,
                    ..Background::default()
                };
                borders.list.push(maker.with_field(row, field));
            }
        }
        borders
    }
}

struct Maker<'a> {
    setting: &'a Setting,
    layout: &'a Layout,
    known: &'a [&'a [f64]],
}

impl Maker<'_> {
    fn entries(
        &self,
        panels: Range<usize>,
        entry: impl Fn(&Element, usize, usize) -> f64,
    ) -> Vec<f64> {
        let (stride, mut entries) = (self.layout.stride(), vec![0.0; self.layout.unknowns()]);
        for panel in panels {
            for index in 0..stride {
                entries[panel * stride + index] =
                    entry(&self.layout.elements[panel], index / 2, index % 2);
            }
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
    ) -> Border {
        let formulation = self.setting.options.formulation;
        let [row, known_row] = [UNKNOWN, KNOWN].map(|part| {
            self.entries(panels.clone(), |element, node, component| {
                let term = formulation.terms(element.restraint.held[component])[part];
                let vector = vectors(element, node)[usize::from(term.quantity == Quantity::Force)];
                term.layer.map_or(0.0, |_| {
                    along(element.axis(node, component), vector) * element.weight(node)
                })
            })
        });
        let right = self
            .known
            .iter()
            .map(|known| -dot(&known_row, known))
            .collect();
        Border {
            column: Vec::new(),
            row,
            right,
            field: Background::default(),
        }
    }

    /// The row that makes the density orthogonal to a motion about `centre`.
    fn orthogonal(&self, panels: Range<usize>, motion: Rigid, centre: Position) -> Border {
        let perimeter: f64 = self.layout.elements[panels.clone()]
            .iter()
            .map(|element| length(element.patch.chord()))
            .sum();
        let is_direct = self.setting.options.formulation == Formulation::Direct;
        self.row(panels, |element, node| {
            let vector = motion.at(element.patch.nodes()[node] - centre);
            [
                vector * element.speed(node) / perimeter,
                if is_direct { Complex64::ZERO } else { vector },
            ]
        })
    }

    fn with_field(&self, row: Border, field: Background) -> Border {
        let column = field
            .rows(self.setting, &self.layout.elements)
            .into_iter()
            .map(|entry| -entry)
            .collect();
        Border {
            column,
            field,
            ..row
        }
    }

    fn radius(&self, panels: &Range<usize>, inside: Position) -> f64 {
        let elements = self.layout.elements[panels.clone()].iter();
        elements
            .map(|element| length(element.patch.ends()[0] - inside))
            .fold(f64::INFINITY, f64::min)
    }

    fn no_pressure(&self, panels: Range<usize>, inside: Position) -> Border {
        let radius = self.radius(&panels, inside);
        let factor = radius / (TAU * (self.setting.kernels.kappa() + 1.0));
        // The mean stress of the field, integrated by parts back on to the displacement.
        let mut border = self.row(0..self.layout.elements.len(), |element, node| {
            let inverse = (inside - element.patch.nodes()[node]).inv();
            [
                Complex64::I * element.patch.velocities()[node] * inverse * inverse,
                inverse,
            ]
            .map(|kernel| -kernel.conj() * factor)
        });
        for (right, data) in border.right.iter_mut().zip(&self.setting.cases) {
            *right -= radius * Background::new(data).at(self.setting, inside).mean;
        }
        border.column = self.column(panels, |element, node| {
            element.patch.velocities()[node] * Complex64::new(0.0, -element.speed(node).recip())
        });
        border
    }

    fn point_sources(&self, panels: Range<usize>, position: Position) -> [Border; 3] {
        let radius = self.radius(&panels, position);
        Rigid::basis(radius).map(|motion| {
            let mut field = Background::default();
            field.sources.push(PointSource {
                position,
                force: motion.translation,
                couple: motion.rotation * radius * radius,
            });
            self.with_field(self.orthogonal(panels.clone(), motion, position), field)
        })
    }
}
