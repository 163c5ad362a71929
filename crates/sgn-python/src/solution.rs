//! Solving, and everything that is asked of a solution.

use std::sync::Arc;

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rayon::prelude::*;
use sgn_io::{ProblemFile, Profile, Request, Results};
use sgn_plot::{Deformation, FieldPlot, Report};
use sgn_solve::{Cancellation, Error, Formulation, Options, Sample, Warning, WarningKind};

use crate::columns::{Columns, table};
use crate::errors::{bad_input, failure, refusal};
use crate::picture::{Picture, undrawable};
use crate::problem::Problem;
use crate::sides;
use crate::workers::{Threads, run};

/// Points that are sampled at once: a bound on the memory, and on the work left after an interrupt.
const BATCH: usize = 1 << 20;

#[derive(Clone)]
#[pyclass(frozen, module = "sgn_elastic._native")]
pub struct Solution {
    file: Arc<ProblemFile>,
    solution: Arc<sgn_solve::Solution>,
    threads: Threads,
}

/// Arrays by name, and why some of their stresses miss the tolerance.
type Sampled<'py> = (Bound<'py, PyDict>, Option<String>);

/// Solves load cases. Each comes with the reasons, if any, why it misses the tolerance.
#[pyfunction]
pub fn solve(
    py: Python<'_>,
    problems: Vec<PyRef<'_, Problem>>,
    tolerance: Option<f64>,
    formulation: &str,
    threads: Threads,
) -> PyResult<Vec<(Solution, Vec<String>)>> {
    let files: Vec<Arc<ProblemFile>> = problems.iter().map(|problem| problem.0.clone()).collect();
    let closest = || {
        files
            .iter()
            .map(|file| file.options().tolerance)
            .reduce(f64::min)
    };
    let mut options = tolerance
        .or_else(closest)
        .map_or_else(Options::default, Options::with_tolerance);
    options.formulation = formulation_named(formulation)?;
    run(py, threads, move |cancellation| {
        if files.is_empty() {
            return Ok(Vec::new());
        }
        options.cancellation = Some(cancellation.clone());
        let problems: Vec<_> = files.iter().map(|file| file.problem.clone()).collect();
        let solutions = sgn_solve::solve_cases(&problems, &options)
            .map_err(|error| refusal(culprit(&files, &options, &error), &error))?;
        let finish = |(file, solution): (Arc<ProblemFile>, sgn_solve::Solution)| {
            let mut warnings = Results::new(&file, &solution)
                .map_err(bad_input)?
                .warnings();
            warnings.retain(|warning| warning.kind() == WarningKind::Tolerance);
            let solution = Solution {
                file,
                solution: Arc::new(solution),
                threads,
            };
            Ok((solution, warnings.iter().map(Warning::to_string).collect()))
        };
        files.into_iter().zip(solutions).map(finish).collect()
    })
}

fn formulation_named(name: &str) -> PyResult<Formulation> {
    let all = [
        Formulation::Direct,
        Formulation::DoubleLayer,
        Formulation::SingleLayer,
    ];
    let found = all.into_iter().find(|each| each.to_string() == name);
    found.ok_or_else(|| {
        bad_input(format!(
            "`formulation` is direct, double-layer or single-layer, not {name:?}"
        ))
    })
}

/// A copy, since Python may change the array while the GIL is released.
fn copied(points: &PyReadonlyArray2<'_, f64>) -> PyResult<Vec<[f64; 2]>> {
    Ok(points.as_slice()?.as_chunks().0.to_vec())
}

/// The load case that an error is about.
fn culprit<'a>(files: &'a [Arc<ProblemFile>], options: &Options, error: &Error) -> &'a ProblemFile {
    let is_refused = |file: &&Arc<ProblemFile>| sgn_solve::plan(&file.problem, options).is_err();
    match error {
        Error::DifferentCases { case, .. } => &files[*case],
        Error::Cancelled => &files[0],
        _ if files.len() == 1 => &files[0],
        _ => files.iter().find(is_refused).unwrap_or(&files[0]),
    }
}

impl Solution {
    fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Self, &Cancellation) -> PyResult<T> + Send + 'static,
    ) -> PyResult<T> {
        let own = self.clone();
        run(py, self.threads, move |cancellation| {
            work(&own, cancellation)
        })
    }

    fn results(&self) -> PyResult<Results<'_>> {
        Results::new(&self.file, &self.solution).map_err(bad_input)
    }

    fn shortfall<'a>(&self, samples: impl IntoIterator<Item = &'a Sample>) -> Option<String> {
        self.solution
            .shortfall_among(samples)
            .map(|warning| warning.to_string())
    }

    fn title(&self) -> &str {
        self.file.title.as_deref().unwrap_or_default()
    }

    fn written(
        &self,
        py: Python<'_>,
        write: fn(&Results<'_>, &mut Vec<u8>) -> std::io::Result<()>,
    ) -> PyResult<Vec<u8>> {
        self.run(py, move |own, _| {
            let mut bytes = Vec::new();
            write(&own.results()?, &mut bytes).map_err(failure)?;
            Ok(bytes)
        })
    }
}

#[pymethods]
impl Solution {
    fn json(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.written(py, |results, out| results.write_json(out))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.written(py, |results, out| results.write_summary(out))
    }

    /// One quantity, or all, at the rows of `points`.
    fn sample<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<'py, f64>,
        only: Option<String>,
    ) -> PyResult<Sampled<'py>> {
        let points = copied(&points)?;
        let (columns, shortfall) = self.run(py, move |own, cancellation| {
            let (mut columns, mut short) =
                (Columns::new(only.as_deref(), points.len()), Vec::new());
            for batch in points
                .chunks(BATCH)
                .take_while(|_| !cancellation.is_cancelled())
            {
                let samples = own.solution.sample_many(batch);
                columns.extend(&samples);
                short.extend(
                    samples
                        .iter()
                        .filter(|sample| sample.stress_shortfall.is_some()),
                );
            }
            Ok((columns, own.shortfall(&short)))
        })?;
        Ok((columns.into_arrays(py)?, shortfall))
    }

    /// Both sides at the rows of `points`.
    fn sides<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Sampled<'py>> {
        let points = copied(&points)?;
        let (samples, found, shortfall) = self.run(py, move |own, cancellation| {
            let of_point =
                |&at: &[f64; 2]| (!cancellation.is_cancelled()).then(|| own.solution.sides(at))?;
            let found: Vec<_> = points.par_iter().map(of_point).collect();
            let shortfall = own.shortfall(sides::both(&found));
            Ok((own.solution.sample_many(&points), found, shortfall))
        })?;
        Ok((sides::arrays(py, &samples, &found)?, shortfall))
    }

    /// The name and the arrays of each unbroken path.
    fn profiles<'py>(
        &self,
        py: Python<'py>,
        along: Along,
        samples: usize,
    ) -> PyResult<Vec<(String, Sampled<'py>)>> {
        let paths = self.run(py, move |own, _| {
            let mut file = ProblemFile::clone(&own.file);
            file.request = Request::default();
            file.request.samples = samples;
            file.request.profiles.push(match along {
                Along::Edge(name) => Profile::Edge(name),
                Along::Line(ends) => Profile::Line(ends),
            });
            let results = Results::new(&file, &own.solution).map_err(bad_input)?;
            let path = |path: sgn_io::SampledPath| {
                let others = path.sides.iter().flatten().map(|sides| &sides.right);
                (own.shortfall(path.samples.iter().chain(others)), path)
            };
            Ok(results.profiles().map(path).collect::<Vec<_>>())
        })?;
        let arrays = |(shortfall, path): (_, sgn_io::SampledPath)| {
            let arrays = Columns::of(&path.samples).into_arrays(py)?;
            let local = path
                .local_stresses
                .iter()
                .flat_map(|stress| stress.unwrap_or([f64::NAN; 3]));
            arrays.set_item("local_stress", table(local.collect(), 3).into_pyarray(py))?;
            arrays.set_item("sides", sides::arrays(py, &path.samples, &path.sides)?)?;
            arrays.set_item("distance", path.distances.into_pyarray(py))?;
            Ok((path.name, (arrays, shortfall)))
        };
        paths.into_iter().map(arrays).collect()
    }

    fn triangulation<'py>(&self, py: Python<'py>) -> PyResult<Sampled<'py>> {
        let (columns, corners, shortfall) = self.run(py, |own, _| {
            let mesh = sgn_plot::field_mesh(&own.solution).map_err(undrawable)?;
            let corners: Vec<i64> = mesh
                .triangles
                .iter()
                .flatten()
                .map(|&index| index as i64)
                .collect();
            Ok((
                Columns::of(&mesh.samples),
                corners,
                own.shortfall(&mesh.samples),
            ))
        })?;
        let arrays = columns.into_arrays(py)?;
        arrays.set_item("triangles", table(corners, 3).into_pyarray(py))?;
        Ok((arrays, shortfall))
    }

    fn picture(&self, py: Python<'_>, style: Style) -> PyResult<Picture> {
        self.run(py, move |own, _| {
            let picture = style.plot()?.with_title(own.title()).picture(&own.solution);
            Ok(Picture::new(picture.map_err(undrawable)?, own.threads))
        })
    }

    fn vtu(&self, py: Python<'_>) -> PyResult<String> {
        self.run(py, |own, _| {
            sgn_plot::vtu(&own.solution).map_err(undrawable)
        })
    }

    fn report(&self, py: Python<'_>, style: Style) -> PyResult<String> {
        self.run(py, move |own, _| {
            let report = Report::new(own.title())
                .with_parameters(own.file.parameters.iter().cloned())
                .with_notes(&own.file.notes)
                .with_samples(own.results()?.points())
                .with_source(own.file.text())
                .with_plot(style.plot()?);
            report.html(&own.solution).map_err(undrawable)
        })
    }
}

#[derive(FromPyObject)]
enum Along {
    Edge(String),
    Line([[f64; 2]; 2]),
}

/// A field, the ends of its scale, and its deformation.
#[derive(FromPyObject)]
struct Style(String, Option<[f64; 2]>, Deformed);

#[derive(FromPyObject)]
enum Deformed {
    Flag(bool),
    Factor(f64),
}

impl Style {
    fn plot(self) -> PyResult<FieldPlot> {
        let Self(field, range, deformed) = self;
        let mut plot = FieldPlot::new(field.parse().map_err(bad_input)?);
        if let Some([low, high]) = range {
            plot = plot.with_range(low, high);
        }
        Ok(match deformed {
            Deformed::Flag(false) => plot,
            Deformed::Flag(true) => plot.with_deformation(Deformation::Automatic),
            Deformed::Factor(factor) => plot.with_deformation(Deformation::Factor(factor)),
        })
    }
}
