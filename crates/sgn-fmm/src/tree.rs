//! A binary tree of point clusters, each cut across the middle of its longer side.

use std::ops::Range;

use num_complex::Complex64;

use crate::point::Point;

/// Subtrees with fewer points stay on one thread.
const PARALLEL_POINTS: usize = 512;

/// Bounds the recursion. It allows a ratio of scales above 1e30.
const MAX_DEPTH: usize = 220;

/// A disc with the points inside it. Its first child follows it in the list of clusters.
#[derive(Clone, Debug)]
pub(crate) struct Cluster {
    pub centre: Complex64,
    /// Zero only for a root whose points all coincide.
    pub radius: f64,
    pub points: Range<usize>,
    /// How far on in the list the second child is; zero for a leaf.
    pub second: usize,
}

impl Cluster {
    pub fn is_leaf(&self) -> bool {
        self.second == 0
    }

    /// Runs the work of the two children, on two threads if there is enough of it.
    pub fn fork(&self, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
        if self.points.len() >= PARALLEL_POINTS {
            rayon::join(first, second);
        } else {
            first();
            second();
        }
    }
}

/// A point, with its place in the caller's list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub position: Point,
    pub index: usize,
}

/// Clusters in preorder, over points sorted so that each cluster holds a range of them.
#[derive(Debug)]
pub(crate) struct Tree {
    pub clusters: Vec<Cluster>,
    pub points: Vec<Member>,
}

impl Tree {
    pub fn new(positions: &[impl Copy + Into<Point>], leaf_size: usize) -> Self {
        let positions = positions.iter().map(|&position| position.into());
        let member = |(index, position)| Member { position, index };
        let mut points: Vec<Member> = positions.enumerate().map(member).collect();
        let mut clusters = Vec::new();
        if !points.is_empty() {
            let root = Descent {
                leaf_size,
                start: 0,
                depth: 0,
                least_radius: 0.0,
            };
            root.divide(&mut points, &mut clusters);
        }
        Self { clusters, points }
    }
}

/// What a cluster inherits from its parent.
#[derive(Clone, Copy)]
struct Descent {
    leaf_size: usize,
    start: usize,
    depth: usize,
    /// Series are scaled by the radius, so a lone point is given a small one.
    least_radius: f64,
}

impl Descent {
    fn divide(self, points: &mut [Member], clusters: &mut Vec<Cluster>) {
        let (low, high) = bounds(points);
        let (centre, size) = ((low + high) / 2.0, high - low);
        // The pass for the tight radius pays only low in the tree, where most pairs are.
        let radius = if points.len() > 16 * self.leaf_size {
            size.norm() / 2.0 + f64::EPSILON * centre.l1_norm()
        } else {
            let squares = points.iter().map(|p| (p.position - centre).norm_sqr());
            squares.fold(0.0, larger).sqrt()
        };
        let mut cluster = Cluster {
            centre,
            radius: radius.max(self.least_radius),
            points: self.start..self.start + points.len(),
            second: 0,
        };
        // A child's centre must differ from its parent's in spite of rounding.
        let resolved = radius > 1e-140 + 32.0 * f64::EPSILON * centre.l1_norm();
        let here = clusters.len();
        clusters.push(cluster.clone());
        if points.len() <= self.leaf_size || !resolved || self.depth == MAX_DEPTH {
            return;
        }

        let cut = if size.re >= size.im {
            partition(points, |z| z.re < centre.re)
        } else {
            partition(points, |z| z.im < centre.im)
        };
        let child = |start| Self {
            start,
            depth: self.depth + 1,
            least_radius: 1e-3 * radius,
            ..self
        };
        let (first, second) = points.split_at_mut(cut);
        let mut later = Vec::new();
        cluster.fork(
            || child(self.start).divide(first, clusters),
            || child(self.start + cut).divide(second, &mut later),
        );
        cluster.second = clusters.len() - here;
        clusters[here] = cluster;
        clusters.append(&mut later);
    }
}

/// The maximum of finite numbers, in one instruction.
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn bounds(points: &[Member]) -> (Complex64, Complex64) {
    let mut most = [f64::NEG_INFINITY; 4];
    for z in points.iter().map(|point| point.position.rounded) {
        for (most, value) in most.iter_mut().zip([-z.re, -z.im, z.re, z.im]) {
            *most = larger(*most, value);
        }
    }
    let [left, bottom, right, top] = most;
    (Complex64::new(-left, -bottom), Complex64::new(right, top))
}

/// Moves the chosen points to the front, with no branch to mispredict, and counts them.
fn partition(points: &mut [Member], chosen: impl Fn(Complex64) -> bool) -> usize {
    let mut count = 0;
    for next in 0..points.len() {
        let keep = chosen(points[next].position.rounded);
        points.swap(count, next);
        count += usize::from(keep);
    }
    count
}
