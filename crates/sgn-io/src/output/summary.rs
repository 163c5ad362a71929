//! Results for a person: the verdict first, and no more digits than are known.

use std::collections::HashSet;
use std::io::{self, Write};

use sgn_solve::{Corner, PeakStress, Place, Region, Sample, Solution, WarningKind};

use crate::diagnostic::printable;
use crate::output::json::pair_name;
use crate::output::{Results, Trace, local_stress};
use crate::problem::ProblemFile;
use crate::problem::material::plane_name;
use crate::text::number::{show, show_exponent, show_point, show_within};
use crate::text::writers::{counted, write_table};

const DIGITS: usize = 6;
/// Rows shown of a table that may be long.
const ROWS: usize = 12;
/// Typed coordinates miss the boundary by up to this share of the body's size.
const TYPED_ROUNDING: f64 = 1e-5;

/// How well values are known. Anything smaller than its uncertainty is shown as 0.
struct Precision {
    /// The relative errors of displacement and of stress.
    relative: [f64; 2],
    /// Their typical sizes on the boundary.
    typical: [f64; 2],
}

impl Precision {
    fn of(solution: &Solution) -> Self {
        let edges = solution.problem().region().edges().len();
        let probes = (0..edges)
            .step_by(edges.div_ceil(8))
            .flat_map(|edge| [0.3, 0.65].map(|t| solution.sample_edge(edge, t)));
        let size = |parts: &[f64]| parts.iter().fold(0.0, |most, part| part.abs().max(most));
        let sizes: Vec<[f64; 2]> = probes
            .map(|probe| {
                [
                    size(&probe.displacement.unwrap_or_default()),
                    size(&probe.stress.unwrap_or_default()),
                ]
            })
            .collect();
        let [displacement, stress] = [0, 1]
            .map(|kind| sizes.iter().map(|size| size[kind]).sum::<f64>() / sizes.len() as f64);
        // A rigid motion has no stress to judge by, only the rounding of its displacement.
        let problem = solution.problem();
        let straining = problem.material().young() * displacement / problem.region().size();
        let errors = [
            solution.error_estimate().max(1e-13),
            solution.stress_accuracy(),
        ];
        Self {
            relative: errors.map(|error| error.min(sgn_number::ROUGHEST)),
            typical: [displacement, stress.max(1e-5 * straining)],
        }
    }

    fn displacement(&self, value: f64) -> String {
        show_within(
            value,
            self.relative[0] * self.typical[0].max(value.abs()),
            DIGITS,
        )
    }

    fn stress(&self, value: f64) -> String {
        self.stress_times(value, 1.0)
    }

    /// A value whose dimension is that of stress times `factor`.
    fn stress_times(&self, value: f64, factor: f64) -> String {
        show_within(
            value,
            self.relative[1] * (self.typical[1] * factor).max(value.abs()),
            DIGITS,
        )
    }
}

/// The title, the material, the parameters and the body loads.
pub(crate) fn write_heading(out: &mut dyn Write, file: &ProblemFile) -> io::Result<()> {
    if let Some(title) = &file.title {
        writeln!(out, "{}", printable(title))?;
    }
    let material = file.problem.material();
    write!(
        out,
        "Plane {}, E = {}, nu = {}",
        plane_name(material.plane()),
        show(material.young(), 10),
        show(material.poisson(), 12)
    )?;
    let thickness = Some(file.problem.thickness()).filter(|&thickness| thickness != 1.0);
    let others = [
        ("density", material.density()),
        ("expansion", material.expansion()),
        ("thickness", thickness),
    ];
    for (name, value) in others {
        if let Some(value) = value {
            write!(out, ", {name} {}", show(value, 10))?;
        }
    }
    for (index, (name, value)) in file.parameters.iter().take(ROWS).enumerate() {
        write!(
            out,
            "{} {name} = {}",
            if index == 0 { ";" } else { "," },
            show(*value, 10)
        )?;
    }
    writeln!(
        out,
        "{}",
        if file.parameters.len() > ROWS {
            ", ..."
        } else {
            ""
        }
    )?;
    let load = file.problem.body_load();
    if !load.is_none() {
        writeln!(out, "Throughout the body: {}", printable(&load.to_string()))?;
    }
    Ok(())
}

/// The cells that a corner has before it is solved.
pub(crate) fn corner_cells(corner: &Corner) -> Vec<String> {
    let exponents: Vec<String> = corner
        .exponents
        .iter()
        .map(|&z| show_exponent(z.into(), 4))
        .collect();
    vec![
        show_point(corner.at),
        show(corner.angle.to_degrees(), DIGITS),
        pair_name(corner),
        exponents.join(", "),
    ]
}

/// For a point that was surely meant to be on the boundary, this gives one that is.
fn describe_outside(region: &Region, at: [f64; 2]) -> String {
    let reach = TYPED_ROUNDING * region.size();
    let curves = region.edges().iter().map(|edge| edge.curve());
    let near = curves.filter(|curve| {
        let [low, high] = curve.bounds();
        (0..2).all(|axis| (low[axis] - reach..=high[axis] + reach).contains(&at[axis]))
    });
    let nearest = near
        .map(|curve| (curve, curve.closest(at)))
        .min_by(|(_, (_, a)), (_, (_, b))| a.total_cmp(b));
    match nearest {
        Some((curve, (t, gap))) if gap <= reach => format!(
            "outside the body by {}; the nearest boundary point is {}",
            show(gap, 2),
            // With these digits, the point is not outside when it is typed back.
            sgn_number::point_within(curve.point(t), 1e-14 * region.size())
        ),
        _ => "outside the body".into(),
    }
}

impl Results<'_> {
    /// Writes what `sgn solve` prints. Its layout is for people, and may change: scripts read the JSON.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let precision = Precision::of(self.solution);
        write_heading(out, self.file)?;
        self.write_verdict(out)?;
        self.write_headlines(out, &precision)?;
        self.write_reactions(out, &precision)?;
        self.write_rigid_motions(out, &precision)?;
        self.write_corners(out, &precision)?;
        self.write_points(out, &precision)?;
        self.write_traces(out, &precision)
    }

    fn write_verdict(&self, out: &mut dyn Write) -> io::Result<()> {
        let solution = self.solution;
        writeln!(
            out,
            "{} the tolerance {:e}: estimated error {:.1e}, with {}",
            if self.meets_tolerance() {
                "Solved to"
            } else {
                "SHORT OF"
            },
            solution.options().tolerance,
            solution.error_estimate(),
            counted(solution.unknowns(), "unknown"),
        )?;
        // The estimate is of the displacement, and the shortfall may be in the stress alone.
        if !self.meets_tolerance() && solution.error_estimate() <= solution.options().tolerance {
            writeln!(
                out,
                "The displacement meets it, but the stress does not: see the warning"
            )?;
        }
        if solution
            .warnings()
            .iter()
            .any(|warning| warning.kind() == WarningKind::RigidMotion)
        {
            writeln!(
                out,
                "Displacements leave out the rigid motion that no support holds"
            )?;
        }
        Ok(())
    }

    fn write_headlines(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let size = self.solution.problem().region().size();
        let describe = |peak: PeakStress| {
            let at = show_point(peak.at);
            match (peak.von_mises, peak.exponent) {
                (Some(value), _) => {
                    let at = sgn_number::place_of_maximum(peak.at, size, precision.relative[1]);
                    let is_deep = self.solution.region().locate(peak.at) == Place::Inside;
                    let depth = if is_deep { ", below the surface" } else { "" };
                    format!("{} at {at}{depth}", precision.stress(value))
                }
                (None, Some(z)) if z.re < 1.0 => {
                    format!(
                        "unbounded at the corner {at}, as r^(z-1) with z = {}",
                        show_exponent(z.into(), 4)
                    )
                }
                (None, Some(_)) => format!("unbounded at the corner {at}, as ln r"),
                (None, None) => format!("unbounded at {at}"),
            }
        };
        let peak = self.solution.peak_stress();
        if peak.von_mises == Some(0.0) {
            return writeln!(out, "\nNo stress anywhere: nothing loads the body");
        }
        let finite = peak.von_mises.is_none().then(|| self.solution.hot_spot());
        match finite.flatten().map(describe) {
            Some(finite) if self.solution.peak_is_logarithmic() => {
                writeln!(out, "\nHighest finite peak    {finite}")?;
                writeln!(out, "At an abrupt load      {}", describe(peak))?;
            }
            finite => {
                writeln!(out, "\nPeak von Mises stress  {}", describe(peak))?;
                if let Some(finite) = finite {
                    writeln!(out, "Highest finite peak    {finite}")?;
                }
            }
        }
        if let Some(energy) = self.solution.energy().filter(|energy| energy.is_finite()) {
            let rounding = 1e-13
                * precision.typical[0]
                * precision.typical[1]
                * size
                * self.solution.problem().thickness();
            writeln!(
                out,
                "Strain energy          {}",
                show_within(
                    energy,
                    rounding.max(precision.relative[0] * energy.abs()),
                    DIGITS
                )
            )?;
        }
        Ok(())
    }

    fn write_reactions(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let (reactions, region) = (self.solution.reactions(), self.solution.problem().region());
        if reactions.is_empty() {
            return Ok(());
        }
        // The forces are judged beside one another: on a slender body, stress times size is far above them.
        let reach = region
            .bounds()
            .as_flattened()
            .iter()
            .fold(region.size(), |most, value| value.abs().max(most));
        let largest = reactions
            .iter()
            .map(|reaction| reaction.force[0].hypot(reaction.force[1]))
            .fold(0.0, f64::max);
        let thickness = self.solution.problem().thickness();
        let natural = precision.typical[1] * region.size() * thickness;
        let scale = if largest > precision.relative[1] * natural {
            largest
        } else {
            natural
        };
        let rows = reactions.iter().map(|reaction| {
            let [fx, fy] = reaction
                .force
                .map(|part| show_within(part, precision.relative[1] * scale, DIGITS));
            let moment = show_within(
                reaction.moment,
                precision.relative[1] * (scale * reach).max(reaction.moment.abs()),
                DIGITS,
            );
            vec![
                printable(reaction.name.as_deref().unwrap_or("(unnamed)")),
                fx,
                fy,
                moment,
            ]
        });
        if thickness == 1.0 {
            writeln!(out, "\nReactions on the body, per unit thickness")?;
        } else {
            writeln!(
                out,
                "\nReactions on the body, for the thickness {}",
                show(thickness, 10)
            )?;
        }
        write_table(
            out,
            &["support", "fx", "fy", "moment about (0, 0)"],
            rows,
            ROWS,
        )
    }

    fn write_rigid_motions(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let (motions, size) = (self.solution.rigid_motions(), self.solution.region().size());
        if motions.is_empty() {
            return Ok(());
        }
        let rows = motions.iter().map(|motion| {
            let [ux, uy] = motion.displacement.map(|part| precision.displacement(part));
            // A rotation is known as well as a strain is.
            let error =
                precision.relative[1] * (precision.typical[0] / size).max(motion.rotation.abs());
            vec![
                printable(motion.name.as_deref().unwrap_or("(unnamed)")),
                sgn_number::point_within(motion.about, 1e-7 * size),
                ux,
                uy,
                show_within(motion.rotation, error, DIGITS),
            ]
        });
        writeln!(out, "\nMotion of rigid edges")?;
        write_table(
            out,
            &["name", "at", "ux", "uy", "rotation, rad"],
            rows,
            ROWS,
        )
    }

    /// The singular corners, with the most heavily loaded notches first.
    fn write_corners(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let (corners, size) = (
            self.solution.corners(),
            self.solution.problem().region().size(),
        );
        let mut singular: Vec<&Corner> = corners.iter().filter(|corner| corner.singular).collect();
        if singular.is_empty() {
            return if corners.is_empty() {
                Ok(())
            } else {
                writeln!(out, "\nNo corner is singular")
            };
        }
        let weight = |corner: &Corner| corner.k1.map_or(-1.0, f64::abs);
        singular.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
        let has_notches = singular[0].k1.is_some();
        let rows = singular.iter().map(|corner| {
            let factors = [corner.k1, corner.k2].into_iter().zip(&corner.exponents);
            let factors = factors.map(|(factor, z)| {
                factor.map_or(String::new(), |factor| {
                    precision.stress_times(factor, (0.1 * size).powf(1.0 - z.re))
                })
            });
            corner_cells(corner).into_iter().chain(factors).collect()
        });
        writeln!(
            out,
            "\nSingular corners ({} of {})",
            singular.len(),
            corners.len()
        )?;
        let heads = ["at", "angle", "edges", "exponents z", "K1", "K2"];
        write_table(out, &heads[..if has_notches { 6 } else { 4 }], rows, ROWS)?;
        if has_notches {
            writeln!(
                out,
                "  K1, K2: limits of sqrt(2 pi) r^(1-z) times the hoop and shear stress on the bisector,"
            )?;
            writeln!(out, "  each with its own z, in stress * length^(1-z)")?;
        }
        Ok(())
    }

    fn write_points(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let row = |sample: &Sample| {
            let mut cells = vec![show_point(sample.at)];
            cells.extend(
                sample
                    .displacement
                    .iter()
                    .flatten()
                    .map(|&part| precision.displacement(part)),
            );
            cells.extend(
                sample
                    .stress
                    .iter()
                    .flatten()
                    .chain(&sample.von_mises)
                    .map(|&part| precision.stress(part)),
            );
            cells.extend(
                sample
                    .principal_stresses()
                    .into_iter()
                    .flatten()
                    .map(|part| precision.stress(part)),
            );
            match (sample.displacement, sample.stress) {
                (None, _) => cells.push(describe_outside(self.solution.region(), sample.at)),
                (_, None) => cells.push("a vertex where stress has no one value".into()),
                _ => {}
            }
            cells
        };
        if !self.points().is_empty() {
            writeln!(out, "\nPoints")?;
            let heads = [
                "at",
                "ux",
                "uy",
                "sxx",
                "syy",
                "sxy",
                "von Mises",
                "s1",
                "s2",
            ];
            write_table(out, &heads, self.points().iter().map(row), 2 * ROWS)?;
        }
        if self.file.request.grid.is_some() {
            writeln!(
                out,
                "\nThe grid has {} in the body; --csv or --json lists them",
                counted(self.grid().len(), "point")
            )?;
        }
        Ok(())
    }

    /// Whether a run of edges has one, which may lie between two samples.
    fn touches_singular_corner(&self, trace: &Trace<'_>) -> bool {
        let region = self.solution.problem().region();
        let edges: HashSet<usize> = trace
            .stops
            .iter()
            .filter_map(|(station, _)| Some(station.on?.0))
            .collect();
        self.solution.corners().iter().any(|corner| {
            corner.singular
                && [corner.edge, region.previous(corner.edge)]
                    .iter()
                    .any(|edge| edges.contains(edge))
        })
    }

    fn write_traces(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        if self.traces.is_empty() {
            return Ok(());
        }
        let row = |trace: &Trace<'_>| {
            let known = trace.stops.iter().filter_map(|(station, sample)| {
                Some((sample.von_mises?, sample.at, local_stress(station, sample)?))
            });
            let range = |part: usize| {
                let (low, high) = known.clone().fold(
                    (f64::INFINITY, f64::NEG_INFINITY),
                    |(low, high), (_, _, local)| (low.min(local[part]), high.max(local[part])),
                );
                format!("{} to {}", precision.stress(low), precision.stress(high))
            };
            let label = printable(&trace.label);
            let Some((highest, at, _)) = known.clone().max_by(|a, b| a.0.total_cmp(&b.0)) else {
                return vec![label, "no sample has a stress".into()];
            };
            let has_gap = trace
                .stops
                .iter()
                .any(|(_, sample)| sample.displacement.is_some() && sample.stress.is_none());
            let remark = if self.touches_singular_corner(trace) {
                "(not the peak: it meets a singular corner)"
            } else if has_gap {
                "(leaves out a vertex where stress has no one value)"
            } else {
                ""
            };
            vec![
                label,
                range(1),
                range(0),
                precision.stress(highest),
                show_point(at),
                remark.into(),
            ]
        };
        writeln!(
            out,
            "\nProfiles, over {} samples each; --csv or --json lists them",
            self.file.request.samples
        )?;
        write_table(
            out,
            &[
                "along",
                "stress along",
                "stress across",
                "highest von Mises",
                "at",
                "",
            ],
            self.traces.iter().map(row),
            ROWS,
        )
    }
}
