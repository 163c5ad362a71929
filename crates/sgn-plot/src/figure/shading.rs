//! Values on a triangulation, drawn in colour within the outline, beside their colour bar.

use sgn_mesh::{EdgeKind, Region, Side};

use crate::axes::colour_scale::Scale;
use crate::axes::part_axes::{MARGIN, Room, Sheet};
use crate::axes::{self, LABEL_SIZE, SMALL_SIZE};
use crate::canvas::colour::{self, Colour, INK, MUTED, WHITE};
use crate::canvas::font;
use crate::canvas::{Anchor, Path, Pen, Picture, Rectangle, Text};
use crate::figure::raster::Raster;
use crate::number::significant;
use crate::sampling::triangulation::{self, EdgePlace, Fineness, Triangulation};
use crate::sampling::window::window;
use crate::vector::Point;

const NOTE_ROW: f64 = 17.0;
/// More rings than this would hide the drawing.
pub(crate) const MOST_RINGS: usize = 40;

/// Triangles so small that neither they nor the chords of a curve show.
pub(crate) fn fineness(region: &Region, room: Room) -> Fineness {
    let point = room.point_length(window(region));
    Fineness {
        coarsest: 7.0 * point,
        finest: 0.5 * point,
        singular: 0.25 * point,
        growth: 0.12,
        turn: 0.05,
        across: 10.0,
    }
}

pub(crate) struct Shading<'a> {
    pub mesh: &'a Triangulation,
    /// Where the points of the mesh are drawn, if they have moved.
    pub moved: Option<Vec<Point>>,
    /// Whether the window only cuts off an infinite body.
    pub is_exterior: bool,
    pub room: Room,
    pub scale: Scale,
    pub headings: [&'a str; 2],
    /// What the colour bar measures.
    pub label: &'a str,
    /// Sentences below the axes.
    pub notes: Vec<String>,
    /// Points of the mesh to be ringed.
    pub ringed: Vec<usize>,
    /// Where a diamond marks the peak, after any deformation.
    pub peak: Option<Point>,
}

impl Shading<'_> {
    /// `value` gives the field at a weighted mean of three points of the mesh.
    pub fn picture(&self, value: impl Fn([usize; 3], [f64; 3]) -> f64) -> Picture {
        let drawn = self.moved.as_ref().unwrap_or(&self.mesh.points);
        let window = Rectangle::around(drawn.iter().chain(&self.mesh.points).copied());
        let padding = if self.is_exterior && self.moved.is_none() {
            0.0
        } else {
            14.0
        };
        let stretch = self.room.stretch(window);
        let sheet = Sheet::new(window, self.room, padding, stretch, self.headings);
        let right = 74.0 + axes::widest(&self.scale.ticks());
        let width = sheet.frame.area.max[0] + right - 2.0 * MARGIN;
        let mut notes = self.notes.clone();
        for (axis, factor) in ["x", "y"]
            .into_iter()
            .zip(stretch)
            .filter(|(_, factor)| *factor > 1.0)
        {
            notes.push(format!(
                "The {axis} axis is stretched × {}.",
                significant(factor, 6)
            ));
        }
        let notes = font::wrapped(&notes.join(" "), SMALL_SIZE, width);
        let mut picture = sheet.picture(right, NOTE_ROW * notes.len() as f64 + 6.0);

        let place = |points: &[Point]| -> Vec<Point> {
            points
                .iter()
                .map(|&point| sheet.frame.place(point))
                .collect()
        };
        let places = place(drawn);
        let image = self.raster(&places, value).paint(&self.scale);
        let mut body = Path::default();
        for points in &self.mesh.loops {
            body.add_polygon(points.iter().map(|&point| places[point]));
        }
        picture.clipped(body, |picture| picture.image(image));
        let crowding = if self.mesh.loops.len() > 200 {
            0.4
        } else {
            1.0
        };
        self.draw_edges(&mut picture, &places, crowding);
        if self.moved.is_some() {
            // Cracks and interfaces at rest would be taken for more of them.
            let at_rest = self.outline(&place(&self.mesh.points), |place| {
                place.kind == EdgeKind::Boundary
            });
            picture.stroke(
                at_rest.clone(),
                Pen::new(colour::translucent(WHITE, 110), 1.6 * crowding),
            );
            picture.stroke(at_rest, Pen::new(MUTED, 0.8 * crowding).dashed());
        }
        draw_rings(&mut picture, self.ringed.iter().map(|&point| places[point]));
        if let Some(peak) = self.peak {
            let mut diamond = Path::default();
            diamond.add_regular_polygon(sheet.frame.place(peak), 9.0, 4, 0.0);
            draw_mark(&mut picture, diamond);
        }

        self.draw_bar(&mut picture, sheet.frame.area);
        for (row, note) in notes.iter().enumerate() {
            let at = [MARGIN, sheet.foot() + NOTE_ROW * (row as f64 + 0.3)];
            picture.text(Text::new(note, at, SMALL_SIZE));
        }
        picture
    }

    fn raster(&self, places: &[Point], value: impl Fn([usize; 3], [f64; 3]) -> f64) -> Raster {
        let mut raster = Raster::new(Rectangle::around(places.iter().copied()).grown(2.0));
        for &triangle in &self.mesh.triangles {
            raster.fill_triangle(triangle.map(|point| places[point]), |weights| {
                value(triangle, weights)
            });
        }
        for [from, to] in self
            .mesh
            .loops
            .iter()
            .flat_map(|points| triangulation::sides(points))
        {
            let along = |share: f64| value([from, to, to], [1.0 - share, share, 0.0]);
            raster.fill_line([places[from], places[to]], along);
        }
        raster.spread();
        raster
    }

    /// The lines along those sides of the region's edges that are wanted.
    fn outline(&self, places: &[Point], is_wanted: impl Fn(&EdgePlace) -> bool) -> Path {
        let is_drawn = |point: usize| self.mesh.places.get(point).is_some_and(&is_wanted);
        let mut path = Path::default();
        for points in &self.mesh.loops {
            if points.iter().all(|&point| is_drawn(point)) {
                path.add_polygon(points.iter().map(|&point| places[point]));
                continue;
            }
            let sides =
                Vec::from_iter(triangulation::sides(points).filter(|side| is_drawn(side[0])));
            for run in sides.chunk_by(|side, next| side[1] == next[0]) {
                let ends = run.iter().map(|side| side[1]);
                path.add_line(
                    std::iter::once(run[0][0])
                        .chain(ends)
                        .map(|point| places[point]),
                );
            }
        }
        path
    }

    fn draw_edges(&self, picture: &mut Picture, places: &[Point], crowding: f64) {
        let mut stroke = |kind: EdgeKind, sides: &[Side], pens: &[(Colour, f64)]| {
            let path = self.outline(places, |place| {
                place.kind == kind && sides.contains(&place.side)
            });
            for &(colour, width) in pens.iter().filter(|_| !path.pieces.is_empty()) {
                picture.stroke(path.clone(), Pen::new(colour, width * crowding));
            }
        };
        // Two tones show on any colour. A closed crack is drawn as a slit.
        let halo = colour::translucent(WHITE, 130);
        stroke(
            EdgeKind::Interface,
            &[Side::Left],
            &[(halo, 1.3), (INK, 0.5)],
        );
        match self.moved {
            None => stroke(EdgeKind::Crack, &[Side::Left], &[(INK, 2.4), (WHITE, 1.2)]),
            Some(_) => stroke(
                EdgeKind::Crack,
                &[Side::Left, Side::Right],
                &[(halo, 1.6), (INK, 0.7)],
            ),
        }
        stroke(EdgeKind::Boundary, &[Side::Left], &[(INK, 0.8)]);
    }

    fn draw_bar(&self, picture: &mut Picture, beside: Rectangle) {
        let height = beside.size()[1] - 28.0;
        let bar = Rectangle::new([beside.max[0] + 16.0, beside.min[1] + 14.0], [16.0, height]);
        self.scale.draw_bar(picture, bar);
        let label = Text::new(
            self.label,
            [picture.size[0] - 18.0, bar.center()[1]],
            LABEL_SIZE,
        );
        picture.text(
            label
                .within(height + 60.0)
                .anchored(Anchor::Middle)
                .upwards(),
        );
    }
}

pub(crate) fn draw_rings(picture: &mut Picture, centers: impl IntoIterator<Item = Point>) {
    let mut rings = Path::default();
    for center in centers {
        rings.add_circle(center, 7.0);
    }
    draw_mark(picture, rings);
}

/// An outline that shows on any colour and leaves its centre in sight.
fn draw_mark(picture: &mut Picture, outline: Path) {
    picture.stroke(outline.clone(), Pen::new(WHITE, 2.6));
    picture.stroke(outline, Pen::new(INK, 1.1));
}
