//! Names set beside their edges, clear of the drawing and of each other.

use rstar::{AABB, RTree};

use crate::axes::{LABEL_SIZE, SMALL_SIZE};
use crate::canvas::colour::{self, Colour, WHITE};
use crate::canvas::font;
use crate::canvas::{Anchor, Path, Pen, Picture, Rectangle, Text};
use crate::figure::symbols::Site;
use crate::vector::{Point, step, unit};

const WIDEST: f64 = 150.0;
const NOTE_SIZE: f64 = 9.0;
/// The ways from a point in which a note may lie, the preferred first.
const COMPASS: [Point; 8] = [
    [1.0, -1.0],
    [-1.0, -1.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [0.0, -1.0],
    [0.0, 1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
];

pub(crate) struct Labeller {
    bounds: Rectangle,
    /// Points along everything that a label had better not cover.
    obstacles: RTree<Point>,
    taken: Vec<Rectangle>,
}

impl Labeller {
    pub fn new(bounds: Rectangle, obstacles: Vec<Point>) -> Self {
        Labeller {
            bounds,
            obstacles: RTree::bulk_load(obstacles),
            taken: Vec::new(),
        }
    }

    /// Sets `name` at the end of a leader from one of the `sites`, of which earlier ones are
    /// preferred. It is left out if it would cover another name wherever it went.
    pub fn place(&mut self, picture: &mut Picture, name: &str, colour: Colour, sites: &[Site]) {
        let text = Text::new(name, [0.0; 2], LABEL_SIZE).within(WIDEST);
        let half = [
            0.5 * font::width(&text.content, LABEL_SIZE) + 3.0,
            0.5 * LABEL_SIZE + 2.0,
        ];
        // Gaps are positive out of the body. In a small hole, a leader would cross to the far side.
        let gaps = if sites.iter().any(|site| site.size < 1.0) {
            [-10.0, -18.0, -32.0, 10.0, -48.0, 26.0, -66.0, 44.0]
        } else {
            [10.0, 18.0, 32.0, -10.0, 48.0, -26.0, 66.0, -44.0]
        };
        let candidates = gaps
            .into_iter()
            .flat_map(|gap: f64| sites.iter().map(move |site| (gap, site)));
        let boxes = candidates.map(|(gap, site)| {
            let to_rim = (half[0] / site.normal[0].abs()).min(half[1] / site.normal[1].abs());
            let center = step(site.at, gap + to_rim.copysign(gap), site.normal);
            (
                Rectangle::around([-1.0, 1.0].map(|side| step(center, side, half))),
                [site.at, step(site.at, gap, site.normal)],
            )
        });
        let best = boxes
            .filter(|(area, _)| self.is_free(area))
            .min_by_key(|(area, _)| self.covered(area));
        let Some((area, leader)) = best else { return };
        self.taken.push(area.grown(2.0));
        picture.stroke(Path::line(leader), Pen::new(colour, 0.7));
        picture.fill(area.path(), colour::translucent(WHITE, 235));
        picture.stroke(area.path(), Pen::new(colour, 0.7));
        picture.text(
            Text {
                at: area.center(),
                ..text
            }
            .anchored(Anchor::Middle)
            .coloured(colour),
        );
    }

    /// Sets small `words` beside a point, and tells whether there was room. Only words that are
    /// `needed` may cover the drawing.
    pub fn annotate(
        &mut self,
        picture: &mut Picture,
        words: &str,
        at: Point,
        colour: Colour,
        needed: bool,
    ) -> bool {
        let size = if needed { SMALL_SIZE } else { NOTE_SIZE };
        let half = [0.5 * font::width(words, size) + 2.0, 0.5 * size + 1.0];
        let gaps: &[f64] = if needed {
            &[9.0, 18.0, 32.0, 50.0]
        } else {
            &[4.0, 9.0, 16.0, 26.0]
        };
        let boxes = gaps.iter().flat_map(|&gap| {
            COMPASS.map(|way| {
                let tip = step(at, gap, unit(way));
                let center = [0, 1].map(|axis| tip[axis] + way[axis] * half[axis]);
                (
                    Rectangle::around([-1.0, 1.0].map(|side| step(center, side, half))),
                    tip,
                )
            })
        });
        let best = boxes
            .filter(|(area, _)| self.is_free(area))
            .min_by_key(|(area, _)| self.covered(&area.grown(2.0)));
        let Some((area, tip)) =
            best.filter(|(area, _)| needed || self.covered(&area.grown(2.0)) == 0)
        else {
            return false;
        };
        self.taken
            .extend([area.grown(1.5), Rectangle::around([at, tip]).grown(1.0)]);
        picture.stroke(Path::line([at, tip]), Pen::new(colour, 0.5));
        picture.fill(
            area.path(),
            colour::translucent(WHITE, if needed { 235 } else { 170 }),
        );
        picture.text(
            Text::new(words, area.center(), size)
                .anchored(Anchor::Middle)
                .coloured(colour),
        );
        true
    }

    fn is_free(&self, area: &Rectangle) -> bool {
        self.bounds.contains(area.min)
            && self.bounds.contains(area.max)
            && !self.taken.iter().any(|other| other.overlaps(area))
    }

    fn covered(&self, area: &Rectangle) -> usize {
        self.obstacles
            .locate_in_envelope(&AABB::from_corners(area.min, area.max))
            .take(50)
            .count()
    }
}
