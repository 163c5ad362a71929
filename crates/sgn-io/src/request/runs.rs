//! The unbroken runs of the edges that share a name.

use std::collections::HashMap;

use sgn_mesh::Region;

/// Those on the boundary, and then those of interfaces and cracks.
pub(super) fn runs(region: &Region, name: &str) -> Vec<Vec<usize>> {
    let mut runs = on_boundary(region, name);
    runs.extend(in_body(region, name));
    runs
}

fn on_boundary(region: &Region, name: &str) -> Vec<Vec<usize>> {
    let has_name = |edge: usize| region.edges()[edge].name() == Some(name);
    let mut runs = Vec::new();
    for ring in region.loops() {
        if ring.clone().all(has_name) {
            runs.push(ring.clone().collect());
        }
        for first in ring
            .clone()
            .filter(|&edge| has_name(edge) && !has_name(region.previous(edge)))
        {
            let onwards = std::iter::successors(Some(first), |&edge| Some(region.next(edge)));
            runs.push(onwards.take_while(|&edge| has_name(edge)).collect());
        }
    }
    runs
}

/// A run follows the direction of its edges, so that its left side stays the same.
fn in_body(region: &Region, name: &str) -> Vec<Vec<usize>> {
    let inner = region.edges().len()..region.edge_count();
    let named: Vec<usize> = inner
        .filter(|&edge| region.edge(edge).name() == Some(name))
        .collect();
    let key = |point: [f64; 2]| point.map(|part| (part + 0.0).to_bits());
    // The edges that follow no other yet, by where they start.
    let mut heads: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
    for &edge in &named {
        heads
            .entry(key(region.edge(edge).curve().start()))
            .or_default()
            .push(edge);
    }
    // At a branch or a crossing, a crack goes on along itself before it takes up another.
    let mut next = HashMap::new();
    for keeps_source in [true, false] {
        for &edge in &named {
            let own = region.edge(edge);
            let Some(onward) = heads.get_mut(&key(own.curve().end())) else {
                continue;
            };
            let fits =
                |&other: &usize| !keeps_source || region.edge(other).source().0 == own.source().0;
            if let (Some(place), false) = (onward.iter().position(fits), next.contains_key(&edge)) {
                next.insert(edge, onward.remove(place));
            }
        }
    }
    let mut firsts: Vec<usize> = heads.into_values().flatten().collect();
    firsts.sort_unstable();
    let mut run_from = |first: usize, is_closed: bool| {
        let mut run = vec![first];
        while let Some(edge) = next.remove(&run[run.len() - 1]) {
            run.push(edge);
        }
        // A closed run has come back to its first edge, and one that was walked before is empty.
        run.truncate(run.len() - usize::from(is_closed));
        run
    };
    let mut runs: Vec<Vec<usize>> = firsts.iter().map(|&edge| run_from(edge, false)).collect();
    runs.extend(
        named
            .iter()
            .map(|&edge| run_from(edge, true))
            .filter(|run| !run.is_empty()),
    );
    runs
}
