//! Displacement and stress at a point, summed over many source nodes with SIMD.
//!
//! The field is the single layer of the force density less the double layer of the displacement
//! density; `kernels.rs` has the formulas.

use std::ops::{AddAssign, Range, SubAssign};

use num_complex::Complex64;
use pulp::Simd;

use crate::logarithm::logarithm;
use crate::{Kernels, Patch, Position, Weights};

/// The densities at one node. Both rates are per unit of the patch's parameter.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Density {
    /// The density of the double layer.
    pub displacement: Complex64,
    /// Its derivative along the boundary.
    pub slope: Complex64,
    /// The density of the single layer.
    pub force: Complex64,
}

impl Density {
    /// The densities with these three values.
    #[inline]
    pub fn new(displacement: Complex64, slope: Complex64, force: Complex64) -> Self {
        Self {
            displacement,
            slope,
            force,
        }
    }

    /// `a` and `b` of the stress kernel.
    #[inline]
    pub fn stress_strengths(&self, kernels: &Kernels) -> [Complex64; 2] {
        let turned = Complex64::new(-self.slope.im, self.slope.re);
        [turned - self.force, self.force * kernels.kappa + turned].map(|part| part * kernels.factor)
    }
}

/// Displacement and stress, as sums over sources.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FieldSum {
    /// `ux + i uy`.
    pub displacement: Complex64,
    /// `(σxx + σyy) / 8μ`.
    pub mean: f64,
    /// `(σxx − σyy + 2iσxy) / 4μ`.
    pub deviator: Complex64,
}

impl FieldSum {
    /// The field with these three values.
    pub fn new(displacement: Complex64, mean: f64, deviator: Complex64) -> Self {
        Self {
            displacement,
            mean,
            deviator,
        }
    }

    /// The field of one node, where the boundary has the given `velocity`.
    #[inline]
    pub fn of_node(
        kernels: &Kernels,
        weights: &Weights,
        velocity: Complex64,
        density: &Density,
    ) -> Self {
        let [a, b] = density.stress_strengths(kernels);
        Self {
            displacement: kernels.single(weights).apply(density.force)
                - kernels
                    .double(weights, velocity)
                    .apply(density.displacement),
            mean: (a * weights.inverse).re,
            deviator: a.conj() * weights.twisted - b * weights.inverse.conj(),
        }
    }

    /// `[σxx, σyy, σxy]` for the shear modulus `mu`.
    pub fn stress(&self, mu: f64) -> [f64; 3] {
        let (mean, deviator) = (4.0 * mu * self.mean, 2.0 * mu * self.deviator);
        [mean + deviator.re, mean - deviator.re, deviator.im]
    }
}

impl AddAssign for FieldSum {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.displacement += other.displacement;
        self.mean += other.mean;
        self.deviator += other.deviator;
    }
}

impl SubAssign for FieldSum {
    fn sub_assign(&mut self, other: Self) {
        *self += Self::new(-other.displacement, -other.mean, -other.deviator);
    }
}

/// Nodes in one block: the widest SIMD register.
const LANES: usize = 8;

/// Eight nodes, as the real and imaginary parts of nine numbers: the two parts of the position,
/// the factors of `ln|r|²`, `r/r̄`, `1/r`, `1/r̄` and `r/r̄²` in the displacement, then `a` and `b`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Block([[[f64; LANES]; 2]; 9]);

/// Patches with their densities, stored for sums by the plain rule.
#[derive(Clone, Debug)]
pub struct Sources {
    kernels: Kernels,
    length: f64,
    blocks: Vec<Block>,
    /// The first block of each patch, and then the total.
    starts: Vec<usize>,
}

impl Sources {
    /// No patches yet, with `length` as the `ℓ` of the logarithm.
    pub fn new(kernels: Kernels, length: f64) -> Self {
        Self {
            kernels,
            length,
            blocks: Vec::new(),
            starts: vec![0],
        }
    }

    /// Adds a patch, with one density for each of its nodes.
    pub fn push(&mut self, patch: &Patch, densities: &[Density]) {
        let Kernels { kappa, factor } = self.kernels;
        let count = patch.nodes().len();
        for first in (0..count).step_by(LANES) {
            let mut block = Block::default();
            for lane in 0..LANES {
                // Spare lanes repeat the last node, with no weight.
                let node = (first + lane).min(count - 1);
                let weight = if first + lane < count {
                    patch.rule().weights()[node]
                } else {
                    0.0
                };
                let (position, density) = (patch.nodes()[node], &densities[node]);
                let turned = Complex64::new(0.0, factor * weight) * patch.velocities()[node];
                let (u, force) = (density.displacement, density.force * (factor * weight));
                let [a, b] = density.stress_strengths(&self.kernels);
                let numbers = [
                    position.high,
                    position.low,
                    -kappa * force,
                    force.conj(),
                    kappa * turned * u,
                    turned * u.conj() + turned.conj() * u,
                    (turned * u).conj(),
                    a * weight,
                    b * weight,
                ];
                for (row, number) in block.0.iter_mut().zip(numbers) {
                    (row[0][lane], row[1][lane]) = (number.re, number.im);
                }
            }
            self.blocks.push(block);
        }
        self.starts.push(self.blocks.len());
    }

    /// The field at `target` of the patches in `ranges`. The target must not be one of their nodes.
    ///
    /// # Panics
    /// If a range goes beyond the patches.
    pub fn sum(&self, target: Position, ranges: &[Range<usize>]) -> FieldSum {
        pulp::Arch::new().dispatch(Job::<true> {
            sources: self,
            target,
            ranges,
        })
    }

    /// The same in half the time, with zero for the displacement.
    ///
    /// # Panics
    /// If a range goes beyond the patches.
    pub fn stress_sum(&self, target: Position, ranges: &[Range<usize>]) -> FieldSum {
        pulp::Arch::new().dispatch(Job::<false> {
            sources: self,
            target,
            ranges,
        })
    }
}

struct Job<'a, const DISPLACEMENT: bool> {
    sources: &'a Sources,
    target: Position,
    ranges: &'a [Range<usize>],
}

impl<const DISPLACEMENT: bool> pulp::WithSimd for Job<'_, DISPLACEMENT> {
    type Output = FieldSum;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> FieldSum {
        let Self {
            sources,
            target,
            ranges,
        } = self;
        let scale = sources.length.powi(-2);
        let mut sums = [[0.0; LANES]; 5];
        for range in ranges {
            for block in &sources.blocks[sources.starts[range.start]..sources.starts[range.end]] {
                add_block::<DISPLACEMENT>(block, target, scale, &mut sums);
            }
        }
        let [ux, uy, mean, difference, shear] = sums.map(|lanes| lanes.iter().sum::<f64>());
        FieldSum::new(
            Complex64::new(ux, uy),
            mean,
            Complex64::new(difference, shear),
        )
    }
}

#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "the index is a SIMD lane of every row"
)]
fn add_block<const DISPLACEMENT: bool>(
    block: &Block,
    target: Position,
    scale: f64,
    sums: &mut [[f64; LANES]; 5],
) {
    for lane in 0..LANES {
        let at = |row: usize| Complex64::new(block.0[row][0][lane], block.0[row][1][lane]);
        let r = target
            - Position {
                high: at(0),
                low: at(1),
            };
        let square = r.norm_sqr();
        let reflected = r * (1.0 / square);
        let (inverse, phase) = (reflected.conj(), r * reflected);
        if DISPLACEMENT {
            let displacement = at(2) * logarithm(square * scale)
                + at(4) * inverse
                + at(5) * reflected
                + (at(3) + at(6) * reflected) * phase;
            sums[0][lane] += displacement.re;
            sums[1][lane] += displacement.im;
        }
        let deviator = (at(7).conj() * phase - at(8)) * reflected;
        sums[2][lane] += (at(7) * inverse).re;
        sums[3][lane] += deviator.re;
        sums[4][lane] += deviator.im;
    }
}
