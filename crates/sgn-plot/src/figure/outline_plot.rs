//! The picture of curves that may bound no body yet, with their faults marked.

use sgn_mesh::{Curve, Edge};

use crate::axes::part_axes::{MARGIN, Room, Sheet};
use crate::axes::{Frame, SMALL_SIZE};
use crate::canvas::colour::{self, Colour, INK, MUTED};
use crate::canvas::{Path, Pen, Picture, Rectangle, Text, font};
use crate::figure::coordinates::{draw_grid, label_places, written};
use crate::figure::labels::Labeller;
use crate::vector::{Point, between, distance};

const FAULT: Colour = [220, 20, 40, 255];
const CHOICE: Colour = [0, 120, 70, 255];
const ROW: f64 = 19.0;
const MOST_NAMES: usize = 12;
/// Further faults get a ring but no label.
const MOST_LABELS: usize = 8;
const MOST_RINGS: usize = 200;
/// Points that labels avoid. With more, the page is full anyway.
const MOST_OBSTACLES: usize = 200_000;

/// Draws edges on a grid, with coordinates, whether or not they bound a body.
///
/// ```
/// use sgn_plot::OutlinePlot;
/// use sgn_solve::{Curve, Edge};
///
/// let edges = [Edge::new(Curve::line([0.0, 0.0], [4.0, 3.0])).named("stray")];
/// let picture = OutlinePlot::new(&edges).faults(&[[4.0, 3.0]]).picture("An open outline");
/// assert!(picture.to_svg().contains("4, 3"));
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct OutlinePlot<'a> {
    edges: &'a [Edge],
    faulty: &'a [Curve],
    faults: &'a [Point],
    parts: &'a [Point],
}

impl<'a> OutlinePlot<'a> {
    /// These edges, with a colour for each name.
    pub fn new(edges: &'a [Edge]) -> Self {
        Self {
            edges,
            ..Self::default()
        }
    }

    /// Draws these curves in red.
    #[must_use]
    pub fn faulty(self, faulty: &'a [Curve]) -> Self {
        Self { faulty, ..self }
    }

    /// Rings these places in red.
    #[must_use]
    pub fn faults(self, faults: &'a [Point]) -> Self {
        Self { faults, ..self }
    }

    /// Marks these points as choices for `part`.
    #[must_use]
    pub fn parts(self, parts: &'a [Point]) -> Self {
        Self { parts, ..self }
    }

    /// The picture. `title` may be empty.
    pub fn picture(&self, title: &str) -> Picture {
        let sheet = Sheet::new(
            self.window(),
            Room::USUAL,
            72.0,
            [1.0; 2],
            [title, "The outline as it was read"],
        );
        let frame = sheet.frame;
        let mut names: Vec<Option<&str>> = Vec::new();
        for edge in self.edges {
            if names.len() < MOST_NAMES && !names.contains(&edge.name()) {
                names.push(edge.name());
            }
        }
        let key = font::wrapped(&self.key(), SMALL_SIZE, frame.area.max[0] - MARGIN);
        let mut picture = sheet.picture(24.0, ROW * (names.len() + key.len()) as f64 + 8.0);
        draw_grid(&mut picture, &frame);

        // Orange is passed over, since it looks like a fault.
        let colour_of = |group: usize| match group {
            0 => INK,
            _ => colour::distinct([0, 2, 5, 4, 6, 3, 7][(group - 1) % 7]),
        };
        let mut obstacles = Vec::new();
        for edge in self.edges {
            let points = trace(&frame, edge.curve());
            for pair in points
                .windows(2)
                .take(MOST_OBSTACLES.saturating_sub(obstacles.len()))
            {
                let steps = (distance(pair[0], pair[1]) / 4.0).ceil().max(1.0);
                obstacles.extend(
                    (0..steps as usize).map(|step| between(pair[0], pair[1], step as f64 / steps)),
                );
            }
            let group = names.iter().position(|&name| name == edge.name());
            // One path of thousands of crossing lines is slow to rasterise.
            picture.stroke(
                Path::line(points),
                Pen::new(group.map_or(MUTED, colour_of), 1.1),
            );
        }
        let mut labeller = Labeller::new(frame.area, obstacles);
        picture.clipped(frame.area.path(), |picture| {
            self.draw_marks(picture, &frame, &mut labeller)
        });
        label_places(&mut picture, &frame, self.edges, &mut labeller);

        let row = |index: usize| sheet.foot() + ROW * (index as f64 + 0.3);
        for (group, name) in names.iter().enumerate() {
            let y = row(group);
            picture.stroke(
                Path::line([[MARGIN, y], [MARGIN + 22.0, y]]),
                Pen::new(colour_of(group), 2.4),
            );
            let label = Text::new(name.unwrap_or("(no name)"), [MARGIN + 32.0, y], SMALL_SIZE);
            picture.text(
                label
                    .within(frame.area.size()[0])
                    .coloured(colour_of(group)),
            );
        }
        for (index, line) in key.iter().enumerate() {
            picture.text(
                Text::new(line, [MARGIN, row(names.len() + index)], SMALL_SIZE).coloured(MUTED),
            );
        }
        picture
    }

    /// The box around the edges, with some width even if they are one line or none.
    fn window(&self) -> Rectangle {
        let corners = self.edges.iter().flat_map(|edge| edge.curve().bounds());
        let window = Rectangle::around(
            corners.filter(|corner| corner.iter().all(|part| part.abs() <= 1e100)),
        );
        let [width, height] = window.size();
        match width.max(height) {
            side if side > 1e-100 => window.grown(1e-3 * side),
            _ => Rectangle::new([0.0; 2], [1.0; 2]),
        }
    }

    fn key(&self) -> String {
        let mut key = vec!["Labels give x, y."];
        key.extend(
            (!self.faults.is_empty() || !self.faulty.is_empty())
                .then_some("Red marks what was refused."),
        );
        key.extend((!self.parts.is_empty()).then_some("Each green point chooses one part."));
        key.join(" ")
    }

    fn draw_marks(&self, picture: &mut Picture, frame: &Frame, labeller: &mut Labeller) {
        for curve in self.faulty {
            picture.stroke(Path::line(trace(frame, curve)), Pen::new(FAULT, 1.8));
        }
        for &point in self.parts.iter().take(MOST_LABELS) {
            let (at, mut dot) = (frame.place(point), Path::default());
            dot.add_circle(at, 3.0);
            picture.fill(dot, CHOICE);
            labeller.annotate(
                picture,
                &format!("part = [{}]", written(frame, point)),
                at,
                CHOICE,
                true,
            );
        }
        let (mut rings, mut ringed) = (Path::default(), Vec::new());
        for &point in self.faults.iter().take(MOST_RINGS) {
            let at = frame.place(point);
            if ringed.iter().all(|&other| distance(other, at) > 4.0) {
                rings.add_circle(at, 7.0);
                ringed.push(at);
                if ringed.len() <= MOST_LABELS {
                    labeller.annotate(picture, &written(frame, point), at, FAULT, true);
                }
            }
        }
        picture.stroke(rings, Pen::new(FAULT, 1.5));
    }
}

/// A curve on the page, true to a tenth of a point.
fn trace(frame: &Frame, curve: &Curve) -> Vec<Point> {
    if !curve.length().is_finite() {
        return Vec::new();
    }
    let points = curve.flatten(0.1 / frame.scale(0)).into_iter();
    points
        .map(|point| frame.place(point).map(|part| part.clamp(-1e4, 1e4)))
        .collect()
}
