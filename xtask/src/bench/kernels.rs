//! The inner loops on one thread, against scalar code and against the machine's peak.

use std::hint::black_box;

use anyhow::Result;
use elasto_kernels::{
    Cloud, Density, FieldSum, Kernels, Layer, Patch, Position, Source, Sources, Weights,
};
use legendre_quad::Rule;
use ndarray::{Array2, ShapeBuilder};
use num_complex::Complex64;
use pulp::Simd;
use sgn_dense::Lu;

use super::quickest;
use crate::record::Record;
use crate::table::{Cell, Table};

/// Independent chains of fused multiply-adds, which nothing outruns.
struct Peak;

impl pulp::WithSimd for Peak {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        const STEPS: usize = 1_000_000;
        let factor = simd.splat_f64s(black_box(0.5));
        let start = std::time::Instant::now();
        let mut sums: [S::f64s; 12] =
            std::array::from_fn(|index| simd.splat_f64s(black_box(index as f64)));
        for _ in 0..STEPS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, factor, factor);
            }
        }
        black_box(sums);
        (2 * STEPS * size_of_val(&sums) / size_of::<f64>()) as f64 / start.elapsed().as_secs_f64()
    }
}

pub fn run(record: &Record) -> Result<()> {
    let peak = (0..20)
        .map(|_| pulp::Arch::new().dispatch(Peak))
        .fold(0.0, f64::max);
    let mut table = Table::new([
        "Loop",
        "Scalar, ns a pair",
        "SIMD, ns a pair",
        "GFLOP/s",
        "Share of the peak, %",
    ]);
    let mut push = |name: &str, times: Option<[f64; 2]>, rate: f64| {
        let [scalar, vector] = times.map_or(["".into(), "".into()], |times| {
            times.map(|seconds| Cell::fixed(1e9 * seconds, 2))
        });
        table.push([
            name.into(),
            scalar,
            vector,
            Cell::fixed(1e-9 * rate, 1),
            Cell::fixed(100.0 * rate / peak, 0),
        ]);
    };
    push("fused multiply-adds alone", None, peak);
    let corner = |index: u32| Position::from([f64::from(index), f64::from(index % 3)]);
    let patches: Vec<Patch> = (0..16)
        .map(|index| Patch::straight(Rule::of(16), corner(index), corner(index + 1)))
        .collect();
    // The operations of one pair, counted in the source, with a division as one.
    for (name, times, operations) in [
        ("double-layer columns", columns(&patches), 90.0),
        ("displacement and stress", field(&patches), 100.0),
    ] {
        push(name, Some(times), operations / times[1]);
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    for size in [64, 500, 2000] {
        let matrix = Array2::from_shape_fn((size, size).f(), |(row, column)| {
            ((row * row + 3 * column * row + column) as f64).sin()
        });
        let seconds = pool.install(|| quickest(|| Lu::new(matrix.clone())));
        push(
            &format!("LU of order {size}"),
            None,
            2.0 / 3.0 * (size as f64).powi(3) / seconds,
        );
    }
    record.table("kernels", &table)
}

/// The scalar and the SIMD time for one pair of nodes in the matrix.
fn columns(patches: &[Patch]) -> [f64; 2] {
    let (kernels, mut cloud) = (Kernels::new(1.8), Cloud::default());
    let nodes: Vec<Position> = patches.iter().flat_map(Patch::nodes).copied().collect();
    nodes
        .iter()
        .for_each(|&node| cloud.push(node, Complex64::ONE, Complex64::I));
    let (at, velocity, axes) = (
        Position::from([0.3, 7.0]),
        Complex64::new(0.6, 0.8),
        [Complex64::ONE, Complex64::I],
    );
    let [mut first, mut second] = [(); 2].map(|()| vec![0.0; 2 * nodes.len()]);
    let scalar = quickest(|| {
        for &node in nodes.iter().cycle().take(100 * nodes.len()) {
            let map = kernels.double(&Weights::plain(black_box(node) - at, 0.1, 40.0), velocity);
            black_box(axes.map(|axis| black_box(Complex64::I) * map.apply(axis)));
        }
    });
    let source = Source::new(at, velocity, 0.1);
    let vector = quickest(|| {
        (0..100).for_each(|_| {
            cloud.columns(
                &kernels,
                Layer::Double,
                40.0,
                black_box(&source),
                axes,
                [&mut first, &mut second],
            )
        })
    });
    [scalar, vector].map(|seconds| seconds / (100 * nodes.len()) as f64)
}

/// The same for a node and a point of the field.
fn field(patches: &[Patch]) -> [f64; 2] {
    let (kernels, target) = (Kernels::new(1.8), Position::from([0.3, 7.0]));
    let (densities, mut sources) = (
        [Density::new(Complex64::ONE, Complex64::I, Complex64::new(0.3, 0.2)); 16],
        Sources::new(kernels, 40.0),
    );
    patches
        .iter()
        .for_each(|patch| sources.push(patch, &densities));
    let scalar = quickest(|| {
        let mut sum = FieldSum::default();
        for patch in patches.iter().cycle().take(100 * patches.len()) {
            for (node, &at) in patch.nodes().iter().enumerate() {
                sum += FieldSum::of_node(
                    &kernels,
                    &Weights::plain(target - black_box(at), 0.1, 40.0),
                    patch.velocities()[node],
                    black_box(&densities[node]),
                );
            }
        }
        sum
    });
    let all = 0..patches.len();
    let vector = quickest(|| {
        (0..100)
            .map(|_| {
                sources
                    .sum(black_box(target), std::slice::from_ref(&all))
                    .mean
            })
            .sum::<f64>()
    });
    [scalar, vector].map(|seconds| seconds / (1600 * patches.len()) as f64)
}
