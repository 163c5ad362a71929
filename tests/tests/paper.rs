//! The paper's problem: the double layer for a prescribed displacement, on shapes with corners.

use std::f64::consts::{PI, TAU};

use sgn_solve::{
    Condition, Curve, Formulation, Grading, Loop, Material, Options, Plane, Point, Problem, Region,
    Solution, Value, solve,
};

const LAMBDA: f64 = 1.0;
const MU: f64 = 2.0;

type Field = fn(Point) -> Point;

/// Kelvin's displacement under three forces outside every shape.
fn point_forces([x, y]: Point) -> Point {
    let sources = [
        ([2.1, -1.6], [0.8, 0.5]),
        ([-2.4, 0.7], [-0.4, 1.0]),
        ([0.9, 2.2], [0.3, -0.7]),
    ];
    let kappa = (LAMBDA + 3.0 * MU) / (LAMBDA + MU);
    sources.iter().fold([0.0; 2], |sum, (at, force)| {
        let r = [x - at[0], y - at[1]];
        let square = r[0] * r[0] + r[1] * r[1];
        let along = (r[0] * force[0] + r[1] * force[1]) / square;
        [0, 1].map(|i| sum[i] + along * r[i] - 0.5 * kappa * square.ln() * force[i])
    })
}

/// Data that excite all four families of exponents, as point forces do not.
fn quadratic([x, y]: Point) -> Point {
    [
        0.3 + x * x - 0.6 * x * y + 0.2 * y,
        0.8 * x - y * y + 0.4 * x * y,
    ]
}

struct Shape {
    name: String,
    outline: Loop,
    targets: Vec<Point>,
}

impl Shape {
    fn polygon(name: &str, vertices: &[Point], targets: &[Point]) -> Self {
        Self {
            name: name.into(),
            outline: Loop::polygon(vertices),
            targets: targets.to_vec(),
        }
    }

    fn triangle() -> Self {
        let vertices = [[0.0, 0.0], [1.2, 0.1], [0.4, 0.9]];
        Self::polygon(
            "triangle",
            &vertices,
            &[[0.5, 0.3], [0.2, 0.15], [0.9, 0.2], [0.42, 0.7]],
        )
    }

    fn l_shape() -> Self {
        let vertices = [
            [0.0, 0.0],
            [0.0, 1.0],
            [-1.0, 1.0],
            [-1.0, -1.0],
            [1.0, -1.0],
            [1.0, 0.0],
        ];
        Self::polygon(
            "L-shape",
            &vertices,
            &[[-0.4, -0.3], [0.5, -0.6], [-0.5, 0.4], [-0.05, -0.02]],
        )
    }

    fn star() -> Self {
        let vertex = |index: u32| {
            let radius = if index.is_multiple_of(2) { 1.0 } else { 0.4 };
            let (sin, cos) = (0.2 + TAU * f64::from(index) / 10.0).sin_cos();
            [radius * cos, radius * sin]
        };
        let vertices: Vec<_> = (0..10).map(vertex).collect();
        Self::polygon(
            "star",
            &vertices,
            &[[0.0, 0.0], [0.2, -0.2], [0.7, 0.14], [-0.1, 0.3]],
        )
    }

    fn droplet(degrees: f64) -> Self {
        let angle = degrees.to_radians();
        let trace = move |t: f64| {
            let (radius, growth) = ((PI * t.min(1.0 - t)).sin(), PI * (PI * t).cos());
            let (sin, cos) = ((t - 0.5) * angle).sin_cos();
            (
                [radius * cos, radius * sin],
                [
                    growth * cos - radius * angle * sin,
                    growth * sin + radius * angle * cos,
                ],
            )
        };
        Self {
            name: format!("{degrees}° droplet"),
            outline: Loop::new([Curve::parametric(trace, [0.0, 1.0]).unwrap()]),
            targets: vec![[0.6, 0.0], [0.5, 0.04], [0.8, -0.05], [0.1, 0.01]],
        }
    }

    fn solve(&self, field: Field, options: &Options) -> Solution {
        let material = Material::from_lame(LAMBDA, MU, Plane::Strain).unwrap();
        let mut problem = Problem::new(Region::bounded([self.outline.clone()]).unwrap(), material);
        let [ux, uy] =
            [0, 1].map(|axis| Value::function("data", move |at| field([at.x, at.y])[axis]));
        problem.apply_everywhere(Condition::displacement(ux, uy));
        solve(&problem, options).unwrap()
    }

    /// Checks the paper's `E` for point forces at the tightest tolerance.
    fn recovers_point_forces(&self, bound: f64) {
        let solution = self.solve(point_forces, &double_layer(1e-14));
        let exact: Vec<_> = self.targets.iter().copied().map(point_forces).collect();
        let error = relative_error(&displacements(&solution, &self.targets), &exact);
        println!("{}: {error:.1e}", self.name);
        assert!(error <= bound, "{}: {error:e}", self.name);
    }
}

fn double_layer(tolerance: f64) -> Options {
    let mut options = Options::with_tolerance(tolerance);
    options.formulation = Formulation::DoubleLayer;
    options
}

fn displacements(solution: &Solution, points: &[Point]) -> Vec<Point> {
    let samples = solution.sample_many(points).into_iter();
    samples
        .map(|sample| sample.displacement.expect("targets are in the body"))
        .collect()
}

fn relative_error(computed: &[Point], exact: &[Point]) -> f64 {
    let (computed, exact) = (computed.as_flattened(), exact.as_flattened());
    let errors = computed.iter().zip(exact).map(|(ours, exact)| ours - exact);
    errors.fold(0.0, f64::hypot) / exact.iter().copied().fold(0.0, f64::hypot)
}

#[test]
fn polygons_reach_rounding_error() {
    for shape in [Shape::triangle(), Shape::l_shape(), Shape::star()] {
        shape.recovers_point_forces(2e-14);
    }
}

#[test]
fn droplets_reach_rounding_error() {
    for degrees in [40.0, 90.0, 179.0, 180.0, 225.0, 270.0, 330.0] {
        Shape::droplet(degrees).recovers_point_forces(5e-14);
    }
}

#[test]
#[ignore = "slow"]
fn droplets_of_every_angle_reach_rounding_error() {
    for degrees in (40..=330).step_by(10) {
        Shape::droplet(degrees.into()).recovers_point_forces(5e-14);
    }
}

#[test]
fn accuracy_holds_up_to_an_edge_and_a_vertex() {
    let distances = [1e-2, 1e-5, 1e-9, 1e-13, 0.0];
    let beside_the_l = |d: f64| {
        vec![
            [-d, 0.37],
            [0.81, d - 1.0],
            [-d, -0.5 * d],
            [1.0 - d, -0.3 * d],
        ]
    };
    let beside_the_droplet = |d: f64| vec![[d, 0.3 * d], [1.0 - d, 0.0]];
    for (shape, points) in [
        (Shape::l_shape(), distances.map(beside_the_l)),
        (Shape::droplet(70.0), distances.map(beside_the_droplet)),
        (Shape::droplet(300.0), distances.map(beside_the_droplet)),
    ] {
        let solution = shape.solve(point_forces, &double_layer(1e-13));
        for point in points.concat() {
            let error = relative_error(&displacements(&solution, &[point]), &[point_forces(point)]);
            assert!(error <= 1e-13, "{} at {point:?}: {error:e}", shape.name);
        }
    }
}

#[test]
fn the_boundary_has_the_prescribed_displacement_at_its_vertices_too() {
    for shape in [Shape::l_shape(), Shape::droplet(70.0)] {
        let solution = shape.solve(quadratic, &double_layer(1e-13));
        for edge in 0..solution.region().edges().len() {
            for t in [0.37, 1e-10, 0.0] {
                let sample = solution.sample_edge(edge, t);
                let error =
                    relative_error(&[sample.displacement.unwrap()], &[quadratic(sample.at)]);
                assert!(
                    error <= 1e-12,
                    "{} at {:?}: {error:e}",
                    shape.name,
                    sample.at
                );
            }
        }
    }
}

/// The mesh is left too shallow to converge, so only the same discrete system can agree.
#[test]
fn condensation_solves_the_system_of_the_full_mesh() {
    for shape in [
        Shape::triangle(),
        Shape::l_shape(),
        Shape::droplet(60.0),
        Shape::droplet(290.0),
    ] {
        let solve_with = |grading, panel_tolerance| {
            let mut options = double_layer(1e-12);
            (options.grading, options.panel_tolerance) = (grading, panel_tolerance);
            let solution = shape.solve(quadratic, &options);
            (
                solution.unknowns(),
                displacements(&solution, &shape.targets),
            )
        };
        let (full_unknowns, full) = solve_with(Grading::Full, Some(1e-5));
        let (unknowns, condensed) = solve_with(Grading::Condensed, Some(1e-5));
        let (_, converged) = solve_with(Grading::Condensed, None);
        let [difference, error] = [condensed, converged].map(|other| relative_error(&other, &full));
        println!("{}: {difference:.1e} apart, error {error:.1e}", shape.name);
        assert!(unknowns < full_unknowns, "{}", shape.name);
        assert!(
            difference < 1e-13 && error > 100.0 * difference,
            "{}: {difference:e} apart, with the error {error:e}",
            shape.name
        );
    }
}

/// The two equations have other unknowns and other exponents, so they share no error.
#[test]
fn the_full_mesh_and_condensation_converge_to_the_direct_solution() {
    for shape in [
        Shape::triangle(),
        Shape::droplet(60.0),
        Shape::droplet(290.0),
    ] {
        let direct = displacements(
            &shape.solve(quadratic, &Options::with_tolerance(1e-13)),
            &shape.targets,
        );
        for grading in [Grading::Full, Grading::Condensed] {
            let mut options = double_layer(1e-12);
            options.grading = grading;
            let error = relative_error(
                &displacements(&shape.solve(quadratic, &options), &shape.targets),
                &direct,
            );
            assert!(error < 1e-12, "{}, {grading:?}: {error:e}", shape.name);
        }
    }
}
