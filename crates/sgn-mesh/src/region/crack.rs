//! Cracks: the open chains of edges that are cut into a region.

use crate::curve::Curve;
use crate::region::edge::Edge;
use crate::vector::Point;

/// A chain of edges along which the body is cut. It is checked by [`Region::with_cracks`](crate::Region::with_cracks).
#[derive(Clone, Debug, PartialEq)]
pub struct Crack {
    pub(crate) edges: Vec<Edge>,
}

impl Crack {
    /// The crack along these edges or curves, each starting where the one before it ends.
    pub fn new(edges: impl IntoIterator<Item = impl Into<Edge>>) -> Self {
        Self {
            edges: edges.into_iter().map(Into::into).collect(),
        }
    }

    /// The crack of straight lines from each point to the next.
    pub fn polyline(points: impl AsRef<[Point]>) -> Self {
        let pairs = points.as_ref().windows(2);
        Self::new(pairs.map(|pair| Curve::line(pair[0], pair[1])))
    }

    /// Gives this name to every edge that has none.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        let name = Some(name.into()).filter(|name| !name.is_empty());
        for edge in self.edges.iter_mut().filter(|edge| edge.name.is_none()) {
            edge.name.clone_from(&name);
        }
        self
    }

    /// The edges, as given.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }
}
