//! Exact fields of cracked and bonded parts, which jump across cracks and interfaces.

pub mod classics;
mod extremes;
pub mod inclusion;
pub mod layers;
pub mod line;
pub mod measure;
pub mod random;
pub mod sectors;
mod totals;

use std::sync::Arc;

use num_complex::Complex64;
use sgn_solve::{Condition, Material, Plane, Point, Problem, Value};

use crate::exact::{Field, complex, condition_of};

/// The field at one point.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// `ux + i uy`.
    pub displacement: Complex64,
    /// `(σxx + σyy) / 2`.
    pub mean: f64,
    /// `(σxx − σyy) / 2 + i σxy`.
    pub deviator: Complex64,
    /// The material there.
    pub material: Material,
}

impl State {
    /// That of a field which also expands freely at this temperature.
    fn of(field: &Field, at: Complex64, temperature: f64) -> Self {
        let [sxx, syy, sxy] = field.stress(point(at));
        Self {
            displacement: complex(field.displacement(point(at)))
                + free_strain(field.material, temperature) * at,
            mean: 0.5 * (sxx + syy),
            deviator: Complex64::new(0.5 * (sxx - syy), sxy),
            material: field.material,
        }
    }

    /// `[σxx, σyy, σxy]`.
    pub fn stress(&self) -> [f64; 3] {
        let Complex64 { re, im } = self.deviator;
        [self.mean + re, self.mean - re, im]
    }

    /// The traction on a normal, times its length.
    pub fn traction(&self, normal: Complex64) -> Complex64 {
        self.mean * normal + self.deviator * normal.conj()
    }

    /// The larger principal stress, without its sign.
    fn size(&self) -> f64 {
        self.mean.abs() + self.deviator.norm()
    }
}

/// The field at the first point, on the side of any crack or interface that the second point is on.
pub type Piecewise = Arc<dyn Fn(Complex64, Complex64) -> State + Send + Sync>;

/// What is known of the tip of a crack.
#[derive(Clone, Copy, Debug)]
pub struct KnownTip {
    /// Where it is.
    pub at: Complex64,
    /// The unit vector ahead of it.
    pub ahead: Complex64,
    /// `k1 + i k2`.
    pub factor: Complex64,
    /// The index of oscillation.
    pub epsilon: f64,
    /// The constant term of `σ11`, in one material.
    pub t_stress: Option<f64>,
    /// `G / |K|²`.
    pub compliance: f64,
}

/// A mode `r^z` at the origin.
#[derive(Clone, Debug)]
pub struct KnownJunction {
    /// Its `z`.
    pub exponent: f64,
    /// The unit vector along each interface, with the limit of `r^(1 − z) (σθθ + i σrθ)` on it.
    pub intensities: Vec<(Complex64, Complex64)>,
}

/// A problem whose answer is known everywhere.
#[derive(Clone)]
pub struct Known {
    /// What it is.
    pub name: String,
    /// The problem.
    pub problem: Problem,
    /// Its answer.
    pub field: Piecewise,
    /// Whether the answer holds only up to a rigid motion.
    pub floats: bool,
    /// All of its tips.
    pub tips: Vec<KnownTip>,
    /// Its singular junction.
    pub junction: Option<KnownJunction>,
}

impl Known {
    /// A problem that has no supports yet.
    fn new(name: String, problem: Problem, field: Piecewise) -> Self {
        Self {
            name,
            problem,
            field,
            floats: true,
            tips: Vec::new(),
            junction: None,
        }
    }

    /// The field along an edge. At an end it is that of the edge's own side of what meets it there.
    fn along(&self, edge: usize) -> impl Fn(Point) -> State + Clone + Send + Sync + use<> {
        let middle = complex(self.problem.region().edge(edge).curve().point(0.5));
        let field = self.field.clone();
        move |at| field(complex(at), complex(at) + 1e-6 * (middle - complex(at)))
    }

    /// Prescribes the field on an edge of the boundary, as [`Field::condition`] does.
    pub fn prescribe(&mut self, edge: usize, is_cartesian: bool, held: [bool; 2]) {
        let [moved, stressed] = [self.along(edge), self.along(edge)];
        let condition = condition_of(
            move |at| point(moved(at).displacement),
            move |at| stressed(at).stress(),
            is_cartesian,
            held,
        );
        (self.problem.set_condition(edge, condition)).expect("the edge is exposed");
    }
}

/// The load of a stress field.
fn stress_of(state: impl Fn(Point) -> State + Clone + Send + Sync + 'static) -> Condition {
    let [sxx, syy, sxy] = [0, 1, 2].map(|part| {
        let state = state.clone();
        Value::function("exact", move |at| state([at.x, at.y]).stress()[part])
    });
    Condition::stress(sxx, syy, sxy)
}

/// The point of a complex number.
pub fn point(value: Complex64) -> Point {
    [value.re, value.im]
}

/// The strain in the plane that a temperature causes where there is no stress in it.
fn free_strain(material: Material, temperature: f64) -> f64 {
    let confined = f64::from(material.plane() == Plane::Strain) * material.poisson();
    material.expansion().unwrap_or_default() * temperature * (1.0 + confined)
}

/// The reciprocal of the plane modulus: `G / K²` at a crack.
pub fn compliance(material: Material) -> f64 {
    let confined = f64::from(material.plane() == Plane::Strain) * material.poisson();
    (1.0 - confined * confined) / material.young()
}
