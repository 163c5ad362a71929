//! An approximate inverse of the matrix, built up the tree from each cluster's response.
//!
//! With `x` a cluster's unknowns and `f` the field that reaches its skeleton rows from outside,
//!
//! ```text
//! D x + E f = b        q = V x = V D⁻¹ b − S f        S = V D⁻¹ E
//! ```
//!
//! where `q` are the strengths of its skeleton columns and `S` is its scattering matrix. In a leaf
//! `D` is its own block and `E` its incoming interpolation `U`. A parent's unknowns are its
//! children's strengths, so `D = [I, S₁A₁₂; S₂A₂₁, I]` and `E = diag(S₁, S₂) U`. At the root, `f`
//! holds the border's multipliers and `q` its constraints, and the two equations are solved together.

use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder, s};
use sgn_dense::{Packed, PackedLu, Precision, multiply};

use crate::linear::fast::clusters::Clusters;
use crate::linear::fast::matrix::Matrix;
use crate::linear::fast::skeletons::{Lines, Skeleton, leaf_lines, skeletons};

/// From this tolerance up, what is dropped dwarfs the rounding of factors in single precision.
const SINGLE_FROM: f64 = 1e-4;

/// The factors of one cluster and of all below it.
pub(super) struct Factors {
    /// Of `D`, bordered at the root.
    lu: PackedLu,
    /// `V`.
    outgoing: Packed,
    /// `D⁻¹ E`.
    response: Packed,
    /// The number of the matrix's unknowns below.
    unknowns: usize,
    children: Option<Box<Children>>,
}

struct Children {
    factors: [Factors; 2],
    /// `A₁₂` and `A₂₁`.
    couplings: [Packed; 2],
    /// `U`.
    incoming: Packed,
}

/// A factorised subtree, with what only its parent's factorisation needs.
struct Subtree {
    factors: Factors,
    lines: Lines,
    scattering: Array2<f64>,
}

/// `D⁻¹ b` for one cluster and for all below it.
struct Particular {
    values: Vec<f64>,
    children: Option<Box<[Particular; 2]>>,
}

/// An approximate inverse of an [`Matrix`].
pub(super) struct Inverse {
    root: Factors,
    /// The matrix's index of each unknown, in the order of the leaves.
    order: Vec<usize>,
}

impl Inverse {
    /// Drops the interactions between clusters that are weaker than `tolerance`.
    pub fn new(matrix: &Matrix, clusters: &Clusters, tolerance: f64) -> Self {
        let mut skeletons = skeletons(matrix, clusters, tolerance);
        let precision = if tolerance >= SINGLE_FROM {
            Precision::Single
        } else {
            Precision::Double
        };
        let root = factorise(matrix, clusters, clusters.root(), &mut skeletons, precision).factors;
        let lines = leaf_lines(matrix, clusters, &clusters.list[clusters.root()]);
        let order = lines.iter().map(|line| line.index).collect();
        Self { root, order }
    }

    pub fn apply(&self, right: &[f64]) -> Vec<f64> {
        let count = self.order.len();
        let mut sorted: Vec<f64> = self.order.iter().map(|&index| right[index]).collect();
        let mut particular = self.root.ascend(&sorted, &right[count..]);
        let constraints = right.len() - count;
        let multipliers = particular
            .values
            .split_off(particular.values.len() - constraints);
        self.root.descend(particular, &multipliers, &mut sorted);
        let mut solution = vec![0.0; right.len()];
        for (&index, value) in self.order.iter().zip(sorted) {
            solution[index] = value;
        }
        solution[count..].copy_from_slice(&multipliers);
        solution
    }
}

/// Factorises the subtree at `index`, whose skeletons are given with its own last.
fn factorise(
    matrix: &Matrix,
    clusters: &Clusters,
    index: usize,
    skeletons: &mut [Skeleton],
    precision: Precision,
) -> Subtree {
    matrix.options.stop_if_cancelled();
    let cluster = &clusters.list[index];
    let (own, below) = skeletons.split_last_mut().expect("a subtree has a root");
    let Skeleton {
        lines,
        incoming,
        outgoing,
    } = std::mem::take(own);
    let (system, mut forcing, children) = match cluster.children {
        None => {
            let all = leaf_lines(matrix, clusters, cluster);
            (matrix.block(&all, &all), incoming, None)
        }
        Some([first, second]) => {
            let (earlier, later) = below.split_at_mut(below.len() - (second - first));
            let (first, second) = rayon::join(
                || factorise(matrix, clusters, first, earlier, precision),
                || factorise(matrix, clusters, second, later, precision),
            );
            // The root's `U` is the border's columns.
            let precision = if index == clusters.root() {
                Precision::Double
            } else {
                precision
            };
            let (system, forcing, children) = merge(matrix, [first, second], incoming, precision);
            (system, forcing, Some(Box::new(children)))
        }
    };

    let (lu, scattering);
    if index == clusters.root() {
        let whole = bordered(&system, &forcing, &outgoing, matrix.constraint_corner);
        (forcing, scattering) = Default::default();
        // The border has the problem's units, so it may be out of single precision's range.
        lu = PackedLu::new(whole, forcing.view_mut(), Precision::Double);
    } else {
        lu = PackedLu::new(system, forcing.view_mut(), precision);
        scattering = multiply(outgoing.view(), forcing.view());
    }
    let factors = Factors {
        lu,
        outgoing: Packed::new(outgoing.view(), precision),
        response: Packed::new(forcing.view(), precision),
        unknowns: cluster.unknowns,
        children,
    };
    Subtree {
        factors,
        lines,
        scattering,
    }
}

/// A parent's `D` and `E`, and what it keeps of its children.
fn merge(
    matrix: &Matrix,
    pair: [Subtree; 2],
    incoming: Array2<f64>,
    precision: Precision,
) -> (Array2<f64>, Array2<f64>, Children) {
    let (middle, size) = (pair[0].lines.columns.len(), pair[1].lines.columns.len());
    let size = middle + size;
    let incoming_parts: [_; 2] = incoming
        .view()
        .split_at(Axis(0), pair[0].lines.rows.len())
        .into();
    let side = |own: usize| {
        let coupling = matrix.block(&pair[own].lines.rows, &pair[1 - own].lines.columns);
        let scatter = |field: ArrayView2<f64>| multiply(pair[own].scattering.view(), field);
        (
            scatter(coupling.view()),
            scatter(incoming_parts[own]),
            Packed::new(coupling.view(), precision),
        )
    };
    let (first, second) = rayon::join(|| side(0), || side(1));
    let mut system = Array2::zeros((size, size).f());
    system.diag_mut().fill(1.0);
    system.slice_mut(s![..middle, middle..]).assign(&first.0);
    system.slice_mut(s![middle.., ..middle]).assign(&second.0);
    let mut forcing = Array2::zeros((size, incoming.ncols()).f());
    forcing.slice_mut(s![..middle, ..]).assign(&first.1);
    forcing.slice_mut(s![middle.., ..]).assign(&second.1);
    let children = Children {
        factors: pair.map(|subtree| subtree.factors),
        couplings: [first.2, second.2],
        incoming: Packed::new(incoming.view(), precision),
    };
    (system, forcing, children)
}

fn bordered(
    system: &Array2<f64>,
    columns: &Array2<f64>,
    rows: &Array2<f64>,
    corner: &[(usize, usize, f64)],
) -> Array2<f64> {
    let (size, constraints) = columns.dim();
    let mut whole = Array2::zeros((size + constraints, size + constraints).f());
    whole.slice_mut(s![..size, ..size]).assign(system);
    whole.slice_mut(s![..size, size..]).assign(columns);
    whole.slice_mut(s![size.., ..size]).assign(rows);
    for &(row, column, value) in corner {
        whole[[size + row, size + column]] = value;
    }
    whole
}

impl Factors {
    /// Solves with no field from outside. Only the root has `constraints`.
    fn ascend(&self, right: &[f64], constraints: &[f64]) -> Particular {
        let (mut values, children) = match &self.children {
            None => (right.to_vec(), None),
            Some(children) => {
                let parts: [_; 2] = right.split_at(children.factors[0].unknowns).into();
                let side = |own: usize| {
                    let factors = &children.factors[own];
                    let particular = factors.ascend(parts[own], &[]);
                    let mut strengths = vec![0.0; factors.outgoing.dim().0];
                    factors
                        .outgoing
                        .add_image(&mut strengths, 1.0, &particular.values);
                    (strengths, particular)
                };
                let (first, second) = rayon::join(|| side(0), || side(1));
                (
                    [first.0, second.0].concat(),
                    Some(Box::new([first.1, second.1])),
                )
            }
        };
        values.extend(constraints);
        Particular {
            values: self.lu.solve(&values),
            children,
        }
    }

    /// Adds the response to the `field` from outside, and writes the leaves' unknowns.
    fn descend(&self, particular: Particular, field: &[f64], solution: &mut [f64]) {
        let mut values = particular.values;
        // The root has solved for its multipliers already, and has no response to add.
        if self.response.dim().1 > 0 {
            self.response.add_image(&mut values, -1.0, field);
        }
        let (Some(children), Some(below)) = (&self.children, particular.children) else {
            return solution.copy_from_slice(&values);
        };
        let mut fields = vec![0.0; children.incoming.dim().0];
        children.incoming.add_image(&mut fields, 1.0, field);
        let fields = fields.split_at_mut(children.couplings[0].dim().0);
        let strengths = values.split_at(children.couplings[1].dim().1);
        let parts = solution.split_at_mut(children.factors[0].unknowns);
        let side = |own: usize, particular, field: &mut [f64], sibling, part| {
            children.couplings[own].add_image(field, 1.0, sibling);
            children.factors[own].descend(particular, field, part);
        };
        let [first, second] = *below;
        rayon::join(
            || side(0, first, fields.0, strengths.1, parts.0),
            || side(1, second, fields.1, strengths.0, parts.1),
        );
    }
}
