//! Recovers the graded solution of a zone from the coarse one, level by level.
//!
//! The rigid motion is taken out at each level, so that the strain keeps its digits on any scale.

use std::sync::OnceLock;

use num_complex::Complex64;

use crate::Formulation;
use crate::element::along;
use crate::field::Stored;
use crate::filter::{Filter, Modes};
use crate::forcing::Forcing;
use crate::ladder::Ladder;
use crate::loads::ZoneData;
use crate::operator::UNKNOWN;
use crate::piece::Piece;
use crate::rigid::Rigid;
use crate::scales::{Rung, add_multiple, dot, panel_values, take_share};
use crate::setting::Setting;
use crate::site::Site;

/// The depth that needs nothing but what the solve has made.
pub(crate) const SHALLOW: usize = 4;

/// The filter magnifies errors as well, and on a higher level they would show in the displacement.
const FIRST_FILTERED: usize = SHALLOW + 2;

/// The pieces of a zone below its top level.
#[derive(Debug)]
pub(crate) struct Descent {
    /// `[inner, outer]` on each side, from level 1 on.
    levels: Vec<[[Piece; 2]; 2]>,
    /// [`Descent::pieces`], once a point has needed their field.
    pub stored: OnceLock<Stored>,
    /// How much of each of the filter's modes level 1 holds.
    amplitudes: Vec<f64>,
    /// The singular modes that were taken for error and removed: their stress at the top, and the least
    /// power that is left.
    pub dropped: Option<(f64, f64)>,
}

impl Descent {
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Every piece of every level.
    pub fn pieces(&self) -> &[Piece] {
        self.levels.as_flattened().as_flattened()
    }

    /// The indices of [`Descent::leaves`] among the pieces.
    pub fn leaf_indices(side: usize, level: usize) -> impl Iterator<Item = usize> {
        let inner = move |level: usize| 4 * (level - 1) + 2 * side;
        (1..=level)
            .map(move |level| inner(level) + 1)
            .chain([inner(level)])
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
        Self::leaf_indices(side, level).map(|index| &self.pieces()[index])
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
    /// The coarse outer pieces.
    pub outer: [&'a Piece; 2],
    /// The level at which the displacement has settled.
    pub deepest: usize,
    /// The stress at the top, over `2μ`, that the solution's error could account for.
    pub noise: f64,
}

impl Top<'_> {
    /// Goes down without a filter. Over [`SHALLOW`] levels no error grows much.
    pub fn plain(&self, forcing: &Forcing, depth: usize) -> Descent {
        self.descend(
            self.ladder,
            forcing,
            Modes::default(),
            depth.min(self.ladder.depth()),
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
        let (wedge, tolerance) = (setting.wedge(site.zone.edge()), site.tolerance(setting));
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
            .own_depth(tolerance, 1.0)
            .min(depth + site.own_depth(tolerance, 1.5));
        let deeper = (own > self.ladder.own.len())
            .then(|| Ladder::new(setting, site, own, self.ladder.limit.clone(), true));
        let ladder = deeper.as_ref().unwrap_or(self.ladder);
        let descend = |shift, modes: Modes, depth| {
            self.descend(
                ladder,
                &forcing(ladder, shift, depth + modes.run_up),
                modes,
                depth,
            )
        };
        if setting.options.formulation != Formulation::Direct {
            return descend(data.shift, Modes::default(), depth);
        }
        let mut shift = data.shift;
        if site.slides_on_curve {
            let slid = site.free[0].translation;
            shift += slid
                * along(
                    slid,
                    descend(shift, Modes::default(), self.deepest).vertex_value() - shift,
                );
        }
        let most = data.displacement_power(setting, site).unwrap_or(1.0);
        let modes_below = |power: f64| {
            let modes = Modes::new(wedge, power.min(most), tolerance);
            // Once the vertex's own motion is taken out, a translation is one more mode to remove.
            if site.slides_on_curve {
                modes.with_one_more()
            } else {
                modes
            }
        };
        // A singular mode that the loads leave alone is there only as error, so it goes too.
        let (mut modes, mut dropped) = (modes_below(wedge.physical_power()), None);
        let least = modes.count;
        let powers = wedge.physical.iter().skip(1).map(|z| z.value.re);
        for power in powers.chain([1.0]) {
            let more = modes_below(power);
            if more.count > modes.count {
                let shares = &descend(shift, more, 1).amplitudes[least..];
                let stress = (dot(shares, shares) / site.rule.count() as f64).sqrt() / site.size;
                if stress > self.noise {
                    break;
                }
                (modes, dropped) = (more, Some((stress, power)));
            }
        }
        Descent {
            dropped,
            ..descend(shift, modes, depth)
        }
    }

    fn descend(&self, ladder: &Ladder, forcing: &Forcing, modes: Modes, depth: usize) -> Descent {
        let Self { setting, site, .. } = *self;
        let (filter, shapes) = if modes.run_up > 0 {
            let rigid = site.rigid_bases(setting, ladder);
            let filter = Filter::new(modes, ladder, forcing, &rigid, depth);
            let shapes = filter.shapes(ladder, &rigid[ladder.own.len()]);
            (filter, shapes)
        } else {
            Default::default()
        };
        let (mut unknowns, mut rigid) = (self.unknowns.clone(), Rigid::translation(forcing.shift));
        let mut levels: Vec<[[Piece; 2]; 2]> = Vec::with_capacity(depth);
        let mut amplitudes = Vec::new();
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
            for (vector, motion) in site.basis(setting, &rung, level) {
                let share = take_share(&mut unknowns, &vector);
                rigid = rigid + motion * share;
            }
            if level > 0 {
                let shares = filter.shares(level, &shapes, &unknowns);
                if level >= FIRST_FILTERED {
                    for (shape, share) in shapes.iter().zip(&shares) {
                        add_multiple(&mut unknowns, -share, shape);
                    }
                }
                if level == 1 {
                    amplitudes = shares;
                }
                let mut pieces = self.pieces(rung, [&unknowns, forcing.data(level)], rigid);
                for (side, [_, outer]) in pieces
                    .iter_mut()
                    .enumerate()
                    .filter(|_| setting.options.is_adaptive())
                {
                    let (above, end) = (
                        levels
                            .last()
                            .map_or(self.outer[side], |above| &above[side][1]),
                        2.0 * side as f64 - 1.0,
                    );
                    outer.meet(end, above.end_values(-end));
                }
                levels.push(pieces);
            }
        }
        Descent {
            levels,
            stored: OnceLock::new(),
            amplitudes,
            dropped: None,
        }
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
