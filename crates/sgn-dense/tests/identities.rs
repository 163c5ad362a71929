//! Each factorisation against `ndarray`'s own product, in every storage order.

use ndarray::{Array2, s};
use sgn_dense::{Lu, multiply, singular_vectors};

fn scrambled(rows: usize, columns: usize) -> Array2<f64> {
    Array2::from_shape_fn((rows, columns), |(i, j)| {
        ((i * i * 7 + j * j * 3 + i * j * 13) as f64).sin()
    })
}

fn distance(left: &Array2<f64>, right: &Array2<f64>) -> f64 {
    (left - right)
        .iter()
        .map(|entry| entry * entry)
        .sum::<f64>()
        .sqrt()
}

#[test]
fn products_accept_any_layout() {
    let matrix = scrambled(9, 9);
    for left in [matrix.view(), matrix.t(), matrix.slice(s![..;2, ..])] {
        let right = matrix.slice(s![.., 2..5]);
        assert!(distance(&multiply(left, right), &left.dot(&right)) < 1e-14);
    }
}

#[test]
fn lu_recovers_the_solution() {
    for size in [1, 7, 130] {
        let (matrix, exact) = (scrambled(size, size) + 0.5, scrambled(size, 3));
        let mut columns = matrix.dot(&exact);
        Lu::new(matrix).solve_in_place(columns.view_mut());
        assert!(distance(&columns, &exact) < 1e-10);
    }
}

#[test]
fn singular_vectors_rebuild_the_matrix() {
    let matrix = scrambled(11, 4);
    let parts = singular_vectors(matrix.view()).unwrap();
    let scaled = &parts.left * &ndarray::Array1::from(parts.values);
    assert!(distance(&scaled.dot(&parts.right.t()), &matrix) < 1e-13);
}
