//! `cargo xtask survey`: many seeded problems with known answers, against the promise and the fitted bounds.

mod families;
mod measure;
mod report;
mod truth;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::sync::{Mutex, mpsc};

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;

use crate::project_root;
use crate::record::Record;
use families::{FAMILIES, Family, JUNCTION_FAMILIES};
use measure::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// The number of problems. A single one is reported in full.
    #[arg(long, default_value_t = 160)]
    count: usize,
    /// The seed of the first problem. Each of the others has the next.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Take problems of these families only.
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(families::all().map(|family| family.name)))]
    family: Vec<String>,
    /// Take cracked and bonded parts instead of plain ones.
    #[arg(long, conflicts_with = "family")]
    junctions: bool,
    /// Reuse the problems that the run before finished, to continue or extend it on the same code.
    #[arg(long)]
    resume: bool,
    /// Rewrite the tables of docs/verification.md.
    #[arg(long, conflicts_with = "family")]
    docs: bool,
}

impl Arguments {
    /// The family and the seed of each problem.
    fn problems(&self) -> Vec<(&'static Family, u64)> {
        let is_chosen = |family: &&Family| self.family.iter().any(|name| name == family.name);
        let chosen: Vec<&Family> = match (self.family.is_empty(), self.junctions) {
            (false, _) => families::all().filter(is_chosen).collect(),
            (true, false) => FAMILIES.iter().collect(),
            (true, true) => JUNCTION_FAMILIES.iter().collect(),
        };
        let round: Vec<&Family> = chosen
            .into_iter()
            .flat_map(|family| std::iter::repeat_n(family, family.share))
            .collect();
        let seeds = (0..self.count as u64).map(|index| self.seed.wrapping_add(index));
        seeds
            .map(|seed| (round[(seed % round.len() as u64) as usize], seed))
            .collect()
    }
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let folder = project_root().join("target/survey");
    let mut record = Record::new(&folder, arguments.docs.then_some("verification"))?;
    let mut problems = arguments.problems();
    if let [(family, seed)] = problems[..] {
        let outcome = Outcome::of(family, seed);
        record.print(serde_json::to_string_pretty(&outcome)?);
        let fault = outcome.fault();
        record.check(
            fault.is_none(),
            fault
                .as_deref()
                .unwrap_or("the promise is kept, or a warning is given"),
        );
        return record.finish();
    }

    // Each outcome is logged as it arrives. An interrupted run may leave a last line that does not parse.
    let path = folder.join("outcomes.jsonl");
    let earlier = if arguments.resume {
        fs::read_to_string(&path).unwrap_or_default()
    } else {
        String::new()
    };
    let parsed = earlier
        .lines()
        .filter_map(|line| serde_json::from_str::<Outcome>(line).ok());
    let mut done: HashMap<_, _> = parsed
        .map(|outcome| ((outcome.family.clone(), outcome.seed), outcome))
        .collect();
    let mut outcomes = Vec::new();
    problems.retain(|&(family, seed)| {
        let found = done.remove(&(family.name.to_owned(), seed));
        found.map(|outcome| outcomes.push(outcome)).is_none()
    });
    let log = File::options()
        .create(true)
        .write(true)
        .append(arguments.resume)
        .truncate(!arguments.resume)
        .open(&path);
    let mut log = log.with_context(|| format!("cannot write {}", path.display()))?;
    measure_all(&problems, |outcome| {
        write!(log, "\n{}", serde_json::to_string(&outcome)?)?;
        outcomes.push(outcome);
        record.progress(format!(
            "{} of {} problems",
            outcomes.len(),
            arguments.count
        ));
        Ok(())
    })?;
    outcomes.sort_by_key(|outcome| outcome.seed);
    report::report(&mut record, &outcomes, arguments.junctions)?;
    record.finish()
}

/// Gives each problem a thread to itself, since they are too small to share one well.
fn measure_all(
    problems: &[(&Family, u64)],
    mut take: impl FnMut(Outcome) -> Result<()>,
) -> Result<()> {
    let queue = Mutex::new(problems.iter());
    let next = || queue.lock().ok()?.next();
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..rayon::current_num_threads() {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
            let sender = sender.clone();
            scope.spawn(move || {
                std::iter::from_fn(next).try_for_each(|&(family, seed)| {
                    sender.send(pool.install(|| Outcome::of(family, seed))).ok()
                })
            });
        }
        drop(sender);
        receiver.into_iter().try_for_each(&mut take)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A joint of two arcs that turn opposite ways, and one that is too gentle to need many levels.
    #[test]
    fn the_stress_beside_a_smooth_joint_keeps_well_within_the_promise() {
        let family = families::all().find(|family| family.name == "free-fillets");
        for seed in [1110, 1191] {
            let share = Outcome::of(family.unwrap(), seed).promises["Near a vertex"].value;
            assert!(share < 0.25, "{seed}: {share}");
        }
    }

    /// The stress falls as `r^0.49`, at corners whose singular modes have exponents just below 1.
    #[test]
    fn a_stress_that_fades_towards_a_singular_corner_is_bounded() {
        let family = families::all().find(|family| family.name == "wedges");
        for seed in [507, 9760] {
            let outcome = Outcome::of(family.unwrap(), seed);
            assert!(outcome.promises["Peak"].value <= 1.0, "{outcome:?}");
        }
    }
}
