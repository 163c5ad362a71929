//! The map `B(θ)` from the amplitudes of singular densities to the Taylor coefficients of the data.
//!
//! The paper's `4N` columns are always dependent, because `F(0, z)` has rank 2. For data that are
//! continuous at the vertex, `4N − 2` modes serve: two constants, the rotation, the first `N − 1`
//! roots of `H1`, `H3` and `H4`, and the first `N − 2` other roots of `H2`. Data that jump need two
//! more, each with a logarithm.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use ndarray::{Array1, Array2, Axis};
use num_complex::Complex64;

use crate::density::{family_exponents, sinc_form};
use crate::error::require;
use crate::svd::singular_values_and_inverse;
use crate::symbol::apply;
use crate::{Corner, Error, Family};

/// Beyond this condition number about half the digits are lost, and the angle counts as exceptional.
const EXCEPTIONAL_CONDITION: f64 = 1e7;

/// Whether boundary data may take two values at the vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum VertexData {
    /// Both edges have the same value there.
    Continuous,
    /// The values may differ.
    Jumping,
}

/// A density `tᶻ (vector + logarithm · ln t)` whose image is a power series.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// `z`, which here may be zero or have a negative imaginary part.
    pub exponent: Complex64,
    /// The components on both edges.
    pub vector: [Complex64; 4],
    /// Zero, except in the two modes for data that jump.
    pub logarithm: [Complex64; 4],
}

impl Mode {
    fn power(exponent: Complex64, vector: [Complex64; 4]) -> Self {
        Self {
            exponent,
            vector,
            logarithm: [Complex64::ZERO; 4],
        }
    }

    /// The density on both edges at the distance `t > 0` from the vertex.
    pub fn at(&self, t: f64) -> [Complex64; 4] {
        let power = (self.exponent * t.ln()).exp();
        from_fn(|i| power * (self.vector[i] + self.logarithm[i] * t.ln()))
    }
}

/// The density-to-Taylor map of a corner, to a given order.
///
/// ```
/// use corner_spectra::{Corner, TaylorMap, VertexData};
///
/// let corner = Corner::new(270_f64.to_radians(), 7.0 / 3.0)?;
/// let map = TaylorMap::new(&corner, 2, VertexData::Continuous)?;
/// // The data are (1 + t, 0) on the first edge and (1, 2t) on the second.
/// let amplitudes = map.solve(&[[1.0, 0.0, 1.0, 0.0], [1.0, 0.0, 0.0, 2.0]])?;
/// let density = map.density(&amplitudes, 0.01);
/// assert!(map.condition_number() < 10.0 && density[0] != 0.0);
/// # Ok::<(), corner_spectra::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct TaylorMap {
    angle: f64,
    order: usize,
    data: VertexData,
    modes: Vec<Mode>,
    matrix: Array2<Complex64>,
    inverse: Array2<Complex64>,
    condition_number: f64,
}

impl TaylorMap {
    /// The map onto the coefficients of `t⁰` to `t^(order − 1)`.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for an order outside 2 to 32, or a wedge so thin that one of its
    /// exponents has an imaginary part above 100.
    pub fn new(corner: &Corner, order: usize, data: VertexData) -> Result<Self, Error> {
        require(
            (2..=32).contains(&order),
            "the order",
            order as f64,
            "from 2 to 32",
        )?;
        let modes = modes(corner, order, data)?;
        let mut matrix = Array2::zeros((modes.len(), modes.len()));
        for (mode, mut column) in modes.iter().zip(matrix.columns_mut()) {
            let image = (0..order as u32).flat_map(|k| image_coefficient(corner, mode, k));
            // For continuous data, the first two rows repeat the next two.
            column.assign(&Array1::from_iter(image.skip(4 * order - modes.len())));
        }
        let lengths = matrix.map(Complex64::norm_sqr).sum_axis(Axis(0));
        let lengths = lengths.mapv(|square| Complex64::from(square.sqrt().max(1e-150)));
        let (values, inverse) = singular_values_and_inverse(&(&matrix / &lengths));
        let (least, greatest) = values.fold((f64::INFINITY, 0.0), |(low, high), &v| {
            (v.min(low), v.max(high))
        });
        Ok(Self {
            angle: corner.angle(),
            order,
            data,
            modes,
            matrix,
            inverse: inverse / &lengths.insert_axis(Axis(1)),
            condition_number: greatest / least,
        })
    }

    /// The densities that the columns stand for.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// `B(θ)`. Its rows run through the four components of each order in turn; for continuous data,
    /// order 0 has only two.
    pub fn matrix(&self) -> &Array2<Complex64> {
        &self.matrix
    }

    /// The condition number in the 2-norm, with the columns scaled to unit length.
    pub fn condition_number(&self) -> f64 {
        self.condition_number
    }

    /// Whether the condition number exceeds 1e7, so that the modes are dependent or nearly so.
    ///
    /// That happens where two exponents meet, as at 180°, and the density needs a further logarithm.
    /// The condition number also grows with the order, fastest near 0° and 360°: at 60° it passes
    /// the limit by order 16.
    pub fn is_exceptional(&self) -> bool {
        self.condition_number > EXCEPTIONAL_CONDITION
    }

    /// The inverse of [`matrix`](Self::matrix).
    ///
    /// # Errors
    ///
    /// [`Error::ExceptionalAngle`] if the map [is exceptional](Self::is_exceptional).
    pub fn inverse(&self) -> Result<&Array2<Complex64>, Error> {
        if self.is_exceptional() {
            return Err(Error::ExceptionalAngle {
                angle: self.angle,
                condition_number: self.condition_number,
            });
        }
        Ok(&self.inverse)
    }

    /// The amplitudes of the modes whose image is `Σ taylor[k] tᵏ + O(t^order)`.
    ///
    /// # Errors
    ///
    /// As [`inverse`](Self::inverse), and [`Error::OutOfRange`] unless there is one finite entry for
    /// each order, and the data are continuous where the map was built for that.
    pub fn solve(&self, taylor: &[[f64; 4]]) -> Result<Array1<Complex64>, Error> {
        let count = taylor.len();
        require(
            count == self.order,
            "the number of Taylor coefficients",
            count as f64,
            "the order of the map",
        )?;
        for &value in taylor.as_flattened() {
            require(value.is_finite(), "a Taylor coefficient", value, "finite")?;
        }
        let [a, b, c, d] = taylor[0];
        let jump = (a - c).hypot(b - d);
        let allowed = self.data == VertexData::Jumping || jump <= 4.0 * f64::EPSILON * a.hypot(b);
        require(
            allowed,
            "the jump at the vertex",
            jump,
            "0 in a map for continuous data",
        )?;
        let rows = &taylor.as_flattened()[4 * self.order - self.modes.len()..];
        Ok(self
            .inverse()?
            .dot(&Array1::from_iter(rows.iter().map(Complex64::from))))
    }

    /// The real density with these amplitudes, on both edges at the distance `t > 0`.
    pub fn density(&self, amplitudes: &Array1<Complex64>, t: f64) -> [f64; 4] {
        self.modes
            .iter()
            .zip(amplitudes)
            .fold([0.0; 4], |sum, (mode, amplitude)| {
                let value = mode.at(t);
                from_fn(|i| sum[i] + (amplitude * value[i]).re)
            })
    }
}

fn modes(corner: &Corner, order: usize, data: VertexData) -> Result<Vec<Mode>, Error> {
    let constants = [[1.0, 0.0, 1.0, 0.0], [0.0, 1.0, 0.0, 1.0]].map(|p| p.map(Complex64::from));
    let mut modes = constants.map(|p| Mode::power(Complex64::ZERO, p)).to_vec();
    for family in Family::DENSITY {
        let (alpha, _) = sinc_form(family, corner.angle(), corner.kappa());
        let reach = ((order + 2) as f64 * PI / alpha).max(1.0);
        let mut exponents = family_exponents(family, corner.angle(), corner.kappa(), reach)?;
        exponents.sort_by_key(|exponent| !exponent.rigid);
        let end = modes.len() + order - 1;
        for exponent in exponents {
            if modes.len() >= end {
                break;
            }
            let (z, p) = (exponent.value, corner.null_vector(&exponent)?);
            let pair = [
                Mode::power(z, p),
                Mode::power(z.conj(), p.map(|entry| entry.conj())),
            ];
            modes.extend(
                pair[..1 + usize::from(z.im != 0.0)]
                    .iter()
                    .cycle()
                    .take(exponent.count()),
            );
        }
        modes.truncate(end);
    }
    if data == VertexData::Jumping {
        // In c₁ p ln t + q, the image has no logarithm if R₀ q = −c₁ A₀ p. The factor c₁ keeps q
        // finite for an incompressible material.
        modes.extend(constants.map(|p| {
            let [x, y, ..] = apply(&corner.laurent(0, 0), p);
            Mode {
                exponent: Complex64::ZERO,
                vector: [y, -x, -y, x].map(|entry| FRAC_PI_2 * entry),
                logarithm: p.map(|entry| corner.c1() * entry),
            }
        }));
    }
    Ok(modes)
}

/// The coefficient of `tᵏ` in the image of a mode.
fn image_coefficient(corner: &Corner, mode: &Mode, k: u32) -> [Complex64; 4] {
    let offset = mode.exponent - f64::from(k);
    let (p, q) = (mode.logarithm, mode.vector);
    // The image of tᶻ ln t is the derivative in z of that of tᶻ.
    if offset.norm() > 1e-4 {
        let residue = corner.residue_entries(k).map(Complex64::from);
        return apply(&residue, from_fn(|i| (p[i] / offset - q[i]) / offset));
    }
    // R_k q / (k − z) is 0/0 here, but as A(z) q = 0 it equals the regular part of A(z), times q.
    let terms = [
        q,
        from_fn(|i| p[i] + offset * q[i]),
        q.map(|entry| entry * offset * offset),
    ];
    let terms = [0, 1, 2].map(|power| apply(&corner.laurent(k, power), terms[power as usize]));
    from_fn(|i| terms.iter().map(|term| term[i]).sum())
}
