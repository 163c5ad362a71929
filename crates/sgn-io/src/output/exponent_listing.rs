//! Corner exponents and the Fredholm check, as JSON and for a person.

use std::io::{self, Write};

use corner_spectra::{CornerWinding, Exponent, FredholmReport, FredholmStatus, WeightLine};
use serde::Serialize;

use crate::text::number::{show, show_exponent, show_point};
use crate::text::writers::{Complex, Json, counted, write_table};

/// The exponents of one corner, ready to be written.
#[derive(Clone, Debug)]
pub struct ExponentListing<'a> {
    degrees: f64,
    edges: &'a str,
    kappa: Option<f64>,
    exponents: &'a [Exponent],
}

impl<'a> ExponentListing<'a> {
    /// `edges` names the conditions. `kappa` is Kolosov's constant, if a material was given.
    pub fn new(
        degrees: f64,
        edges: &'a str,
        kappa: Option<f64>,
        exponents: &'a [Exponent],
    ) -> Self {
        Self {
            degrees,
            edges,
            kappa,
            exponents,
        }
    }

    /// Writes what `sgn corner --json` prints.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Record {
            re: f64,
            im: f64,
            family: String,
            multiplicity: usize,
            rigid: bool,
        }
        let mut json = Json::begin(out)?;
        json.field("angle", self.degrees)?;
        json.field("edges", self.edges)?;
        json.field("kappa", self.kappa)?;
        json.list("exponents", self.exponents.len(), |index| {
            let Exponent {
                value,
                family,
                multiplicity,
                rigid,
                ..
            } = self.exponents[index];
            Record {
                re: value.re,
                im: value.im,
                family: family.to_string(),
                multiplicity,
                rigid,
            }
        })?;
        json.end()
    }

    /// Writes what `sgn corner` prints.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let material = self.kappa.map_or(String::new(), |kappa| {
            format!(", kappa = {}", show(kappa, 10))
        });
        writeln!(
            out,
            "Exponents z of a {} degree corner, {}{material}",
            show(self.degrees, 15),
            self.edges
        )?;
        if self.exponents.is_empty() {
            return writeln!(out, "None has so small a real part: raise --max-real.");
        }
        let rows = self.exponents.iter().map(|exponent| {
            let remark = match exponent.rigid {
                true => "rigid rotation",
                false if exponent.value.re < 1.0 => "singular",
                false => "",
            };
            let z = show_exponent(exponent.value.into(), 13);
            vec![
                z,
                exponent.family.to_string(),
                exponent.multiplicity.to_string(),
                remark.into(),
            ]
        });
        write_table(out, &["z", "family", "multiplicity", ""], rows, usize::MAX)?;
        let law = match self.edges {
            "density" => "The double-layer density goes as r^z",
            _ => "Displacement goes as r^z and stress as r^(z-1)",
        };
        writeln!(out, "{law} at distance r from the vertex.")
    }
}

/// The Fredholm check of a boundary, ready to be written.
#[derive(Clone, Debug)]
pub struct FredholmListing<'a> {
    s: f64,
    nu: f64,
    vertices: &'a [[f64; 2]],
    report: &'a FredholmReport,
}

#[derive(Serialize)]
struct LineRecord {
    position: f64,
    clear: bool,
    nearest_root: Option<Complex>,
    root_distance: f64,
    integer_distance: f64,
}

impl From<&WeightLine> for LineRecord {
    fn from(line: &WeightLine) -> Self {
        Self {
            position: line.position,
            clear: line.is_clear(),
            nearest_root: line.nearest_root.map(Complex::from),
            root_distance: line.root_distance,
            integer_distance: line.integer_distance,
        }
    }
}

impl<'a> FredholmListing<'a> {
    /// `vertices` are the places of the report's corners, in its order.
    pub fn new(s: f64, nu: f64, vertices: &'a [[f64; 2]], report: &'a FredholmReport) -> Self {
        Self {
            s,
            nu,
            vertices,
            report,
        }
    }

    fn corners(&self) -> Vec<(&[f64; 2], &CornerWinding)> {
        self.vertices.iter().zip(&self.report.corners).collect()
    }

    /// Writes what `sgn fredholm --json` prints.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        #[derive(Serialize)]
        struct Record {
            at: [f64; 2],
            angle: f64,
            least_exponent: f64,
            root_distance: f64,
            winding: Option<i64>,
        }
        let (status, index) = match self.report.status {
            FredholmStatus::Fredholm { index } => ("fredholm", Some(index)),
            FredholmStatus::NotFredholm => ("not-fredholm", None),
            _ => ("out-of-range", None),
        };
        let corners = self.corners();
        let mut json = Json::begin(out)?;
        json.field("s", self.s)?;
        json.field("nu", self.nu)?;
        json.field("status", status)?;
        json.field("index", index)?;
        json.field("line", LineRecord::from(&self.report.line))?;
        json.field("least_exponent", self.report.least_exponent)?;
        json.field("paper_accepts", self.report.paper_accepts)?;
        json.field("paper_line", LineRecord::from(&self.report.paper_line))?;
        json.list("corners", corners.len(), |index| {
            let (&at, corner) = corners[index];
            let CornerWinding {
                angle,
                least_exponent,
                line,
                winding,
                ..
            } = *corner;
            Record {
                at,
                angle: angle.to_degrees(),
                least_exponent,
                root_distance: line.root_distance,
                winding,
            }
        })?;
        json.end()
    }

    /// Writes what `sgn fredholm` prints.
    pub fn write_summary(&self, out: &mut dyn Write) -> io::Result<()> {
        let report = self.report;
        let describe = |line: &WeightLine| {
            let root = line.nearest_root.map_or("meets no root".into(), |root| {
                format!(
                    "lies {} from the nearest root, {}",
                    show(line.root_distance, 6),
                    show_exponent(root.into(), 6)
                )
            });
            format!("= {} {root}", show(line.position, 10))
        };
        let verdict = match report.status {
            FredholmStatus::Fredholm { index } => format!("is Fredholm, with index {index}"),
            FredholmStatus::NotFredholm => "is not Fredholm: the line passes through a root".into(),
            _ => "does not map this space to itself: s - nu - 1/2 must lie between -1 and 0".into(),
        };
        writeln!(
            out,
            "With s = {} and nu = {}, the double-layer operator {verdict}.\n",
            self.s, self.nu
        )?;
        writeln!(
            out,
            "The line Re z = s - nu - 1/2 {}.",
            describe(&report.line)
        )?;
        if !report.corners.is_empty() {
            writeln!(
                out,
                "The index is 0 for -{} < s - nu - 1/2 < 0.",
                show(report.least_exponent, 6)
            )?;
        }
        let paper = match (report.paper_accepts, report.paper_line.is_clear()) {
            (true, _) => "passes",
            (false, true) => "does not apply, since it needs 1/2 < s < 3/2",
            (false, false) => "fails, since its line meets a root or an integer",
        };
        writeln!(
            out,
            "The test of Xie and Lai {paper}: Re z = s - nu {}.",
            describe(&report.paper_line)
        )?;
        writeln!(out, "\n{}", counted(report.corners.len(), "corner"))?;
        if report.corners.is_empty() {
            return Ok(());
        }
        let rows = self.corners().into_iter().map(|(&at, corner)| {
            let winding = corner
                .winding
                .map_or("undefined".into(), |winding| winding.to_string());
            let numbers = [
                corner.angle.to_degrees(),
                corner.least_exponent,
                corner.line.root_distance,
            ];
            [show_point(at)]
                .into_iter()
                .chain(numbers.map(|number| show(number, 6)))
                .chain([winding])
                .collect()
        });
        write_table(
            out,
            &[
                "at",
                "angle",
                "least exponent",
                "distance to a root",
                "winding",
            ],
            rows,
            20,
        )
    }
}
