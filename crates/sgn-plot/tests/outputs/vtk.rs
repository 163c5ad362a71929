//! VTK files, read back by meshio.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::process::Command;

use sgn_solve::Problem;

use crate::problems::{CORE_STRESS, bracket, inclusion, ring, ring_stress, solved};

/// The rows of each array.
type Arrays = HashMap<String, Vec<Vec<f64>>>;

fn read_back(problem: &Problem) -> Arrays {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fields.vtu");
    std::fs::write(&path, sgn_plot::vtu(&solved(problem)).unwrap()).unwrap();
    let output = Command::new("python3")
        .args(["-c", include_str!("read_vtu.py")])
        .arg(path)
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let arrays: HashMap<String, Vec<Vec<Option<f64>>>> =
        serde_json::from_slice(&output.stdout).unwrap();
    let numbers =
        |row: &Vec<Option<f64>>| row.iter().map(|value| value.unwrap_or(f64::NAN)).collect();
    arrays
        .into_iter()
        .map(|(name, rows)| (name, rows.iter().map(numbers).collect()))
        .collect()
}

/// The corners and signed area of each triangle.
fn triangles(arrays: &Arrays) -> impl Iterator<Item = ([&[f64]; 3], f64)> {
    arrays["triangle"].iter().map(|cell| {
        let [a, b, c] = [0, 1, 2].map(|corner| &arrays["points"][cell[corner] as usize][..2]);
        (
            [a, b, c],
            0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])),
        )
    })
}

#[test]
#[ignore = "needs python3 with meshio"]
fn every_field_of_a_ring_is_exact_at_every_point() {
    let arrays = read_back(&ring());
    assert!(
        (triangles(&arrays).map(|(_, area)| area).sum::<f64>() / (3.0 * PI) - 1.0).abs() < 1e-3
    );
    for (index, point) in arrays["points"].iter().enumerate() {
        let (x, y, radius) = (point[0], point[1], point[0].hypot(point[1]));
        let ([sxx, syy, sxy], shear) = (ring_stress([x, y]), 4.0 / (radius * radius));
        let stretch = 1.3 * (0.4 + shear);
        let exact = [
            ("displacement", vec![stretch * x, stretch * y, 0.0]),
            ("stress", vec![sxx, syy, 0.6, sxy, 0.0, 0.0]),
            ("von_mises", vec![(0.16 + 3.0 * shear * shear).sqrt()]),
            ("sxx", vec![sxx]),
            ("syy", vec![syy]),
            ("sxy", vec![sxy]),
            ("s1", vec![1.0 + shear]),
            ("s2", vec![1.0 - shear]),
            ("max_shear", vec![shear]),
            ("displacement_magnitude", vec![stretch * radius]),
            ("stress_shortfall", vec![0.0]),
            ("szz", vec![0.6]),
            (
                "strain",
                vec![
                    1.3 * (sxx - 0.6),
                    1.3 * (syy - 0.6),
                    0.0,
                    1.3 * sxy,
                    0.0,
                    0.0,
                ],
            ),
            ("ux", vec![stretch * x]),
            ("uy", vec![stretch * y]),
        ];
        for (name, values) in exact {
            let read = &arrays[name][index];
            assert_eq!(read.len(), values.len());
            assert!(
                read.iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-6),
                "{name} at {point:?}: {read:?}"
            );
        }
    }
}

#[test]
#[ignore = "needs python3 with meshio"]
fn triangles_shrink_towards_a_notch_whose_tip_has_no_stress() {
    let arrays = read_back(&bracket("wall"));
    assert!((triangles(&arrays).map(|(_, area)| area).sum::<f64>() - 6400.0).abs() < 1e-8);
    for (corners, area) in triangles(&arrays) {
        assert!(area > 0.0);
        assert!(area < 1e-4 || !corners.contains(&&[40.0, 40.0][..]));
    }
    let vertices = [
        [40.0, 40.0],
        [40.0, 100.0],
        [0.0, 100.0],
        [100.0, 0.0],
        [100.0, 40.0],
    ];
    for (point, stress) in arrays["points"].iter().zip(&arrays["von_mises"]) {
        let point = [point[0], point[1]];
        assert!(
            stress[0].is_finite() || vertices.contains(&point),
            "{point:?}"
        );
        assert!(stress[0].is_nan() || point != vertices[0]);
    }
    assert!(
        arrays["displacement"]
            .iter()
            .flatten()
            .all(|part| part.is_finite())
    );
}

#[test]
#[ignore = "needs python3 with meshio"]
fn each_point_of_an_interface_has_the_strain_of_its_own_material() {
    let arrays = read_back(&inclusion());
    for (cell, (corners, _)) in arrays["triangle"].iter().zip(triangles(&arrays)) {
        let is_core = corners.iter().all(|at| at[0].hypot(at[1]) < 1.0 + 1e-9);
        for (&point, at) in cell.iter().zip(corners) {
            let value = |name: &str, part: usize| arrays[name][point as usize][part];
            let (szz, exx) = match is_core {
                true => (0.2 * CORE_STRESS, 0.22 * CORE_STRESS),
                false => {
                    let wave = (at[0] * at[0] - at[1] * at[1]) / at[0].hypot(at[1]).powi(4);
                    (0.6, 0.52 + 1.3 * (CORE_STRESS - 1.0) * wave)
                }
            };
            assert_eq!(value("material", 0), f64::from(is_core));
            assert!(
                (value("szz", 0) - szz).abs() < 1e-6 && (value("strain", 0) - exx).abs() < 1e-6,
                "{at:?}"
            );
        }
    }
}
