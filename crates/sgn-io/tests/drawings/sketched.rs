//! Small drawings on several layers, read through a problem file.

use sgn_io::{InputError, ProblemFile, ReadOptions};
use sgn_mesh::{EdgeKind, Point, Region};

use crate::entities;

pub fn chain(layer: &str, points: &[Point]) -> String {
    let line = |pair: &[Point]| {
        let [[a, b], [c, d]] = [pair[0], pair[1]];
        format!("0 LINE 8 {layer} 10 {a} 20 {b} 11 {c} 21 {d} ")
    };
    points.windows(2).map(line).collect()
}

pub fn rectangle(layer: &str, low: Point, high: Point) -> String {
    chain(
        layer,
        &[low, [high[0], low[1]], high, [low[0], high[1]], low],
    )
}

pub fn circle(layer: &str, [x, y]: Point, radius: f64) -> String {
    format!("0 CIRCLE 8 {layer} 10 {x} 20 {y} 40 {radius} ")
}

/// The vertices of so many facets of an arc between two angles in degrees.
pub fn facets([x, y]: Point, radius: f64, [from, to]: [f64; 2], count: u32) -> Vec<Point> {
    let vertex = |index: u32| {
        let angle = from + (to - from) * f64::from(index) / f64::from(count);
        let (sine, cosine) = angle.to_radians().sin_cos();
        [x + radius * cosine, y + radius * sine]
    };
    (0..=count).map(vertex).collect()
}

/// `keys` stand beside `dxf`.
pub fn problem(keys: &str, groups: &str) -> Result<ProblemFile, InputError> {
    problem_in("interior", keys, groups)
}

pub fn problem_in(region: &str, keys: &str, groups: &str) -> Result<ProblemFile, InputError> {
    let text = format!(
        "region = {region:?}
        material = {{ lambda = 1, mu = 1 }}
        materials = {{ epoxy = {{ lambda = 1, mu = 2 }}, glass = {{ lambda = 1, mu = 3 }} }}
        [[boundary]]
        dxf = \"part.dxf\"
        {keys}"
    );
    let options = ReadOptions::new().drawing("part.dxf", entities(groups));
    options.read("part.toml", text.as_bytes())
}

pub fn length_of(region: &Region, kind: EdgeKind) -> f64 {
    let edges = (0..region.edge_count()).filter(|&edge| region.edge_kind(edge) == kind);
    edges.map(|edge| region.edge(edge).curve().length()).sum()
}
