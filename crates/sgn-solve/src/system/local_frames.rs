//! The displacement of each free panel as a rigid motion and a remainder.
//!
//! A slender part, or a tiny feature, moves far more than it strains. Held apart from that motion, the
//! strain keeps its digits.

use elasto_kernels::Position;
use num_complex::Complex64;

use crate::discretization::Discretization;
use crate::discretization::corner_zone::CornerZone;
use crate::math::rigid::Rigid;
use crate::math::vector::along;
use crate::nystrom::element::Element;

/// A rigid motion about a centre of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    pub motion: Rigid,
    pub centre: Position,
}

impl Frame {
    /// The motion that the ends of a free element follow, given the `values` of its unknowns.
    fn following(element: &Element, values: &[f64]) -> Self {
        let (nodes, last) = (element.patch.nodes(), element.count() - 1);
        let [first, end] = [0, last].map(|node| {
            element.frames[node] * Complex64::new(values[2 * node], values[2 * node + 1])
        });
        let rotation = ((end - first) / (nodes[last] - nodes[0])).im;
        let motion = Rigid {
            translation: first,
            rotation,
        };
        let centre = element.patch.ends()[0];
        Self {
            motion: Rigid {
                translation: motion.at(centre - nodes[0]),
                rotation,
            },
            centre,
        }
    }

    /// This motion less `other`, about this centre. Large translations cancel before they can round.
    pub fn less(self, other: Self) -> Self {
        let turned = Complex64::new(0.0, other.motion.rotation) * (self.centre - other.centre);
        let motion = Rigid {
            translation: (self.motion.translation - other.motion.translation) - turned,
            rotation: self.motion.rotation - other.motion.rotation,
        };
        Self { motion, ..self }
    }

    pub fn at(self, position: Position) -> Complex64 {
        self.motion.at(position - self.centre)
    }

    /// Its components at the nodes of an element.
    pub fn values(self, element: &Element) -> impl Iterator<Item = f64> {
        let nodes = element.patch.nodes().iter().enumerate();
        nodes.flat_map(move |(node, &at)| {
            [0, 1].map(|component| along(element.axis(node, component), self.at(at)))
        })
    }
}

/// The frame of each panel. That of a supported one, or of the inner panel beside it, is at rest.
#[derive(Clone, Debug)]
pub(crate) struct LocalFrames(pub Vec<Frame>);

impl LocalFrames {
    /// Takes the frames out of `unknowns`, and leaves the remainders there.
    pub fn take_out(discretization: &Discretization, unknowns: &mut [f64]) -> Self {
        let elements = &discretization.elements;
        let at_rest = |panel: usize| Frame {
            centre: elements[panel].patch.ends()[0],
            ..Frame::default()
        };
        let frame = |panel: usize| match elements[panel].is_free() {
            true => Frame::following(&elements[panel], discretization.on_panel(unknowns, panel)),
            false => at_rest(panel),
        };
        let mut frames: Vec<Frame> = (0..elements.len()).map(frame).collect();
        for zone in &discretization.zones {
            let inner = zone.panels.map(|[inner, _]| inner);
            let is_free = inner.iter().all(|&panel| elements[panel].is_free());
            let shared = if is_free {
                frames[inner[1]]
            } else {
                at_rest(inner[1])
            };
            inner.into_iter().for_each(|panel| frames[panel] = shared);
        }
        let panels = unknowns
            .chunks_mut(discretization.dofs.per_panel())
            .zip(elements)
            .zip(&frames);
        for ((values, element), frame) in panels {
            values
                .iter_mut()
                .zip(frame.values(element))
                .for_each(|(value, rigid)| *value -= rigid);
        }
        Self(frames)
    }

    /// The frame of a zone's inner panels, which is about its vertex.
    pub fn of_zone(&self, zone: &CornerZone) -> Frame {
        self.0[zone.panels[1][0]]
    }

    /// The zone vector of the unknowns in the zone's frame, given the `remainders` in the panels' own.
    pub fn zone_vector(
        &self,
        discretization: &Discretization,
        zone: &CornerZone,
        remainders: &[f64],
    ) -> Vec<f64> {
        let rebased = |panel: usize| -> Vec<f64> {
            let rigid = self.0[panel]
                .less(self.of_zone(zone))
                .values(&discretization.elements[panel]);
            discretization
                .on_panel(remainders, panel)
                .iter()
                .zip(rigid)
                .map(|(value, rigid)| value + rigid)
                .collect()
        };
        let values = zone.panels.map(|arm| arm.map(rebased));
        zone.dofs()
            .gather(|arm, panel, index| values[arm][panel][index])
    }
}
