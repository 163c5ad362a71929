//! Both sides of cracks and interfaces as arrays, which are NaN at any other point.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sgn_solve::{Sample, Sides};

use crate::columns::{Columns, table};

/// The samples on the left and on the right of those points that have two sides.
pub fn both(sides: &[Option<Sides>]) -> impl Iterator<Item = &Sample> {
    sides
        .iter()
        .flatten()
        .flat_map(|sides| [&sides.left, &sides.right])
}

/// The arrays under the names of the fields of `Sides`, for the points of the `samples`.
pub fn arrays<'py>(
    py: Python<'py>,
    samples: &[Sample],
    sides: &[Option<Sides>],
) -> PyResult<Bound<'py, PyDict>> {
    let arrays = PyDict::new(py);
    let of_side = |pick: fn(Sides) -> Sample| {
        let side =
            |(&sample, sides): (&Sample, &Option<Sides>)| sides.map_or_else(|| blank(sample), pick);
        Columns::of(&Vec::from_iter(samples.iter().zip(sides).map(side))).into_arrays(py)
    };
    arrays.set_item("left", of_side(|sides| sides.left)?)?;
    arrays.set_item("right", of_side(|sides| sides.right)?)?;
    let opening =
        (sides.iter()).flat_map(|sides| sides.map_or([f64::NAN; 2], |sides| sides.opening));
    arrays.set_item("opening", table(opening.collect(), 2).into_pyarray(py))?;
    let scalar = |pick: fn(Sides) -> Option<f64>| {
        let values = sides
            .iter()
            .map(|sides| sides.and_then(pick).unwrap_or(f64::NAN));
        Vec::from_iter(values).into_pyarray(py)
    };
    arrays.set_item("normal_opening", scalar(|sides| Some(sides.normal_opening)))?;
    arrays.set_item("sliding", scalar(|sides| Some(sides.sliding)))?;
    arrays.set_item("peel", scalar(|sides| sides.peel))?;
    arrays.set_item("shear", scalar(|sides| sides.shear))?;
    Ok(arrays)
}

/// The field of a point that has just missed an interface would pass for that of the other side.
fn blank(mut sample: Sample) -> Sample {
    sample.material = None;
    sample.displacement = None;
    sample.stress = None;
    sample.out_of_plane_stress = None;
    sample.von_mises = None;
    sample.stress_shortfall = None;
    sample
}
