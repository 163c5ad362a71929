//! Solves the coarse system: by factorisation, or by iteration with a factorisation of each
//! connected set of edges as the preconditioner.

use ndarray::{ArrayViewMut2, ShapeBuilder};
use rayon::prelude::*;
use sgn_dense::{Lu, add_product};

use crate::graph::groups::Groups;
use crate::graph::multipole::Multipole;
use crate::graph::system::{Selection, System};
use crate::linear::fast::gmres::{Limits, cycle};
use crate::math::blas::{add_multiple, norm};
use crate::{Error, LinearSolver, Stage};

/// Up to this size a factorisation is quicker than any iteration.
const CROSSOVER: usize = 2500;

/// The most unknowns that are factorised together, which then take 3.2 GB.
const MOST_DENSE: usize = 20_000;

/// The share of the tolerance that the residual may take. Its norm is a mean, and errors are local.
const RESIDUAL_SHARE: f64 = 0.01;

/// No iteration gets its residual below this.
const LEAST_RESIDUAL: f64 = 2e-15;

const LIMITS: Limits = Limits {
    steps: 200,
    amplification: f64::INFINITY,
};

const MOST_CYCLES: usize = 8;

/// The supported holes that join the outline in the preconditioner: enough to hold it.
const HOLDING: usize = 3;

/// The unknowns of one load case.
pub(crate) struct Solved {
    pub unknowns: Vec<f64>,
    /// The relative error that an iteration which stalled may have left.
    pub residual: f64,
}

/// Solves every load case.
pub(crate) fn solve(system: &System) -> Result<Vec<Solved>, Error> {
    let (options, size) = (system.body.options(), system.size());
    let selections = match options.linear_solver {
        LinearSolver::Dense => Vec::new(),
        LinearSolver::Automatic if size <= CROSSOVER => Vec::new(),
        _ => components(system),
    };
    let sizes = selections
        .iter()
        .map(|selection| system.indices(selection).len());
    let largest = sizes.max().unwrap_or(size);
    if largest > MOST_DENSE {
        let reason = format!(
            "{largest} of its unknowns are on edges that hang together, and the linear solver takes {MOST_DENSE}"
        );
        return Err(Error::TooLarge { reason });
    }
    options.report(Stage::Assemble);
    let is_mostly_one = 4 * largest > 3 * size && size <= MOST_DENSE;
    let solved = if is_mostly_one && options.linear_solver != LinearSolver::Fast {
        factorise(system)
    } else {
        iterate(system, &selections)?
    };
    if !solved
        .iter()
        .flat_map(|case| &case.unknowns)
        .all(|value| value.is_finite())
    {
        let reason = "the equations are singular".into();
        return Err(Error::Breakdown { reason });
    }
    Ok(solved)
}

/// How much the softest face may outweigh the stiffest in the unknowns.
fn contrast(system: &System) -> f64 {
    let [least, most] = system.body.moduli();
    most / least
}

fn factorise(system: &System) -> Vec<Solved> {
    let whole = Selection {
        panels: (0..system.grid.elements.len()).collect(),
        extras: (0..system.rows.len()).collect(),
    };
    let [matrix, loads] = system.assemble(&whole, system.border.cases);
    system.body.options().report(Stage::Factorise);
    // Pivoting mixes the small rows of a stiff face with large ones, which one correction undoes.
    let kept = (contrast(system) > 100.0).then(|| matrix.clone());
    let (factors, mut unknowns) = (Lu::new(matrix), -&loads);
    system.body.options().report(Stage::Solve);
    factors.solve_in_place(unknowns.view_mut());
    if let Some(matrix) = kept {
        let mut residual = loads;
        add_product(residual.view_mut(), 1.0, matrix.view(), unknowns.view());
        factors.solve_in_place(residual.view_mut());
        unknowns -= &residual;
    }
    let case = |column: ndarray::ArrayView1<f64>| Solved {
        unknowns: column.to_vec(),
        residual: 0.0,
    };
    unknowns.columns().into_iter().map(case).collect()
}

/// The edges that hang together, with the extra unknowns that belong to them.
fn components(system: &System) -> Vec<Selection> {
    let (body, grid) = (system.body, system.grid);
    let mut groups = Groups::new(body.layouts.len());
    for pair in body
        .graph()
        .vertices
        .iter()
        .flat_map(|vertex| vertex.arms.windows(2))
    {
        groups.join(pair[0].edge, pair[1].edge);
    }
    for pair in body.checked.cases[0]
        .rigid
        .iter()
        .flat_map(|rigid| rigid.edges.windows(2))
    {
        groups.join(pair[0], pair[1]);
    }
    // An outline that only its holes hold is singular by itself.
    let mut joined = 0;
    for edge in (0..body.region().edges().len()).filter(|_| !body.region().is_exterior()) {
        if joined < HOLDING && body.layouts[edge].is_supported() && groups.first(edge) != 0 {
            groups.join(0, edge);
            joined += 1;
        }
    }
    let mut selections = vec![Selection::default(); body.layouts.len()];
    for edge in 0..body.layouts.len() {
        selections[groups.first(edge)]
            .panels
            .extend(grid.panels_of(edge));
    }
    for (extra, constraint) in system.border.constraints.iter().enumerate() {
        selections[groups.first(constraint.sheets[0].0)]
            .extras
            .push(extra);
    }
    selections.retain(|selection| !selection.panels.is_empty());
    selections
}

fn iterate(system: &System, selections: &[Selection]) -> Result<Vec<Solved>, Error> {
    let options = system.body.options();
    let goal = (RESIDUAL_SHARE * options.tolerance / contrast(system).sqrt()).max(LEAST_RESIDUAL);
    let matrix = Multipole::new(system, (0.1 * goal).max(1e-16))?;
    options.report(Stage::Factorise);
    let factorised = |selection: &Selection| {
        let [block, _] = system.assemble(selection, 0);
        (system.indices(selection), Lu::new(block))
    };
    let blocks: Vec<(Vec<usize>, Lu)> = selections.par_iter().map(factorised).collect();
    let preconditioned = |rows: Vec<f64>| {
        let parts = blocks.par_iter().map(|(indices, factors)| {
            let mut part = Vec::from_iter(indices.iter().map(|&index| rows[index]));
            factors.solve_in_place(
                ArrayViewMut2::from_shape((indices.len(), 1).f(), &mut part[..])
                    .expect("a slice is a column"),
            );
            part
        });
        let (parts, mut sum) = (parts.collect::<Vec<_>>(), rows.clone());
        let indices = blocks.iter().flat_map(|block| &block.0);
        indices
            .zip(parts.iter().flatten())
            .for_each(|(&index, &value)| sum[index] = value);
        sum
    };
    options.report(Stage::Solve);
    let case = |case: usize| {
        let mut unknowns = vec![0.0; system.size()];
        let mut residual = preconditioned(matrix.apply(&unknowns, Some(case)));
        let (mut left, mut size) = (norm(&residual), norm(&residual));
        for _ in 0..MOST_CYCLES {
            if left <= 3.0 * goal * size {
                break;
            }
            let step = cycle(
                |vector| preconditioned(matrix.apply(vector, None)),
                &residual,
                goal * size,
                LIMITS,
            );
            add_multiple(&mut unknowns, -1.0, &step.correction);
            residual = preconditioned(matrix.apply(&unknowns, Some(case)));
            let before = std::mem::replace(&mut left, norm(&residual));
            size = norm(&unknowns);
            if left > 0.3 * before {
                break;
            }
        }
        Solved {
            unknowns,
            residual: if left > 0.0 { left / size } else { 0.0 },
        }
    };
    Ok((0..system.border.cases).map(case).collect())
}
