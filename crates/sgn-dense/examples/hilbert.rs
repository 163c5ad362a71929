//! Solves a Hilbert system, and shows the digits that its condition number costs.

use ndarray::Array2;
use sgn_dense::{Lu, multiply, singular_vectors};

fn main() {
    let matrix = Array2::from_shape_fn((8, 8), |(i, j)| 1.0 / (i + j + 1) as f64);
    if let Some(parts) = singular_vectors(matrix.view()) {
        println!("condition number {:.1e}", parts.values[0] / parts.values[7]);
    }
    let mut column = multiply(matrix.view(), Array2::ones((8, 1)).view());
    Lu::new(matrix).solve_in_place(column.view_mut());
    println!(
        "error {:.1e}",
        column.fold(0.0, |most: f64, entry| most.max((entry - 1.0).abs()))
    );
}
