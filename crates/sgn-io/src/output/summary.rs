//! Results for a person: the verdict first, and no more digits than are known.

use std::io::{self, Write};

use sgn_solve::{Corner, Material, PeakStress, Place, WarningKind};

use crate::diagnostic::printable;
use crate::output::Results;
use crate::output::json::pair_name;
use crate::output::precision::{DIGITS, Precision};
use crate::problem::ProblemFile;
use crate::problem::material::{named_materials, plane_name};
use crate::text::number::{show, show_exponent, show_point, show_within};
use crate::text::writers::{counted, write_table};

/// Rows shown of a table that may be long.
pub(crate) const ROWS: usize = 12;

fn describe_material(material: Material) -> String {
    let mut words = format!(
        "E = {}, nu = {}",
        show(material.young(), 10),
        show(material.poisson(), 12)
    );
    for (name, value) in [
        ("density", material.density()),
        ("expansion", material.expansion()),
    ] {
        words.extend(value.map(|value| format!(", {name} {}", show(value, 10))));
    }
    words
}

/// The title, the materials, the parameters and the body loads.
pub(crate) fn write_heading(out: &mut dyn Write, file: &ProblemFile) -> io::Result<()> {
    if let Some(title) = &file.title {
        writeln!(out, "{}", printable(title))?;
    }
    let material = file.problem.material();
    write!(
        out,
        "Plane {}, {}",
        plane_name(material.plane()),
        describe_material(material)
    )?;
    if file.problem.thickness() != 1.0 {
        write!(out, ", thickness {}", show(file.problem.thickness(), 10))?;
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
    let mut named = named_materials(&file.problem);
    for (name, material) in named.by_ref().take(ROWS) {
        writeln!(
            out,
            "Material {}: {}",
            printable(name),
            describe_material(material)
        )?;
    }
    if let more @ 1.. = named.count() {
        writeln!(out, "... and {}", counted(more, "more material"))?;
    }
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

impl Results<'_> {
    /// Writes what `sgn solve` prints. Its layout is for people, and may change: scripts read the JSON.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let precision = Precision::of(self.solution);
        write_heading(out, self.file)?;
        self.write_verdict(out)?;
        self.write_tips(out, &precision)?;
        self.write_junctions(out, &precision)?;
        self.write_headlines(out, &precision)?;
        self.write_material_peaks(out, &precision)?;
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

    pub(super) fn describe_peak(&self, peak: PeakStress, precision: &Precision) -> String {
        let (at, region) = (show_point(peak.at), self.solution.region());
        let vertex = match (peak.tip, peak.junction) {
            (Some(_), _) => "tip",
            (_, Some(_)) => "junction",
            _ => "corner",
        };
        match (peak.von_mises, peak.exponent) {
            (Some(value), _) => {
                let at =
                    sgn_number::place_of_maximum(peak.at, region.size(), precision.relative[1]);
                let is_deep = region.is_plain() && region.locate(peak.at) == Place::Inside;
                let depth = if is_deep { ", below the surface" } else { "" };
                format!("{} at {at}{depth}", precision.stress(value))
            }
            (None, Some(z)) if z.re < 1.0 => format!(
                "unbounded at the {vertex} {at}, as r^(z-1) with z = {}",
                show_exponent(z.into(), 4)
            ),
            (None, Some(_)) => format!("unbounded at the {vertex} {at}, as ln r"),
            (None, None) => format!("unbounded at {at}"),
        }
    }

    fn write_headlines(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let size = self.solution.problem().region().size();
        let describe = |peak| self.describe_peak(peak, precision);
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
            // Beside a crack or a junction, that would read as if nothing were.
            return if corners.is_empty() || !self.solution.region().is_plain() {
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
}
