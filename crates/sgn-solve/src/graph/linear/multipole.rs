//! The system applied to a vector: multipole sums in each face, and stored corrections for near panels.

use elasto_kernels::Density;
use ndarray::{Array2, s};
use num_complex::Complex64;
use rayon::prelude::*;
use rstar::AABB;
use sgn_dense::zeros;
use sgn_fmm::{Plan, StressSource};

use crate::Error;
use crate::graph::discretization::blocks::{Blocks, add_unknown_columns};
use crate::graph::discretization::row::Part;
use crate::graph::linear::system::System;
use crate::graph::setup::border::sheets_of;
use crate::graph::setup::layout::{SHEET_BLOCKS, add_vector, vector_at};
use crate::math::blas::{add_image, add_multiple, dot};
use crate::math::vector::point;
use crate::nystrom::fmm_kernel::{Kernel, exactly};
use crate::nystrom::formulation::force_density;

/// What the plain rule misses in the rows of one panel.
struct Correction {
    sources: Vec<usize>,
    matrix: Array2<f64>,
    loads: Vec<(usize, Vec<f64>)>,
}

/// The sums of one face. Sheets are each a panel and an index on it.
struct FaceSums {
    sheets: Vec<(usize, usize)>,
    /// The sheets whose rows are displacements and those whose rows are tractions, with their plans.
    targets: [Vec<(usize, usize)>; 2],
    plans: [Option<Plan>; 2],
}

pub(crate) struct Multipole<'a> {
    system: &'a System<'a>,
    corrections: Vec<Correction>,
    faces: Vec<FaceSums>,
    /// The places of each zone's unknowns.
    zones: Vec<Vec<usize>>,
}

fn breakdown(error: sgn_fmm::Error) -> Error {
    Error::Breakdown {
        reason: error.to_string(),
    }
}

impl<'a> Multipole<'a> {
    pub fn new(system: &'a System<'a>, accuracy: f64) -> Result<Self, Error> {
        let (body, grid) = (system.body, system.grid);
        grid.boxes(body);
        let panels = (0..grid.elements.len()).into_par_iter().with_min_len(4);
        let corrections = panels.map_init(
            || Blocks::new(body, grid.rule),
            |blocks, panel| Correction::new(system, blocks, panel),
        );
        let faces = (0..body.materials.len()).into_par_iter();
        Ok(Self {
            system,
            corrections: corrections.collect(),
            faces: faces
                .map(|face| FaceSums::new(system, face, accuracy))
                .collect::<Result<_, _>>()?,
            zones: grid
                .zones
                .iter()
                .map(|zone| grid.in_zone(body, zone))
                .collect(),
        })
    }

    /// The rows, for these unknowns and one load case or none.
    pub fn apply(&self, unknowns: &[f64], case: Option<usize>) -> Vec<f64> {
        let System {
            body,
            border,
            grid,
            condensed,
            rows,
        } = self.system;
        body.options().stop_if_cancelled();
        let factors = border.factors(&unknowns[grid.unknowns()..], case);
        let panels = || (0..grid.elements.len()).into_par_iter().with_min_len(12);
        let values: Vec<Vec<f64>> = panels()
            .map(|panel| {
                let (element, mut values) =
                    (&grid.elements[panel], grid.known(body, panel, &factors));
                body.layout(element).add_values(
                    element,
                    &unknowns[grid.on_panel(panel)],
                    &mut values,
                );
                values
            })
            .collect();
        let mut sums: Vec<Vec<f64>> = panels()
            .map(|panel| {
                let (near, mut sum) = (
                    &self.corrections[panel],
                    vec![0.0; grid.on_panel(panel).len()],
                );
                let sources = near
                    .sources
                    .iter()
                    .flat_map(|&source| &unknowns[grid.on_panel(source)]);
                add_image(
                    &mut sum,
                    1.0,
                    near.matrix.view(),
                    &Vec::from_iter(sources.copied()),
                );
                near.loads
                    .iter()
                    .for_each(|(load, rows)| add_multiple(&mut sum, factors[*load], rows));
                sum
            })
            .collect();
        let faces = self.faces.par_iter().enumerate();
        let fields: Vec<[Vec<Complex64>; 2]> = faces
            .map(|(face, sums)| sums.apply(self.system, face, &values))
            .collect();
        for (face, fields) in self.faces.iter().zip(fields) {
            for (targets, fields) in face.targets.iter().zip(fields) {
                for (&(panel, sheet), fields) in
                    targets.iter().zip(fields.chunks(grid.rule.count()))
                {
                    for (node, field) in fields.iter().enumerate() {
                        add_vector(
                            &grid.elements[panel],
                            &mut sums[panel],
                            2 * sheet,
                            node,
                            -field,
                        );
                    }
                }
            }
        }
        let mut sums = sums.concat();
        let of_zone = |(zone, places): (usize, &Vec<usize>)| {
            let (own, mut sum) = (
                Vec::from_iter(places.iter().map(|&place| unknowns[place])),
                vec![0.0; places.len()],
            );
            let Some(condensed) = condensed else {
                return sum;
            };
            add_image(&mut sum, 1.0, condensed.matrix(zone), &own);
            for (load, added) in condensed.loads(zone) {
                sum.iter_mut()
                    .zip(added)
                    .for_each(|(sum, entry)| *sum += factors[load] * entry);
            }
            sum
        };
        let added: Vec<Vec<f64>> = self
            .zones
            .par_iter()
            .enumerate()
            .with_min_len(64)
            .map(of_zone)
            .collect();
        (self.zones.iter().flatten().zip(added.iter().flatten()))
            .for_each(|(&place, entry)| sums[place] += entry);
        sums.par_extend(rows.par_iter().with_min_len(8).map(|row| {
            let mut loads =
                Vec::from_iter(row.loads.iter().map(|(&load, entry)| factors[load] * entry));
            loads.sort_by(f64::total_cmp);
            let on_panels = row
                .entries
                .iter()
                .map(|(panel, entries)| dot(entries, &unknowns[grid.on_panel(*panel)]));
            on_panels.chain(loads).sum::<f64>()
        }));
        sums
    }
}

impl Correction {
    fn new(system: &System, blocks: &mut Blocks, panel: usize) -> Self {
        let (body, grid) = (system.body, system.grid);
        body.options().stop_if_cancelled();
        let (target, height) = (&grid.elements[panel], grid.on_panel(panel).len());
        let nodes = Vec::from_iter(
            target
                .patch
                .nodes()
                .iter()
                .map(|node| point(node.rounded())),
        );
        let candidates = grid
            .boxes(body)
            .locate_in_envelope_intersecting(&AABB::from_points(&nodes));
        let mut sources = Vec::from_iter(candidates.map(|candidate| candidate.data));
        sources.retain(|&source| blocks.is_near(target, &grid.elements[source]));
        sources.sort_unstable();
        let width = sources.iter().map(|&source| grid.on_panel(source).len());
        let (mut matrix, mut first, mut loads) = (
            zeros(height, width.sum()),
            0,
            Vec::<(usize, Vec<f64>)>::new(),
        );
        for &index in &sources {
            let source = &grid.elements[index];
            let of_values = blocks.columns(&[target], source, Part::Correction);
            add_unknown_columns(
                body.layout(source),
                source,
                &of_values,
                matrix.slice_mut(s![.., first..]),
            );
            first += grid.on_panel(index).len();
            for (load, data) in &grid.data[index] {
                let known = loads
                    .iter()
                    .position(|known| known.0 == *load)
                    .unwrap_or_else(|| {
                        loads.push((*load, vec![0.0; height]));
                        loads.len() - 1
                    });
                if !data.values.is_empty() {
                    add_image(&mut loads[known].1, 1.0, of_values.view(), &data.values);
                }
                if index == panel && !data.rows.is_empty() {
                    add_multiple(&mut loads[known].1, 1.0, &data.rows);
                }
            }
        }
        Self {
            sources,
            matrix,
            loads,
        }
    }
}

impl FaceSums {
    fn new(system: &System, face: usize, accuracy: f64) -> Result<Self, Error> {
        let (body, grid) = (system.body, system.grid);
        let on_edges = sheets_of(body, &[face], |_| true).into_iter();
        let sheets = Vec::from_iter(
            on_edges
                .flat_map(|(edge, sheet)| grid.panels_of(edge).map(move |panel| (panel, sheet))),
        );
        let (cracks, others): (Vec<_>, Vec<_>) = sheets
            .iter()
            .partition(|sheet| body.layout(&grid.elements[sheet.0]).is_within_face());
        // Tractions are summed by parts, so each panel's ends are sources too.
        let points = |sheets: &[(usize, usize)], ends: usize| {
            let patches = sheets.iter().map(|sheet| &grid.elements[sheet.0].patch);
            let points = patches.flat_map(|patch| {
                patch
                    .nodes()
                    .iter()
                    .copied()
                    .chain(patch.ends().into_iter().take(ends))
            });
            Vec::from_iter(points.map(exactly))
        };
        let plan = |targets: &[(usize, usize)], ends: usize| {
            let plan = || match points(&sheets, ends) {
                sources if ends == 0 && cracks.is_empty() => Plan::among(&sources, accuracy),
                sources => Plan::new(&sources, &points(targets, 0), accuracy),
            };
            (!targets.is_empty())
                .then(plan)
                .transpose()
                .map_err(breakdown)
        };
        Ok(Self {
            plans: [plan(&others, 0)?, plan(&cracks, 2)?],
            targets: [others, cracks],
            sheets,
        })
    }

    /// The plain displacements and tractions at the nodes of its two kinds of target.
    fn apply(&self, system: &System, face: usize, values: &[Vec<f64>]) -> [Vec<Complex64>; 2] {
        const ONE_EACH: &str = "there is a strength for each source";
        let (grid, kernels, rule) = (system.grid, system.body.kernels(face), system.grid.rule);
        let kernel = Kernel::new(kernels.kappa(), system.body.length(), false);
        let nodal = |&(panel, sheet): &(usize, usize), block: usize| {
            let (element, values) = (&grid.elements[panel], &values[panel]);
            (0..rule.count())
                .map(move |node| vector_at(element, values, SHEET_BLOCKS * sheet + block, node))
        };
        let displacements = |plan: &Plan| {
            let layers = self
                .sheets
                .par_iter()
                .with_min_len(256)
                .flat_map_iter(|sheet| {
                    let steps = grid.elements[sheet.0]
                        .patch
                        .velocities()
                        .iter()
                        .zip(rule.weights());
                    (nodal(sheet, 0).zip(nodal(sheet, 2)).zip(steps)).map(
                        |((w, force), (velocity, weight))| {
                            kernel.single(force * weight) + kernel.double(-w, velocity * weight)
                        },
                    )
                });
            let layers: Vec<_> = layers.collect();
            let (sums, shift) = (
                plan.displacement(kernels.kappa(), &layers).expect(ONE_EACH),
                kernel.shift(&layers),
            );
            // The sums leave out a node's own term, and so must the constant of the logarithm.
            let own = self.targets[0]
                .iter()
                .flat_map(|sheet| nodal(sheet, 2).zip(rule.weights()));
            (sums.into_iter().zip(own))
                .map(|(sum, (force, weight))| {
                    sum + shift - kernel.shift(&[kernel.single(force * weight)])
                })
                .collect()
        };
        let tractions = |plan: &Plan| {
            let poles = self
                .sheets
                .par_iter()
                .with_min_len(256)
                .flat_map_iter(|sheet| {
                    let w = Vec::from_iter(nodal(sheet, 0));
                    let steps =
                        [-1.0, 1.0].map(|s| (rule.interpolate(&w, s) * -s, Complex64::ZERO));
                    let nodes = rule
                        .differentiate(&w)
                        .into_iter()
                        .zip(nodal(sheet, 2))
                        .zip(rule.weights());
                    let nodes =
                        nodes.map(|((slope, force), weight)| (slope * weight, force * weight));
                    nodes.chain(steps).map(|(slope, force)| {
                        let [a, b] =
                            Density::new(Complex64::ZERO, slope, force).stress_strengths(&kernels);
                        StressSource::new(a, b)
                    })
                });
            let sums = plan.stress(&poles.collect::<Vec<_>>()).expect(ONE_EACH);
            let velocities = self.targets[1]
                .iter()
                .flat_map(|sheet| grid.elements[sheet.0].patch.velocities());
            (sums.into_iter().zip(velocities))
                .map(|(sum, &velocity)| {
                    force_density(
                        &elasto_kernels::FieldSum::new(Complex64::ZERO, sum.p.re, sum.q),
                        velocity,
                    )
                })
                .collect()
        };
        let [first, second] = self.plans.each_ref().map(Option::as_ref);
        rayon::join(
            || first.map(displacements).unwrap_or_default(),
            || second.map(tractions).unwrap_or_default(),
        )
        .into()
    }
}
