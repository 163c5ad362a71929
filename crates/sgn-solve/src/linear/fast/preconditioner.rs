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

use std::collections::HashMap;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis, ShapeBuilder, s};
use rayon::prelude::*;
use sgn_dense::{Packed, PackedLu, Precision, multiply};

use crate::linear::fast::clusters::Clusters;
use crate::linear::fast::equal_leaves::{EqualLeaves, LeafInverse, equal_leaves};
use crate::linear::fast::matrix::{Line, Matrix};
use crate::linear::fast::skeletons::{Lines, Skeleton, Stage, leaf_lines};
use crate::math::blas::{entries, entries_mut};

/// From this tolerance up, what is dropped dwarfs the rounding of factors in single precision.
const SINGLE_FROM: f64 = 1e-4;

/// The factors of one cluster and of all below it.
pub(super) struct Factors {
    /// With `D`, bordered at the root.
    solve: Solve,
    /// `V`.
    outgoing: Arc<Packed>,
    /// `D⁻¹ E`.
    response: Arc<Packed>,
    /// The number of the matrix's unknowns below.
    unknowns: usize,
    children: Option<Box<Children>>,
}

#[derive(Clone)]
enum Solve {
    Factors(PackedLu),
    Inverse(Arc<Packed>),
}

/// What a cluster's factorisation starts from.
enum Below {
    Children(Box<[Subtree; 2]>),
    /// A leaf may have the inverse of others like it.
    Nothing(Option<Arc<LeafInverse>>),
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

impl Subtree {
    /// The same for an equal leaf. `own` and `other` are all the lines of the two, in rising order.
    fn twin(&self, own: &[Line], other: &[Line]) -> Self {
        let moved = |lines: &[Line]| {
            let place = |line: &Line| own.partition_point(|each| each.index < line.index);
            Vec::from_iter(lines.iter().map(|line| Line {
                index: other[place(line)].index,
                ..*line
            }))
        };
        Self {
            factors: Factors {
                solve: self.factors.solve.clone(),
                outgoing: self.factors.outgoing.clone(),
                response: self.factors.response.clone(),
                unknowns: self.factors.unknowns,
                children: None,
            },
            lines: Lines {
                rows: moved(&self.lines.rows),
                columns: moved(&self.lines.columns),
            },
            scattering: self.scattering.clone(),
        }
    }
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
        let precision = if tolerance >= SINGLE_FROM {
            Precision::Single
        } else {
            Precision::Double
        };
        let mut stage = Stage::new(matrix, clusters, tolerance);
        let EqualLeaves {
            mut inverses,
            mut twins,
        } = match precision {
            Precision::Single => equal_leaves(matrix, clusters, &stage),
            _ => EqualLeaves::default(),
        };
        let whole = |index: usize| leaf_lines(matrix, clusters, &clusters.list[index]);
        let mut subtrees: HashMap<usize, Subtree> = HashMap::new();
        for height in 0..=clusters.list[clusters.root()].height {
            let due = (clusters.list.iter().enumerate())
                .filter(|pair| pair.1.height == height && !twins.contains_key(&pair.0));
            let due = due.map(|(index, cluster)| {
                let take = |child| subtrees.remove(&child).expect("children are lower");
                let below = match cluster.children {
                    Some(children) => Below::Children(Box::new(children.map(take))),
                    None => Below::Nothing(inverses.remove(&index)),
                };
                (index, below)
            });
            let made =
                due.collect::<Vec<_>>()
                    .into_par_iter()
                    .with_max_len(4)
                    .map(|(index, below)| {
                        let skeleton = stage.skeleton(index);
                        (
                            index,
                            factorise(matrix, clusters, index, skeleton, below, precision),
                        )
                    });
            let made: Vec<_> = made.collect();
            for (index, subtree) in made {
                stage.activate(index, subtree.lines.clone());
                subtrees.insert(index, subtree);
            }
            for (index, first) in twins.drain() {
                let twin = subtrees[&first].twin(&whole(first), &whole(index));
                stage.activate(index, twin.lines.clone());
                subtrees.insert(index, twin);
            }
        }
        let root = subtrees
            .remove(&clusters.root())
            .expect("it is the highest")
            .factors;
        let order = whole(clusters.root())
            .iter()
            .map(|line| line.index)
            .collect();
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

/// Factorises the cluster at `index`.
fn factorise(
    matrix: &Matrix,
    clusters: &Clusters,
    index: usize,
    skeleton: Skeleton,
    below: Below,
    precision: Precision,
) -> Subtree {
    matrix.options.stop_if_cancelled();
    let (cluster, is_root) = (&clusters.list[index], index == clusters.root());
    let Skeleton {
        lines,
        incoming,
        outgoing,
    } = skeleton;
    let solve = |system: Array2<f64>, mut forcing: Array2<f64>| {
        if !is_root {
            let lu = PackedLu::new(system, forcing.view_mut(), precision);
            return (Solve::Factors(lu), forcing);
        }
        let whole = bordered(&system, &forcing, &outgoing, matrix.constraint_corner);
        let mut none = Array2::default((0, 0));
        // The border has the problem's units, so it may be out of single precision's range.
        let lu = PackedLu::new(whole, none.view_mut(), Precision::Double);
        (Solve::Factors(lu), none)
    };
    let ((solve, response), children) = match below {
        Below::Nothing(Some(inverse)) => {
            let response = multiply(inverse.matrix.view(), incoming.view());
            ((Solve::Inverse(inverse.packed.clone()), response), None)
        }
        Below::Nothing(None) => {
            let all = leaf_lines(matrix, clusters, cluster);
            (solve(matrix.block(&all, &all), incoming), None)
        }
        Below::Children(pair) => {
            // The root's `U` is the border's columns.
            let precision = if is_root {
                Precision::Double
            } else {
                precision
            };
            let (system, forcing, children) = merge(matrix, *pair, incoming, precision);
            (solve(system, forcing), Some(Box::new(children)))
        }
    };
    let scattering = if is_root {
        Array2::default((0, 0))
    } else {
        multiply(outgoing.view(), response.view())
    };
    let factors = Factors {
        solve,
        outgoing: Packed::new(outgoing.view(), precision).into(),
        response: Packed::new(response.view(), precision).into(),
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
    let mut system = sgn_dense::zeros(size, size);
    system.diag_mut().fill(1.0);
    place(&mut system, &first.0, [0, middle]);
    place(&mut system, &second.0, [middle, 0]);
    let mut forcing = sgn_dense::zeros(size, incoming.ncols());
    place(&mut forcing, &first.1, [0, 0]);
    place(&mut forcing, &second.1, [middle, 0]);
    let children = Children {
        factors: pair.map(|subtree| subtree.factors),
        couplings: [first.2, second.2],
        incoming: Packed::new(incoming.view(), precision),
    };
    (system, forcing, children)
}

/// Copies `part` into `whole` from this row and column on. Both are stored by columns.
fn place(whole: &mut Array2<f64>, part: &Array2<f64>, [row, column]: [usize; 2]) {
    let (height, rows) = (whole.nrows().max(1), part.nrows());
    let columns = entries_mut(whole).chunks_exact_mut(height).skip(column);
    for (column, part) in columns.zip(entries(part).chunks_exact(rows.max(1))) {
        column[row..row + rows].copy_from_slice(part);
    }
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
        let values = match &self.solve {
            Solve::Factors(lu) => lu.solve(&values),
            Solve::Inverse(inverse) => {
                let mut solution = vec![0.0; values.len()];
                inverse.add_image(&mut solution, 1.0, &values);
                solution
            }
        };
        Particular { values, children }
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
