//! The method on a graph from the top: check, mesh, then solve twice and refine until the two agree.

use std::sync::Arc;

use legendre_quad::Rule;

use crate::api::error::place;
use crate::graph::condensation::class::Grading;
use crate::graph::discretization::balance::imbalance;
use crate::graph::discretization::grid::Grid;
use crate::graph::discretization::mesh::Mesh;
use crate::graph::estimate::{BITS_PER_NODE, Estimate, panel_error};
use crate::graph::field::state::{Pass, State};
use crate::graph::setup::Posed;
use crate::graph::setup::body::Body;
use crate::graph::setup::border::Border;
use crate::{Error, Options, Problem, Stage, Warning, WarningKind};

/// The nodes that the finer solve has more than the coarser.
pub(crate) const STEP: usize = 2;

/// The stress is allowed 100 times the error of the displacement, but modes are told from errors by it.
const STRESS_BITS: f64 = 6.6;
const LEAST_STRESS_BITS: f64 = 19.0;

/// The first solve has the stress down to this level of every zone, which is enough for a picture.
const LEAST_REACH: f64 = 9.0;

const MOST_DEGREE: usize = 28;
const MOST_ROUNDS: usize = 12;

/// Refinement ends after this many rounds in a row that fail to halve the error.
const MOST_STALLS: usize = 2;

/// A panel is split if its own last terms are this share of what is allowed.
const MARKED: f64 = 0.3;

/// The two solves of one load case.
#[derive(Debug)]
pub(crate) struct Pair {
    pub fine: State,
    pub coarse: State,
    pub estimate: Estimate,
}

/// A problem that has passed every check, with its first mesh.
pub(crate) struct Start {
    pub posed: Arc<Posed>,
    pub mesh: Mesh,
    pub grid: Grid,
    /// For each load case.
    pub imbalances: Vec<f64>,
}

impl Start {
    pub fn new(problems: &[Problem], options: &Options) -> Result<Self, Error> {
        let body = Body::new(problems, options)?;
        let border =
            Border::new(&body).map_err(|error| body.checked.splitting.given_error(error))?;
        let posed = Arc::new(Posed { body, border });
        let rest = || {
            let degree = first_degree(&posed.body);
            let mesh = Mesh::new(&posed.body, &posed.border, Rule::of(degree - STEP / 2))?;
            let grid = Grid::new(&posed.body, &posed.border, &mesh, Rule::of(degree))?;
            let imbalances = (0..problems.len()).map(|case| imbalance(&posed, &grid, case));
            Ok((mesh, imbalances.collect::<Result<_, Error>>()?, grid))
        };
        let (mesh, imbalances, grid) =
            rest().map_err(|error| posed.body.checked.splitting.given_error(error))?;
        Ok(Self {
            posed,
            mesh,
            grid,
            imbalances,
        })
    }
}

fn first_degree(body: &Body) -> usize {
    let options = body.options();
    options
        .degree
        .map_or((options.first_degree() + 1).max(8), |degree| {
            degree.max(4 + STEP)
        })
}

/// Both solves of every load case, with the stress good down to the level `reach` at least. They may start
/// from earlier ones.
pub(crate) fn solve_twice(
    posed: &Arc<Posed>,
    mesh: &Mesh,
    degree: usize,
    reach: f64,
    earlier: &[Pair],
) -> Result<Vec<Pair>, Error> {
    let grading = |nodes: usize| {
        let bits = BITS_PER_NODE * nodes as f64;
        // A later solve has more nodes only to keep down the modes that grow inwards.
        let first = if reach > 0.0 {
            first_degree(&posed.body) + nodes + 1 - degree
        } else {
            nodes
        };
        let stress_bits = (BITS_PER_NODE * first as f64 - STRESS_BITS)
            .max(LEAST_STRESS_BITS + bits - BITS_PER_NODE * degree as f64);
        Grading {
            bits,
            stress_bits,
            reach: reach.max(LEAST_REACH),
        }
    };
    let pass = |nodes: usize| Pass::new(posed, mesh, nodes, grading(nodes));
    let solve = |pass: Pass, guesses: Vec<&State>| {
        // Near a vertex, the error of an iteration grows as that of the panels does.
        let of_panels = 10.0 * panel_error(pass.grid.rule.count());
        pass.solve(of_panels, &guesses)
    };
    let guesses = Vec::from_iter(earlier.iter().map(|pair| &pair.fine));
    let (coarse, fine) = rayon::join(|| solve(pass(degree - STEP)?, guesses), || pass(degree));
    let coarse = coarse?;
    let fine = solve(fine?, coarse.iter().collect())?;
    posed.body.options().report(Stage::Estimate);
    let pair = |(fine, coarse)| Pair {
        estimate: Estimate::new(&fine, &coarse),
        fine,
        coarse,
    };
    Ok(fine.into_iter().zip(coarse).map(pair).collect())
}

/// The best solves that refinement finds, their mesh, and what kept it from a finer one.
pub(crate) fn refine(
    posed: &Arc<Posed>,
    mut mesh: Mesh,
) -> Result<(Vec<Pair>, Mesh, Option<String>), Error> {
    let (options, mut degree) = (posed.body.options(), first_degree(&posed.body));
    let excess = |pairs: &[Pair]| {
        pairs
            .iter()
            .map(|pair| pair.estimate.excess(options))
            .fold(0.0, f64::max)
    };
    let mut best = (solve_twice(posed, &mesh, degree, 0.0, &[])?, mesh.clone());
    let (mut worse, mut stalls, mut is_erratic) = (None::<Vec<Pair>>, 0, false);
    for _ in 1..MOST_ROUNDS {
        let (last, least) = (worse.as_ref().unwrap_or(&best.0), excess(&best.0));
        if least <= 1.0 || stalls >= MOST_STALLS {
            break;
        }
        let (marks, more) = plan_step(last, excess(last), stalls > 0);
        let raised = options
            .degree
            .map_or((degree + more).min(MOST_DEGREE), |_| degree);
        if raised == degree && !marks.contains(&true) {
            break;
        }
        (mesh, degree) = (mesh.refined(&posed.body, &marks), raised);
        drop(worse.take());
        options.report(Stage::Mesh);
        let mut pairs = match solve_twice(posed, &mesh, degree, 0.0, &best.0) {
            Err(Error::TooLarge { reason }) => return Ok((best.0, best.1, Some(reason))),
            outcome => outcome?,
        };
        let distrust =
            |pairs: &mut [Pair]| pairs.iter_mut().for_each(|pair| pair.estimate.distrust());
        if is_erratic {
            distrust(&mut pairs);
        }
        stalls = if excess(&pairs) < 0.5 * least {
            0
        } else {
            stalls + 1
        };
        // A round without a gain shows that errors do not fall as the estimate takes them to.
        is_erratic |= stalls > 0 && excess(&pairs) > 1.0;
        if is_erratic {
            distrust(&mut pairs);
            distrust(&mut best.0);
        }
        if excess(&pairs) < excess(&best.0) {
            best = (pairs, mesh.clone());
        } else {
            worse = Some(pairs);
        }
    }
    Ok((best.0, best.1, None))
}

/// The panels to split and the nodes to add. Splitting serves an error that is local, and more nodes one
/// that is everywhere, or that splitting has failed on.
fn plan_step(pairs: &[Pair], excess: f64, has_stalled: bool) -> (Vec<bool>, usize) {
    let (mut tails, mut of_zones) = (vec![0.0_f64; pairs[0].fine.sheets.len()], 0.0_f64);
    for pair in pairs {
        let (own, zones) = pair.estimate.tails(&pair.fine);
        tails
            .iter_mut()
            .zip(own)
            .for_each(|(tail, own)| *tail = tail.max(own));
        of_zones = of_zones.max(zones);
    }
    let mut sorted = tails.clone();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let widespread = sorted[sorted.len() / 4].max(of_zones);
    let is_local = sorted[0] > MARKED && widespread < 1.0 && !has_stalled;
    let wanted = if sorted[0] > MARKED {
        widespread.min(excess)
    } else {
        excess
    };
    let more = if is_local {
        0
    } else {
        (((1.5 * wanted).log2() / BITS_PER_NODE).ceil() as usize)
            .clamp(1 + usize::from(has_stalled), 6)
    };
    let least = MARKED * (0.8 * BITS_PER_NODE * more as f64).exp2();
    (tails.iter().map(|&tail| tail > least).collect(), more)
}

/// Says what a solution falls short in, if it does.
pub(crate) fn shortfall(pair: &Pair, obstacle: Option<&str>) -> Option<Warning> {
    let (estimate, options) = (&pair.estimate, pair.fine.body().options());
    if estimate.excess(options) <= 1.0 {
        return None;
    }
    let short = |what: &str, (error, at): (f64, sgn_mesh::Point)| {
        format!(
            "{what} {} is good to about {error:.1e} only, short of {:.0e}",
            place(at),
            options.stress_tolerance()
        )
    };
    let what = if estimate.displacement > options.tolerance {
        format!(
            "the estimated error {:.1e} is above the tolerance {:e}",
            estimate.displacement, options.tolerance
        )
    } else if estimate.factor.0 > estimate.stress.0 {
        short("the factor at", estimate.factor)
    } else {
        short("the stress near", estimate.stress)
    };
    let why = match obstacle {
        Some(obstacle) => format!("a finer mesh is too large: {obstacle}"),
        None if options.degree.is_some() => "the options fix the degree".into(),
        None if pair.fine.solved.residual > options.tolerance => format!("the iteration stalled at a residual of {:.1e}", pair.fine.solved.residual),
        None => "refinement stopped gaining, as it does where rounding limits it: at the tightest tolerances, in slender parts, on tiny features and for exponents near 0".into(),
    };
    Some(Warning::new(
        WarningKind::Tolerance,
        format!("{what}: {why}"),
    ))
}
