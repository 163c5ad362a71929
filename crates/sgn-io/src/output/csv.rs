//! Results as a table, with one row a point.

use std::io::{self, Write};

use sgn_solve::{Location, Material, Problem, Sample, Sides};

use crate::diagnostic::printable;
use crate::output::{Results, local_stress, location_name};
use crate::problem::material::material_name;
use crate::text::writers::write_records;

const COLUMNS: &str = "x,y,location,ux,uy,sxx,syy,sxy,von_mises,s1,s2";
const PROFILE_COLUMNS: &str = ",profile,distance,snn,stt,snt";
/// New columns go at the end, since scripts may take the others by their position.
const LAST_COLUMNS: &str = "stress_shortfall,szz,exx,eyy,exy,ezz";
/// Only a body with cracks or several materials has these.
const SIDE_COLUMNS: &str = ",material,opening_x,opening_y,normal_opening,sliding,peel,shear,other_material,other_sxx,other_syy,other_sxy,other_szz,other_von_mises";

impl Results<'_> {
    /// Writes the single points, the grid and then the profiles. A value that does not exist is an
    /// empty cell.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let (more_columns, blanks) = if self.traces.is_empty() {
            ("", "")
        } else {
            (PROFILE_COLUMNS, ",,,,,")
        };
        let ending = Ending::new(self.solution.problem())?;
        let side_columns = if ending.problem.region().is_plain() {
            ""
        } else {
            SIDE_COLUMNS
        };
        writeln!(out, "{COLUMNS}{more_columns},{LAST_COLUMNS}{side_columns}")?;
        write_records(out, self.samples.len(), |index, row| {
            write_sample(row, &self.samples[index])?;
            row.write_all(blanks.as_bytes())?;
            ending.write(row, &self.samples[index], self.sides.get(&index))
        })?;
        for trace in &self.traces {
            let label = text_cell(&trace.label);
            write_records(out, trace.stops.len(), |index, row| {
                let (station, sample) = &trace.stops[index];
                write_sample(row, sample)?;
                write!(row, ",{label}")?;
                write_cells(row, Some([station.distance]))?;
                write_cells(row, local_stress(station, sample))?;
                ending.write(row, sample, trace.sides.get(&index))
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

/// What the cells of [`LAST_COLUMNS`] and [`SIDE_COLUMNS`] need of a problem.
struct Ending<'a> {
    problem: &'a Problem,
    materials: Vec<Material>,
    /// The name of each material, as a cell.
    names: Vec<String>,
}

impl<'a> Ending<'a> {
    fn new(problem: &'a Problem) -> io::Result<Self> {
        let materials = problem.materials().map_err(io::Error::other)?;
        let name = |index| text_cell(material_name(problem.region(), index));
        Ok(Self {
            problem,
            names: (0..materials.len()).map(name).collect(),
            materials,
        })
    }

    fn write(&self, row: &mut Vec<u8>, sample: &Sample, sides: Option<&Sides>) -> io::Result<()> {
        write_cells(row, sample.stress_shortfall.map(|error| [error]))?;
        write_cells(row, sample.out_of_plane_stress.map(|szz| [szz]))?;
        let strain = |(stress, material): ([f64; 3], usize)| {
            self.materials[material]
                .strain_at(stress, self.problem.body_load().temperature_at(sample.at))
        };
        write_cells(row, sample.stress.zip(sample.material).map(strain))?;
        if !self.problem.region().is_plain() {
            self.write_sides(row, sample, sides)?;
        }
        row.write_all(b"\n")
    }

    fn write_sides(
        &self,
        row: &mut Vec<u8>,
        sample: &Sample,
        sides: Option<&Sides>,
    ) -> io::Result<()> {
        let name = |material: Option<usize>| material.map_or("", |index| &self.names[index]);
        write!(row, ",{}", name(sample.material))?;
        let crack = sides.filter(|_| sample.location == Location::Crack);
        write_cells(row, crack.map(|sides| sides.opening))?;
        write_cells(
            row,
            crack.map(|sides| [sides.normal_opening, sides.sliding]),
        )?;
        write_cells(
            row,
            sides.and_then(|sides| Some([sides.peel?, sides.shear?])),
        )?;
        let other = sides.map(|sides| &sides.right);
        write!(row, ",{}", name(other.and_then(|other| other.material)))?;
        write_cells(row, other.and_then(|other| other.stress))?;
        write_cells(
            row,
            other.and_then(|other| Some([other.out_of_plane_stress?, other.von_mises?])),
        )
    }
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
