//! Edges and loops: the input from which a region is made.

use crate::curve::Curve;
use crate::error::CurveError;
use crate::region::graph::EdgeKind;
use crate::vector::{Point, show_point};

/// A curve of a boundary, with the name by which conditions refer to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Edge {
    pub(crate) curve: Curve,
    pub(crate) name: Option<String>,
    pub(crate) source: (usize, usize),
    pub(crate) kind: EdgeKind,
    /// In a region, the materials to its left and right. The outside counts as 0.
    pub(crate) materials: [usize; 2],
}

impl Edge {
    /// An edge with no name.
    pub fn new(curve: Curve) -> Self {
        Self {
            curve,
            name: None,
            source: (0, 0),
            kind: EdgeKind::Boundary,
            materials: [0; 2],
        }
    }

    /// The edge with this name; `""` leaves it with none. Edges may share a name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self {
            name: Some(name.into()).filter(|name| !name.is_empty()),
            ..self
        }
    }

    pub(crate) fn name_the_unnamed(edges: &mut [Self], name: &str) {
        for edge in edges.iter_mut().filter(|edge| edge.name.is_none()) {
            edge.name = (!name.is_empty()).then(|| name.to_owned());
        }
    }

    /// The edge's curve. In a region, the body lies to its left.
    #[inline]
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The edge's name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// For an edge of a region: the index of the input loop or crack that it came from, and its index there.
    pub fn source(&self) -> (usize, usize) {
        self.source
    }

    /// The edge as input to a region, whatever it was in another.
    pub(crate) fn marked(self, kind: EdgeKind, source: (usize, usize)) -> Self {
        Self {
            source,
            kind,
            materials: [0; 2],
            ..self
        }
    }

    /// Its name or its numbers for a message, counting from 1.
    pub(crate) fn title(&self) -> String {
        let (number, position) = (self.source.0 + 1, self.source.1 + 1);
        match (&self.name, self.kind) {
            (Some(name), EdgeKind::Crack) => format!("crack {number} ({name:?})"),
            (None, EdgeKind::Crack) => format!("crack {number}"),
            (Some(name), _) => format!("edge {name:?} of loop {number}"),
            (None, _) => format!("edge {position} of loop {number}"),
        }
    }

    /// Its title and its place.
    pub(crate) fn describe(&self) -> String {
        let title = self.title();
        let (start, end) = (self.curve.start(), self.curve.end());
        if start == end {
            format!("{title} through {}", show_point(start))
        } else {
            format!("{title} from {} to {}", show_point(start), show_point(end))
        }
    }
}

impl From<Curve> for Edge {
    fn from(curve: Curve) -> Self {
        Self::new(curve)
    }
}

/// Words for a loop, given its edges, of which there is at least one.
pub(crate) fn describe_loop(edges: &[Edge]) -> String {
    let number = edges[0].source.0 + 1;
    match edges[0]
        .name()
        .filter(|&name| edges.iter().all(|edge| edge.name() == Some(name)))
    {
        Some(name) => format!("loop {number} ({name:?})"),
        None => format!("loop {number}"),
    }
}

/// A closed chain of edges, in either direction. It is checked when a [`Region`](crate::Region) is made of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub(crate) edges: Vec<Edge>,
    /// The length of a list of names that did not match the edges.
    pub(crate) wrong_name_count: Option<usize>,
    pub(crate) material: Option<String>,
}

impl Loop {
    /// The loop of these edges or curves, each starting where the one before it ends.
    pub fn new(edges: impl IntoIterator<Item = impl Into<Edge>>) -> Self {
        Self {
            edges: edges.into_iter().map(Into::into).collect(),
            wrong_name_count: None,
            material: None,
        }
    }

    /// The polygon whose edge `i` runs from point `i` to the next, and the last back to the first.
    pub fn polygon(points: impl AsRef<[Point]>) -> Self {
        let points = points.as_ref();
        let following = points.iter().cycle().skip(1);
        Self::new(
            points
                .iter()
                .zip(following)
                .map(|(&start, &end)| Curve::line(start, end)),
        )
    }

    /// A circle, as one edge.
    pub fn circle(center: Point, radius: f64) -> Result<Self, CurveError> {
        Ok(Self::new([Curve::circle(center, radius)?]))
    }

    /// An ellipse, as one edge, with its first radius at `angle` radians from the x axis.
    pub fn ellipse(center: Point, radii: [f64; 2], angle: f64) -> Result<Self, CurveError> {
        Ok(Self::new([Curve::ellipse(center, radii, angle)?]))
    }

    /// Gives this name to every edge that has none.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        Edge::name_the_unnamed(&mut self.edges, &name.into());
        self
    }

    /// Names the edges in order; `""` leaves one as it is.
    ///
    /// A region refuses the loop unless there is one name for each edge. The last may be left out
    /// if its edge has no length, as when a polygon repeats its first point.
    #[must_use]
    pub fn with_names(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut count = 0;
        for name in names {
            if let Some(edge) = self
                .edges
                .get_mut(count)
                .filter(|_| !name.as_ref().is_empty())
            {
                edge.name = Some(name.as_ref().to_owned());
            }
            count += 1;
        }
        let repeats = self
            .edges
            .last()
            .is_some_and(|last| last.curve.is_straight() && last.curve.length() == 0.0);
        if count != self.edges.len() && !(repeats && count + 1 == self.edges.len()) {
            self.wrong_name_count = Some(count);
        }
        self
    }

    /// Makes the loop a solid piece of the material with this name: an inclusion inside another piece,
    /// and bonded to one beside it wherever their edges coincide.
    #[must_use]
    pub fn made_of(mut self, material: impl Into<String>) -> Self {
        self.material = Some(material.into());
        self
    }

    /// The material that it is [made of](Loop::made_of), if it has one of its own.
    pub fn material(&self) -> Option<&str> {
        self.material.as_deref()
    }

    /// The edges, as given.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}
