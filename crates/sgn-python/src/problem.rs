//! A problem, through the reader of files.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use sgn_io::{ProblemFile, ReadOptions, limits};

use crate::errors::{bad_input, refusal};
use crate::picture::Picture;
use crate::workers::run;

#[pyclass(frozen, module = "sgn_elastic._native")]
pub struct Problem(pub Arc<ProblemFile>);

#[pymethods]
impl Problem {
    #[new]
    fn new(
        py: Python<'_>,
        name: String,
        text: &[u8],
        folder: PathBuf,
        settings: Vec<(String, String)>,
        drawings: HashMap<PathBuf, PyBackedBytes>,
    ) -> PyResult<Self> {
        let mut options = ReadOptions::new().folder(folder);
        for (name, value) in settings {
            options = options.set(name, value);
        }
        for (path, bytes) in drawings {
            options = options.drawing(path, &*bytes);
        }
        let text = text.to_vec();
        // Reading gains nothing from more threads, and `threads=1` must hold for it too.
        let file = run(py, Some(1), move |_| {
            options.read(&name, &text).map_err(bad_input)
        })?;
        Ok(Self(Arc::new(file)))
    }

    fn title(&self) -> Option<&str> {
        self.0.title.as_deref()
    }

    fn parameters(&self) -> Vec<(String, f64)> {
        self.0.parameters.clone()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes.clone()
    }

    fn edge_names(&self) -> Vec<&str> {
        self.0.problem.region().names()
    }

    fn edge_count(&self) -> usize {
        self.0.problem.region().edge_count()
    }

    /// The name of each material, by its index in a sample.
    fn material_names(&self) -> Vec<&str> {
        let region = self.0.problem.region();
        let indices = 0..=region.materials().len();
        Vec::from_iter(indices.map(|index| sgn_io::material_name(region, index)))
    }

    fn area(&self) -> Option<f64> {
        let region = self.0.problem.region();
        (!region.is_exterior()).then(|| region.area())
    }

    fn bounds(&self) -> [[f64; 2]; 2] {
        self.0.problem.region().bounds()
    }

    /// The path and the bytes of each drawing that it names.
    fn drawings(&self) -> PyResult<Vec<(String, Vec<u8>)>> {
        let read = |path: &PathBuf| {
            Ok((
                path.display().to_string(),
                read_within(path, limits::DRAWING_BYTES)?,
            ))
        };
        self.0.drawings.iter().map(read).collect()
    }

    fn picture(&self, py: Python<'_>) -> PyResult<Picture> {
        let file = self.0.clone();
        run(py, None, move |_| {
            let plan = sgn_solve::plan(&file.problem, &file.options())
                .map_err(|error| refusal(&file, &error))?;
            let title = file.title.as_deref().unwrap_or_default();
            Ok(Picture::new(
                sgn_plot::problem_picture(title, &file.problem, &plan),
                None,
            ))
        })
    }
}

/// The bytes of a problem file.
#[pyfunction]
pub fn read_file(py: Python<'_>, path: PathBuf) -> PyResult<Vec<u8>> {
    py.detach(|| read_within(&path, limits::PROBLEM_BYTES))
}

fn read_within(path: &std::path::Path, limit: usize) -> PyResult<Vec<u8>> {
    sgn_io::read_file(path, limit)
        .map_err(|error| bad_input(format!("cannot read {}: {error}", path.display())))
}

/// The text of a built-in problem.
#[pyfunction]
pub fn example(name: &str) -> PyResult<&'static str> {
    sgn_cli::example(name).map_err(bad_input)
}
