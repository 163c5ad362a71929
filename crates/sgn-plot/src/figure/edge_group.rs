//! Edges that share a name and a condition, as legends and tables list them.

use std::collections::HashMap;

use sgn_solve::Problem;

pub(crate) struct EdgeGroup<'a> {
    pub name: Option<&'a str>,
    /// The condition in the words of a problem file.
    pub condition: String,
    pub edges: Vec<usize>,
    /// Whether the edges are held or loaded.
    pub is_active: bool,
}

impl EdgeGroup<'_> {
    pub fn label(&self) -> &str {
        self.name.unwrap_or("(no name)")
    }
}

/// The groups that are held or loaded, then the other named ones, then the rest.
pub(crate) fn edge_groups(problem: &Problem) -> Vec<EdgeGroup<'_>> {
    let mut groups: Vec<EdgeGroup<'_>> = Vec::new();
    let mut known = HashMap::new();
    for (index, (edge, condition)) in problem
        .region()
        .edges()
        .iter()
        .zip(problem.conditions())
        .enumerate()
    {
        let (name, words) = (edge.name(), condition.to_string());
        let group = *known.entry((name, words.clone())).or_insert(groups.len());
        if group == groups.len() {
            let is_active = !condition.is_homogeneous()
                || !condition.held_directions([1.0, 0.0]).is_empty()
                || condition.stiffness().is_some();
            groups.push(EdgeGroup {
                name,
                condition: words,
                edges: Vec::new(),
                is_active,
            });
        }
        // A bearing leaves the far side of its hole unloaded.
        groups[group].is_active |= !condition.is_homogeneous();
        groups[group].edges.push(index);
    }
    groups.sort_by_key(|group| (!group.is_active, group.name.is_none()));
    groups
}
