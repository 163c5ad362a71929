//! Which zones have the same levels, but for a turn, a reflection or the directions of their edges.

use sgn_mesh::{EdgeKind, End};

use crate::graph::discretization::grid::Zone;
use crate::graph::setup::body::Body;
use crate::graph::setup::layout::{Layout, SHEET_BLOCKS, is_force_value};
use crate::graph::setup::vertices::direction;

/// For each block of a zone vector, its place in another zone's vector and the sign that it has there.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Reordering(Vec<(usize, i8)>);

impl Reordering {
    /// The other zone's vector for one of this zone.
    pub fn to_other(&self, vector: &[f64]) -> Vec<f64> {
        let (size, mut other) = (vector.len() / self.0.len(), vec![0.0; vector.len()]);
        for (&(place, sign), own) in self.0.iter().zip(vector.chunks(size)) {
            let other = other[place * size..].iter_mut();
            other
                .zip(own)
                .for_each(|(to, value)| *to = f64::from(sign) * value);
        }
        other
    }

    /// This zone's vector for one of the other.
    pub fn to_own(&self, other: &[f64]) -> Vec<f64> {
        let (size, mut own) = (other.len() / self.0.len(), Vec::with_capacity(other.len()));
        for &(place, sign) in &self.0 {
            own.extend(
                other[place * size..][..size]
                    .iter()
                    .map(|value| f64::from(sign) * value),
            );
        }
        own
    }

    /// Onto the zone of `other`, if both lead to one zone.
    fn onto(&self, other: &Self) -> Self {
        let of_block = |&(place, sign): &(usize, i8)| {
            let found = other.0.iter().position(|each| each.0 == place);
            let block = found.expect("both have every block");
            (block, sign * other.0[block].1)
        };
        Self(self.0.iter().map(of_block).collect())
    }
}

/// How one zone's vectors are another's.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Symmetry {
    pub rows: Reordering,
    pub unknowns: Reordering,
    pub values: Reordering,
}

/// A zone in its standard form: turned or reflected to have the least key, with every edge leaving the vertex.
pub(crate) struct Likeness {
    /// Equal for zones with the same levels. `None` if a zone's own levels differ.
    pub key: Option<Vec<i64>>,
    to_standard: Symmetry,
}

/// One arm, as the standard form has it.
#[derive(Clone, Copy)]
struct Turned<'a> {
    arm: usize,
    layout: &'a Layout,
    /// Of the sector up to the next.
    angle: f64,
    /// The signs of its normal and its tangent. Where the first is negative, its sides are exchanged.
    signs: [i8; 2],
}

impl Turned<'_> {
    fn sheet(&self, sheet: usize) -> usize {
        if self.signs[0] > 0 {
            sheet
        } else {
            self.layout.sheets.len() - 1 - sheet
        }
    }

    /// The sign of one component of a vector, which may be a difference of the two sides.
    fn sign(&self, block: usize, is_sided: bool) -> i8 {
        self.signs[block % 2] * if is_sided { self.signs[0] } else { 1 }
    }

    fn row(&self, block: usize) -> (usize, i8) {
        (
            2 * self.sheet(block / 2) + block % 2,
            self.sign(block, self.layout.is_within_face()),
        )
    }

    fn unknown(&self, block: usize) -> (usize, i8) {
        let is_force = self.layout.is_force(block);
        match self.layout.kind {
            EdgeKind::Interface => (block, self.sign(block, is_force)),
            _ => (self.row(block).0, self.sign(block, !is_force)),
        }
    }

    fn value(&self, block: usize) -> (usize, i8) {
        let first = SHEET_BLOCKS * self.sheet(block / SHEET_BLOCKS);
        (
            first + block % SHEET_BLOCKS,
            self.sign(block, !is_force_value(block)),
        )
    }
}

impl Likeness {
    pub fn new(body: &Body, zone: &Zone) -> Self {
        let (arms, count) = (&body.graph().vertices[zone.vertex].arms, zone.arms.len());
        let layout = |arm: usize| &body.layouts[arms[arm].edge];
        // Conditions along `x` and `y` do not turn with their edge.
        let is_fixed = (0..count).any(|arm| layout(arm).restraint.is_cartesian);
        let form = |(first, is_reflected): (usize, bool)| {
            let turned = |step: usize| {
                let arm = (first + if is_reflected { count - step } else { step }) % count;
                let along = if is_fixed || arms[arm].end == End::Start {
                    1
                } else {
                    -1
                };
                Turned {
                    arm,
                    layout: layout(arm),
                    angle: arms[(arm + count - usize::from(is_reflected)) % count].angle,
                    signs: [if is_reflected { -along } else { along }, along],
                }
            };
            let form = Vec::from_iter((0..count).map(turned));
            (key(body, &form), form)
        };
        let choices = (0..count).flat_map(|first| [(first, false), (first, true)]);
        let forms = choices.take(if is_fixed { 1 } else { 2 * count }).map(form);
        let (mut key, form) = forms
            .min_by(|a, b| a.0.cmp(&b.0))
            .expect("a zone has an arm");
        for arm in arms.iter().filter(|_| is_fixed) {
            key.extend([arm.end as i64, rounded(direction(body.region(), arm).arg())]);
        }
        let is_self_similar = (0..count).all(|arm| {
            !layout(arm).has_spring() && body.region().edge(arms[arm].edge).curve().is_straight()
        });
        let reordering =
            |blocks: fn(&Layout) -> usize, of_block: &dyn Fn(&Turned, usize) -> (usize, i8)| {
                let (mut all, mut first) = (vec![Vec::new(); count], 0);
                for turned in &form {
                    let own = (0..blocks(turned.layout)).map(|block| of_block(turned, block));
                    all[turned.arm].extend(own.map(|(place, sign)| (first + place, sign)));
                    first += blocks(turned.layout);
                }
                Reordering(all.concat())
            };
        Self {
            key: is_self_similar.then_some(key),
            to_standard: Symmetry {
                rows: reordering(Layout::blocks, &|turned, block| turned.row(block)),
                unknowns: reordering(Layout::blocks, &|turned, block| turned.unknown(block)),
                values: reordering(Layout::value_blocks, &|turned, block| turned.value(block)),
            },
        }
    }

    /// `other` is itself, or has its key.
    pub fn symmetry(&self, other: &Self) -> Symmetry {
        let (own, other) = (&self.to_standard, &other.to_standard);
        Symmetry {
            rows: own.rows.onto(&other.rows),
            unknowns: own.unknowns.onto(&other.unknowns),
            values: own.values.onto(&other.values),
        }
    }
}

fn rounded(value: f64) -> i64 {
    (value * 1e14).round() as i64
}

fn key(body: &Body, form: &[Turned]) -> Vec<i64> {
    let (mut key, mut faces) = (vec![form.len() as i64], Vec::new());
    for turned in form {
        let Layout {
            kind,
            restraint,
            sheets,
            ..
        } = turned.layout;
        key.extend([*kind as i64, sheets.len() as i64, rounded(turned.angle)]);
        key.extend([restraint.held[0], restraint.held[1], restraint.is_cartesian].map(i64::from));
        for sheet in (0..sheets.len()).map(|sheet| sheets[turned.sheet(sheet)]) {
            faces.push(sheet.face);
            key.extend([
                sheet.facing.sign() as i64 * i64::from(turned.signs[0]),
                faces.iter().take_while(|&&face| face != sheet.face).count() as i64,
                rounded(body.materials[sheet.face].kappa()),
                rounded((body.modulus(sheet.face) / body.modulus(faces[0])).ln()),
            ]);
        }
    }
    key
}
