//! The legend and the notes below the diagram of a problem.

use sgn_solve::{EdgeKind, Problem};

use crate::axes::SMALL_SIZE;
use crate::axes::part_axes::MARGIN;
use crate::canvas::colour::{Colour, INK, MUTED};
use crate::canvas::{Path, Pen, Picture, Rectangle, Text, font};
use crate::figure::edge_group::EdgeGroup;
use crate::figure::pieces::tint;
use crate::figure::shading::MOST_RINGS;
use crate::number::significant;
use crate::sampling::materials;

pub(crate) const LEGEND_ROW: f64 = 19.0;
pub(crate) const MOST_LEGEND_ROWS: usize = 24;

/// A line of the legend.
pub(crate) struct Entry<'a> {
    label: &'a str,
    words: String,
    colour: Colour,
    key: Key,
}

enum Key {
    Edge(EdgeKind),
    Piece(Colour),
}

/// The entries of the first groups of edges and the first materials, and how many are left out.
pub(crate) fn entries<'a>(
    problem: &'a Problem,
    groups: &'a [EdgeGroup<'_>],
) -> (Vec<Entry<'a>>, usize) {
    let region = problem.region();
    let of_group = |(index, group): (usize, &'a EdgeGroup<'_>)| Entry {
        label: group.label(),
        words: group.condition.clone(),
        colour: group.colour(index),
        key: Key::Edge(group.kind),
    };
    let known = problem.materials().unwrap_or_default();
    let of_material = |&index: &usize| {
        let material = known.get(index)?;
        let [young, poisson] =
            [material.young(), material.poisson()].map(|value| significant(value, 6));
        Some(Entry {
            label: materials::name(region, index),
            words: format!("material with E = {young}, ν = {poisson}"),
            colour: INK,
            key: Key::Piece(tint(index)),
        })
    };
    let mut used = materials::in_use(region);
    used.retain(|_| !region.materials().is_empty());
    let edges = groups
        .iter()
        .enumerate()
        .take(MOST_LEGEND_ROWS)
        .map(of_group);
    let pieces = used.iter().take(MOST_LEGEND_ROWS).filter_map(of_material);
    let entries = Vec::from_iter(edges.chain(pieces));
    let unlisted = groups.len() + used.len() - entries.len();
    (entries, unlisted)
}

/// The pen for edges of a kind, where those of the boundary have this `width`.
pub(crate) fn pen(kind: EdgeKind, colour: Colour, width: f64) -> Pen {
    match kind {
        EdgeKind::Interface => Pen::new(colour, 0.5 * width.max(2.0)).dashed(),
        _ => Pen::new(colour, width),
    }
}

pub(crate) fn draw_legend(picture: &mut Picture, entries: &[Entry<'_>], top: f64) {
    let widths =
        (entries.iter()).map(|entry| font::width(&font::one_line(entry.label), SMALL_SIZE));
    let widest = widths.fold(0.0, f64::max).min(180.0);
    let columns = [MARGIN + 32.0, MARGIN + 48.0 + widest];
    for (index, entry) in entries.iter().enumerate() {
        let y = top + LEGEND_ROW * (index as f64 + 0.3);
        match entry.key {
            Key::Edge(kind) => picture.stroke(
                Path::line([[MARGIN, y], [MARGIN + 22.0, y]]),
                pen(kind, entry.colour, 2.4),
            ),
            Key::Piece(tint) => {
                let patch = Rectangle::new([MARGIN, y - 6.0], [22.0, 12.0]);
                picture.fill(patch.path(), tint);
                picture.stroke(patch.path(), Pen::new(MUTED, 0.6));
            }
        }
        let label = Text::new(entry.label, [columns[0], y], SMALL_SIZE);
        picture.text(label.within(widest).coloured(entry.colour));
        let room = picture.size[0] - MARGIN - columns[1];
        picture.text(Text::new(&entry.words, [columns[1], y], SMALL_SIZE).within(room));
    }
}

pub(crate) fn notes(problem: &Problem, unlisted: usize, panels: usize, singular: usize) -> String {
    let mut notes = Vec::new();
    if unlisted > 0 {
        notes.push(format!("{unlisted} more are not listed."));
    }
    if problem.region().is_exterior() {
        notes.push("The body reaches to infinity.".to_owned());
    }
    if problem.thickness() != 1.0 {
        notes.push(format!(
            "The thickness is {}.",
            significant(problem.thickness(), 6)
        ));
    }
    if !problem.body_load().is_none() {
        notes.push(format!("Throughout the body, {}.", problem.body_load()));
    }
    if let Some(stress) = problem.far_field() {
        let [sxx, syy, sxy] = stress.map(|part| significant(part, 6));
        notes.push(format!(
            "Far away, σxx = {sxx}, σyy = {syy} and σxy = {sxy}."
        ));
    }
    notes.push(format!(
        "Ticks divide the {panels} panels, where there is room. Small labels give x, y."
    ));
    let region = problem.region();
    let has_cracks = (0..region.edge_count()).any(|edge| region.edge_kind(edge) == EdgeKind::Crack);
    let [one, many] = match has_cracks {
        true => ["corner or tip", "corners and tips"],
        false => ["corner", "corners"],
    };
    notes.extend(match singular {
        0 => None,
        1..=MOST_RINGS => Some(format!("Stress can be unbounded at a ringed {one}.")),
        _ => Some(format!("Stress can be unbounded at {singular} {many}.")),
    });
    if !region.is_plain() {
        notes
            .push("A solve tells which junctions of cracks and materials are singular.".to_owned());
    }
    notes.join(" ")
}
