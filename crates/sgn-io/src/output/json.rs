//! Results as JSON. The keys are a promise: later releases add to them and change none.

use std::io::{self, Write};

use serde::Serialize;
use sgn_solve::{Corner, Options, PeakStress, Sample, Warning};

use crate::output::{Results, Trace, local_stress, location_name};
use crate::problem::ProblemFile;
use crate::problem::material::plane_name;
use crate::request::Profile;
use crate::text::writers::{Complex, Json, Ordered};

#[derive(Serialize)]
struct PointRecord {
    at: [f64; 2],
    location: &'static str,
    displacement: Option<[f64; 2]>,
    stress: Option<[f64; 3]>,
    szz: Option<f64>,
    von_mises: Option<f64>,
    principal: Option<[f64; 2]>,
    principal_angle: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stress_shortfall: Option<f64>,
}

impl From<&Sample> for PointRecord {
    fn from(sample: &Sample) -> Self {
        Self {
            at: sample.at,
            location: location_name(sample.location),
            displacement: sample.displacement,
            stress: sample.stress,
            szz: sample.out_of_plane_stress,
            von_mises: sample.von_mises,
            principal: sample.principal_stresses(),
            principal_angle: sample.principal_angle().map(f64::to_degrees),
            stress_shortfall: sample.stress_shortfall,
        }
    }
}

#[derive(Serialize)]
struct StopRecord {
    distance: f64,
    #[serde(flatten)]
    point: PointRecord,
    local_stress: Option<[f64; 3]>,
}

#[derive(Serialize)]
struct ProfileRecord<'a> {
    name: &'a str,
    edge: Option<&'a str>,
    points: Vec<StopRecord>,
}

impl<'a> From<&'a Trace<'a>> for ProfileRecord<'a> {
    fn from(trace: &'a Trace<'a>) -> Self {
        let stops = trace.stops.iter().map(|(station, sample)| StopRecord {
            distance: station.distance,
            point: sample.into(),
            local_stress: local_stress(station, sample),
        });
        let edge = match trace.profile {
            Profile::Edge(name) => Some(name.as_str()),
            Profile::Line(_) => None,
        };
        Self {
            name: &trace.label,
            edge,
            points: stops.collect(),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct CornerRecord {
    at: [f64; 2],
    angle: f64,
    edges: String,
    singular: bool,
    exponents: Vec<Complex>,
    k1: Option<f64>,
    k2: Option<f64>,
}

impl From<&Corner> for CornerRecord {
    fn from(corner: &Corner) -> Self {
        Self {
            at: corner.at,
            angle: corner.angle.to_degrees(),
            edges: pair_name(corner),
            singular: corner.singular,
            exponents: corner.exponents.iter().map(|&z| z.into()).collect(),
            k1: corner.k1,
            k2: corner.k2,
        }
    }
}

/// How a corner's edges are held, as in `clamped-free`.
pub(crate) fn pair_name(corner: &Corner) -> String {
    format!("{}-{}", corner.supports[0], corner.supports[1])
}

#[derive(Serialize)]
struct PeakRecord {
    at: [f64; 2],
    von_mises: Option<f64>,
    unbounded: bool,
    corner: Option<usize>,
    exponent: Option<Complex>,
}

impl From<PeakStress> for PeakRecord {
    fn from(peak: PeakStress) -> Self {
        Self {
            at: peak.at,
            von_mises: peak.von_mises,
            unbounded: peak.von_mises.is_none(),
            corner: peak.corner,
            exponent: peak.exponent.map(Complex::from),
        }
    }
}

#[derive(Serialize)]
struct ReactionRecord {
    force: [f64; 2],
    moment: f64,
}

#[derive(Serialize)]
struct RigidRecord {
    about: [f64; 2],
    displacement: [f64; 2],
    rotation: f64,
}

#[derive(Serialize)]
struct MaterialRecord {
    young: f64,
    poisson: f64,
    plane: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    density: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    expansion: Option<f64>,
}

impl Json<'_> {
    /// What was asked, so that a stored result says what it is the result of.
    pub fn question(&mut self, file: &ProblemFile, options: &Options) -> io::Result<()> {
        let material = file.problem.material();
        self.field("title", &file.title)?;
        self.field("parameters", Ordered(file.parameters.clone()))?;
        self.field(
            "material",
            MaterialRecord {
                young: material.young(),
                poisson: material.poisson(),
                plane: plane_name(material.plane()),
                density: material.density(),
                expansion: material.expansion(),
            },
        )?;
        self.field("thickness", file.problem.thickness())?;
        self.field("tolerance", options.tolerance)?;
        self.field("formulation", options.formulation.to_string())
    }

    pub fn warnings(&mut self, file: &ProblemFile, warnings: &[Warning]) -> io::Result<()> {
        let all: Vec<String> = file
            .notes
            .iter()
            .cloned()
            .chain(warnings.iter().map(Warning::to_string))
            .collect();
        self.list("warnings", all.len(), |index| &all[index])
    }
}

impl Results<'_> {
    /// Writes what `sgn solve --json` prints, with every number to full precision.
    pub fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        let solution = self.solution;
        let reactions = solution.reactions().iter().map(|reaction| {
            (
                reaction.name.as_deref().unwrap_or_default(),
                ReactionRecord {
                    force: reaction.force,
                    moment: reaction.moment,
                },
            )
        });
        let rigid = solution.rigid_motions().iter().map(|motion| {
            let record = RigidRecord {
                about: motion.about,
                displacement: motion.displacement,
                rotation: motion.rotation,
            };
            (motion.name.as_deref().unwrap_or_default(), record)
        });
        let corners = solution.corners();

        let mut json = Json::begin(out)?;
        json.question(self.file, solution.options())?;
        json.field("unknowns", solution.unknowns())?;
        json.field("error_estimate", solution.error_estimate())?;
        json.field("meets_tolerance", self.meets_tolerance())?;
        json.field("energy", solution.energy())?;
        json.field("peak_stress", PeakRecord::from(solution.peak_stress()))?;
        json.field("hot_spot", solution.hot_spot().map(PeakRecord::from))?;
        json.list("points", self.samples.len(), |index| {
            PointRecord::from(&self.samples[index])
        })?;
        json.list("profiles", self.traces.len(), |index| {
            ProfileRecord::from(&self.traces[index])
        })?;
        json.field("reactions", Ordered(reactions.collect()))?;
        json.field("rigid", Ordered(rigid.collect()))?;
        json.list("corners", corners.len(), |index| {
            CornerRecord::from(&corners[index])
        })?;
        json.warnings(self.file, &self.warnings())?;
        json.end()
    }
}
