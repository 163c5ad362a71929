//! The report's summary and tables of results, to the digits that are known.

use sgn_mesh::Site;
use sgn_solve::{Corner, EdgeKind, Location, PeakStress, Place, Point, Sample, Solution};

use crate::export::html::Page;
use crate::number::{self, significant, within};
use crate::sampling::field::Field;
use crate::sampling::materials;
use crate::sampling::sampled_solution::Survey;
use crate::vector::norm;

/// The most digits that a result is shown to.
pub(super) const DIGITS: usize = 7;
/// Enough to show an input as it was typed.
pub(super) const INPUT_DIGITS: usize = 12;
pub(super) const NO_VALUE: &str = "–";

/// A solution, with the errors that decide how many digits of each quantity are shown.
pub(super) struct Results<'a> {
    survey: &'a Survey<'a>,
    pub solution: &'a Solution,
    pub size: f64,
    /// The relative error of stresses and forces.
    pub error: f64,
    typical_stress: f64,
    /// Stress below this is rounding error.
    stress_noise: f64,
    pub displacement_error: f64,
}

impl<'a> Results<'a> {
    pub(super) fn new(survey: &'a Survey<'a>) -> Self {
        let solution = survey.solution;
        let error = survey.stress_error();
        Results {
            survey,
            solution,
            size: solution.region().size(),
            error,
            typical_stress: survey.typical_stress(),
            stress_noise: survey.noise(Field::VonMises),
            displacement_error: 0.01 * error * survey.largest_displacement(),
        }
    }

    pub(super) fn stress(&self, value: f64) -> String {
        within(value, self.stress_error(value), DIGITS)
    }

    pub(super) fn stress_error(&self, value: f64) -> f64 {
        (self.error * value.abs().max(self.typical_stress)).max(self.stress_noise)
    }

    /// Words for a place that is not on the boundary.
    fn depth(&self, at: Point) -> &'static str {
        let region = self.solution.region();
        if region.locate(at) != Place::Inside {
            return "";
        }
        match (!region.is_plain()).then(|| region.site(at)) {
            None | Some(Site::Face(_)) => ", below the surface",
            Some(Site::Edge { edge, .. }) if region.edge_kind(edge) == EdgeKind::Crack => {
                ", on a crack"
            }
            Some(Site::Edge { .. }) => ", on an interface",
            _ => "",
        }
    }

    pub(super) fn describe(&self, peak: PeakStress) -> String {
        if let Some(value) = peak.von_mises {
            let (value, at) = (self.stress(value), self.survey.peak_place(peak.at));
            return format!("{value} at {at}{}", self.depth(peak.at));
        }
        let kind = match (peak.tip, peak.junction) {
            (Some(_), _) => "the crack tip ",
            (_, Some(_)) => "the junction ",
            _ => "",
        };
        let at = format!("{kind}{}", number::point(peak.at, self.size));
        match peak.exponent {
            Some(z) if z.re < 1.0 => format!(
                "unbounded at {at}, where it grows as r^(z − 1) with z = {}",
                exponent(z.re, z.im)
            ),
            Some(_) => format!("unbounded at {at}, where it grows as ln r"),
            None => format!("unbounded at {at}"),
        }
    }

    /// The finite peak and any unbounded one, with the one that matters more first.
    fn peaks(&self) -> Vec<(&'static str, String)> {
        const PEAK: &str = "Peak von Mises stress";
        const FINITE: &str = "Highest finite peak";
        let peak = self.solution.peak_stress();
        if peak.von_mises.is_some() {
            return vec![(PEAK, self.describe(peak))];
        }
        let unbounded = self.describe(peak);
        let finite = self
            .solution
            .hot_spot()
            .filter(|spot| spot.von_mises.is_some());
        match finite.map(|spot| self.describe(spot)) {
            Some(finite) if self.solution.peak_is_logarithmic() => {
                vec![(FINITE, finite), ("At an abrupt load", unbounded)]
            }
            Some(finite) => vec![(PEAK, unbounded), (FINITE, finite)],
            None => vec![(PEAK, unbounded)],
        }
    }

    pub(super) fn summarise(&self, page: &mut Page, is_met: bool) {
        let solution = self.solution;
        let (estimate, tolerance) = (
            significant(solution.error_estimate(), 2),
            significant(solution.options().tolerance, 3),
        );
        if is_met {
            page.paragraph("met", &format!("Solved to the tolerance of {tolerance}."));
        } else {
            page.paragraph("missed", &format!("The tolerance of {tolerance} was not met. See the warnings before using these results."));
        }
        let mut facts = self.peaks();
        if let Some(energy) = solution.energy() {
            facts.push((
                "Strain energy",
                within(energy, 0.01 * self.error * energy.abs(), DIGITS),
            ));
        }
        facts.push((
            "Error estimate",
            format!("{estimate}, in displacement, relative to the largest"),
        ));
        let (formulation, panels) = (solution.options().formulation, solution.panels().len());
        facts.push((
            "Method",
            format!(
                "{formulation} formulation; {panels} panels of {} nodes; {} unknowns",
                solution.degree(),
                solution.unknowns()
            ),
        ));
        page.facts(&facts);
    }

    pub(super) fn list_reactions(&self, page: &mut Page) {
        let reactions = self.solution.reactions();
        page.heading("Reactions");
        if reactions.is_empty() {
            let mut conditions = self.solution.problem().conditions().iter();
            let is_held = conditions.any(|condition| {
                condition.rigid_body().is_none()
                    && !condition.held_directions([1.0, 0.0]).is_empty()
            });
            return page.remark(if is_held {
                "This formulation gives no reactions."
            } else {
                "The body has no supports."
            });
        }
        let largest = reactions
            .iter()
            .map(|reaction| norm(reaction.force))
            .fold(0.0, f64::max);
        // Loads that balance each other leave the supports nothing but rounding error.
        let error = (self.error * largest)
            .max(1e-12 * self.typical_stress * self.size * self.solution.problem().thickness());
        let lever = self
            .solution
            .region()
            .bounds()
            .map(norm)
            .into_iter()
            .fold(self.size, f64::max);
        let rows = reactions.iter().map(|reaction| {
            let [x, y] = reaction.force.map(|part| within(part, error, DIGITS));
            let moment = within(
                reaction.moment,
                (error * lever).max(self.error * reaction.moment.abs()),
                DIGITS,
            );
            [
                reaction.name.clone().unwrap_or("(no name)".to_owned()),
                x,
                y,
                moment,
            ]
        });
        page.table(["Support", "Force x", "Force y", "Moment"], 1, rows);
        page.remark(
            "What the supports exert on the body. Moments are counter-clockwise about the origin.",
        );
    }

    pub(super) fn list_rigid_motions(&self, page: &mut Page) {
        let motions = self.solution.rigid_motions();
        if motions.is_empty() {
            return;
        }
        page.heading("Rigid edges");
        let rows = motions.iter().map(|motion| {
            let [ux, uy] = motion
                .displacement
                .map(|part| within(part, self.displacement_error, DIGITS));
            [
                motion.name.clone().unwrap_or("(no name)".to_owned()),
                number::point(motion.about, self.size),
                ux,
                uy,
                within(
                    motion.rotation,
                    100.0 * self.displacement_error / self.size,
                    DIGITS,
                ),
            ]
        });
        page.table(["Name", "At", "ux", "uy", "Rotation"], 2, rows);
        page.remark("Rotations are in radians, counter-clockwise.");
    }

    /// Loads that jump can make stress unbounded at a corner whose exponents are harmless.
    fn character(&self, corner: &Corner) -> &'static str {
        let peak = self.solution.peak_stress();
        let has_value = || self.solution.sample_edge(corner.edge, 0.0).stress.is_some();
        match peak.von_mises {
            _ if corner.singular => "singular",
            None if peak.at == corner.at => "singular",
            None if !has_value() => "no one value",
            _ => "bounded",
        }
    }

    pub(super) fn list_corners(&self, page: &mut Page) {
        if self.solution.corners().is_empty() && !self.solution.region().is_plain() {
            return;
        }
        page.heading("Corners");
        let mut corners: Vec<&Corner> = self.solution.corners().iter().collect();
        if corners.is_empty() {
            return page.remark("The boundary has no corners.");
        }
        let opening = |corner: &Corner| corner.k1.map_or(0.0, f64::abs);
        corners.sort_by(|a, b| {
            b.singular
                .cmp(&a.singular)
                .then(opening(b).total_cmp(&opening(a)))
        });
        let row = |corner: &&Corner| {
            let exponents: Vec<String> = corner
                .exponents
                .iter()
                .map(|z| exponent(z.re, z.im))
                .collect();
            let factor = |mode: usize, value: Option<f64>| match (value, corner.exponents.get(mode))
            {
                (Some(value), Some(z)) => {
                    let floor = self.stress_noise * self.size.powf(1.0 - z.re);
                    within(value, (self.error * value.abs()).max(floor), DIGITS)
                }
                _ => NO_VALUE.to_owned(),
            };
            [
                number::point(corner.at, self.size),
                format!("{}-{}", corner.supports[0], corner.supports[1]),
                self.character(corner).to_owned(),
                format!("{}°", significant(corner.angle.to_degrees(), 6)),
                exponents.join(", "),
                factor(0, corner.k1),
                factor(1, corner.k2),
            ]
        };
        page.table(
            ["At", "Edges", "Stress", "Angle", "Exponents z", "K1", "K2"],
            3,
            corners.iter().map(row),
        );
        page.remark(
            "At a distance r from a corner, stress goes as r^(z − 1). The notch factors K1 and K2 are the limits of \
             √(2π) r^(1 − z) σθθ and √(2π) r^(1 − z) σrθ on the bisector, each with its own exponent z. Their dimension \
             is stress × length^(1 − z), so compare them only between corners of the same angle.",
        );
    }

    pub(super) fn list_samples(&self, page: &mut Page, samples: &[Sample]) {
        if samples.is_empty() {
            return;
        }
        let row = |sample: &Sample| {
            let [x, y] = sample
                .at
                .map(|coordinate| significant(coordinate, INPUT_DIGITS));
            let or_none = |text: Option<String>| text.unwrap_or(NO_VALUE.to_owned());
            let [ux, uy] = [0, 1].map(|part| {
                or_none(
                    sample
                        .displacement
                        .map(|u| within(u[part], self.displacement_error, DIGITS)),
                )
            });
            let [sxx, syy, sxy] = [0, 1, 2]
                .map(|part| or_none(sample.stress.map(|stress| self.stress(stress[part]))));
            let von_mises = match (sample.von_mises, sample.location) {
                (Some(value), _) => self.stress(value),
                (None, Location::Outside) => "outside".to_owned(),
                (None, _) => "no value".to_owned(),
            };
            let mark = sample.stress_shortfall.map_or(String::new(), |error| {
                format!(" † {}", significant(error, 2))
            });
            let region = self.solution.region();
            let material = sample.material.filter(|_| !region.materials().is_empty());
            let material = material.map_or(String::new(), |index| {
                format!(" in {}", materials::name(region, index))
            });
            [
                format!("({x}, {y}){material}{mark}"),
                ux,
                uy,
                sxx,
                syy,
                sxy,
                von_mises,
            ]
        };
        page.heading("Points");
        page.table(
            ["At", "ux", "uy", "σxx", "σyy", "σxy", "von Mises"],
            1,
            samples.iter().map(row),
        );
        if samples.iter().any(|each| each.stress_shortfall.is_some()) {
            page.remark(
                "† The stress at this point misses the tolerance. Its estimated relative error follows the mark.",
            );
        }
    }
}

pub(super) fn exponent(real: f64, imaginary: f64) -> String {
    sgn_number::typeset(&sgn_number::exponent(real, imaginary, 6))
}
