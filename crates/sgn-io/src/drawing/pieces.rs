//! Tells what fills each area of a drawing whose layers stand for materials.
//!
//! The areas are settled from the outside in. Each has the material whose layer was crossed to enter it,
//! other than that of the area which was left. So a common edge may be drawn once or twice.

use std::collections::HashMap;

use crate::diagnostic::{listed, quoted};
use crate::drawing::faces::Faces;
use crate::drawing::strokes::{Strokes, point_on, show_bounds};
use crate::drawing::{DrawingError, DrawingOptions};
use crate::geometry::vector::Point;

/// A material that a layer stands for. The other layers stand for `None`.
pub(crate) type Material<'a> = Option<&'a str>;

/// What an area holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fill<'a> {
    Empty,
    Solid(Material<'a>),
}

/// The areas of the part, with what fills them.
pub(crate) struct Pieces<'a> {
    faces: &'a Faces,
    /// The material of each time that a curve was drawn.
    claims: Vec<Vec<Material<'a>>>,
    /// The area on the left of each curve, by the end at which it is entered. There is none on a rim.
    areas: Vec<Option<usize>>,
    /// For each outline of `faces`, unless it is of another part.
    pub fills: Vec<Option<Fill<'a>>>,
    /// What lies around each set of curves that hang together, unless it is of another part.
    pub around: HashMap<usize, Fill<'a>>,
}

impl<'a> Pieces<'a> {
    /// `part` is an area of the one part to keep.
    pub fn new(
        strokes: &Strokes,
        faces: &'a Faces,
        options: &'a DrawingOptions,
        part: Option<usize>,
    ) -> Result<Self, DrawingError> {
        let claims = strokes.list.iter().map(|stroke| {
            stroke
                .layers()
                .iter()
                .map(|layer| options.material_of(layer))
                .collect()
        });
        let mut pieces = Self {
            faces,
            claims: claims.collect(),
            areas: vec![None; 2 * strokes.list.len()],
            fills: vec![None; faces.outlines.len()],
            around: HashMap::new(),
        };
        let mut members: HashMap<usize, Vec<usize>> = HashMap::new();
        for (area, outline) in faces.outlines.iter().enumerate() {
            outline
                .entries
                .iter()
                .for_each(|&entry| pieces.areas[entry] = Some(area));
            members.entry(outline.component).or_default().push(area);
        }
        // A rim's area is negative, so the largest comes first, and each after what is around it.
        let mut rims: Vec<_> = faces.rims.iter().zip(faces.surroundings()).collect();
        rims.sort_by(|a, b| a.0.polygon.area.total_cmp(&b.0.polygon.area));
        for (rim, parent) in rims {
            let around = match (part, parent) {
                (Some(part), _) if faces.outlines[part].component == rim.component => {
                    Some(Fill::Empty)
                }
                (Some(_), Some((area, true))) => {
                    pieces.fills[area].filter(|&fill| fill != Fill::Empty)
                }
                (_, Some((area, _))) => pieces.fills[area],
                (_, None) => part.is_none().then_some(Fill::Empty),
            };
            if let Some(around) = around {
                pieces.around.insert(rim.component, around);
                pieces.settle(members.remove(&rim.component).unwrap_or_default(), around)?;
            }
        }
        pieces.check(strokes)?;
        Ok(pieces)
    }

    /// Fills the areas of one set of curves, a layer of neighbours at a time.
    fn settle(&mut self, areas: Vec<usize>, around: Fill<'a>) -> Result<(), DrawingError> {
        let beyond = |pieces: &Self, area: usize| -> Vec<Option<usize>> {
            let entries = pieces.faces.outlines[area].entries.iter();
            entries.map(|entry| pieces.areas[entry ^ 1]).collect()
        };
        let mut next: Vec<usize> = areas
            .into_iter()
            .filter(|&area| beyond(self, area).contains(&None))
            .collect();
        while !next.is_empty() {
            let fills: Vec<Fill> = next
                .iter()
                .map(|&area| self.fill(area, around))
                .collect::<Result<_, _>>()?;
            std::iter::zip(&next, fills).for_each(|(&area, fill)| self.fills[area] = Some(fill));
            next = next
                .iter()
                .flat_map(|&area| beyond(self, area))
                .flatten()
                .filter(|&area| self.fills[area].is_none())
                .collect();
            next.sort_unstable();
            next.dedup();
        }
        Ok(())
    }

    fn fill(&self, area: usize, around: Fill<'a>) -> Result<Fill<'a>, DrawingError> {
        let outline = &self.faces.outlines[area];
        let (mut entered, mut is_exposed, mut is_on_rim) = (Vec::new(), false, false);
        for &entry in &outline.entries {
            let neighbour = self.areas[entry ^ 1];
            let Some(left) = neighbour.map_or(Some(around), |area| self.fills[area]) else {
                continue;
            };
            let claims = &self.claims[entry / 2];
            // Two pieces of one material may lie side by side, but a loop within one is a hole.
            let is_shared = |name| {
                neighbour.is_some() && claims.iter().filter(|&&claim| claim == name).count() > 1
            };
            let new = claims
                .iter()
                .filter(|&&claim| Fill::Solid(claim) != left || is_shared(claim));
            entered.extend(new.flatten());
            is_exposed |= left == Fill::Empty;
            is_on_rim |= neighbour.is_none();
        }
        entered.sort_unstable();
        entered.dedup();
        let encloses = |claim: Material| {
            outline
                .entries
                .iter()
                .all(|entry| self.claims[entry / 2].contains(&claim))
        };
        let whole: Vec<&str> = entered
            .iter()
            .copied()
            .filter(|&name| encloses(Some(name)))
            .collect();
        match (&entered[..], &whole[..]) {
            ([name], _) | (_, [name]) => Ok(Fill::Solid(Some(name))),
            ([], _) if is_exposed => Ok(Fill::Solid(None)),
            ([], _) if is_on_rim || encloses(None) => Ok(Fill::Empty),
            ([], _) => Ok(around),
            _ => {
                let mut error = DrawingError::new(format!(
                    "the area {} is outlined by the layers of {}\nin CAD, draw the edge between the pieces, or trim them where they overlap",
                    show_bounds(outline.polygon.bounds),
                    listed(&entered, "and")
                ));
                error.sketch.faults.push(outline.polygon.points[0]);
                Err(error)
            }
        }
    }

    /// What lies on the left of a curve that is entered at this end, if the curve is of the part.
    fn beside(&self, entry: usize) -> Option<Fill<'a>> {
        match (self.areas[entry], self.areas[entry ^ 1]) {
            (Some(area), _) => self.fills[area],
            (None, other) => self
                .around
                .get(&self.faces.outlines[other?].component)
                .copied(),
        }
    }

    pub fn has(&self, stroke: usize) -> bool {
        self.beside(2 * stroke).is_some()
    }

    /// Whether a point lies in a solid piece.
    pub fn covers(&self, point: Point) -> bool {
        let area = self
            .faces
            .outlines
            .iter()
            .rposition(|path| path.polygon.contains(point));
        matches!(area.and_then(|area| self.fills[area]), Some(Fill::Solid(_)))
    }

    /// Refuses a curve that has no part in the pieces as they were understood.
    fn check(&self, strokes: &Strokes) -> Result<(), DrawingError> {
        for (index, (stroke, claims)) in strokes.list.iter().zip(&self.claims).enumerate() {
            let [Some(left), Some(right)] = [0, 1].map(|end| self.beside(2 * index + end)) else {
                continue;
            };
            let bounds = |name: &str| [left, right].contains(&Fill::Solid(Some(name)));
            let cause = match claims.iter().flatten().find(|name| !bounds(name)) {
                Some(name) => format!(
                    "bounds no piece of {}\nin CAD, draw the whole outline of that piece on its layer",
                    quoted(name)
                ),
                None if left == right && claims.iter().all(Option::is_none) => {
                    "has the same material on both sides\nif pieces overlap there, trim them in CAD"
                        .into()
                }
                None => continue,
            };
            let at = point_on(&stroke.curve);
            let mut error = DrawingError::new(format!(
                "{}, through {}, {cause}",
                stroke.describe(),
                strokes.show(at)
            ));
            error.sketch.faulty.push(stroke.curve.clone());
            error
                .clues
                .skip
                .extend(claims.iter().all(Option::is_none).then_some(at));
            return Err(error);
        }
        Ok(())
    }
}
