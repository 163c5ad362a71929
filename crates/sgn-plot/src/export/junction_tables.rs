//! The report's tables of crack tips, junctions, materials, and points with two sides.

use sgn_solve::{Junction, Location, PeakStress, Sample, Sides, Tip};

use crate::export::html::Page;
use crate::export::results::{DIGITS, NO_VALUE, Results, exponent};
use crate::number::{self, significant, within};
use crate::sampling::materials;

fn degrees(radians: f64) -> String {
    let text = within(radians.to_degrees(), 1e-9, 6);
    // Only the sign of a zero tells the two apart.
    format!("{}°", if text == "−180" { "180" } else { &text })
}

fn or_none(text: Option<String>) -> String {
    text.unwrap_or(NO_VALUE.to_owned())
}

/// The real part of the least exponent, and 1 if that is not singular.
fn least_exponent(junction: &Junction) -> f64 {
    junction.exponents.first().map_or(1.0, |z| z.re.min(1.0))
}

fn strength(junction: &Junction) -> f64 {
    let sizes = junction.intensity.iter();
    sizes.fold(0.0, |most, one| one.peel.hypot(one.shear).max(most))
}

/// Orders peaks: any finite one is below an unbounded one, and a greater exponent below a lesser.
fn by_height(first: &PeakStress, second: &PeakStress) -> std::cmp::Ordering {
    let power = |peak: &PeakStress| peak.exponent.map_or(f64::INFINITY, |z| z.re);
    let value = |peak: &PeakStress| peak.von_mises.unwrap_or(f64::INFINITY);
    (value(first).total_cmp(&value(second))).then(power(second).total_cmp(&power(first)))
}

impl Results<'_> {
    pub(super) fn list_tips(&self, page: &mut Page) {
        let mut tips = Vec::from_iter(self.solution.tips());
        if tips.is_empty() {
            return;
        }
        let highest = |of: fn(&Tip) -> f64| tips.iter().map(|tip| of(tip)).fold(0.0, f64::max);
        let (largest, rate) = (
            highest(|tip| tip.k1.hypot(tip.k2)),
            highest(|tip| tip.energy_release_rate),
        );
        // Twins keep their order, whatever the rounding.
        tips.sort_by_key(|tip| -(1e6 * tip.energy_release_rate / rate).round() as i64);
        let row = |tip: &&Tip| {
            let root = self
                .solution
                .region()
                .edge(tip.edge)
                .curve()
                .length()
                .sqrt();
            let error = (self.error * largest).max(self.stress_error(0.0) * root);
            // A tip that is loaded by less than the error has no direction to kink in.
            let share = Some(error / tip.k1.hypot(tip.k2)).filter(|&share| share < 1.0);
            let kink = |(angle, share): (f64, f64)| {
                format!("{}°", within(angle.to_degrees(), share.to_degrees(), 6))
            };
            let rate = tip.energy_release_rate;
            [
                number::point(tip.at, self.size),
                or_none(tip.crack.clone()),
                degrees(tip.direction),
                within(tip.k1, error, DIGITS),
                within(tip.k2, error, DIGITS),
                significant(tip.epsilon, DIGITS),
                or_none(tip.t_stress.map(|stress| self.stress(stress))),
                share.map_or("0".to_owned(), |share| within(rate, share * rate, DIGITS)),
                or_none(tip.kink_angle.zip(share).map(kink)),
            ]
        };
        page.heading("Crack tips");
        let head = ["At", "Crack", "Ahead", "K1", "K2", "ε", "T", "G", "Kink"];
        page.table(head, 2, tips.iter().map(row));
        page.remark(
            "Axis 1 points ahead of the tip, and axis 2 a quarter turn counter-clockwise from it. At a distance r \
             ahead, σ22 + i σ12 = (K1 + i K2) r^(iε) / √(2πr). T is the constant term of σ11, and G the energy \
             release rate, by which the tips are ordered. The kink is the angle from axis 1 to the greatest hoop stress.",
        );
    }

    pub(super) fn list_junctions(&self, page: &mut Page) {
        let mut junctions = Vec::from_iter(self.solution.junctions());
        if junctions.is_empty() {
            return;
        }
        junctions.sort_by_key(|junction| {
            let keys = [
                1e9 * least_exponent(junction),
                -1e6 * strength(junction).ln(),
            ];
            (!junction.singular, keys.map(|key| key.round() as i64))
        });
        let rows = Vec::from_iter(
            junctions
                .into_iter()
                .flat_map(|junction| self.junction_rows(junction)),
        );
        page.heading("Junctions");
        let head = [
            "At",
            "Sectors",
            "Stress",
            "Exponents z",
            "Interface",
            "Peel",
            "Shear",
        ];
        page.table(head, 3, rows.into_iter());
        page.remark(
            "These are the points where cracks or materials meet, with their sectors counter-clockwise. Peel and shear \
             are the limits of r^(1 − z) σθθ and r^(1 − z) σrθ, for the least z, on the interface that leaves in the given direction.",
        );
    }

    /// A row for each interface that has an intensity, and at least one.
    fn junction_rows(&self, junction: &Junction) -> Vec<[String; 7]> {
        let region = self.solution.region();
        let sectors = junction
            .sectors
            .iter()
            .map(|sector| match region.materials() {
                [] => degrees(sector.angle),
                _ => format!(
                    "{} {}",
                    degrees(sector.angle),
                    materials::name(region, sector.material)
                ),
            });
        let exponents = junction.exponents.iter().map(|z| exponent(z.re, z.im));
        let mut first = Some([
            number::point(junction.at, self.size),
            Vec::from_iter(sectors).join(" + "),
            if junction.singular {
                "singular"
            } else {
                "bounded"
            }
            .to_owned(),
            Vec::from_iter(exponents).join(", "),
        ]);
        let floor = self.stress_error(0.0) * self.size.powf(1.0 - least_exponent(junction));
        let error = floor.max(self.error * strength(junction));
        let row = |index: usize| {
            let [at, sectors, character, exponents] = first.take().unwrap_or_default();
            let one = junction.intensity.get(index);
            let [direction, peel, shear] = [
                one.map(|one| degrees(one.direction)),
                one.map(|one| within(one.peel, error, DIGITS)),
                one.map(|one| within(one.shear, error, DIGITS)),
            ]
            .map(or_none);
            [at, sectors, character, exponents, direction, peel, shear]
        };
        (0..junction.intensity.len().max(1)).map(row).collect()
    }

    pub(super) fn list_material_peaks(&self, page: &mut Page) {
        let region = self.solution.region();
        if region.materials().is_empty() {
            return;
        }
        let peaks = self.solution.material_peaks();
        let row = |material: usize| {
            let own = (peaks.iter())
                .filter(|own| materials::shown_index(region, own.material) == material);
            let [peak, hot_spot] = [
                own.clone().map(|own| own.peak).max_by(by_height),
                own.filter_map(|own| own.hot_spot).max_by(by_height),
            ]
            .map(|peak| or_none(peak.map(|peak| self.describe(peak))));
            [materials::name(region, material).to_owned(), peak, hot_spot]
        };
        page.heading("Peaks by material");
        let head = ["Material", "Peak von Mises stress", "Highest finite peak"];
        page.table(head, 3, materials::in_use(region).into_iter().map(row));
    }

    /// Those of the samples that lie on a crack or an interface.
    pub(super) fn list_sides(&self, page: &mut Page, samples: &[Sample]) {
        let on_edges = (samples.iter())
            .filter(|sample| matches!(sample.location, Location::Crack | Location::Interface));
        let found = Vec::from_iter(on_edges.filter_map(|sample| self.solution.sides(sample.at)));
        if found.is_empty() {
            return;
        }
        let row = |sides: &Sides| {
            let [opening, sliding] = [sides.normal_opening, sides.sliding]
                .map(|gap| within(gap, self.displacement_error, DIGITS));
            let [peel, shear, left, right] = [
                sides.peel,
                sides.shear,
                sides.left.von_mises,
                sides.right.von_mises,
            ]
            .map(|stress| or_none(stress.map(|stress| self.stress(stress))));
            [
                number::point(sides.left.at, self.size),
                opening,
                sliding,
                peel,
                shear,
                left,
                right,
            ]
        };
        page.heading("Points on cracks and interfaces");
        let head = [
            "At",
            "Opening",
            "Sliding",
            "Peel",
            "Shear",
            "von Mises, left",
            "von Mises, right",
        ];
        page.table(head, 1, found.iter().map(row));
        page.remark(
            "Left and right are as seen along the edge. Opening and sliding are the displacement of the left side less \
             that of the right. The table of points has the stress of the left side, and the mean displacement.",
        );
    }
}
