//! The density-to-Taylor map against quadrature and reference condition numbers.

use corner_spectra::{Complex64, Corner, Error, TaylorMap, VertexData};

use crate::quadrature::{KAPPA, wedge_operator};

const DATA: [[f64; 4]; 4] = [
    [0.4, -0.7, 0.4, -0.7],
    [1.0, 0.3, -0.6, 0.8],
    [-0.2, 0.9, 0.5, 0.1],
    [0.6, -0.4, 0.3, -1.0],
];

fn map(degrees: f64, order: usize, data: VertexData) -> TaylorMap {
    TaylorMap::new(
        &Corner::new(degrees.to_radians(), KAPPA).unwrap(),
        order,
        data,
    )
    .unwrap()
}

#[test]
fn polynomial_data_are_reproduced_to_the_order() {
    // At the last angle z = 2 is a root of H4.
    for degrees in [
        60.0,
        90.0,
        200.0,
        270.0,
        330.0,
        (1.0 / KAPPA).acos().to_degrees(),
    ] {
        for (order, data) in
            (2..=4).flat_map(|n| [(n, VertexData::Continuous), (n, VertexData::Jumping)])
        {
            let mut taylor = DATA[..order].to_vec();
            if data == VertexData::Jumping {
                taylor[0] = [0.4, -0.7, 1.3, 0.2];
            }
            let map = map(degrees, order, data);
            let amplitudes = map.solve(&taylor).unwrap();
            let residual = |t: f64| {
                let image = wedge_operator(degrees.to_radians(), t, |s| {
                    map.density(&amplitudes, s).map(Complex64::from)
                });
                let datum = |i: usize| taylor.iter().rev().fold(0.0, |sum, row| sum * t + row[i]);
                (0..4)
                    .map(|i| (image[i] - datum(i)).norm_sqr())
                    .sum::<f64>()
                    .sqrt()
            };
            let observed = (residual(0.008) / residual(0.004)).log2();
            assert!(
                (observed - order as f64).abs() < 0.05,
                "order {observed} for {order} at {degrees}, {data:?}"
            );
        }
    }
}

#[test]
fn condition_numbers_match_the_references() {
    let references = [
        (45.0, [5.2, 9.2, 95.0]),
        (90.0, [27.0, 27.0, 24.0]),
        (225.0, [4.8, 6.8, 26.0]),
        (270.0, [9.6, 17.0, 21.0]),
    ];
    for (degrees, numbers) in references {
        for (order, expected) in (2..).zip(numbers) {
            let map = map(degrees, order, VertexData::Continuous);
            assert!(
                (map.condition_number() / expected - 1.0).abs() < 0.03,
                "{} at {degrees}",
                map.condition_number()
            );
            let identity = map.inverse().unwrap().dot(map.matrix());
            assert!(
                identity
                    .indexed_iter()
                    .all(|((i, j), entry)| (entry - f64::from(i == j)).norm() < 1e-12)
            );
        }
    }
}

#[test]
fn exceptional_angles_are_reported() {
    for degrees in [102.5466, 180.0] {
        let map = map(degrees, 3, VertexData::Continuous);
        assert!(map.is_exceptional());
        assert!(matches!(
            map.solve(&DATA[..3]),
            Err(Error::ExceptionalAngle { .. })
        ));
    }
}

#[test]
fn an_incompressible_material_has_a_map() {
    let map = TaylorMap::new(&Corner::new(4.0, 1.0).unwrap(), 3, VertexData::Jumping).unwrap();
    assert!(map.condition_number() < 1e3, "{}", map.condition_number());
}

#[test]
fn data_that_do_not_fit_the_map_are_refused() {
    let map = map(90.0, 2, VertexData::Continuous);
    assert!(
        map.solve(&DATA[..3])
            .unwrap_err()
            .to_string()
            .contains("number of Taylor")
    );
    assert!(
        map.solve(&DATA[1..3])
            .unwrap_err()
            .to_string()
            .contains("jump")
    );
}
