//! Edges that share a name and a condition, as legends and tables list them.

use std::collections::HashMap;

use sgn_solve::{EdgeKind, Problem};

use crate::canvas::colour::{self, Colour, INK, MUTED};

pub(crate) struct EdgeGroup<'a> {
    pub name: Option<&'a str>,
    pub kind: EdgeKind,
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

    /// Its colour as the group with this index.
    pub fn colour(&self, index: usize) -> Colour {
        match self.kind {
            _ if self.is_active || self.name.is_some() => colour::distinct(index),
            EdgeKind::Crack => INK,
            _ => MUTED,
        }
    }
}

/// The groups that are held or loaded, then the other named ones, then the rest.
pub(crate) fn edge_groups(problem: &Problem) -> Vec<EdgeGroup<'_>> {
    let mut groups: Vec<EdgeGroup<'_>> = Vec::new();
    let mut known = HashMap::new();
    let region = problem.region();
    for index in 0..region.edge_count() {
        let (name, kind) = (region.edge(index).name(), region.edge_kind(index));
        let condition = problem.condition(index);
        let words = match kind {
            EdgeKind::Interface => "interface, bonded".to_owned(),
            EdgeKind::Crack => format!("crack, {condition} on both faces"),
            _ => condition.to_string(),
        };
        let group = *known.entry((name, words.clone())).or_insert(groups.len());
        if group == groups.len() {
            let is_active = !condition.is_homogeneous()
                || !condition.held_directions([1.0, 0.0]).is_empty()
                || condition.stiffness().is_some();
            groups.push(EdgeGroup {
                name,
                kind,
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
