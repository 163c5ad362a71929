//! Recovers the graded solution of a zone from the coarse one, level by level.
//!
//! The rigid motion is taken out at each level, so that the strain keeps its digits on any scale.

use num_complex::Complex64;

use crate::Formulation;
use crate::filter::{Filter, Modes};
use crate::forcing::Forcing;
use crate::ladder::{Ladder, Site};
use crate::loads::ZoneData;
use crate::operator::UNKNOWN;
use crate::piece::Piece;
use crate::rigid::Rigid;
use crate::scales::{Rung, add_multiple, dot, panel_values};
use crate::setting::Setting;

/// The depth that needs nothing but what the solve has made.
pub(crate) const SHALLOW: usize = 4;

/// The pieces of a zone below its top level.
#[derive(Debug)]
pub(crate) struct Descent {
    /// `[inner, outer]` on each side, from level 1 on.
    levels: Vec<[[Piece; 2]; 2]>,
}

impl Descent {
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn inner(&self, side: usize, level: usize) -> &Piece {
        &self.levels[level - 1][side][0]
    }

    pub fn outer(&self, side: usize, level: usize) -> &Piece {
        &self.levels[level - 1][side][1]
    }

    /// The pieces that make up one side's inner panel when it is bisected to `level`, from the
    /// outermost to the vertex.
    pub fn leaves(&self, side: usize, level: usize) -> impl Iterator<Item = &Piece> {
        (1..=level)
            .map(move |level| self.outer(side, level))
            .chain([self.inner(side, level)])
    }

    pub fn vertex_value(&self) -> Complex64 {
        Piece::vertex_value([0, 1].map(|side| self.inner(side, self.depth())))
    }
}

/// One zone of a solved load case.
pub(crate) struct Top<'a> {
    pub setting: &'a Setting,
    pub site: &'a Site,
    pub ladder: &'a Ladder,
    pub data: &'a ZoneData,
    /// The zone vector of the coarse unknowns.
    pub unknowns: Vec<f64>,
}

impl Top<'_> {
    /// Goes a few levels down, over which no error grows much.
    pub fn shallow(&self, forcing: &Forcing) -> Descent {
        self.descend(
            self.ladder,
            forcing,
            Modes::default(),
            SHALLOW.min(self.ladder.depth()),
        )
    }

    /// Goes `depth` levels down, or as far as the ladder does.
    pub fn deep(&self, depth: usize) -> Descent {
        let Self {
            setting,
            site,
            data,
            ..
        } = *self;
        let (wedge, tolerance) = (setting.wedge(site.zone.edge()), setting.options.tolerance);
        let forcing =
            |ladder, shift, level| Forcing::new(setting, site, ladder, data, shift, level);
        if self.ladder.limit.is_none() {
            let depth = depth.min(self.ladder.depth());
            return self.descend(
                self.ladder,
                &forcing(self.ladder, data.shift, depth),
                Modes::default(),
                depth,
            );
        }
        // The curvature counts for more beside the vertex than it does for the coarse solution.
        let own = site
            .own_depth(10.0 * tolerance, 1.0)
            .min(depth + self.ladder.own.len());
        let deeper = (own > self.ladder.own.len())
            .then(|| Ladder::new(setting, site, own, self.ladder.limit.clone(), true));
        let ladder = deeper.as_ref().unwrap_or(self.ladder);
        let power = wedge
            .physical_power()
            .min(data.displacement_power(setting, site).unwrap_or(1.0));
        let modes = match setting.options.formulation {
            Formulation::Direct => Modes::new(wedge, power, tolerance),
            _ => Modes::default(),
        };
        let descend = |shift| {
            self.descend(
                ladder,
                &forcing(ladder, shift, depth + modes.run_up),
                modes,
                depth,
            )
        };
        let descent = descend(data.shift);
        if !self.slides_on_curve() {
            return descent;
        }
        let slid = data.free[0].translation;
        descend(
            data.shift + slid * crate::element::along(slid, descent.vertex_value() - data.shift),
        )
    }

    /// Whether the vertex is free to move, but a translation would change the data beside it.
    fn slides_on_curve(&self) -> bool {
        self.data.free.len() == 1 && self.site.bend > 0.0
    }

    /// The rigid motions that solve the zone's equations without data, from a level on.
    fn free_motions(&self, ladder: &Ladder, level: usize) -> Vec<Rigid> {
        if self.site.floats(self.setting) {
            Rigid::basis(self.site.size * 0.5_f64.powi(level as i32)).to_vec()
        } else if self.setting.options.formulation != Formulation::Direct
            || (self.slides_on_curve() && level < ladder.own.len().max(SHALLOW + 1))
        {
            Vec::new()
        } else {
            self.data.free.clone()
        }
    }

    fn descend(&self, ladder: &Ladder, forcing: &Forcing, modes: Modes, depth: usize) -> Descent {
        let Self { setting, site, .. } = *self;
        let filter = Filter::new(modes, ladder, forcing, depth);
        let (mut unknowns, mut rigid) = (self.unknowns.clone(), Rigid::translation(forcing.shift));
        let mut levels = Vec::with_capacity(depth);
        for level in 0..=depth {
            let rung = site.rung(setting, level);
            if level == 0 {
                add_multiple(
                    &mut unknowns,
                    -1.0,
                    &site.rigid_vector(setting, &rung, UNKNOWN, rigid),
                );
            } else {
                unknowns = ladder
                    .level(level - 1)
                    .descend(&unknowns, forcing.details(level - 1));
            }
            for (vector, motion) in
                site.rigid_basis(setting, &rung, &self.free_motions(ladder, level))
            {
                let share = dot(&vector, &unknowns);
                add_multiple(&mut unknowns, -share, &vector);
                rigid = rigid + motion * share;
            }
            if level > 0 {
                filter.apply(level, &mut unknowns);
                levels.push(self.pieces(rung, [&unknowns, forcing.data(level)], rigid));
            }
        }
        Descent { levels }
    }

    fn pieces(&self, rung: Rung, vectors: [&[f64]; 2], rigid: Rigid) -> [[Piece; 2]; 2] {
        let mut places = 0..4;
        let mut pieces = rung.map(|elements| {
            elements.map(|element| {
                let place = places.next().unwrap_or_default();
                let [unknown, known] =
                    vectors.map(|vector| panel_values(vector, place / 2, place % 2));
                Piece::new(
                    self.setting.options.formulation,
                    element,
                    [&unknown, &known],
                )
            })
        });
        let at_vertex = Piece::vertex_value([&pieces[0][0], &pieces[1][0]]);
        for (side, [inner, outer]) in pieces.iter_mut().enumerate() {
            inner.weaken(
                side,
                at_vertex,
                outer.displacement_at(1.0 - 2.0 * side as f64),
            );
        }
        if self.setting.options.formulation != Formulation::SingleLayer {
            pieces
                .as_flattened_mut()
                .iter_mut()
                .for_each(|piece| piece.add_rigid(rigid, self.site.vertex));
        }
        pieces
    }
}
