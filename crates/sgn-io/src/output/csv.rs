//! Results as a table, with one row a point.

use std::io::{self, Write};

use sgn_solve::{Problem, Sample};

use crate::diagnostic::printable;
use crate::output::{Results, local_stress, location_name};
use crate::text::writers::write_records;

const COLUMNS: &str = "x,y,location,ux,uy,sxx,syy,sxy,von_mises,s1,s2";
const PROFILE_COLUMNS: &str = ",profile,distance,snn,stt,snt";
/// New columns go at the end, since scripts may take the others by their position.
const LAST_COLUMNS: &str = "stress_shortfall,szz,exx,eyy,exy,ezz";

impl Results<'_> {
    /// Writes the single points, the grid and then the profiles. A value that does not exist is an
    /// empty cell.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (more_columns, blanks) = if self.traces.is_empty() {
            ("", "")
        } else {
            (PROFILE_COLUMNS, ",,,,,")
        };
        writeln!(out, "{COLUMNS}{more_columns},{LAST_COLUMNS}")?;
        write_records(out, self.samples.len(), |index, row| {
            write_sample(row, &self.samples[index])?;
            row.write_all(blanks.as_bytes())?;
            end_row(row, &self.file.problem, &self.samples[index])
        })?;
        for trace in &self.traces {
            let label = text_cell(&trace.label);
            write_records(out, trace.stops.len(), |index, row| {
                let (station, sample) = &trace.stops[index];
                write_sample(row, sample)?;
                write!(row, ",{label}")?;
                write_cells(row, Some([station.distance]))?;
                write_cells(row, local_stress(station, sample))?;
                end_row(row, &self.file.problem, sample)
            })?;
        }
        Ok(())
    }
}

fn write_sample(row: &mut Vec<u8>, sample: &Sample) -> io::Result<()> {
    serde_json::to_writer(&mut *row, &sample.at[0])?;
    write_cells(row, Some([sample.at[1]]))?;
    row.push(b',');
    row.extend_from_slice(location_name(sample.location).as_bytes());
    write_cells(row, sample.displacement)?;
    write_cells(row, sample.stress)?;
    write_cells(row, sample.von_mises.map(|value| [value]))?;
    write_cells(row, sample.principal_stresses())
}

/// Writes the cells of [`LAST_COLUMNS`].
fn end_row(row: &mut Vec<u8>, problem: &Problem, sample: &Sample) -> io::Result<()> {
    write_cells(row, sample.stress_shortfall.map(|error| [error]))?;
    write_cells(row, sample.out_of_plane_stress.map(|szz| [szz]))?;
    let strain = |stress| {
        (problem.material()).strain_at(stress, problem.body_load().temperature_at(sample.at))
    };
    write_cells(row, sample.stress.map(strain))?;
    row.write_all(b"\n")
}

/// Writes each number after a comma, with the same shortest exact digits as in the JSON.
fn write_cells<const N: usize>(row: &mut Vec<u8>, values: Option<[f64; N]>) -> io::Result<()> {
    for value in values.unwrap_or([f64::NAN; N]) {
        row.push(b',');
        if value.is_finite() {
            serde_json::to_writer(&mut *row, &value)?;
        }
    }
    Ok(())
}

/// Text that a spreadsheet shows as it is: an apostrophe keeps it from being run as a formula.
fn text_cell(text: &str) -> String {
    let text = printable(text);
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    if text.contains([',', ';', '"']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
