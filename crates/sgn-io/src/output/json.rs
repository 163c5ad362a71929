//! Results as JSON. The keys are a promise: later releases add to them and change none.

use std::io::{self, Write};

use serde::Serialize;
use sgn_solve::{Corner, Material, Options, PeakStress, Region, Sample, Sides, Warning};

use crate::output::junction_records::{JunctionRecord, SidesRecord, TipRecord, peaks_by_name};
use crate::output::{Results, Trace, local_stress, location_name};
use crate::problem::ProblemFile;
use crate::problem::material::{material_name, named_materials, plane_name};
use crate::request::Profile;
use crate::text::writers::{Complex, Json, Ordered};

#[derive(Serialize)]
pub(crate) struct StressRecord {
    stress: Option<[f64; 3]>,
    szz: Option<f64>,
    von_mises: Option<f64>,
    principal: Option<[f64; 2]>,
    principal_angle: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stress_shortfall: Option<f64>,
}

impl From<&Sample> for StressRecord {
    fn from(sample: &Sample) -> Self {
        Self {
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
struct PointRecord<'a> {
    at: [f64; 2],
    location: &'static str,
    /// Only a body with cracks or several materials has the key.
    #[serde(skip_serializing_if = "Option::is_none")]
    material: Option<Option<&'a str>>,
    displacement: Option<[f64; 2]>,
    #[serde(flatten)]
    stress: StressRecord,
    #[serde(flatten)]
    sides: Option<SidesRecord<'a>>,
}

impl<'a> PointRecord<'a> {
    fn new(region: &'a Region, sample: &Sample, sides: Option<&Sides>) -> Self {
        let material = || sample.material.map(|index| material_name(region, index));
        Self {
            at: sample.at,
            location: location_name(sample.location),
            material: (!region.is_plain()).then(material),
            displacement: sample.displacement,
            stress: sample.into(),
            sides: sides.map(|sides| SidesRecord::new(region, sample.location, sides)),
        }
    }
}

#[derive(Serialize)]
struct StopRecord<'a> {
    distance: f64,
    #[serde(flatten)]
    point: PointRecord<'a>,
    local_stress: Option<[f64; 3]>,
}

#[derive(Serialize)]
struct ProfileRecord<'a> {
    name: &'a str,
    edge: Option<&'a str>,
    points: Vec<StopRecord<'a>>,
}

impl<'a> ProfileRecord<'a> {
    fn new(region: &'a Region, trace: &'a Trace<'a>) -> Self {
        let stops = trace
            .stops
            .iter()
            .enumerate()
            .map(|(index, (station, sample))| StopRecord {
                distance: station.distance,
                point: PointRecord::new(region, sample, trace.sides.get(&index)),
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
    tip: Option<usize>,
    junction: Option<usize>,
    exponent: Option<Complex>,
}

impl From<PeakStress> for PeakRecord {
    fn from(peak: PeakStress) -> Self {
        Self {
            at: peak.at,
            von_mises: peak.von_mises,
            unbounded: peak.von_mises.is_none(),
            corner: peak.corner,
            tip: peak.tip,
            junction: peak.junction,
            exponent: peak.exponent.map(Complex::from),
        }
    }
}

#[derive(Serialize)]
struct MaterialPeakRecord {
    peak_stress: PeakRecord,
    hot_spot: Option<PeakRecord>,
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

impl From<Material> for MaterialRecord {
    fn from(material: Material) -> Self {
        Self {
            young: material.young(),
            poisson: material.poisson(),
            plane: plane_name(material.plane()),
            density: material.density(),
            expansion: material.expansion(),
        }
    }
}

impl Json<'_> {
    /// What was asked, so that a stored result says what it is the result of.
    pub fn question(&mut self, file: &ProblemFile, options: &Options) -> io::Result<()> {
        self.field("title", &file.title)?;
        self.field("parameters", Ordered(file.parameters.clone()))?;
        self.field("material", MaterialRecord::from(file.problem.material()))?;
        let named: Vec<_> = named_materials(&file.problem)
            .map(|(name, material)| (name, MaterialRecord::from(material)))
            .collect();
        if !named.is_empty() {
            self.field("materials", Ordered(named))?;
        }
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
        let (region, corners) = (solution.region(), solution.corners());
        let (tips, junctions) = (solution.tips(), solution.junctions());

        let mut json = Json::begin(out)?;
        json.question(self.file, solution.options())?;
        json.field("unknowns", solution.unknowns())?;
        json.field("error_estimate", solution.error_estimate())?;
        json.field("meets_tolerance", self.meets_tolerance())?;
        json.field("energy", solution.energy())?;
        json.field("peak_stress", PeakRecord::from(solution.peak_stress()))?;
        json.field("hot_spot", solution.hot_spot().map(PeakRecord::from))?;
        if !region.materials().is_empty() {
            let peaks = peaks_by_name(solution).into_iter().map(|(name, own)| {
                let record = MaterialPeakRecord {
                    peak_stress: own.peak.into(),
                    hot_spot: own.hot_spot.map(PeakRecord::from),
                };
                (name, record)
            });
            json.field("material_peaks", Ordered(peaks.collect()))?;
        }
        json.list("points", self.samples.len(), |index| {
            PointRecord::new(region, &self.samples[index], self.sides.get(&index))
        })?;
        json.list("profiles", self.traces.len(), |index| {
            ProfileRecord::new(region, &self.traces[index])
        })?;
        json.field("reactions", Ordered(reactions.collect()))?;
        json.field("rigid", Ordered(rigid.collect()))?;
        json.list("corners", corners.len(), |index| {
            CornerRecord::from(&corners[index])
        })?;
        json.list("tips", tips.len(), |index| TipRecord::from(&tips[index]))?;
        json.list("junctions", junctions.len(), |index| {
            JunctionRecord::new(region, &junctions[index])
        })?;
        json.warnings(self.file, &self.warnings())?;
        json.end()
    }
}
