//! Exponents of the displacement where sectors of several materials are bonded at a vertex.
//!
//! | File | Job |
//! |---|---|
//! | `transfer` | carries displacement and force across one sector |
//! | `determinant` | the determinant of a matrix function, with its slope and rounding error |
//! | `equations` | the bonds and the supports as one matrix |
//! | `boundary` | counts the determinant's roots |
//! | `roots` | finds them |

mod boundary;
mod determinant;
mod equations;
mod roots;
mod transfer;

use std::f64::consts::TAU;

use crate::contour::Root;
use crate::error::{check_kappa, check_max_real, check_wedge_angle, require};
use crate::exponent::listed;
use crate::wedge::Edge;
use crate::{Error, Exponent, Family, Support, wedge_exponents};
use equations::Equations;
use roots::EvenFunction;

/// Angles measured from a drawing miss a full turn by rounding: this is the relative gap forgiven.
const FULL_TURN_GAP: f64 = 1e-9;

/// All roots are sought together, so the work grows as the square of the largest real part.
const LARGEST_REAL: f64 = 100.0;

/// Exponents fall to zero as the root of the ratio of moduli. Beyond this rounding hides them.
const LARGEST_RATIO: f64 = 1e12;

/// A sector bends with a stiffness of its angle cubed, which must stay far above a vanished pivot.
const NARROWEST: f64 = 1e-12;

/// One material's share of the angle around a vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sector {
    /// Its angle in radians.
    pub angle: f64,
    /// Its shear modulus. Only the ratios between sectors matter.
    pub shear_modulus: f64,
    /// Kolosov's constant, at least 1.
    pub kappa: f64,
}

impl Sector {
    /// A sector of this angle in radians, shear modulus and Kolosov's constant.
    pub fn new(angle: f64, shear_modulus: f64, kappa: f64) -> Self {
        Self {
            angle,
            shear_modulus,
            kappa,
        }
    }

    fn has_material_of(&self, other: &Self) -> bool {
        self.shear_modulus == other.shear_modulus && self.kappa == other.kappa
    }
}

/// Every exponent of a junction with `0 < Re z ≤ max_real`, listed as by [`wedge_exponents`].
///
/// The sectors run counter-clockwise, each bonded to the next. A fan has `supports` on its first
/// and its last edge, and a total angle of up to 2π: the faces of a crack are [`Support::Free`].
/// A closed junction has `None`, and a total of 2π. A total within one part in 10⁹ of 2π is taken
/// for it. The family is [`Family::Mixed`], unless the junction is a wedge of one material.
///
/// ```
/// use std::f64::consts::PI;
/// use corner_spectra::{Sector, Support, junction_exponents};
///
/// // A crack along an interface has z = 1/2 + iε.
/// let sectors = [Sector::new(PI, 1.0, 1.8), Sector::new(PI, 20.0, 1.8)];
/// let exponents = junction_exponents(&sectors, Some([Support::Free; 2]), 0.9)?;
/// let epsilon = (37.0_f64 / 21.8).ln() / (2.0 * PI);
/// assert_eq!(exponents[0].value.re, 0.5);
/// assert!((exponents[0].value.im - epsilon).abs() < 1e-14);
/// # Ok::<(), corner_spectra::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::InSector`] for a sector's bad angle or material. [`Error::OutOfRange`] for no sectors,
/// a bad total angle or `max_real`, and with several materials for moduli more than 10¹² apart, an
/// angle below 10⁻¹², or `max_real` above 100.
/// [`Error::Unconfirmed`] if the roots found disagree with their count by the argument principle.
pub fn junction_exponents(
    sectors: &[Sector],
    supports: Option<[Support; 2]>,
    max_real: f64,
) -> Result<Vec<Exponent>, Error> {
    check_sectors(sectors)?;
    check_max_real(max_real)?;
    let sectors = merged(sectors, supports.is_none())?;
    let edges = match (&sectors[..], supports) {
        ([only], Some(supports)) => {
            return wedge_exponents(only.angle.min(TAU), only.kappa, supports, max_real);
        }
        ([_], None) => return Ok(exponents(polynomial_roots(max_real), true, max_real)),
        (_, Some([first, last])) => Some([Edge::new(first)?, Edge::new(last)?]),
        (_, None) => None,
    };
    let (name, range) = ("the largest real part", "at most 100 for several materials");
    require(max_real <= LARGEST_REAL, name, max_real, range)?;
    let narrowest = sectors
        .iter()
        .map(|sector| sector.angle)
        .fold(TAU, f64::min);
    let name = "the narrowest material's angle in radians";
    require(narrowest >= NARROWEST, name, narrowest, "at least 1e-12")?;
    let equations = Equations::new(&sectors, edges);
    let function = EvenFunction {
        sample: &|z| equations.determinant(z),
        vanishes_at_one: equations.rotates(),
    };
    let roots = function.roots(max_real, equations.steepness())?;
    Ok(exponents(roots, equations.rotates(), max_real))
}

fn check_sectors(sectors: &[Sector]) -> Result<(), Error> {
    let name = "the number of sectors";
    require(!sectors.is_empty(), name, 0.0, "at least 1")?;
    let check = |sector: &Sector| {
        // A lone sector may be the full turn, with its rounding.
        let is_full_turn = (sector.angle / TAU - 1.0).abs() <= FULL_TURN_GAP;
        check_wedge_angle(if is_full_turn { TAU } else { sector.angle })?;
        let modulus = sector.shear_modulus;
        let holds = modulus > 0.0 && modulus.is_finite();
        require(holds, "the shear modulus", modulus, "positive and finite")?;
        check_kappa(sector.kappa)
    };
    for (index, sector) in sectors.iter().enumerate() {
        check(sector).map_err(|cause| Error::InSector {
            index,
            cause: Box::new(cause),
        })?;
    }
    let moduli = || sectors.iter().map(|sector| sector.shear_modulus);
    let ratio = moduli().fold(0.0, f64::max) / moduli().fold(f64::INFINITY, f64::min);
    let name = "the ratio of the largest shear modulus to the smallest";
    require(ratio <= LARGEST_RATIO, name, ratio, "at most 1e12")
}

/// The sectors with neighbours of one material joined, and a full turn made exact.
fn merged(sectors: &[Sector], closed: bool) -> Result<Vec<Sector>, Error> {
    let mut sectors = sectors.to_vec();
    sectors.dedup_by(|next, kept| {
        let equal = next.has_material_of(kept);
        if equal {
            kept.angle += next.angle;
        }
        equal
    });
    if let [first, .., last] = &mut sectors[..]
        && closed
        && first.has_material_of(last)
    {
        first.angle += last.angle;
        sectors.pop();
    }
    let total: f64 = sectors.iter().map(|sector| sector.angle).sum();
    let name = "the total angle in degrees";
    if closed || total > TAU {
        let range = if closed {
            "360 for a closed junction"
        } else {
            "at most 360"
        };
        let holds = (total / TAU - 1.0).abs() <= FULL_TURN_GAP;
        require(holds, name, total.to_degrees(), range)?;
        for sector in &mut sectors {
            sector.angle = sector.angle / total * TAU;
        }
    }
    Ok(sectors)
}

/// Inside one material the solutions are polynomials, four of each degree.
fn polynomial_roots(max_real: f64) -> Vec<Root> {
    let root = |degree: u32| Root {
        value: f64::from(degree).into(),
        multiplicity: 4,
    };
    (1..=max_real.ceil() as u32).map(root).collect()
}

/// Lists the roots, with one of those at 1 set apart as the rotation if the junction `rotates`.
fn exponents(roots: Vec<Root>, rotates: bool, max_real: f64) -> Vec<Exponent> {
    let mut exponents = Vec::new();
    for root in roots {
        let mut exponent = Exponent::from_root(root, 1.0, Family::Mixed);
        if rotates && root.value == 1.0.into() {
            exponent.multiplicity -= 1;
            exponents.push(Exponent {
                multiplicity: 1,
                rigid: true,
                ..exponent
            });
        }
        if exponent.multiplicity > 0 {
            exponents.push(exponent);
        }
    }
    listed(exponents, max_real)
}
