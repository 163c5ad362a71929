//! HybridBEM: collocation of the double-layer equation with singular powers on the corner panels.
//!
//! A panel at a vertex holds functions `(t/h)ᶻ`, with collocation points graded towards the vertex,
//! and every other panel holds Legendre polynomials. Between the two panels of a corner the entries
//! are the closed form `A tᶻ + Σ F tᵏ`, and on a polynomial panel they are Cauchy moments. The rest
//! come from Gauss rules on pieces that shrink towards the target and the vertex, so quadrature adds
//! no error above rounding. Vectors are complex numbers.

use std::f64::consts::PI;

use anyhow::Result;
use corner_spectra::{Complex64, Corner};
use legendre_quad::{Pole, Rule, legendre_values};
use ndarray::{Array1, Array2, s};

/// A real function on a corner panel: the real or the imaginary part of `tᶻ`.
#[derive(Clone, Copy)]
pub struct Power {
    pub exponent: Complex64,
    pub imaginary: bool,
}

impl Power {
    fn part(self, value: Complex64) -> f64 {
        if self.imaginary { value.im } else { value.re }
    }
}

/// The images of a basis function times the unit vectors along x and y.
type Response = [Complex64; 2];

const UNIT_VECTORS: Response = [Complex64::ONE, Complex64::I];

/// The segment `origin + t · span` for `t` in `[0, 1]`.
struct Panel {
    origin: Complex64,
    span: Complex64,
    normal: Complex64,
    /// On a corner panel, whose origin is the vertex: 0 if the edge leaves it and 1 if it arrives.
    side: Option<usize>,
}

/// The method on a regular polygon.
pub struct Hybrid {
    panels: Vec<Panel>,
    corner: Corner,
    powers: Vec<Power>,
    degree: usize,
}

impl Hybrid {
    /// Cuts each edge of a counter-clockwise polygon, all of whose corners are `corner`, into equal
    /// panels. With no powers, the corner panels hold polynomials too.
    pub fn new(
        vertices: &[[f64; 2]],
        corner: Corner,
        panels_per_edge: usize,
        degree: usize,
        powers: &[Power],
    ) -> Self {
        let mut panels = Vec::new();
        for (index, &start) in vertices.iter().enumerate() {
            let [start, end] =
                [start, vertices[(index + 1) % vertices.len()]].map(|[x, y]| Complex64::new(x, y));
            let span = (end - start) / panels_per_edge as f64;
            let normal = -Complex64::I * span / span.norm();
            let side = |side| (!powers.is_empty()).then_some(side);
            panels.push(Panel {
                origin: start,
                span,
                normal,
                side: side(0),
            });
            panels.extend((1..panels_per_edge - 1).map(|k| Panel {
                origin: start + span * k as f64,
                span,
                normal,
                side: None,
            }));
            panels.push(Panel {
                origin: end,
                span: -span,
                normal,
                side: side(1),
            });
        }
        Self {
            panels,
            corner,
            powers: powers.to_vec(),
            degree,
        }
    }

    /// The matrix, and the right-hand side for this boundary displacement.
    pub fn system(
        &self,
        data: impl Fn([f64; 2]) -> [f64; 2],
    ) -> Result<(Array2<f64>, Array1<f64>)> {
        let targets: Vec<_> = self
            .panels
            .iter()
            .flat_map(|panel| self.collocation(panel).map(move |t| (panel, t)))
            .collect();
        let mut matrix = Array2::zeros((2 * targets.len(), 2 * targets.len()));
        let mut right = Vec::new();
        for (row, &(panel, t)) in targets.iter().enumerate() {
            let point = panel.origin + t * panel.span;
            right.extend(data([point.re, point.im]));
            let mut responses = Vec::new();
            for source in &self.panels {
                responses.extend(match (panel.side, source.side) {
                    (Some(to), Some(from)) if panel.origin == source.origin => {
                        self.within_corner(panel, to, from, t)?
                    }
                    _ if std::ptr::eq(panel, source) => self.within_panel(panel, t),
                    _ => self.potentials(source, point),
                });
            }
            for (mut column, value) in matrix
                .slice_mut(s![2 * row..2 * row + 2, ..])
                .columns_mut()
                .into_iter()
                .zip(responses.as_flattened())
            {
                (column[0], column[1]) = (value.re, value.im);
            }
        }
        Ok((matrix, right.into()))
    }

    /// The displacement that a solution of the system gives at an interior point.
    pub fn displacement(&self, solution: &[f64], [x, y]: [f64; 2]) -> [f64; 2] {
        let responses = self
            .panels
            .iter()
            .flat_map(|panel| self.potentials(panel, Complex64::new(x, y)));
        let total: Complex64 = responses
            .flatten()
            .zip(solution)
            .map(|(response, weight)| response * weight)
            .sum();
        [total.re, total.im]
    }

    fn size(&self, panel: &Panel) -> usize {
        if panel.side.is_some() {
            self.powers.len()
        } else {
            self.degree
        }
    }

    /// Gauss nodes in `[0, 1]`, squared on a corner panel.
    fn collocation(&self, panel: &Panel) -> impl Iterator<Item = f64> {
        let grading = if panel.side.is_some() { 2 } else { 1 };
        Rule::of(self.size(panel))
            .nodes()
            .iter()
            .map(move |node| (0.5 * (1.0 + node)).powi(grading))
    }

    fn within_corner(
        &self,
        target: &Panel,
        to: usize,
        from: usize,
        t: f64,
    ) -> Result<Vec<Response>> {
        // The symbol's x axis is the edge that leaves the vertex.
        let frame =
            target.span / target.span.norm() * Complex64::cis(-self.corner.angle() * to as f64);
        let response = |power: &Power| {
            let image = self.corner.image(power.exponent, t)?;
            let block = image
                .slice(s![2 * to..2 * to + 2, 2 * from..2 * from + 2])
                .mapv(|entry| power.part(entry));
            Ok(UNIT_VECTORS.map(|unit| {
                let local = unit / frame;
                let [x, y] =
                    [0, 1].map(|row| block[[row, 0]] * local.re + block[[row, 1]] * local.im);
                frame * Complex64::new(x, y)
            }))
        };
        self.powers.iter().map(response).collect()
    }

    fn within_panel(&self, panel: &Panel, t: f64) -> Vec<Response> {
        let node = 2.0 * t - 1.0;
        let mut moments = vec![Complex64::ZERO; self.degree];
        Pole::at(node.into()).cauchy_moments(f64::EPSILON, &mut moments);
        let cauchy = -self.constants()[0] / PI * panel.normal * panel.span.norm() / panel.span;
        let response = |(moment, value): (&Complex64, f64)| {
            UNIT_VECTORS.map(|unit| (cauchy * moment.re - 0.5 * value) * unit)
        };
        moments
            .iter()
            .zip(legendre_values(node))
            .map(response)
            .collect()
    }

    /// The double layer of each basis function of a panel, at a point off it.
    fn potentials(&self, panel: &Panel, point: Complex64) -> Vec<Response> {
        let rule = Rule::of(24);
        let target = (point - panel.origin) / panel.span;
        let mut responses = vec![[Complex64::ZERO; 2]; self.size(panel)];
        let mut pieces = vec![[0.0, 1.0]];
        while let Some([low, high]) = pieces.pop() {
            let (middle, half) = (0.5 * (low + high), 0.5 * (high - low));
            // The powers are no worse than √t, whose integral below 1e-11 is lost in rounding.
            if panel.side.is_some() && low == 0.0 && high > 1e-11 {
                pieces.extend([[0.0, high / 6.0], [high / 6.0, high]]);
            } else if (target - middle).norm() < 2.0 * half {
                pieces.extend([[low, middle], [middle, high]]);
            } else {
                for (node, weight) in rule.nodes().iter().zip(rule.weights()) {
                    let t = middle + half * node;
                    let kernel = self.kernel((target - t) * panel.span, panel.normal);
                    let weight = weight * half * panel.span.norm();
                    for (response, value) in responses.iter_mut().zip(self.basis(panel, t)) {
                        *response = [0, 1].map(|i| response[i] + kernel[i] * (weight * value));
                    }
                }
            }
        }
        responses
    }

    fn basis(&self, panel: &Panel, t: f64) -> Vec<f64> {
        match panel.side {
            Some(_) => self
                .powers
                .iter()
                .map(|power| power.part((power.exponent * t.ln()).exp()))
                .collect(),
            None => legendre_values(2.0 * t - 1.0).take(self.degree).collect(),
        }
    }

    /// `D(x, y)` for `r = x − y`.
    fn kernel(&self, r: Complex64, normal: Complex64) -> Response {
        let ([c1, c2], ratio) = (self.constants(), normal / r);
        UNIT_VECTORS.map(|unit| {
            (c1 * ratio * unit + 0.5 * c2 * ratio.re * (unit + r / r.conj() * unit.conj())) / PI
        })
    }

    /// The paper's `c₁` and `c₂`.
    fn constants(&self) -> [f64; 2] {
        let c2 = 2.0 / (self.corner.kappa() + 1.0);
        [0.5 * (1.0 - c2), c2]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The closed forms, the moments and the quadrature must agree for the sum to come out.
    #[test]
    fn a_constant_density_is_mapped_to_its_negative() {
        let vertices = [0.3, 1.3, 2.3]
            .map(|third| Complex64::cis(third * 2.0 * PI / 3.0))
            .map(|v| [v.re, v.im]);
        let powers = [0.0, 0.6].map(|z| Power {
            exponent: z.into(),
            imaginary: false,
        });
        let method = Hybrid::new(
            &vertices,
            Corner::new(PI / 3.0, 2.0).unwrap(),
            3,
            2,
            &powers,
        );
        let (matrix, constant) = method.system(|_| [0.4, -0.9]).unwrap();
        let density: Vec<_> = [0.4, -0.9, 0.0, 0.0].repeat(9);
        let residual = matrix.dot(&Array1::from(density)) + constant;
        assert!(
            residual.iter().all(|entry| entry.abs() < 1e-13),
            "{residual}"
        );
    }
}
