//! The summary's tables of crack tips, junctions and the peak in each material.

use std::io::{self, Write};

use sgn_solve::{Junction, Region, Tip};

use crate::diagnostic::printable;
use crate::output::Results;
use crate::output::junction_records::{heading, peaks_by_name};
use crate::output::precision::{DIGITS, Precision};
use crate::output::summary::ROWS;
use crate::problem::material::material_name;
use crate::text::number::{show, show_exponent, show_point, show_within};
use crate::text::writers::write_table;

/// The most digits shown of the factors, which are compared with published ones.
const FACTOR_DIGITS: usize = 10;

/// The columns that some row has a value in.
fn write_filled_columns(
    out: &mut dyn Write,
    heads: &[&str],
    rows: &[Vec<String>],
    count: usize,
) -> io::Result<()> {
    let filled: Vec<usize> = (0..heads.len())
        .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
        .collect();
    let heads: Vec<&str> = filled.iter().map(|&column| heads[column]).collect();
    let row = |index: usize| {
        filled
            .iter()
            .map(|&column| rows[index][column].clone())
            .collect()
    };
    write_table(out, &heads, (0..count).map(row), rows.len())
}

fn degrees(angle: f64) -> String {
    show_within(angle, 1e-10, DIGITS)
}

fn sectors(region: &Region, junction: &Junction) -> String {
    let sectors = junction
        .sectors
        .iter()
        .map(|sector| match region.materials() {
            [] => degrees(sector.angle.to_degrees()),
            _ => format!(
                "{} {}",
                degrees(sector.angle.to_degrees()),
                printable(material_name(region, sector.material))
            ),
        });
    sectors.collect::<Vec<_>>().join(" + ")
}

impl Results<'_> {
    /// The tips, with the greatest energy release rate first.
    pub(super) fn write_tips(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let mut tips: Vec<&Tip> = self.solution.tips().iter().collect();
        if tips.is_empty() {
            return Ok(());
        }
        // Tips that are alike but for rounding keep their order.
        let highest = tips
            .iter()
            .fold(0.0, |most, tip| tip.energy_release_rate.max(most));
        tips.sort_by_key(|tip| -(1e6 * tip.energy_release_rate / highest).round() as i64);
        let size = |tip: &Tip| tip.k1.hypot(tip.k2);
        let largest = tips.iter().fold(0.0, |most, tip| size(tip).max(most));
        let (region, relative) = (self.solution.region(), precision.relative[1]);
        let row = |tip: &&Tip| {
            let natural = precision.typical[1] * region.edge(tip.edge).curve().length().sqrt();
            let error = relative * largest.max(natural);
            // That of K in relation to this tip's own, which limits G and the angle.
            let share = error / size(tip);
            let [k1, k2] = [tip.k1, tip.k2].map(|k| show_within(k, error, FACTOR_DIGITS));
            let t_stress = |t: f64| {
                show_within(
                    t,
                    relative * precision.typical[1].max(t.abs()),
                    FACTOR_DIGITS,
                )
            };
            let rate = tip.energy_release_rate;
            let kink = |angle: f64| show_within(angle.to_degrees(), share.to_degrees(), DIGITS);
            vec![
                show_point(tip.at),
                printable(tip.crack.as_deref().unwrap_or_default()),
                k1,
                k2,
                if tip.epsilon == 0.0 {
                    String::new()
                } else {
                    show(tip.epsilon, DIGITS)
                },
                tip.t_stress.map(t_stress).unwrap_or_default(),
                if share < 1.0 {
                    show_within(rate, share * rate, FACTOR_DIGITS)
                } else {
                    "0".into()
                },
                tip.kink_angle
                    .filter(|_| share < 1.0)
                    .map(kink)
                    .unwrap_or_default(),
            ]
        };
        let order = if tips.len() > 1 {
            ", by energy release rate"
        } else {
            ""
        };
        writeln!(out, "\nCrack tips{order}")?;
        let heads = [
            "at",
            "crack",
            "K1",
            "K2",
            "epsilon",
            "T",
            "G",
            "kink, degrees",
        ];
        let rows: Vec<_> = tips.iter().take(ROWS).map(row).collect();
        write_filled_columns(out, &heads, &rows, tips.len())?;
        if tips.iter().any(|tip| tip.epsilon != 0.0) {
            writeln!(
                out,
                "  On an interface, s22 + i s12 = (K1 + i K2) r^(i epsilon) / sqrt(2 pi r), with r in the file's units"
            )?;
        }
        Ok(())
    }

    /// The singular junctions, with the strongest singularity first.
    pub(super) fn write_junctions(
        &self,
        out: &mut dyn Write,
        precision: &Precision,
    ) -> io::Result<()> {
        let (all, region) = (self.solution.junctions(), self.solution.region());
        let mut singular: Vec<&Junction> =
            all.iter().filter(|junction| junction.singular).collect();
        if singular.is_empty() {
            return Ok(());
        }
        let least = |junction: &Junction| junction.exponents.first().map_or(1.0, |z| z.re.min(1.0));
        let strength = |junction: &Junction| {
            let sizes = junction
                .intensity
                .iter()
                .map(|one| one.peel.hypot(one.shear));
            sizes.fold(0.0, f64::max)
        };
        // Those that are alike but for rounding keep their order.
        let rank = |junction: &Junction| {
            [1e9 * least(junction), -1e6 * strength(junction).ln()].map(|key| key.round() as i64)
        };
        singular.sort_by_key(|junction| rank(junction));
        let rows_of = |junction: &&Junction| {
            let exponents = junction
                .exponents
                .iter()
                .map(|&z| show_exponent(z.into(), DIGITS));
            let mut first = vec![
                show_point(junction.at),
                sectors(region, junction),
                exponents.collect::<Vec<_>>().join(", "),
            ];
            let natural = precision.typical[1] * (0.1 * region.size()).powf(1.0 - least(junction));
            let error = precision.relative[1] * natural.max(strength(junction));
            let row = |index: usize| {
                let cells = junction.intensity.get(index).map(|one| {
                    let [peel, shear] =
                        [one.peel, one.shear].map(|part| show_within(part, error, FACTOR_DIGITS));
                    [degrees(heading(one.direction)), peel, shear]
                });
                let mut row = std::mem::replace(&mut first, vec![String::new(); 3]);
                row.extend(cells.unwrap_or_default());
                row
            };
            (0..junction.intensity.len().max(1))
                .map(row)
                .collect::<Vec<_>>()
        };
        writeln!(
            out,
            "\nSingular junctions ({} of {})",
            singular.len(),
            all.len()
        )?;
        let heads = [
            "at",
            "sectors, degrees",
            "exponents z",
            "interface",
            "peel",
            "shear",
        ];
        let rows: Vec<_> = singular.iter().take(ROWS).flat_map(rows_of).collect();
        write_filled_columns(
            out,
            &heads,
            &rows,
            rows.len() + singular.len().saturating_sub(ROWS),
        )?;
        if singular
            .iter()
            .take(ROWS)
            .any(|junction| !junction.intensity.is_empty())
        {
            writeln!(
                out,
                "  peel, shear: limits of r^(1-z) times that stress, for the least z, on the interface"
            )?;
            writeln!(
                out,
                "  that leaves at so many degrees, in stress * length^(1-z)"
            )?;
        }
        Ok(())
    }

    pub(super) fn write_material_peaks(
        &self,
        out: &mut dyn Write,
        precision: &Precision,
    ) -> io::Result<()> {
        if self.solution.region().materials().is_empty()
            || self.solution.peak_stress().von_mises == Some(0.0)
        {
            return Ok(());
        }
        let peaks = peaks_by_name(self.solution);
        let rows = peaks.iter().take(ROWS).map(|(name, own)| {
            let finite = own.hot_spot.filter(|_| own.peak.von_mises.is_none());
            let cells = [Some(own.peak), finite]
                .map(|peak| peak.map(|peak| self.describe_peak(peak, precision)));
            [
                &[printable(name)],
                &cells.map(Option::unwrap_or_default)[..],
            ]
            .concat()
        });
        writeln!(out, "\nIn each material")?;
        let heads = ["material", "peak von Mises stress", "highest finite peak"];
        write_filled_columns(out, &heads, &rows.collect::<Vec<_>>(), peaks.len())
    }
}
