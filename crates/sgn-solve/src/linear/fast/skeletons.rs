//! Chooses, for each cluster, the few rows and columns through which it meets all the others.
//!
//! This is recursive skeletonisation with proxy circles (Martinsson and Rokhlin, 2005). Whatever
//! lies beyond a circle round the cluster is stood in for by points on that circle, so that each
//! choice looks only at the cluster's neighbours.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView2, aview1, s};
use num_complex::Complex64;
use sgn_dense::Interpolation;
use sgn_fmm::Point;

use crate::linear::fast::clusters::{Cluster, Clusters, distance};
use crate::linear::fast::matrix::{Line, Matrix, constraint_entries, select};
use crate::math::blas::{norm, normalise};
use crate::nystrom::fmm_kernel::{Kernel, Source, force};

/// The radius of the proxy circle, in radii of the cluster.
const PROXY_RADIUS: f64 = 2.0;

/// Within this many radii of the cluster, the proxies can make the stress of any field from outside.
const PROXIED_STRESS: f64 = 1.2;

/// Rows and columns of the matrix.
#[derive(Clone, Default)]
pub(super) struct Lines {
    pub rows: Vec<Line>,
    pub columns: Vec<Line>,
}

/// A cluster's skeleton, chosen among its candidates: its children's skeletons, or all of a leaf.
pub(super) struct Skeleton {
    pub lines: Lines,
    /// Gives a field from outside at the candidate rows, from its values at the skeleton's.
    pub incoming: Array2<f64>,
    /// Gives strengths of the skeleton's columns that look, from outside, like the candidates'.
    pub outgoing: Array2<f64>,
}

/// Every row and column of a leaf.
pub(super) fn leaf_lines(matrix: &Matrix, clusters: &Clusters, leaf: &Cluster) -> Vec<Line> {
    let panels = clusters.order[leaf.places.clone()].iter();
    let indices = panels.flat_map(|&panel| matrix.lines(panel));
    indices.map(|index| Line { index, weight: 1.0 }).collect()
}

/// The lines that stand for each cluster, as the skeletons are chosen up the tree.
pub(super) struct Stage<'a> {
    matrix: &'a Matrix<'a>,
    clusters: &'a Clusters,
    tolerance: f64,
    /// `None` where its children's still do.
    active: Vec<Option<Lines>>,
}

impl<'a> Stage<'a> {
    pub fn new(matrix: &'a Matrix, clusters: &'a Clusters, tolerance: f64) -> Self {
        let whole = |cluster: &Cluster| {
            cluster.children.is_none().then(|| {
                let rows = leaf_lines(matrix, clusters, cluster);
                Lines {
                    columns: rows.clone(),
                    rows,
                }
            })
        };
        Self {
            matrix,
            clusters,
            tolerance,
            active: clusters.list.iter().map(whole).collect(),
        }
    }

    /// The skeleton of a cluster whose children have theirs. That of the root has the borders in the
    /// place of its outside.
    pub fn skeleton(&self, index: usize) -> Skeleton {
        if index != self.clusters.root() {
            return self.compress(index);
        }
        let (matrix, lines) = (self.matrix, self.candidates(index));
        Skeleton {
            lines: Lines::default(),
            incoming: constraint_entries(&matrix.constraint_columns, &lines.rows).reversed_axes(),
            outgoing: constraint_entries(&matrix.constraint_rows, &lines.columns),
        }
    }

    /// Lets `lines` stand for a cluster from now on.
    pub fn activate(&mut self, index: usize, lines: Lines) {
        self.active[index] = Some(lines);
        for &child in self.clusters.list[index].children.iter().flatten() {
            self.active[child] = None;
        }
    }

    /// Whether a cluster's skeleton depends on its own shape alone: no neighbour, border or hole's pressure
    /// has a part in it.
    pub fn is_alone(&self, index: usize) -> bool {
        let (matrix, own) = (self.matrix, self.candidates(index));
        let is_clear = |borders: &[&[f64]], lines: &[Line]| {
            (borders.iter()).all(|border| lines.iter().all(|line| border[line.index] == 0.0))
        };
        matrix.pressures.holes.is_empty()
            && is_clear(&matrix.constraint_columns, &own.rows)
            && is_clear(&matrix.constraint_rows, &own.columns)
            && self.neighbours(index).rows.is_empty()
    }

    fn candidates(&self, index: usize) -> Lines {
        let parts = self.clusters.list[index]
            .children
            .map_or(vec![index], Vec::from);
        let mut all = Lines::default();
        for lines in parts.iter().filter_map(|&part| self.active[part].as_ref()) {
            all.rows.extend(&lines.rows);
            all.columns.extend(&lines.columns);
        }
        all
    }

    /// The active lines outside a cluster for which its proxies cannot stand.
    fn neighbours(&self, index: usize) -> Lines {
        let (matrix, clusters) = (self.matrix, self.clusters);
        let own = &clusters.list[index];
        let reach = PROXY_RADIUS * own.radius;
        let is_near = |line: &&Line| {
            let place = clusters.places[line.index / matrix.stride];
            distance(matrix.position(line.index), own.centre) < reach
                || own.linked.binary_search(&place).is_ok()
        };
        let mut near = Lines::default();
        let mut pending = vec![clusters.root()];
        while let Some(next) = pending.pop() {
            let other = &clusters.list[next];
            let first = own
                .linked
                .partition_point(|&place| place < other.places.start);
            let linked = own
                .linked
                .get(first)
                .is_some_and(|&place| place < other.places.end);
            if next == index
                || !(linked || distance(own.centre, other.centre) < reach + other.radius)
            {
                continue;
            }
            if let Some(lines) = &self.active[next] {
                near.rows.extend(lines.rows.iter().filter(is_near));
                near.columns.extend(lines.columns.iter().filter(is_near));
            } else {
                pending.extend(other.children.into_iter().flatten());
            }
        }
        near
    }

    fn compress(&self, index: usize) -> Skeleton {
        let matrix = self.matrix;
        matrix.options.stop_if_cancelled();
        let cluster = &self.clusters.list[index];
        let (own, near) = (self.candidates(index), self.neighbours(index));
        let proxies = Proxies::new(cluster, matrix.kernel.kappa(), self.tolerance);
        let columns = || {
            let sources = select(&matrix.columns, &own.columns);
            let stresses = mean_stresses(matrix, &near.rows, &sources);
            let near = matrix.block(&near.rows, &own.columns);
            let far = proxies.work(&sources) * proxies.gain;
            let constraints = constraint_entries(&matrix.constraint_rows, &own.columns);
            self.choose(
                &own.columns,
                [near.view(), far.view(), stresses.view()],
                constraints,
            )
        };
        let rows = || {
            let near = matrix.block(&own.rows, &near.columns);
            let mut far = proxies.work(&select(&matrix.rows, &own.rows));
            let normals = proxies.add_pressures(matrix, cluster, &own.rows, &mut far);
            far *= 1.0 / (cluster.unknowns as f64 * proxies.forces.len() as f64 / 2.0).sqrt();
            let constraints = constraint_entries(&matrix.constraint_columns, &own.rows);
            self.choose(
                &own.rows,
                [near.t(), far.view(), normals.view()],
                constraints,
            )
        };
        let ((rows, incoming), (columns, outgoing)) = rayon::join(rows, columns);
        Skeleton {
            lines: Lines { rows, columns },
            incoming: incoming.reversed_axes(),
            outgoing,
        }
    }

    /// Picks among `lines`, which are the columns of all four matrices.
    fn choose(
        &self,
        lines: &[Line],
        [near, far, of_holes]: [ArrayView2<f64>; 3],
        mut constraints: Array2<f64>,
    ) -> (Vec<Line>, Array2<f64>) {
        for mut constraint in constraints.rows_mut() {
            constraint /= constraint.dot(&constraint).sqrt().max(f64::MIN_POSITIVE);
        }
        let Interpolation {
            skeleton,
            mut weights,
            ..
        } = Interpolation::new(
            &[near.view(), far.view(), of_holes.view(), constraints.view()],
            self.tolerance,
        );
        // A kept line stands for many. Its weight says how many, so that the tolerance keeps its
        // meaning higher in the tree.
        let mut kept = Vec::with_capacity(skeleton.len());
        for (place, mut row) in skeleton.into_iter().zip(weights.rows_mut()) {
            let row = row.as_slice_mut().expect("the weights are stored by rows");
            let weight = lines[place].weight / normalise(row);
            kept.push(Line {
                weight,
                ..lines[place]
            });
        }
        (kept, weights)
    }
}

/// The mean stress that each source makes in each hole that has some of `rows`, at the size of its term
/// in them. The hole's other rows see the same stress, however far away they are.
fn mean_stresses(matrix: &Matrix, rows: &[Line], sources: &[Source]) -> Array2<f64> {
    let holes = matrix.on_holes(rows).into_iter();
    let holes: Vec<_> = holes
        .map(|(hole, _, normals)| (hole, norm(&normals)))
        .collect();
    Array2::from_shape_fn((holes.len(), sources.len()), |(row, column)| {
        holes[row].1 * holes[row].0.mean_stress(&sources[column])
    })
}

/// Points on a circle: displacements there fix the field outside, and forces there can make any
/// field inside.
struct Proxies {
    kernel: Kernel,
    forces: Vec<Source>,
    gain: f64,
}

impl Proxies {
    fn new(cluster: &Cluster, kappa: f64, tolerance: f64) -> Self {
        let radius = PROXY_RADIUS * cluster.radius;
        // Two points for each harmonic that can matter.
        let count = 2 * (4 + (-tolerance.ln() / PROXY_RADIUS.ln()) as usize);
        let forces = (0..count).flat_map(|point| {
            let offset = Complex64::from_polar(radius, TAU * point as f64 / count as f64);
            [Complex64::ONE, Complex64::I]
                .map(|unit| (Point::new(cluster.centre, offset), force(unit)))
        });
        let gain = (cluster.unknowns as f64 / count as f64).sqrt();
        // With ln(r/4R) a net force always shows on the circle, and can always shift the inside.
        Self {
            kernel: Kernel::new(kappa, 4.0 * radius, false),
            forces: forces.collect(),
            gain,
        }
    }

    fn work(&self, sources: &[Source]) -> Array2<f64> {
        self.kernel.matrix(&self.forces, sources)
    }

    /// Adds the terms of the holes' pressures to the `work` of the forces on `rows`. Where a hole's
    /// point is too far out for that, its pressure may be anything, and its normals are returned.
    fn add_pressures(
        &self,
        matrix: &Matrix,
        cluster: &Cluster,
        rows: &[Line],
        work: &mut Array2<f64>,
    ) -> Array2<f64> {
        let mut free = Array2::zeros((0, rows.len()));
        for (hole, first, normals) in matrix.on_holes(rows) {
            let (normals, run) = (aview1(&normals), first..first + normals.len());
            if distance(hole.inside.rounded(), cluster.centre) <= PROXIED_STRESS * cluster.radius {
                for (mut row, force) in work.rows_mut().into_iter().zip(&self.forces) {
                    row.slice_mut(s![run.clone()])
                        .scaled_add(hole.mean_stress(force), &normals);
                }
            } else {
                let mut row = Array1::zeros(rows.len());
                row.slice_mut(s![run])
                    .assign(&(&normals / normals.dot(&normals).sqrt().max(f64::MIN_POSITIVE)));
                free.push_row(row.view())
                    .expect("it has an entry for each row");
            }
        }
        free
    }
}
