//! A scene of paths, text and images, which the PNG and SVG back ends draw alike.
//!
//! Lengths are in points of the page, with y downwards.
//!
//! In: shapes in page coordinates. Out: PNG or SVG.
//! May use: the files at the root.

pub(crate) mod colour;
pub(crate) mod font;
pub(crate) mod png;
pub(crate) mod svg;

use crate::canvas::colour::Colour;

/// Pixels of a PNG, or of an image inside an SVG, to one point of the page.
pub(crate) const PIXELS_PER_POINT: f64 = 2.0;

/// A finished drawing, ready to be encoded.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) size: [f64; 2],
    /// What a screen reader says of the picture.
    pub(crate) title: String,
    pub(crate) items: Vec<Item>,
}

impl Picture {
    /// The bytes of a PNG file.
    pub fn to_png(&self) -> Vec<u8> {
        png::encode(self)
    }

    /// The text of an SVG file, which refers to no other file.
    pub fn to_svg(&self) -> String {
        svg::encode(self)
    }

    /// Sets pictures side by side, in rows of `columns`.
    pub fn grid(pictures: Vec<Picture>, columns: usize) -> Picture {
        let columns = columns.clamp(1, pictures.len().max(1));
        let largest = |axis: usize| pictures.iter().map(|p| p.size[axis]).fold(1.0, f64::max);
        let cell = [largest(0), largest(1)];
        let rows = pictures.len().div_ceil(columns).max(1);
        let titles: Vec<&str> = pictures.iter().map(|p| p.title.as_str()).collect();
        let size = [cell[0] * columns as f64, cell[1] * rows as f64];
        let mut grid = Picture::new(size, &titles.join("; "));
        for (index, picture) in pictures.into_iter().enumerate() {
            let (column, row) = (index % columns, index / columns);
            let offset = [cell[0] * column as f64, cell[1] * row as f64];
            grid.items.push(Item::Shifted(offset, picture.items));
        }
        grid
    }

    pub(crate) fn new(size: [f64; 2], title: &str) -> Self {
        Picture {
            size: size.map(f64::ceil),
            title: title.to_owned(),
            items: Vec::new(),
        }
    }

    pub(crate) fn fill(&mut self, path: Path, colour: Colour) {
        self.items.push(Item::Fill(path, colour));
    }

    pub(crate) fn stroke(&mut self, path: Path, pen: Pen) {
        self.items.push(Item::Stroke(path, pen));
    }

    pub(crate) fn text(&mut self, text: Text) {
        self.items.push(Item::Text(text));
    }

    pub(crate) fn image(&mut self, image: Image) {
        self.items.push(Item::Image(image));
    }

    /// Keeps only the part inside `path` of what `draw` adds.
    pub(crate) fn clipped(&mut self, path: Path, draw: impl FnOnce(&mut Picture)) {
        let first = self.items.len();
        draw(self);
        let inner = self.items.split_off(first);
        self.items.push(Item::Clipped(path, inner));
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Fill(Path, Colour),
    Stroke(Path, Pen),
    Text(Text),
    Image(Image),
    Clipped(Path, Vec<Item>),
    Shifted([f64; 2], Vec<Item>),
}

/// Polylines. They fill by the non-zero rule, so a hole runs against its outline.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// The points of each piece, and whether it is closed.
    pub pieces: Vec<(Vec<[f64; 2]>, bool)>,
}

impl Path {
    pub fn line(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut path = Path::default();
        path.add_line(points);
        path
    }

    pub fn polygon(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut path = Path::default();
        path.add_polygon(points);
        path
    }

    pub fn add_line(&mut self, points: impl IntoIterator<Item = [f64; 2]>) {
        self.add(points, false);
    }

    pub fn add_polygon(&mut self, points: impl IntoIterator<Item = [f64; 2]>) {
        self.add(points, true);
    }

    pub fn add_regular_polygon(&mut self, center: [f64; 2], radius: f64, sides: usize, turn: f64) {
        self.add_polygon((0..sides).map(|side| {
            let angle = std::f64::consts::TAU * (side as f64 + turn) / sides as f64;
            [
                center[0] + radius * angle.sin(),
                center[1] - radius * angle.cos(),
            ]
        }));
    }

    /// A circle of a marker's size, at which twenty sides look round.
    pub fn add_circle(&mut self, center: [f64; 2], radius: f64) {
        self.add_regular_polygon(center, radius, 20, 0.0);
    }

    fn add(&mut self, points: impl IntoIterator<Item = [f64; 2]>, closed: bool) {
        // Far beyond the page, and well within what the rasteriser's fixed point holds.
        const LIMIT: f64 = 1e6;
        let points: Vec<[f64; 2]> = points
            .into_iter()
            .filter(|point| point.iter().all(|c| !c.is_nan()))
            .map(|point| point.map(|c| c.clamp(-LIMIT, LIMIT)))
            .collect();
        if points.len() > 1 {
            self.pieces.push((points, closed));
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    pub const fn new(colour: Colour, width: f64) -> Self {
        Pen {
            colour,
            width,
            dashed: false,
        }
    }

    pub const fn dashed(self) -> Self {
        Pen {
            dashed: true,
            ..self
        }
    }

    /// The lengths of a dash and of a gap.
    pub fn dashes(&self) -> Option<[f64; 2]> {
        self.dashed.then_some([4.0 + self.width, 3.0 + self.width])
    }
}

/// One line of text, whose capitals are centred on `at` vertically.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub content: String,
    pub at: [f64; 2],
    pub size: f64,
    pub anchor: Anchor,
    pub colour: Colour,
    pub upwards: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

impl Text {
    pub fn new(content: &str, at: [f64; 2], size: f64) -> Self {
        Text {
            content: font::one_line(content),
            at,
            size,
            anchor: Anchor::Start,
            colour: colour::INK,
            upwards: false,
        }
    }

    pub fn anchored(self, anchor: Anchor) -> Self {
        Text { anchor, ..self }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Text { colour, ..self }
    }

    pub fn upwards(self) -> Self {
        Text {
            upwards: true,
            ..self
        }
    }

    /// Shortens the text, if need be, to `width`.
    pub fn within(self, width: f64) -> Self {
        Text {
            content: font::shortened(&self.content, self.size, width),
            ..self
        }
    }

    /// How far the baseline lies below `at`.
    pub fn baseline(&self) -> f64 {
        0.36 * self.size
    }
}

/// Opaque or wholly transparent pixels, row by row from the top, stretched over `area`.
#[derive(Clone, Debug)]
pub(crate) struct Image {
    pub area: Rectangle,
    pub columns: usize,
    pub pixels: Vec<Colour>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Rectangle {
    pub min: [f64; 2],
    pub max: [f64; 2],
}

impl Rectangle {
    pub fn new(min: [f64; 2], size: [f64; 2]) -> Self {
        Rectangle {
            min,
            max: [min[0] + size[0], min[1] + size[1]],
        }
    }

    /// The smallest rectangle that holds the points.
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let (mut min, mut max) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for [x, y] in points {
            min = [min[0].min(x), min[1].min(y)];
            max = [max[0].max(x), max[1].max(y)];
        }
        Rectangle { min, max }
    }

    pub fn size(&self) -> [f64; 2] {
        [self.max[0] - self.min[0], self.max[1] - self.min[1]]
    }

    pub fn center(&self) -> [f64; 2] {
        [0, 1].map(|axis| 0.5 * (self.min[axis] + self.max[axis]))
    }

    pub fn grown(&self, margin: f64) -> Self {
        Rectangle {
            min: self.min.map(|c| c - margin),
            max: self.max.map(|c| c + margin),
        }
    }

    pub fn contains(&self, point: [f64; 2]) -> bool {
        (0..2).all(|axis| (self.min[axis]..=self.max[axis]).contains(&point[axis]))
    }

    pub fn overlaps(&self, other: &Rectangle) -> bool {
        (0..2).all(|axis| self.min[axis] < other.max[axis] && other.min[axis] < self.max[axis])
    }

    /// Counter-clockwise where y points up.
    pub fn corners(&self) -> [[f64; 2]; 4] {
        let Rectangle { min, max } = *self;
        [min, [max[0], min[1]], max, [min[0], max[1]]]
    }

    pub fn path(&self) -> Path {
        Path::polygon(self.corners())
    }
}
