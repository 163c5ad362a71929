//! The numbering of unknowns, in the system and in a corner's zone.
//!
//! The system runs through the panels, their nodes and the two components. A *zone vector* has a block
//! for each arm and component. A block holds the inner panel's values and then the outer panel's, in
//! order away from the vertex.

use std::ops::Range;

use sgn_mesh::End;

use crate::nystrom::element::Element;

/// The unknowns at a node.
const COMPONENTS: usize = 2;

/// The elements of one level of a zone: `[inner, outer]` on each arm.
pub(crate) type LevelPanels = [[Element; 2]; 2];

/// One unknown of the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dof {
    pub panel: usize,
    pub node: usize,
    pub component: usize,
}

/// The numbering of values on a list of panels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dofs {
    /// The nodes on a panel.
    nodes: usize,
}

impl Dofs {
    pub fn new(nodes: usize) -> Self {
        Self { nodes }
    }

    pub fn per_panel(self) -> usize {
        COMPONENTS * self.nodes
    }

    pub fn on_panels(self, panels: Range<usize>) -> Range<usize> {
        panels.start * self.per_panel()..panels.end * self.per_panel()
    }

    pub fn index(
        self,
        Dof {
            panel,
            node,
            component,
        }: Dof,
    ) -> usize {
        COMPONENTS * (panel * self.nodes + node) + component
    }

    pub fn locate(self, index: usize) -> Dof {
        Dof {
            panel: index / self.per_panel(),
            node: index % self.per_panel() / COMPONENTS,
            component: index % COMPONENTS,
        }
    }

    /// The numbering in a zone, given the end at which each of its arms meets the vertex.
    pub fn zone(self, arms: &'static [End]) -> ZoneDofs {
        ZoneDofs { panels: self, arms }
    }
}

/// The numbering of a zone vector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ZoneDofs {
    panels: Dofs,
    arms: &'static [End],
}

impl ZoneDofs {
    /// The arm and the component of each block.
    pub fn blocks(self) -> impl ExactSizeIterator<Item = (usize, usize)> {
        (0..COMPONENTS * self.arms.len()).map(|block| (block / COMPONENTS, block % COMPONENTS))
    }

    /// The entries of a block.
    pub fn per_block(self) -> usize {
        2 * self.panels.nodes
    }

    /// The entries of a zone vector.
    pub fn size(self) -> usize {
        self.blocks().len() * self.per_block()
    }

    /// The details that bisecting the inner panels adds.
    pub fn details(self) -> usize {
        self.blocks().len() * self.panels.nodes
    }

    /// The entries of one component on an arm's inner panel (0) or outer panel (1).
    pub fn on_panel(self, arm: usize, component: usize, panel: usize) -> Range<usize> {
        let start = (COMPONENTS * arm + component) * self.per_block() + panel * self.panels.nodes;
        start..start + self.panels.nodes
    }

    /// The index on its panel of the node that is `away` from the vertex in order, and the reverse.
    pub fn node_at(self, arm: usize, away: usize) -> usize {
        match self.arms[arm] {
            End::Start => away,
            End::Finish => self.panels.nodes - 1 - away,
        }
    }

    /// The unknowns on these panels of each arm, block by block and away from the vertex.
    fn each<const PANELS: usize>(self, panels: &[[usize; PANELS]]) -> impl Iterator<Item = Dof> {
        self.blocks().flat_map(move |(arm, component)| {
            panels[arm].into_iter().flat_map(move |panel| {
                (0..self.panels.nodes).map(move |away| Dof {
                    panel,
                    node: self.node_at(arm, away),
                    component,
                })
            })
        })
    }

    /// Where the entries of a zone vector on these panels of each arm lie in the panels' numbering.
    pub fn indices<const PANELS: usize>(self, panels: &[[usize; PANELS]]) -> Vec<usize> {
        let mut indices = Vec::with_capacity(PANELS * self.details());
        self.each(panels)
            .for_each(|dof| indices.push(self.panels.index(dof)));
        indices
    }

    /// The zone vector whose entries `value` gives for an arm, its inner or outer panel, and the index
    /// among that panel's own values.
    pub fn gather(self, mut value: impl FnMut(usize, usize, usize) -> f64) -> Vec<f64> {
        let mut vector = Vec::with_capacity(self.size());
        for (arm, component) in self.blocks() {
            for panel in 0..2 {
                let nodes = (0..self.panels.nodes).map(|away| self.node_at(arm, away));
                vector.extend(nodes.map(|node| value(arm, panel, COMPONENTS * node + component)));
            }
        }
        vector
    }

    /// The values of a zone vector on one panel, in that panel's own order.
    pub fn panel_values(self, vector: &[f64], arm: usize, panel: usize) -> Vec<f64> {
        let entry = |index: usize| {
            let Dof {
                node, component, ..
            } = self.panels.locate(index);
            vector[self.on_panel(arm, component, panel).start + self.node_at(arm, node)]
        };
        (0..self.panels.per_panel()).map(entry).collect()
    }

    /// The numbering on its panels.
    pub fn of_panels(self) -> Dofs {
        self.panels
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zone_of_three_arms_numbers_each_unknown_once_and_from_the_vertex() {
        let dofs = Dofs::new(5);
        let zone = dofs.zone(&[End::Finish, End::Start, End::Start]);
        let panels = [[1, 0], [2, 3], [4, 5]];
        let indices = zone.indices(&panels);
        assert_eq!(
            dofs.locate(indices[0]),
            Dof {
                panel: 1,
                node: 4,
                component: 0
            }
        );

        let vector =
            zone.gather(|arm, panel, index| (panels[arm][panel] * dofs.per_panel() + index) as f64);
        assert!(vector.iter().zip(&indices).all(|(&a, &b)| a == b as f64));
        let expected: Vec<f64> = dofs.on_panels(5..6).map(|index| index as f64).collect();
        assert_eq!(zone.panel_values(&vector, 2, 1), expected);

        let mut sorted = indices;
        sorted.sort_unstable();
        assert_eq!(sorted, (0..zone.size()).collect::<Vec<_>>());
    }
}
