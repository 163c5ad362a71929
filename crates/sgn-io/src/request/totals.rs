//! The rows that a spreadsheet adds under a table of points: totals, means and extremes.
//!
//! A row is left out only if both its label and its numbers say so. One of them alone gets a note.

use crate::diagnostic::{line_of, quoted};
use crate::limits;

#[derive(Clone, Copy, PartialEq)]
enum Statistic {
    Sum,
    Mean,
    Least,
    Greatest,
}

/// What spreadsheets call them, in the languages whose number formats are read.
const LABELS: [(Statistic, &[&str]); 4] = [
    (
        Statistic::Sum,
        &[
            "total",
            "totals",
            "subtotal",
            "grand total",
            "sum",
            "σ",
            "summe",
            "gesamt",
            "ergebnis",
            "somme",
            "totale",
            "somma",
            "suma",
            "soma",
            "totaal",
            "summa",
            "итого",
            "合计",
            "合計",
        ],
    ),
    (
        Statistic::Mean,
        &[
            "mean",
            "average",
            "avg",
            "mittelwert",
            "moyenne",
            "media",
            "promedio",
        ],
    ),
    (Statistic::Least, &["min", "minimum"]),
    (Statistic::Greatest, &["max", "maximum"]),
];

/// A saved sheet has its numbers as shown, so a total is right only to this share of its terms.
const SHOWN_ROUNDING: f64 = 5e-3;

/// Fewer points than this often add up to the next one by chance.
const FEWEST_UNLABELLED: usize = 4;

/// The statistics of some points, in x and in y.
#[derive(Clone, Copy, Default)]
struct Tally {
    count: usize,
    sum: [f64; 2],
    magnitude: [f64; 2],
    least: [f64; 2],
    greatest: [f64; 2],
}

impl Tally {
    fn add(&mut self, point: [f64; 2]) {
        if self.count == 0 {
            (self.least, self.greatest) = (point, point);
        }
        self.count += 1;
        for (axis, value) in point.into_iter().enumerate() {
            self.sum[axis] += value;
            self.magnitude[axis] += value.abs();
            self.least[axis] = self.least[axis].min(value);
            self.greatest[axis] = self.greatest[axis].max(value);
        }
    }

    /// Whether `point` is the statistic, to the share `slack` of its terms.
    fn gives(&self, statistic: Statistic, point: [f64; 2], slack: f64) -> bool {
        let count = self.count as f64;
        let agrees = |axis: usize| {
            let (value, terms) = match statistic {
                Statistic::Sum => (self.sum[axis], count),
                Statistic::Mean => (self.sum[axis] / count, 1.0),
                Statistic::Least => (self.least[axis], 1.0),
                Statistic::Greatest => (self.greatest[axis], 1.0),
            };
            (point[axis] - value).abs() <= slack * terms * self.magnitude[axis] / count
        };
        self.count > 0 && agrees(0) && agrees(1)
    }
}

/// Watches the rows of one file, in their order.
pub(super) struct Totals<'a> {
    name: &'a str,
    text: &'a str,
    all: Tally,
    /// The points since the last total, for a subtotal.
    section: Tally,
    /// Where the latest point starts, if it is the sum of the others though no label says so.
    unlabelled: Option<usize>,
    notes: Vec<String>,
}

impl<'a> Totals<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self {
            name,
            text,
            all: Tally::default(),
            section: Tally::default(),
            unlabelled: None,
            notes: Vec::new(),
        }
    }

    /// Whether to leave out the row at the byte `start`, whose coordinates may be a `point`.
    pub fn skips(&mut self, start: usize, cells: &[&str], point: Option<&[f64; 2]>) -> bool {
        let label = cells.iter().find_map(|cell| Some((*cell, labelled(cell)?)));
        if let Some((label, statistic)) = label {
            let is_so = |&point: &[f64; 2]| {
                let tallies = [self.all, self.section];
                (tallies.iter()).any(|tally| tally.gives(statistic, point, SHOWN_ROUNDING))
            };
            let label = quoted(label);
            if self.all.count > 0 && point.is_none_or(is_so) {
                self.note(start, |row| {
                    format!("skipped {row}, {label}: it sums up the rows above, and is no point")
                });
                self.section = Tally::default();
                return true;
            }
            // "Max" and "Mean" are also fair names for points.
            if statistic == Statistic::Sum && point.is_some() {
                self.note(start, |row| {
                    format!("{row}, {label}, is read as a point; delete it if it is a total")
                });
            }
        }
        if let Some(&point) = point {
            let is_sum = self.all.count >= FEWEST_UNLABELLED
                && !point.contains(&0.0)
                && self.all.gives(Statistic::Sum, point, 1e-9);
            self.unlabelled = is_sum.then_some(start);
            self.all.add(point);
            self.section.add(point);
        }
        false
    }

    fn note(&mut self, start: usize, sentence: impl FnOnce(String) -> String) {
        // Counting lines for each of a million subtotals would take hours.
        if self.notes.len() < limits::FAULTS {
            let line = line_of(self.text, start);
            self.notes
                .push(sentence(format!("line {line} of {}", self.name)));
        } else if self.notes.len() == limits::FAULTS {
            self.notes.push(format!("{} has more such rows", self.name));
        }
    }

    pub fn into_notes(mut self) -> Vec<String> {
        if let Some(start) = self.unlabelled {
            self.note(start, |row| {
                format!("{row} is the sum of the rows above, and is read as a point; delete it if it is a total")
            });
        }
        self.notes
    }
}

/// The statistic that a cell names.
fn labelled(cell: &str) -> Option<Statistic> {
    // Most cells are numbers.
    if !cell.starts_with(char::is_alphabetic) {
        return None;
    }
    let word = cell.trim_end_matches([':', '.', ' ']).to_lowercase();
    let found = LABELS.iter().find(|(_, words)| words.contains(&&*word));
    found.map(|&(statistic, _)| statistic)
}
