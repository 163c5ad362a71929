//! Series for Kolosov's potentials about the centre of a cluster, and their translations.
//!
//! With `z` measured from the centre and `ρ` the radius, the field is the pair `φ` and
//! `−z conj(φ′) − conj(ψ)`. Each potential is a multipole series `c₀ log z + Σ cₖ (ρ/z)ᵏ` or a
//! local one `Σ cₖ (z/ρ)ᵏ`. Moving the centre by `d` adds `conj(d) φ′` to `ψ`.
//!
//! Every translation is a scaling by powers, a fixed real matrix of binomial coefficients, and
//! another scaling by powers. The matrix stays in the first-level cache and serves all pairs.

use std::sync::LazyLock;

use num_complex::Complex64;
use pulp::Simd;

use crate::lanes::{Complexes, Powers, Reals, WIDEST};
use crate::sources::DisplacementSource;
use crate::tree::{Cluster, Member};

/// The most terms of a series; a multiple of [`WIDEST`].
pub(crate) const MAX_TERMS: usize = 48;

/// Leaves room to load or store a series shifted by one term.
const STORED_TERMS: usize = MAX_TERMS + WIDEST;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Series {
    re: [f64; STORED_TERMS],
    im: [f64; STORED_TERMS],
}

impl Series {
    const ZERO: Self = Self {
        re: [0.0; STORED_TERMS],
        im: [0.0; STORED_TERMS],
    };

    #[inline(always)]
    fn term(&self, k: usize) -> Complex64 {
        Complex64::new(self.re[k], self.im[k])
    }

    #[inline(always)]
    fn add_to_term(&mut self, k: usize, value: Complex64) {
        self.re[k] += value.re;
        self.im[k] += value.im;
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S, k: usize) -> Complexes<S> {
        Complexes::new(
            Reals::load(simd, &self.re, k),
            Reals::load(simd, &self.im, k),
        )
    }

    #[inline(always)]
    fn store<S: Simd>(&mut self, k: usize, values: Complexes<S>) {
        values.re.store(&mut self.re, k);
        values.im.store(&mut self.im, k);
    }

    #[inline(always)]
    fn add_product<S: Simd>(&mut self, simd: S, k: usize, a: Complexes<S>, b: Complexes<S>) {
        self.store(k, self.load(simd, k).plus(a, b));
    }
}

/// The two potentials of one cluster.
#[derive(Clone)]
pub(crate) struct Expansion {
    phi: Series,
    psi: Series,
}

impl Expansion {
    pub const ZERO: Self = Self {
        phi: Series::ZERO,
        psi: Series::ZERO,
    };

    /// Adds the multipole series of a leaf's sources.
    #[inline(always)]
    pub fn add_sources<S: Simd>(
        &mut self,
        simd: S,
        leaf: &Cluster,
        sources: (&[Member], &[DisplacementSource]),
        kappa: f64,
        terms: usize,
    ) {
        // Sums of strength × wʲ over the sources, named by the term that they expand.
        let [mut phi_pole, mut psi_pole, mut psi_double] = [Series::ZERO; 3];
        let [mut phi_log, mut psi_log] = [Series::ZERO; 2];
        let inverse = 1.0 / leaf.radius;
        for index in leaf.points.clone() {
            let source = &sources.1[index];
            let w = (sources.0[index].position - leaf.centre) * inverse;
            let (a, b) = (source.force, source.dipole * inverse);
            let pole = -(w.conj() * a + source.conjugate_dipole.conj() * inverse);
            let mut powers = Powers::new(simd, w);
            for k in (0..terms).step_by(S::F64_LANES) {
                let power = powers.advance();
                phi_pole.add_product(simd, k, power, Complexes::splat(simd, b));
                psi_pole.add_product(simd, k, power, Complexes::splat(simd, pole));
                psi_double.add_product(simd, k, power, Complexes::splat(simd, w.conj() * b));
                if a != Complex64::ZERO {
                    phi_log.add_product(simd, k, power, Complexes::splat(simd, a));
                    psi_log.add_product(simd, k, power, Complexes::splat(simd, -kappa * a.conj()));
                }
            }
        }
        self.phi.add_to_term(0, phi_log.term(0));
        self.psi.add_to_term(0, psi_log.term(0));
        for k in 1..terms {
            let log = -1.0 / k as f64;
            let double = psi_double.term(k.saturating_sub(2)) * (k - 1) as f64;
            let phi = phi_pole.term(k - 1) + phi_log.term(k) * log;
            let psi = psi_pole.term(k - 1) + psi_log.term(k) * log + double;
            self.phi.add_to_term(k, phi);
            self.psi.add_to_term(k, psi);
        }
    }

    /// Sums a local series at `w = z/ρ`, giving `φ`, `−z conj(φ′) − conj(ψ)` and `ρφ′`.
    #[inline(always)]
    pub fn evaluate<S: Simd>(&self, simd: S, w: Complexes<S>, terms: usize) -> [Complexes<S>; 3] {
        let zero = Complexes::zero(simd);
        let [mut phi, mut slope, mut psi] = [zero; 3];
        for k in (0..terms).rev() {
            slope = phi.plus(slope, w);
            phi = Complexes::splat(simd, self.phi.term(k)).plus(phi, w);
            psi = Complexes::splat(simd, self.psi.term(k)).plus(psi, w);
        }
        let conjugate = Complexes::new(psi.re, zero.im - psi.im);
        [phi, zero - conjugate.plus_conjugate(w, slope), slope]
    }
}

/// The three translations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shift {
    /// A child's multipole series to its parent's.
    Up,
    /// A multipole series to the local series of a distant cluster.
    Across,
    /// A parent's local series to its child's.
    Down,
}

/// Row `k` holds what term `k` gives to each new term.
#[repr(align(64))]
struct Matrix([[f64; MAX_TERMS]; MAX_TERMS]);

static MATRICES: LazyLock<Vec<Matrix>> = LazyLock::new(|| {
    let mut binomial = vec![[0u128; 2 * MAX_TERMS]; 2 * MAX_TERMS];
    for n in 0..2 * MAX_TERMS {
        binomial[n][0] = 1;
        for k in 1..=n {
            binomial[n][k] = binomial[n - 1][k - 1] + binomial[n - 1][k];
        }
    }
    let entry = |shift, k: usize, l: usize| match (shift, k, l) {
        (Shift::Down, ..) => binomial[k][l] as f64,
        (Shift::Up, 0, 0) => 1.0,
        (Shift::Up, _, 0) | (Shift::Across, 0, 0) => 0.0,
        (_, 0, _) => -1.0 / l as f64,
        (Shift::Up, ..) => binomial[l - 1][k - 1] as f64,
        (Shift::Across, ..) => binomial[k + l - 1][l] as f64,
    };
    let row = |shift, k| std::array::from_fn(|l| entry(shift, k, l));
    let matrix = |shift| Matrix(std::array::from_fn(|k| row(shift, k)));
    [Shift::Up, Shift::Across, Shift::Down].map(matrix).into()
});

/// The factor that differentiation gives term `k` of a multipole series, and term `k + 1` of a
/// local one.
static SLOPES: [[f64; MAX_TERMS]; 2] = {
    let mut slopes = [[1.0; MAX_TERMS]; 2];
    let mut k = 1;
    while k < MAX_TERMS {
        slopes[0][k] = -(k as f64);
        slopes[1][k] = (k + 1) as f64;
        k += 1;
    }
    slopes
};

/// Translates series, in work space that is cleared once for many of them.
pub(crate) struct Translator {
    scaled: Expansion,
    slope: Series,
    matrices: &'static [Matrix],
}

impl Translator {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            scaled: Expansion::ZERO,
            slope: Series::ZERO,
            matrices: &MATRICES,
        }
    }

    /// Adds `terms[0]` terms of one cluster's series to at least `terms[1]` terms of another's.
    #[inline(always)]
    pub fn translate<S: Simd>(
        &mut self,
        simd: S,
        shift: Shift,
        (from, old): (&Cluster, &Expansion),
        (to, new): (&Cluster, &mut Expansion),
        terms: [usize; 2],
    ) {
        let d = to.centre - from.centre;
        let inverse = d.conj() * (1.0 / d.norm_sqr());
        let (before, after, turn) = match shift {
            Shift::Up => (-inverse * from.radius, -d / to.radius, -d.conj() * inverse),
            Shift::Across => (
                inverse * from.radius,
                -inverse * to.radius,
                d.conj() * inverse,
            ),
            Shift::Down => (d / from.radius, inverse * to.radius, d.conj() * inverse),
        };
        // Going up, the series are in powers of −d, and the turn is conj(d)/(−d).
        self.scale(simd, shift, old, before, turn, terms[0]);

        let matrix = &self.matrices[shift as usize];
        let mut powers = Powers::new(simd, after);
        let mut l = 0;
        // Two vectors at a time make the eight independent sums that fill the pipeline.
        while l + S::F64_LANES < terms[1] {
            self.multiply::<S, 2>(simd, &matrix.0[..terms[0]], l, &mut powers, new);
            l += 2 * S::F64_LANES;
        }
        if l < terms[1] {
            self.multiply::<S, 1>(simd, &matrix.0[..terms[0]], l, &mut powers, new);
        }

        // The imaginary part of log d cancels between the two potentials.
        let (phi, psi) = (old.phi.term(0), old.psi.term(0));
        if shift == Shift::Across && phi != Complex64::ZERO {
            let log = 0.5 * d.norm_sqr().ln();
            new.phi.add_to_term(0, phi * log);
            new.psi.add_to_term(0, psi * log);
        }
    }

    /// Multiplies term `k` by `ratioᵏ`, and adds `turn` times the derivative of `φ` to `ψ`.
    #[inline(always)]
    fn scale<S: Simd>(
        &mut self,
        simd: S,
        shift: Shift,
        old: &Expansion,
        ratio: Complex64,
        turn: Complex64,
        terms: usize,
    ) {
        let mut powers = Powers::new(simd, ratio);
        let local = shift == Shift::Down;
        let turn = Complexes::splat(simd, if local { turn * ratio } else { turn });
        for k in (0..terms).step_by(S::F64_LANES) {
            let power = powers.advance();
            let phi = old.phi.load(simd, k) * power;
            let mut psi = old.psi.load(simd, k) * power;
            let slope = turn.scale(Reals::load(simd, &SLOPES[usize::from(local)], k));
            if local {
                psi = psi.plus(slope, old.phi.load(simd, k + 1) * power);
            } else {
                self.slope.store(k + 1, slope * phi);
            }
            self.scaled.phi.store(k, phi);
            self.scaled.psi.store(k, psi);
        }
        if !local {
            let one = Reals::splat(simd, 1.0);
            for k in (0..terms).step_by(S::F64_LANES) {
                let psi = self.scaled.psi.load(simd, k);
                let sum = psi.plus_scaled(self.slope.load(simd, k), one);
                self.scaled.psi.store(k, sum);
            }
        }
    }

    /// Adds to `N` vectors of new terms, from term `l` on.
    #[inline(always)]
    fn multiply<S: Simd, const N: usize>(
        &self,
        simd: S,
        rows: &[[f64; MAX_TERMS]],
        l: usize,
        powers: &mut Powers<S>,
        new: &mut Expansion,
    ) {
        let mut sums = [[Complexes::zero(simd); 2]; N];
        for (k, row) in rows.iter().enumerate() {
            let row = &row[l..l + N * S::F64_LANES];
            let phi = Complexes::splat(simd, self.scaled.phi.term(k));
            let psi = Complexes::splat(simd, self.scaled.psi.term(k));
            for (n, sum) in sums.iter_mut().enumerate() {
                let entries = Reals::load(simd, row, n * S::F64_LANES);
                *sum = [
                    sum[0].plus_scaled(phi, entries),
                    sum[1].plus_scaled(psi, entries),
                ];
            }
        }
        for (n, [phi, psi]) in sums.into_iter().enumerate() {
            let power = powers.advance();
            new.phi.add_product(simd, l + n * S::F64_LANES, phi, power);
            new.psi.add_product(simd, l + n * S::F64_LANES, psi, power);
        }
    }
}
