//! Replaces curves that were drawn over edges by those parts of the edges themselves.

use sgn_mesh::Curve;

use crate::geometry::nearby::Nearby;

/// The parts of `edges` that a run of curves was drawn over. Its vertices are on them already.
pub(crate) fn lay_along<'c>(run: impl Iterator<Item = &'c Curve>, edges: &Nearby) -> Vec<Curve> {
    /// Steps along a curve, so that none passes over much of a closed edge.
    const STEPS: u32 = 4;
    /// A step that ends within this share of an edge ends at its vertex.
    const SLIVER: f64 = 1e-9;
    let mut spans: Vec<(usize, [f64; 2])> = Vec::new();
    for curve in run {
        let stops = stops_along(curve, edges, STEPS);
        for pair in stops.windows(2) {
            let Some(under) = edges.nearest(
                curve.point(0.5 * (pair[0] + pair[1])),
                f64::INFINITY,
                |_| true,
            ) else {
                continue;
            };
            let edge = &edges.curves[under.index];
            let range = [pair[0], pair[1]].map(|t| match edge.closest(curve.point(t)).0 {
                // The start of a closed edge is also its end.
                t if edge.start() == edge.end() && (t - under.t).abs() > 0.5 => under.t.round(),
                t if (t - t.round()).abs() < SLIVER => t.round(),
                t => t,
            });
            match spans.last_mut() {
                Some((last, [_, to])) if *last == under.index && (*to - range[0]).abs() < 0.5 => {
                    *to = range[1]
                }
                Some((_, [_, to])) => {
                    *to = to.round();
                    spans.push((under.index, [range[0].round(), range[1]]));
                }
                None => spans.push((under.index, range)),
            }
        }
    }
    let part = |(index, [from, to]): (usize, [f64; 2])| {
        let part = (from != to).then(|| edges.curves[index].part([from.min(to), from.max(to)]))?;
        Some(if from < to { part } else { part.reversed() })
    };
    spans.into_iter().filter_map(part).collect()
}

/// Parameters of a curve, such that one edge lies under it from each to the next.
fn stops_along(curve: &Curve, edges: &Nearby, steps: u32) -> Vec<f64> {
    /// How far from the curve a vertex of a fitted arc may be, over the curve's length.
    const BESIDE: f64 = 0.1;
    let reach = BESIDE * curve.length();
    let ends = edges
        .around(curve.bounds(), reach)
        .flat_map(|edge| [edge.start(), edge.end()]);
    let feet = ends
        .map(|end| curve.closest(end))
        .filter(|&(_, gap)| gap <= reach);
    let even = (0..=steps).map(|step| f64::from(step) / f64::from(steps));
    let mut stops: Vec<f64> = even.chain(feet.map(|(t, _)| t)).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|next, kept| *next - *kept < 1e-9);
    stops
}
