//! The classical solutions of cracks, inclusions and joints, as problems with their exact fields.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;
use sgn_solve::{Crack, Loop, Material, Plane};

use super::Known;
use super::inclusion::inclusion;
use super::line::{Line, griffith};
use super::sectors::{Fan, bonded};

/// A material in plane strain.
pub fn material(young: f64, poisson: f64) -> Material {
    Material::from_young(young, poisson, Plane::Strain).expect("it is stable")
}

/// The rectangle with these two corners, from its lower edge on.
pub fn rectangle([left, low]: [f64; 2], [right, high]: [f64; 2]) -> Loop {
    Loop::polygon([[left, low], [right, low], [right, high], [left, high]])
}

/// Prescribes the displacement on the first named edge, and the traction on the others.
fn clamped(name: &str, mut known: Known) -> Known {
    let region = known.problem.region().clone();
    let edges = (0..region.edges().len()).filter(|&edge| region.edge(edge).name().is_some());
    for (index, edge) in edges.enumerate() {
        known.prescribe(edge, true, [index == 0; 2]);
    }
    Known {
        name: name.into(),
        floats: false,
        ..known
    }
}

/// A square of two materials, the first above, with a crack along the `x` axis and the field of its tips.
pub fn interface_crack(materials: [Material; 2], [start, end]: [f64; 2]) -> Known {
    let line = Line {
        materials,
        direction: Complex64::ONE,
        cracks: vec![[start, end]],
        singular: vec![Complex64::new(1.0, -0.4)],
        stretch: Vec::new(),
        load: Vec::new(),
    };
    let halves = [
        rectangle([-1.0, 0.0], [1.0, 1.0]),
        rectangle([-1.0, -1.0], [1.0, 0.0]),
    ];
    let crack = Crack::polyline([[start.max(-1.0), 0.0], [end, 0.0]]);
    let problem = bonded(
        halves.map(|half| half.named("rim")),
        &materials,
        [crack.named("line")],
    );
    let place = if start.is_finite() {
        "inside"
    } else {
        "from an edge"
    };
    clamped(&format!("interface crack {place}"), line.on("", problem))
}

/// Bogy's butt joint of steel and epoxy.
pub fn butt_joint() -> Fan {
    Fan {
        angles: vec![-FRAC_PI_2, 0.0, FRAC_PI_2],
        materials: vec![material(206e3, 0.3), material(4930.0, 0.33)],
    }
}

/// All of them.
pub fn all() -> Vec<Known> {
    let (soft, stiff) = (material(1.0, 0.35), material(20.0, 0.22));
    let crack = |name: &str, far, pressure| Known {
        name: name.into(),
        ..griffith(soft, 1.5, 0.6, far, pressure)
    };
    let mode = |name: &str, fan: Fan| clamped(name, fan.field().expect("it has a real mode"));
    let mut all = vec![
        crack("inclined crack", [0.2, 1.0, 0.1], 0.0),
        crack("pressurised crack", [0.0; 3], 2.0),
        interface_crack([stiff, soft], [f64::NEG_INFINITY, 0.0]),
        interface_crack([soft, stiff], [-0.5, 0.25]),
        mode("Bogy's butt joint", butt_joint()),
    ];
    let pair = [soft.with_expansion(0.6), stiff.with_expansion(0.1)];
    for radii in [[1.0, 1.0], [2.0, 0.7]] {
        all.push(inclusion(pair, radii, [1.0, -0.3, 0.4], 0.0));
        all.push(inclusion(pair, radii, [0.0; 3], 1.5));
    }
    all
}
