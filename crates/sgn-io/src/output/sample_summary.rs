//! The summary's tables of points and profiles.

use std::collections::HashSet;
use std::io::{self, Write};

use sgn_solve::{Location, Region, Sample, Sides};

use crate::diagnostic::printable;
use crate::output::precision::Precision;
use crate::output::summary::ROWS;
use crate::output::{Results, Trace, local_stress};
use crate::problem::material::material_name;
use crate::text::number::{show, show_point};
use crate::text::writers::{counted, write_table};

/// Typed coordinates miss the boundary by up to this share of the body's size.
const TYPED_ROUNDING: f64 = 1e-5;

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

/// What follows the rows of the left and the right side.
fn remarks(location: Location, sides: &Sides, precision: &Precision) -> [Option<String>; 2] {
    if location == Location::Crack {
        let [opening, sliding] =
            [sides.normal_opening, sides.sliding].map(|part| precision.displacement(part));
        return [
            format!("left face; opening {opening}"),
            format!("right face; sliding {sliding}"),
        ]
        .map(Some);
    }
    [("peel", sides.peel), ("shear", sides.shear)]
        .map(|(name, value)| Some(format!("{name} {}", precision.stress(value?))))
}

/// The least and the greatest of some values.
fn range(values: impl Iterator<Item = f64>, show: impl Fn(f64) -> String) -> String {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    if low > high {
        return String::new();
    }
    format!("{} to {}", show(low), show(high))
}

impl Results<'_> {
    pub(super) fn write_points(
        &self,
        out: &mut dyn Write,
        precision: &Precision,
    ) -> io::Result<()> {
        let region = self.solution.region();
        let has_materials = !region.materials().is_empty();
        let row = |sample: &Sample, remark: Option<String>| {
            let mut cells = vec![show_point(sample.at)];
            let material = sample
                .material
                .map_or("", |index| material_name(region, index));
            cells.extend(has_materials.then(|| printable(material)));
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
                (None, _) => cells.push(describe_outside(region, sample.at)),
                (_, None) => cells.push("a vertex where stress has no one value".into()),
                _ => cells.extend(remark),
            }
            cells
        };
        let rows_of = |(index, sample): (usize, &Sample)| match self.sides.get(&index) {
            None => vec![row(sample, None)],
            Some(sides) => {
                let [left, right] = remarks(sample.location, sides, precision);
                vec![row(&sides.left, left), row(&sides.right, right)]
            }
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
            let mut heads = heads.to_vec();
            heads.splice(1..1, has_materials.then_some("material"));
            heads.extend((!self.sides.is_empty()).then_some(""));
            let points = self.points().iter().enumerate();
            let shown: Vec<_> = points.take(2 * ROWS).flat_map(rows_of).collect();
            let (most, hidden) = (shown.len(), self.points().len().saturating_sub(2 * ROWS));
            let rows = (0..most + hidden).map(|index| shown[index].clone());
            write_table(out, &heads, rows, most)?;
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

    fn touches_tip_or_junction(&self, trace: &Trace<'_>) -> bool {
        let solution = self.solution;
        let mut edges: Vec<usize> = trace
            .stops
            .iter()
            .filter_map(|stop| Some(stop.0.on?.0))
            .collect();
        edges.dedup();
        let junctions = solution
            .junctions()
            .iter()
            .filter(|junction| junction.singular);
        let tips = solution.tips().iter().map(|tip| tip.at);
        tips.chain(junctions.map(|junction| junction.at)).any(|at| {
            let mut curves = edges
                .iter()
                .map(|&edge| solution.region().edge(edge).curve());
            curves.any(|curve| curve.start() == at || curve.end() == at)
        })
    }

    pub(super) fn write_traces(
        &self,
        out: &mut dyn Write,
        precision: &Precision,
    ) -> io::Result<()> {
        if self.traces.is_empty() {
            return Ok(());
        }
        let row = |trace: &Trace<'_>| {
            let other_sides = trace
                .sides
                .iter()
                .map(|(&index, sides)| (&trace.stops[index].0, &sides.right));
            let stops = trace
                .stops
                .iter()
                .map(|(station, sample)| (station, sample));
            let known = stops.chain(other_sides).filter_map(|(station, sample)| {
                Some((sample.von_mises?, sample.at, local_stress(station, sample)?))
            });
            let range = |part: usize| {
                range(known.clone().map(|(_, _, local)| local[part]), |value| {
                    precision.stress(value)
                })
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
            } else if self.touches_tip_or_junction(trace) {
                "(not the peak: it meets a tip or a singular junction)"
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
        )?;
        self.write_traces_of_sides(out, precision)
    }

    /// The opening of each profile along a crack, and the stress that each interface carries.
    fn write_traces_of_sides(&self, out: &mut dyn Write, precision: &Precision) -> io::Result<()> {
        let tables = [
            (Location::Crack, ["along the crack", "opening", "sliding"]),
            (
                Location::Interface,
                ["along the interface", "peel stress", "shear stress"],
            ),
        ];
        for (location, heads) in tables {
            let row = |trace: &Trace<'_>| {
                let is_wanted =
                    |&(&index, _): &(&usize, &Sides)| trace.stops[index].1.location == location;
                let sides = trace.sides.iter().filter(is_wanted).map(|(_, sides)| sides);
                // A line that only crosses has too few for a range.
                sides.clone().nth(trace.stops.len().min(3) - 1)?;
                let cells = [0, 1].map(|part| match location {
                    Location::Crack => range(
                        sides
                            .clone()
                            .map(|sides| [sides.normal_opening, sides.sliding][part]),
                        |value| precision.displacement(value),
                    ),
                    _ => range(
                        sides
                            .clone()
                            .filter_map(|sides| [sides.peel, sides.shear][part]),
                        |value| precision.stress(value),
                    ),
                });
                Some([&[printable(&trace.label)], &cells[..]].concat())
            };
            let rows: Vec<Vec<String>> = self.traces.iter().filter_map(row).collect();
            if !rows.is_empty() {
                writeln!(out)?;
                write_table(out, &heads, rows.into_iter(), ROWS)?;
            }
        }
        Ok(())
    }
}
