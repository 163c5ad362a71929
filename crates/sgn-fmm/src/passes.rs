//! The upward pass over the sources and the downward pass over the targets.
//!
//! Both kinds of sum are carried as a pair: `P = Σ 2a ln|r| + b/r`, and the rest `Q`, so that
//! the displacement is `κP + Q`. Series share the logarithm between the two, which is harmless
//! because stress sources have none.

use num_complex::Complex64;
use pulp::{Arch, Simd, WithSimd};

use crate::expansion::{Expansion, Shift, Translator};
use crate::lanes::{Complexes, Points, Reals, WIDEST};
use crate::plan::Plan;
use crate::sources::DisplacementSource;

/// What is summed at the targets.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Field {
    /// `P` and `Q`, for this `κ`.
    Kolosov(f64),
    /// `φ′` in the place of `P`.
    Derivative,
}

/// One summation: a plan, with strengths in the order of its sorted sources.
pub(crate) struct Summation<'a> {
    pub plan: &'a Plan,
    pub strengths: &'a [DisplacementSource],
    pub field: Field,
    pub arch: Arch,
}

/// Turns `P` and `Q` into the value that is kept for a target.
pub(crate) type Finish<'a, T> = &'a (dyn Fn(Complex64, Complex64) -> T + Sync);

impl Summation<'_> {
    /// The sums at the sorted targets.
    pub fn run<T: Clone + Default + Send>(&self, finish: Finish<T>) -> Vec<T> {
        let (sources, targets) = (self.plan.sources(), self.plan.targets());
        let mut values = vec![T::default(); targets.points.len()];
        if !sources.points.is_empty() && !targets.points.is_empty() {
            let mut multipoles = vec![Expansion::ZERO; sources.clusters.len()];
            if self.plan.has_far_pairs {
                self.ascend(0, &mut multipoles);
            }
            self.descend(0, None, &multipoles, &mut values, finish);
        }
        values
    }

    /// Fills the multipole series of the subtree at `index`.
    fn ascend(&self, index: usize, multipoles: &mut [Expansion]) {
        let cluster = &self.plan.sources().clusters[index];
        if !cluster.is_leaf() {
            let (first, second) = multipoles[1..].split_at_mut(cluster.second - 1);
            cluster.fork(
                || self.ascend(index + 1, first),
                || self.ascend(index + cluster.second, second),
            );
        }
        self.arch.dispatch(Gather {
            summation: self,
            index,
            multipoles,
        });
    }

    /// Fills the values of the subtree at `index`. Local series live only along the path to it.
    fn descend<T: Send>(
        &self,
        index: usize,
        parent: Option<(usize, &Expansion)>,
        multipoles: &[Expansion],
        values: &mut [T],
        finish: Finish<T>,
    ) {
        let clusters = &self.plan.targets().clusters;
        let cluster = &clusters[index];
        let local = self.arch.dispatch(Receive {
            summation: self,
            index,
            parent,
            multipoles,
        });
        let local = local.as_deref();
        if cluster.is_leaf() {
            return self.arch.dispatch(Evaluate {
                summation: self,
                index,
                local,
                values,
                finish,
            });
        }
        let parent = local.map(|local| (index, local));
        let (first, second) = values.split_at_mut(clusters[index + 1].points.len());
        cluster.fork(
            || self.descend(index + 1, parent, multipoles, first, finish),
            || self.descend(index + cluster.second, parent, multipoles, second, finish),
        );
    }
}

/// Forms a cluster's multipole series from its sources or its children.
struct Gather<'a> {
    summation: &'a Summation<'a>,
    index: usize,
    multipoles: &'a mut [Expansion],
}

impl WithSimd for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let plan = self.summation.plan;
        let (tree, terms) = (plan.sources(), plan.truncation.terms);
        let cluster = &tree.clusters[self.index];
        let (own, below) = self.multipoles.split_at_mut(1);
        if cluster.is_leaf() {
            let sources = (&tree.points[..], self.summation.strengths);
            let kappa = match self.summation.field {
                Field::Kolosov(kappa) => kappa,
                Field::Derivative => 0.0,
            };
            return own[0].add_sources(simd, cluster, sources, kappa, terms);
        }
        let mut translator = Translator::new();
        for step in [1, cluster.second] {
            let child = (&tree.clusters[self.index + step], &below[step - 1]);
            translator.translate(simd, Shift::Up, child, (cluster, &mut own[0]), [terms; 2]);
        }
    }
}

/// Forms a cluster's local series, if anything distant acts on it.
struct Receive<'a> {
    summation: &'a Summation<'a>,
    index: usize,
    parent: Option<(usize, &'a Expansion)>,
    multipoles: &'a [Expansion],
}

impl WithSimd for Receive<'_> {
    type Output = Option<Box<Expansion>>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let plan = self.summation.plan;
        let far = &plan.interactions[self.index].far;
        if far.is_empty() && self.parent.is_none() {
            return None;
        }
        let (sources, targets) = (&plan.sources().clusters, &plan.targets().clusters);
        let cluster = &targets[self.index];
        let mut local = Box::new(Expansion::ZERO);
        let mut translator = Translator::new();
        for far in far {
            let source = (&sources[far.cluster], &self.multipoles[far.cluster]);
            let terms = [usize::from(far.terms[0]), usize::from(far.terms[1])];
            translator.translate(simd, Shift::Across, source, (cluster, &mut local), terms);
        }
        if let Some((parent, series)) = self.parent {
            let (parent, terms) = ((&targets[parent], series), [plan.truncation.terms; 2]);
            translator.translate(simd, Shift::Down, parent, (cluster, &mut local), terms);
        }
        Some(local)
    }
}

/// Sums a leaf's local series and its near sources, one target a lane.
struct Evaluate<'a, T> {
    summation: &'a Summation<'a>,
    index: usize,
    local: Option<&'a Expansion>,
    values: &'a mut [T],
    finish: Finish<'a, T>,
}

impl<T> WithSimd for Evaluate<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (plan, strengths) = (self.summation.plan, self.summation.strengths);
        let leaf = &plan.targets().clusters[self.index];
        let sources = &plan.sources().points;
        let is_derivative = self.summation.field == Field::Derivative;
        let groups = plan.targets().points[leaf.points.clone()].chunks(S::F64_LANES);
        for (targets, values) in groups.zip(self.values.chunks_mut(S::F64_LANES)) {
            let x = Points::gather(simd, targets.len(), |lane| targets[lane].position);
            let mut sums = [Complexes::zero(simd); 2];
            if let Some(local) = self.local {
                let z = x.seen_from(simd, &[leaf.centre.re, leaf.centre.im].into());
                let inverse = Reals::splat(simd, 1.0 / leaf.radius);
                let [p, q, slope] = local.evaluate(simd, z.scale(inverse), plan.truncation.terms);
                sums = [
                    if is_derivative {
                        slope.scale(inverse)
                    } else {
                        p
                    },
                    q,
                ];
            }
            for near in &plan.interactions[self.index].near {
                let pairs = sources[near.clone()].iter().zip(&strengths[near.clone()]);
                if is_derivative {
                    for (y, strength) in pairs {
                        sums[0] =
                            add_derivative(simd, sums[0], x.seen_from(simd, &y.position), strength);
                    }
                } else {
                    for (y, strength) in pairs {
                        sums = add_source(simd, sums, x.seen_from(simd, &y.position), strength);
                    }
                }
            }
            let mut parts = [[0.0; WIDEST]; 4];
            let [p, q] = sums;
            for (part, lanes) in parts.iter_mut().zip([p.re, p.im, q.re, q.im]) {
                lanes.store(part, 0);
            }
            for (lane, value) in values.iter_mut().enumerate() {
                let p = Complex64::new(parts[0][lane], parts[1][lane]);
                *value = (self.finish)(p, Complex64::new(parts[2][lane], parts[3][lane]));
            }
        }
    }
}

/// Adds one source to `P` and `Q`. Where `r = 0`, its square is taken as one, and all terms vanish.
#[inline(always)]
fn add_source<S: Simd>(
    simd: S,
    [mut p, mut q]: [Complexes<S>; 2],
    r: Complexes<S>,
    source: &DisplacementSource,
) -> [Complexes<S>; 2] {
    let square = (r.re * r.re).plus(r.im, r.im).or_one();
    let conjugate_inverse = r.scale(Reals::splat(simd, 1.0) / square);
    let turn = r * conjugate_inverse;
    let b = Complexes::splat(simd, source.dipole);
    let c = Complexes::splat(simd, source.conjugate_dipole);
    p = p.plus_conjugate(b, conjugate_inverse);
    q = q.plus(c.plus_conjugate(turn, b), conjugate_inverse);
    if source.force != Complex64::ZERO {
        p = p.plus_scaled(Complexes::splat(simd, source.force), square.ln());
        q = q.plus_conjugate(turn, Complexes::splat(simd, -source.force));
    }
    [p, q]
}

/// Adds one source to `φ′`, unless `r = 0`.
#[inline(always)]
fn add_derivative<S: Simd>(
    simd: S,
    sum: Complexes<S>,
    r: Complexes<S>,
    source: &DisplacementSource,
) -> Complexes<S> {
    let square = (r.re * r.re).plus(r.im, r.im).or_one();
    let conjugate_inverse = r.scale(Reals::splat(simd, 1.0) / square);
    let b = Complexes::splat(simd, -source.dipole);
    let numerator = Complexes::splat(simd, source.force).plus_conjugate(b, conjugate_inverse);
    sum.plus_conjugate(numerator, conjugate_inverse)
}
