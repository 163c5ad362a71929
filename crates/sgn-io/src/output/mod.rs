//! A solution, sampled where results were asked for.
//!
//! In: a problem file and its solution. Out: JSON, CSV, a summary and listings.
//! May use: every other folder.

pub(crate) mod csv;
pub(crate) mod exponent_listing;
pub(crate) mod json;
pub(crate) mod junction_records;
pub(crate) mod junction_summary;
pub(crate) mod mesh_listing;
pub(crate) mod precision;
pub(crate) mod sample_summary;
pub(crate) mod summary;

use std::collections::BTreeMap;

use rayon::prelude::*;
use sgn_solve::{Location, Sample, Sides, Solution, Warning};

use crate::problem::ProblemFile;
use crate::request::{Profile, RequestError, Station};

/// The results of one problem file, ready to be written as JSON, CSV or a summary.
#[derive(Debug)]
pub struct Results<'a> {
    pub(crate) file: &'a ProblemFile,
    pub(crate) solution: &'a Solution,
    /// At the single points, and then on the grid.
    pub(crate) samples: Vec<Sample>,
    pub(crate) sides: SidesByIndex,
    pub(crate) traces: Vec<Trace<'a>>,
}

/// Both sides at those of a list of samples that lie on a crack or an interface.
pub(crate) type SidesByIndex = BTreeMap<usize, Sides>;

/// The field along one unbroken path of a profile.
#[derive(Debug)]
pub(crate) struct Trace<'a> {
    pub profile: &'a Profile,
    /// The edges' name or "line 1", with a number in brackets if the name has several paths.
    pub label: String,
    pub stops: Vec<(Station, Sample)>,
    pub sides: SidesByIndex,
}

/// The field along one unbroken path of a profile. Its lists have one entry for each point.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampledPath {
    /// The edges' name or "line 1", with a number in brackets if the name has several paths.
    pub name: String,
    /// The length from the start of the path.
    pub distances: Vec<f64>,
    /// The field.
    pub samples: Vec<Sample>,
    /// The stress across the path, along it, and the shear between the two.
    pub local_stresses: Vec<Option<[f64; 3]>>,
    /// Both sides, where the point lies on a crack or an interface.
    pub sides: Vec<Option<Sides>>,
}

impl<'a> Results<'a> {
    /// Samples `solution`, which solves the problem of `file`, wherever the file's request asks.
    pub fn new(file: &'a ProblemFile, solution: &'a Solution) -> Result<Self, RequestError> {
        let (request, region) = (&file.request, solution.problem().region());
        request.check(region)?;
        let mut traces = Vec::new();
        let mut lines = 0;
        for profile in &request.profiles {
            let name = match profile {
                Profile::Edge(name) => name.clone(),
                Profile::Line(_) => {
                    lines += 1;
                    format!("line {lines}")
                }
            };
            let paths = profile.paths(region, request.samples);
            let is_broken = paths.len() > 1;
            for (index, stations) in paths.into_iter().enumerate() {
                let label = if is_broken {
                    format!("{name} ({})", index + 1)
                } else {
                    name.clone()
                };
                let (samples, sides) = sample_path(solution, &stations);
                traces.push(Trace {
                    profile,
                    label,
                    sides,
                    stops: stations.into_iter().zip(samples).collect(),
                });
            }
        }
        let samples = sample_in_batches(solution, &request.scattered(region));
        Ok(Self {
            file,
            solution,
            sides: sides_among(solution, &samples),
            samples,
            traces,
        })
    }

    /// Whether the solution meets its tolerance, and the stress at every sampled point does too.
    pub fn meets_tolerance(&self) -> bool {
        self.solution.meets_tolerance() && self.shortfall().is_none()
    }

    /// Why some results miss a tolerance that the solution meets. A picture may still start a solve
    /// that fails, so this is not kept.
    fn shortfall(&self) -> Option<Warning> {
        // The peak is written later, and may need a solve of its own.
        self.solution.peak_stress();
        let stops = self.traces.iter().flat_map(|trace| &trace.stops);
        let sides = self
            .traces
            .iter()
            .flat_map(|trace| &trace.sides)
            .chain(&self.sides);
        let samples = self.samples.iter().chain(stops.map(|stop| &stop.1));
        self.solution
            .shortfall_among(samples.chain(sides.map(|(_, sides)| &sides.right)))
    }

    /// The solution's warnings, and one for the sampled points that miss the tolerance.
    pub fn warnings(&self) -> Vec<Warning> {
        let of_solve = self.solution.warnings().iter().cloned();
        of_solve.chain(self.shortfall()).collect()
    }

    /// The field at the single points that were asked for, in their order.
    pub fn points(&self) -> &[Sample] {
        &self.samples[..self.file.request.points.len()]
    }

    /// The field along each line, and each unbroken run of edges, that was asked for.
    pub fn profiles(&self) -> impl Iterator<Item = SampledPath> {
        self.traces.iter().map(
            |Trace {
                 label,
                 stops,
                 sides,
                 ..
             }| SampledPath {
                name: label.clone(),
                distances: stops.iter().map(|stop| stop.0.distance).collect(),
                samples: stops.iter().map(|stop| stop.1).collect(),
                local_stresses: (stops.iter().map(|stop| local_stress(&stop.0, &stop.1))).collect(),
                sides: (0..stops.len())
                    .map(|index| sides.get(&index).copied())
                    .collect(),
            },
        )
    }

    /// The field at the points of the grid that lie in the body, row by row from below.
    pub fn grid(&self) -> &[Sample] {
        &self.samples[self.file.request.points.len()..]
    }
}

/// Sampling needs more room for its work than for its results, so only so many points go at once.
fn sample_in_batches(solution: &Solution, points: &[[f64; 2]]) -> Vec<Sample> {
    const BATCH: usize = 1 << 20;
    let mut batches = points
        .chunks(BATCH)
        .map(|batch| solution.sample_many(batch));
    let mut samples = batches.next().unwrap_or_default();
    samples.reserve_exact(points.len() - samples.len());
    batches.for_each(|batch| samples.extend(batch));
    samples
}

fn sample_path(solution: &Solution, stations: &[Station]) -> (Vec<Sample>, SidesByIndex) {
    let on_edges: Option<Vec<(usize, f64)>> = stations.iter().map(|station| station.on).collect();
    let Some(places) = on_edges else {
        let points: Vec<[f64; 2]> = stations.iter().map(|station| station.at).collect();
        let samples = solution.sample_many(&points);
        let sides = sides_among(solution, &samples);
        return (samples, sides);
    };
    let mut sides = SidesByIndex::new();
    if places[0].0 >= solution.region().edges().len() {
        let found = solution.sides_of_edges(&places).into_iter().enumerate();
        sides.extend(found.filter_map(|(index, sides)| Some((index, sides?))));
    }
    (solution.sample_edges(&places), sides)
}

fn sides_among(solution: &Solution, samples: &[Sample]) -> SidesByIndex {
    if solution.region().is_plain() {
        return SidesByIndex::new();
    }
    (samples.par_iter().enumerate())
        .filter(|(_, sample)| matches!(sample.location, Location::Crack | Location::Interface))
        .filter_map(|(index, sample)| Some((index, solution.sides(sample.at)?)))
        .collect()
}

pub(crate) fn location_name(location: Location) -> &'static str {
    match location {
        Location::Inside => "inside",
        Location::Boundary => "boundary",
        Location::Crack => "crack",
        Location::Interface => "interface",
        _ => "outside",
    }
}

/// `[snn, stt, snt]`: the stress across a path, along it, and the shear between the two.
pub(crate) fn local_stress(station: &Station, sample: &Sample) -> Option<[f64; 3]> {
    let ([sxx, syy, sxy], [c, s]) = (sample.stress?, station.normal);
    Some([
        c * c * sxx + s * s * syy + 2.0 * c * s * sxy,
        s * s * sxx + c * c * syy - 2.0 * c * s * sxy,
        c * s * (syy - sxx) + (c * c - s * s) * sxy,
    ])
}
