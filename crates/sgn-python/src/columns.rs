//! Samples as arrays, one for each quantity. A value that does not exist is NaN.

use numpy::IntoPyArray;
use numpy::ndarray::{Array2, ArrayD, Axis};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sgn_solve::{Location, Sample};

/// One quantity at many points.
struct Column {
    name: &'static str,
    width: usize,
    /// Appends its numbers at one point.
    push: fn(&Sample, &mut Vec<f64>),
    values: Vec<f64>,
}

/// An empty column, from its name, its width and its numbers at a point.
macro_rules! column {
    ($name:literal, $width:literal, |$sample:ident| $values:expr) => {
        Column {
            name: $name,
            width: $width,
            push: |$sample, values| values.extend($values.unwrap_or([f64::NAN; $width])),
            values: Vec::new(),
        }
    };
}

/// The columns that are wanted, under the names of the fields of `Samples`.
pub struct Columns(Vec<Column>);

impl Columns {
    /// The one of this name, or all, with room for `count` points.
    pub fn new(only: Option<&str>, count: usize) -> Self {
        let mut columns = vec![
            column!("at", 2, |sample| Some(sample.at)),
            column!("location", 1, |sample| Some([location_code(
                sample.location
            )])),
            column!("material", 1, |sample| Some([sample
                .material
                .map_or(-1.0, |index| index as f64)])),
            column!("displacement", 2, |sample| sample.displacement),
            column!("stress", 3, |sample| sample.stress),
            column!("szz", 1, |sample| sample.out_of_plane_stress.map(one)),
            column!("von_mises", 1, |sample| sample.von_mises.map(one)),
            column!("principal", 2, |sample| sample.principal_stresses()),
            column!("principal_angle", 1, |sample| sample
                .principal_angle()
                .map(|angle| [angle.to_degrees()])),
            column!("stress_shortfall", 1, |sample| Some([sample
                .stress_shortfall
                .unwrap_or(0.0)])),
        ];
        columns.retain(|column| only.is_none_or(|name| name == column.name));
        for column in &mut columns {
            column.values.reserve_exact(count * column.width);
        }
        Self(columns)
    }

    pub fn of(samples: &[Sample]) -> Self {
        let mut columns = Self::new(None, samples.len());
        columns.extend(samples);
        columns
    }

    pub fn extend(&mut self, samples: &[Sample]) {
        for column in &mut self.0 {
            for sample in samples {
                (column.push)(sample, &mut column.values);
            }
        }
    }

    /// NumPy takes over the memory, without a copy.
    pub fn into_arrays(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let arrays = PyDict::new(py);
        for Column {
            name,
            width,
            values,
            ..
        } in self.0
        {
            arrays.set_item(name, table(values, width).into_pyarray(py))?;
        }
        Ok(arrays)
    }
}

/// Rows of `width` numbers, or plain numbers if that is 1.
pub fn table<T>(values: Vec<T>, width: usize) -> ArrayD<T> {
    let rows = Array2::from_shape_vec((values.len() / width, width), values);
    let rows = rows.expect("every row is whole");
    match width {
        1 => rows.index_axis_move(Axis(1), 0).into_dyn(),
        _ => rows.into_dyn(),
    }
}

fn one(value: f64) -> [f64; 1] {
    [value]
}

/// An index into `LOCATIONS` in `_samples.py`.
fn location_code(location: Location) -> f64 {
    match location {
        Location::Inside => 0.0,
        Location::Boundary => 1.0,
        Location::Crack => 3.0,
        Location::Interface => 4.0,
        _ => 2.0,
    }
}
