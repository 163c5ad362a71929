//! The rows of one panel against the values of another, for every face that they share.
//!
//! A row is `±½ w` less the principal value of the field. On a crack within a face it is less the
//! traction of the field, whose kernel goes as `1 / r²`. Near the source that is integrated by parts.

use elasto_kernels::{Density, FieldSum, Kernels, NearField, Position, Side, Weights};
use ndarray::{Array2, ArrayViewMut2, s};
use num_complex::Complex64;
use sgn_dense::zeros;

use crate::graph::discretization::row::{Images, Part, Row};
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Facing, Layout, SHEET_BLOCKS};
use crate::math::blas::{add_multiple, entries, entries_mut, unit};
use crate::math::vector::length;
use crate::nystrom::element::Element;
use crate::nystrom::formulation::force_density;
use crate::nystrom::operator::is_within;

/// Slender parts and tiny cracks magnify the error of the quadrature, and more accuracy costs little.
pub(crate) const ACCURACY: f64 = 1e-16;

pub(crate) struct Blocks<'a> {
    body: &'a Body,
    near: NearField,
    images: Vec<Images>,
    row: Row,
    /// For each node, the slope at every node of the polynomial that is 1 there, and its two end values.
    cardinals: Vec<(Vec<f64>, [f64; 2])>,
}

impl<'a> Blocks<'a> {
    pub fn new(body: &'a Body, rule: &legendre_quad::Rule) -> Self {
        let cardinal = |node: usize| {
            let unit = unit(rule.count(), node);
            let ends = [-1.0, 1.0].map(|s| rule.interpolate(&unit, s));
            (rule.differentiate(&unit), ends)
        };
        Self {
            body,
            near: NearField::new(body.length(), ACCURACY),
            images: vec![Images::default(); rule.count()],
            row: Row::default(),
            cardinals: (0..rule.count()).map(cardinal).collect(),
        }
    }

    /// The same by the plain rule alone, for terms that are tiny.
    pub fn plain(body: &'a Body, rule: &legendre_quad::Rule) -> Self {
        Self {
            near: NearField::new(body.length(), 1.0),
            ..Self::new(body, rule)
        }
    }

    /// Whether any node of `target` needs more than the plain rule on `source`.
    pub fn is_near(&self, target: &Element, source: &Element) -> bool {
        let (ends, reach) = (source.patch.ends(), self.near.reach(&source.patch));
        (target.patch.nodes().iter()).any(|&node| is_within(ends, reach, node))
    }

    /// The rows of all the `targets`, one panel after another. A panel is its own target only if it is
    /// the very same value.
    pub fn columns(&mut self, targets: &[&Element], source: &Element, part: Part) -> Array2<f64> {
        let (body, count) = (self.body, source.count());
        let height = targets
            .iter()
            .map(|target| body.layout(target).blocks() * count);
        let mut block = zeros(height.sum(), body.layout(source).value_blocks() * count);
        let mut first = 0;
        for target in targets {
            for (own, sheet) in body.layout(target).sheets.iter().enumerate() {
                let sources = body.layout(source).sheets.iter();
                if let Some(other) = sources
                    .into_iter()
                    .position(|other| other.face == sheet.face)
                {
                    let corner = [first + 2 * own * count, SHEET_BLOCKS * other * count];
                    let kernels = body.kernels(sheet.face);
                    self.fill(
                        &kernels,
                        (target, sheet.facing),
                        source,
                        part,
                        &mut block,
                        corner,
                    );
                }
            }
            first += body.layout(target).blocks() * count;
        }
        block
    }

    fn fill(
        &mut self,
        kernels: &Kernels,
        (target, facing): (&Element, Facing),
        source: &Element,
        part: Part,
        block: &mut Array2<f64>,
        corner: [usize; 2],
    ) {
        let (count, height, is_own) = (source.count(), block.nrows(), std::ptr::eq(target, source));
        let (ends, reach) = (source.patch.ends(), self.near.reach(&source.patch));
        let entries = &mut entries_mut(block)[corner[1] * height + corner[0]..];
        for (node, &at) in target.patch.nodes().iter().enumerate() {
            let is_near = is_own || is_within(ends, reach, at);
            if !is_near && part == Part::Correction {
                continue;
            }
            let side = if is_own {
                Side::Node(node)
            } else {
                Side::Exact
            };
            let (side, velocity) = (is_near.then_some(side), target.patch.velocities()[node]);
            let turn = -target.frames[node].conj();
            if facing == Facing::Both {
                match side {
                    Some(side) => self.near_traction(kernels, source, (at, velocity), side, part),
                    None => self.far_traction(kernels, source, at, velocity),
                }
                for (other, images) in self.images.iter().enumerate() {
                    self.row.set(other, images.map(|image| turn * image));
                }
            } else {
                let near = side.map(|side| self.near.weights(&source.patch, at, side));
                let target = (at, turn);
                self.row
                    .displacement(kernels, source, target, near, part, self.body.length());
            }
            for (value, [first, second]) in self.row.0.iter().enumerate() {
                let columns = entries[value * count * height + node..].chunks_mut(height);
                for (column, pair) in columns.zip(first[..count].iter().zip(second)) {
                    (column[0], column[count]) = (*pair.0, *pair.1);
                }
            }
            for component in (0..2).filter(|_| is_own) {
                let index = component * count + node;
                entries[index * height + index] += 0.5 * facing.sign();
            }
        }
    }

    fn near_traction(
        &mut self,
        kernels: &Kernels,
        source: &Element,
        (at, velocity): (Position, Complex64),
        side: Side,
        part: Part,
    ) {
        let (patch, zero) = (&source.patch, Complex64::ZERO);
        // The tractions of a unit slope along each of `x` and `y`, and of a unit force along each.
        let of = |weights: &Weights| {
            [
                (Complex64::ONE, zero),
                (Complex64::I, zero),
                (zero, Complex64::ONE),
                (zero, Complex64::I),
            ]
            .map(|(slope, force)| {
                let field =
                    FieldSum::of_node(kernels, weights, zero, &Density::new(zero, slope, force));
                force_density(&field, velocity)
            })
        };
        let plain = |from: Position, weight: f64| of(&Weights::plain(at - from, weight, 1.0));
        let near = self.near.weights(patch, at, side).iter().enumerate();
        let at_nodes: Vec<Images> = near
            .map(|(node, &weights)| match part {
                Part::Whole => of(&weights),
                Part::Correction => {
                    of(&(weights
                        - Weights::plain(at - patch.nodes()[node], source.weight(node), 1.0)))
                }
            })
            .collect();
        // The density steps up from nothing at the start, and down again at the end.
        let step = f64::from(part == Part::Whole);
        let at_ends = [plain(patch.ends()[0], step), plain(patch.ends()[1], -step)];
        for (node, (slopes, ends)) in self.cardinals.iter().enumerate() {
            let terms = at_nodes.iter().zip(slopes).chain(at_ends.iter().zip(ends));
            let [x, y] = terms.fold([zero; 2], |[x, y], (images, share)| {
                [x + images[0] * share, y + images[1] * share]
            });
            let [_, _, force_x, force_y] = at_nodes[node];
            let [a, b] = [0, 1].map(|component| source.axis(node, component));
            self.images[node] = [
                x * a.re + y * a.im,
                x * b.re + y * b.im,
                force_x * a.re + force_y * a.im,
                force_x * b.re + force_y * b.im,
            ];
        }
    }

    /// The mean stress over `8μ` at a point, for each value of one sheet.
    pub fn pressures(&mut self, kernels: &Kernels, source: &Element, at: Position) -> Vec<f64> {
        let (count, patch) = (source.count(), &source.patch);
        let mut row = vec![0.0; SHEET_BLOCKS * count];
        for normal in [Complex64::ONE, Complex64::I] {
            let velocity = Complex64::I * normal;
            if is_within(patch.ends(), self.near.reach(patch), at) {
                self.near_traction(kernels, source, (at, velocity), Side::Exact, Part::Whole);
            } else {
                self.far_traction(kernels, source, at, velocity);
            }
            for (index, entry) in row.iter_mut().enumerate() {
                *entry += 0.25 * (normal.conj() * self.images[index % count][index / count]).re;
            }
        }
        row
    }

    fn far_traction(
        &mut self,
        kernels: &Kernels,
        source: &Element,
        at: Position,
        velocity: Complex64,
    ) {
        for (node, images) in self.images.iter_mut().enumerate() {
            *images = far_stresses(kernels, source, node, at)
                .map(|field| force_density(&field, velocity));
        }
    }
}

/// The stress of each of a node's four values, by the plain rule.
#[inline]
fn far_stresses(
    kernels: &Kernels,
    source: &Element,
    node: usize,
    at: Position,
) -> [FieldSum; SHEET_BLOCKS] {
    let (r, kappa) = (at - source.patch.nodes()[node], kernels.kappa());
    let factor = source.weight(node) / (std::f64::consts::TAU * (kappa + 1.0));
    let (velocity, reflected) = (source.patch.velocities()[node], r / r.norm_sqr());
    let (inverse, phase, square) = (reflected.conj(), r * reflected, reflected * reflected);
    let turned = Complex64::new(0.0, factor);
    let of_displacement = |w: Complex64| {
        let deviator = w.conj() * (2.0 * phase * velocity.conj() - velocity) + w * velocity.conj();
        FieldSum::new(
            Complex64::ZERO,
            -(turned * w * velocity * square.conj()).re,
            turned * deviator * square,
        )
    };
    let of_force = |force: Complex64| {
        let deviator = (force.conj() * phase + kappa * force) * reflected;
        FieldSum::new(
            Complex64::ZERO,
            -factor * (force * inverse).re,
            -factor * deviator,
        )
    };
    let [a, b] = [0, 1].map(|component| source.axis(node, component));
    [
        of_displacement(a),
        of_displacement(b),
        of_force(a),
        of_force(b),
    ]
}

/// Adds the columns of a panel's unknowns to `sum`, given those of its values.
pub(crate) fn add_unknown_columns(
    layout: &Layout,
    source: &Element,
    of_values: &Array2<f64>,
    mut sum: ArrayViewMut2<f64>,
) {
    let (count, height) = (source.count(), of_values.nrows());
    for term in &layout.terms {
        for node in 0..count {
            let from = &entries(of_values)[(term.value * count + node) * height..][..height];
            let mut column = sum.slice_mut(s![..height, term.unknown * count + node]);
            let column = column
                .as_slice_mut()
                .expect("matrices are stored by columns");
            add_multiple(column, term.at(source, node), from);
        }
    }
}

/// A box round all that is near a panel.
pub(crate) fn near_box(near: &NearField, element: &Element, least: f64) -> [[f64; 2]; 2] {
    let middle = (element.patch.ends()[0] + 0.5 * element.patch.chord()).rounded();
    let radius =
        (0.5 * near.reach(&element.patch)).max(least) + 4.0 * f64::EPSILON * length(middle);
    [-radius, radius].map(|step| [middle.re + step, middle.im + step])
}
