//! A picture that has been drawn.

use std::sync::Arc;

use pyo3::prelude::*;
use sgn_plot::PlotError;

use crate::errors::{bad_input, failure};
use crate::workers::{Threads, run};

#[pyclass(frozen, module = "sgn_elastic._native")]
pub struct Picture {
    picture: Arc<sgn_plot::Picture>,
    threads: Threads,
}

impl Picture {
    pub fn new(picture: sgn_plot::Picture, threads: Threads) -> Self {
        Self {
            picture: Arc::new(picture),
            threads,
        }
    }
}

#[pymethods]
impl Picture {
    fn png(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let picture = self.picture.clone();
        run(py, self.threads, move |_| Ok(picture.to_png()))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let picture = self.picture.clone();
        run(py, self.threads, move |_| Ok(picture.to_svg()))
    }
}

pub fn undrawable(error: PlotError) -> PyErr {
    match error {
        PlotError::Range { .. } | PlotError::Factor(_) => bad_input(error),
        _ => failure(error),
    }
}
