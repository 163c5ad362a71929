//! The exceptions, which are defined in Python so that they pickle.

use std::fmt::Display;

use pyo3::prelude::*;
use sgn_io::ProblemFile;
use sgn_solve::Error;

pyo3::import_exception!(sgn_elastic._errors, InputError);
pyo3::import_exception!(sgn_elastic._errors, SolverError);

/// What the command reports with status 2.
pub fn bad_input(message: impl Display) -> PyErr {
    InputError::new_err(message.to_string())
}

/// What the command reports with status 1.
pub fn failure(message: impl Display) -> PyErr {
    SolverError::new_err(message.to_string())
}

/// A refusal is a fault of the problem. A breakdown is not known to be one.
pub fn refusal(file: &ProblemFile, error: &Error) -> PyErr {
    match error {
        Error::Breakdown { .. } => failure(format!("{error}\n  help: {}", error.help())),
        Error::Option { .. } => bad_input(error),
        _ => bad_input(file.explain(error)),
    }
}
