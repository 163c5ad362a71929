//! What each kind of edge has for unknowns, and how they make the densities of the faces beside it.
//!
//! A face sees an edge as a *sheet*: a double layer `w` and a single layer `F`, along the edge's own
//! direction. Its field is `S F − D w` over its sheets, and each sheet gives it two rows at a node.

use num_complex::Complex64;
use sgn_mesh::{EdgeKind, Link, Side};

use crate::Condition;
use crate::api::condition::Restraint;
use crate::nystrom::element::Element;

/// The blocks of a sheet's values: two components of `w`, and then two of `F`.
pub(crate) const SHEET_BLOCKS: usize = 4;

/// Where the face of a sheet lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Facing {
    /// `w` is the displacement, and the rows are the direct equation.
    Left,
    /// The same, with `w` the reverse of the displacement.
    Right,
    /// A crack within the face. `w` is the opening, `F` the sum of the two faces' loads, and the rows
    /// are the traction.
    Both,
}

impl Facing {
    /// The displacement on the sheet over `w`. It is zero where the sheet has no one displacement.
    pub fn sign(self) -> f64 {
        match self {
            Self::Left => 1.0,
            Self::Right => -1.0,
            Self::Both => 0.0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sheet {
    pub face: usize,
    pub facing: Facing,
}

/// One block of unknowns adds `factor` times itself to one block of the sheets' values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    pub unknown: usize,
    pub value: usize,
    pub factor: f64,
    /// A spring's force is per unit of length, so its factor is times the speed.
    pub is_spring: bool,
}

impl Term {
    pub fn at(&self, element: &Element, node: usize) -> f64 {
        if self.is_spring {
            self.factor * element.speed(node)
        } else {
            self.factor
        }
    }
}

/// Vectors on a panel hold one block after another, each with a number for every node.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub kind: EdgeKind,
    /// The left one first.
    pub sheets: Vec<Sheet>,
    pub restraint: Restraint,
    /// The stiffness over `2μ` of a spring, along the normal and the tangent.
    pub spring: [f64; 2],
    /// The first term of an unknown is the value that it stands for.
    pub terms: Vec<Term>,
}

impl Layout {
    /// `modulus` gives the `2μ` of a face.
    pub fn new(link: &Link, condition: &Condition, modulus: impl Fn(usize) -> f64) -> Self {
        let sheet = |face, facing| Sheet { face, facing };
        let sheets = match link.right {
            None => vec![sheet(link.left, Facing::Left)],
            Some(right) if right == link.left => vec![sheet(right, Facing::Both)],
            Some(right) => vec![sheet(link.left, Facing::Left), sheet(right, Facing::Right)],
        };
        let restraint = condition.restraint();
        let stiffness = condition.stiffness().unwrap_or_default();
        let spring = stiffness.map(|part| part / modulus(link.left));
        let mut terms = Vec::new();
        for (part, &stiffness) in spring.iter().enumerate() {
            let mut add = |unknown: usize, value: usize, factor: f64, is_spring: bool| {
                terms.push(Term {
                    unknown: unknown + part,
                    value: value + part,
                    factor,
                    is_spring,
                });
            };
            // On an interface the displacement is the stiffer face's, which has no known part.
            let is_interface = link.kind == EdgeKind::Interface;
            let is_rights = is_interface && modulus(sheets[1].face) > modulus(link.left);
            if is_rights {
                add(0, SHEET_BLOCKS, -1.0, false);
            }
            add(0, 2 * usize::from(restraint.held[part]), 1.0, false);
            if is_interface && !is_rights {
                add(0, SHEET_BLOCKS, -1.0, false);
            }
            if stiffness != 0.0 {
                add(0, 2, -stiffness, true);
            }
            match (link.kind, &sheets[..]) {
                (EdgeKind::Interface, [left, right]) => {
                    // The traction is in the softer face's measure, so that no factor is large.
                    let moduli = [modulus(left.face), modulus(right.face)];
                    let softer = moduli[0].min(moduli[1]);
                    add(2, 2, softer / moduli[0], false);
                    add(2, SHEET_BLOCKS + 2, -softer / moduli[1], false);
                }
                (_, [_, _]) => add(2, SHEET_BLOCKS, 1.0, false),
                _ => {}
            }
        }
        Self {
            kind: link.kind,
            sheets,
            restraint,
            spring,
            terms,
        }
    }

    /// The blocks of unknowns, and of rows.
    pub fn blocks(&self) -> usize {
        2 * self.sheets.len()
    }

    /// The blocks of all its sheets' values.
    pub fn value_blocks(&self) -> usize {
        SHEET_BLOCKS * self.sheets.len()
    }

    /// The index of the sheet that faces `side`.
    pub fn sheet_on(&self, side: Side) -> usize {
        match side {
            Side::Left => 0,
            Side::Right => self.sheets.len() - 1,
        }
    }

    /// Whether it is a crack with one face on both sides.
    pub fn is_within_face(&self) -> bool {
        self.sheets[0].facing == Facing::Both
    }

    pub fn has_spring(&self) -> bool {
        self.spring != [0.0; 2]
    }

    pub fn is_supported(&self) -> bool {
        !self.restraint.is_free() || self.has_spring()
    }

    /// Whether a block of unknowns is a force, which halves with its panel.
    pub fn is_force(&self, unknown: usize) -> bool {
        let term = self.terms.iter().find(|term| term.unknown == unknown);
        term.is_some_and(|term| is_force_value(term.value))
    }

    /// Adds what the `unknowns` of a panel put in its sheets' `values`.
    pub fn add_values(&self, element: &Element, unknowns: &[f64], values: &mut [f64]) {
        let count = element.count();
        for term in &self.terms {
            for node in 0..count {
                values[term.value * count + node] +=
                    term.at(element, node) * unknowns[term.unknown * count + node];
            }
        }
    }
}

/// Whether a block of values belongs to `F`.
pub(crate) fn is_force_value(block: usize) -> bool {
    block % SHEET_BLOCKS >= 2
}

/// The vector at a node, from `block` and the one after it.
pub(crate) fn vector_at(element: &Element, values: &[f64], block: usize, node: usize) -> Complex64 {
    let count = element.count();
    let parts = [block, block + 1].map(|block| values[block * count + node]);
    element.frames[node] * Complex64::new(parts[0], parts[1])
}

/// Adds a vector at a node to `block` and the one after it.
pub(crate) fn add_vector(
    element: &Element,
    values: &mut [f64],
    block: usize,
    node: usize,
    vector: Complex64,
) {
    let (count, local) = (element.count(), vector * element.frames[node].conj());
    values[block * count + node] += local.re;
    values[(block + 1) * count + node] += local.im;
}
