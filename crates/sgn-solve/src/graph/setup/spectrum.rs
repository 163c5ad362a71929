//! The exponents of a vertex, and how each result there is read from the levels of its zone.

use corner_spectra::{Exponent, Sector, Support, junction_exponents, wedge_exponents};
use num_complex::Complex64;

use crate::Options;
use crate::graph::setup::extrapolation::{Extrapolation, Powers};
use crate::math::vector::length;

/// The exponents are found up to this.
const HIGHEST: f64 = 3.9;

/// The bits to which a mode is read if the only question is whether the loads excite it.
pub(crate) const ROUGH_BITS: f64 = 17.0;

/// The bits that a reading keeps in hand, since the modes that it leaves may be larger than the stress.
const MARGIN: f64 = 3.0;

/// Sectors that are bonded to each other, and how their outer edges are held unless they close.
#[derive(Clone, Debug)]
pub(crate) struct Fan {
    pub sectors: Vec<Sector>,
    pub supports: Option<[Support; 2]>,
}

/// What a tip's opening and mean stress are like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TipForm {
    pub epsilon: f64,
    /// Whether nothing but the crack's own half powers is singular there.
    pub is_analytic: bool,
}

/// All that a [`Spectrum`] depends on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shape {
    pub fans: Vec<Fan>,
    /// The angle outside each face that has less than half of the vertex, with its `κ`.
    pub outsides: Vec<(f64, f64)>,
    /// Whether its arms are straight and have no spring.
    pub is_self_similar: bool,
    /// Whether it has an opening that a dislocation can close: a mouth, a kink or a branch in one face.
    pub has_dislocation: bool,
    /// An exponent this near 1 is put down to the rounding of an angle.
    pub plateau: f64,
    /// How many of its singular modes have a factor among the results.
    pub reported: usize,
    pub tip: Option<TipForm>,
}

#[derive(Debug)]
pub(crate) struct Spectrum {
    /// Rising, without the rigid rotation. The first `modes.len()` make the stress unbounded.
    pub exponents: Vec<Exponent>,
    /// Whether any is all but 1, and how far from 1 those on such a plateau are.
    pub has_plateau: bool,
    pub drift: f64,
    /// The bits that each level of its zone gains.
    pub rate: f64,
    /// The reading of each singular mode in the stress.
    pub modes: Vec<Extrapolation>,
    /// Of the stress and the displacement at the vertex, and of the stress to [`ROUGH_BITS`].
    pub stress: Extrapolation,
    pub displacement: Extrapolation,
    pub rough_stress: Extrapolation,
    /// At a tip, of `K` in the opening and of `T` in the mean stress on the faces.
    pub of_tip: Option<[Extrapolation; 2]>,
    /// The deepest reach of the readings that every solution needs.
    pub reach: f64,
}

/// The bits to which the factors and the stress at a vertex are read.
pub(crate) fn reading_bits(options: &Options) -> f64 {
    MARGIN - options.stress_tolerance().min(1e-3).log2()
}

impl Spectrum {
    pub fn new(shape: &Shape, bits: f64) -> Result<Self, corner_spectra::Error> {
        let mut exponents = Vec::new();
        for fan in &shape.fans {
            let found = junction_exponents(&fan.sectors, fan.supports, HIGHEST)?;
            exponents.extend(found.into_iter().filter(|z| !z.rigid && z.value.re > 1e-9));
        }
        exponents.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
        let mut outside = Vec::new();
        for &(angle, kappa) in &shape.outsides {
            let found = wedge_exponents(angle, kappa, [Support::Clamped; 2], 1.0)?;
            outside.extend(found.iter().map(|z| z.value.re));
        }
        let singular =
            &exponents[..exponents.partition_point(|z| z.value.re < 1.0 - shape.plateau)];
        // What the last level misses is of the size of the leading mode there, and dies away outwards as
        // the slowest mode of the equations does. A dislocation does not die away at all.
        let power = singular.first().map_or(1.0, |z| z.value.re);
        let slowest = outside.iter().copied().fold(power, f64::min);
        let rate = power + if shape.has_dislocation { 0.0 } else { slowest };

        outside.retain(|&z| z < 1.0);
        // A slight dislocation is left by the last level, and by the rounding of the data.
        outside.push(0.0);
        let powers = Powers {
            listed: powers(shape, &exponents),
            strays: outside,
            beyond: HIGHEST,
            rate,
        };
        let reading = |z: Complex64, bits: f64| Extrapolation::new(z, &powers, bits);
        let mode = |(index, z): (usize, &Exponent)| {
            reading(
                z.value,
                if index < shape.reported {
                    bits
                } else {
                    ROUGH_BITS + MARGIN
                },
            )
            .of_slope()
        };
        let mut spectrum = Self {
            has_plateau: exponents
                .iter()
                .any(|z| length(z.value - 1.0) <= shape.plateau),
            drift: (exponents.iter().map(|z| length(z.value - 1.0)))
                .filter(|&miss| miss <= shape.plateau)
                .fold(0.0, f64::max),
            rate,
            modes: singular.iter().enumerate().map(mode).collect(),
            stress: reading(Complex64::ONE, bits).of_slope(),
            displacement: reading(Complex64::ZERO, bits + 6.0),
            rough_stress: reading(Complex64::ONE, ROUGH_BITS + MARGIN).of_slope(),
            of_tip: shape
                .tip
                .map(|form| of_tip(form, shape.is_self_similar, bits)),
            reach: 0.0,
            exponents,
        };
        // Stresses that are read roughly can do with a rougher last level.
        let rough = |reading: &Extrapolation| reading.reach - (bits - ROUGH_BITS).max(0.0) / rate;
        let modes = spectrum.modes.iter().enumerate();
        let modes = modes.map(|(index, mode)| {
            if index < shape.reported {
                mode.reach
            } else {
                rough(mode)
            }
        });
        spectrum.reach = match &spectrum.of_tip {
            Some([factor, t_stress]) => factor.reach.max(t_stress.reach),
            None if spectrum.modes.is_empty() => spectrum
                .stress
                .reach
                .max(rough(&spectrum.rough_stress.deeper(2))),
            None => modes.fold(rough(&spectrum.rough_stress.deeper(2)), f64::max),
        };
        Ok(spectrum)
    }

    /// The exponents whose stress is unbounded.
    pub fn singular(&self) -> &[Exponent] {
        &self.exponents[..self.modes.len()]
    }
}

/// The powers in the displacement. The data bring whole ones, and curvature and springs raise each
/// exponent by whole numbers. Where two of these kinds meet there is a logarithm.
fn powers(shape: &Shape, exponents: &[Exponent]) -> Vec<Complex64> {
    let mut own: Vec<Complex64> = Vec::new();
    for z in exponents.iter().flat_map(|z| [z.value, z.value.conj()]) {
        let z = if length(z - 1.0) <= shape.plateau {
            Complex64::ONE
        } else {
            z
        };
        // Fans, and the two symmetries, share an exponent without a logarithm.
        if !own.iter().any(|other| length(other - z) < 1e-9) {
            own.push(z);
        }
    }
    let raises = 0..if shape.is_self_similar { 1 } else { 4 };
    let raised = raises.flat_map(|raise| own.iter().map(move |z| z + f64::from(raise)));
    let mut powers = Vec::from_iter(raised.chain([1.0, 2.0, 3.0].map(Complex64::from)));
    powers.retain(|z| z.re < HIGHEST);
    powers.sort_by(|a, b| a.re.total_cmp(&b.re));
    // A third logarithm needs two steps of curvature, and is negligible.
    let is_kept = |index: &usize| *index < 2 || length(powers[*index] - powers[*index - 2]) > 1e-9;
    (0..powers.len())
        .filter(is_kept)
        .map(|index| powers[index])
        .collect()
}

/// How to read `K` from the opening, and `T` from the mean stress on the faces.
pub(crate) fn of_tip(form: TipForm, is_straight: bool, bits: f64) -> [Extrapolation; 2] {
    let power = Complex64::new(0.5, form.epsilon);
    if form.is_analytic {
        // On a bend the opening and its conjugate mix, and the panels miss a share of the singular stress.
        let mixed = (1..5).map(|raise| power.conj() + f64::from(raise));
        let mixed = mixed.filter(|_| form.epsilon != 0.0 && !is_straight);
        return [
            Extrapolation::analytic(power, mixed),
            Extrapolation::analytic(Complex64::ZERO, [Complex64::from(-0.5)]),
        ];
    }
    let mut listed = vec![power];
    for n in (1..5).map(f64::from) {
        listed.extend([n.into(), n.into(), power + n]);
        listed.extend((form.epsilon != 0.0).then(|| power.conj() + n));
    }
    let powers = Powers {
        listed,
        strays: Vec::new(),
        beyond: 5.0,
        rate: 1.0,
    };
    [
        Extrapolation::new(power, &powers, bits),
        Extrapolation::new(Complex64::ONE, &powers, bits).of_slope(),
    ]
}
