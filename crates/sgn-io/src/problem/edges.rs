//! The `[edges]` table: names for edges, by where they lie.

use sgn_solve::Region;

use crate::diagnostic::{Finding, Span, line_of, listed, quoted};
use crate::geometry::select::{Miss, Piece, Selector, Survey};
use crate::geometry::vector::{Point, distance, enclose, middle, rounded_within};
use crate::problem::names::Names;
use crate::problem::reader::{Reader, one_or_many};
use crate::syntax::{Item, Node};
use crate::text::number::{show_pair, show_point};

const SELECTORS: [&str; 5] = ["x", "y", "near", "box", "hole"];

/// Candidates shown for a selector that finds nothing.
const CANDIDATES: usize = 3;

/// One selector, and the name that it gives.
struct Claim<'n> {
    name: &'n str,
    selector: Selector,
    span: &'n Span,
}

impl Reader<'_> {
    /// The region with the names of `[edges]`, which are added to `names` even if it is unsound.
    pub fn name_edges(
        &mut self,
        node: Option<&Node>,
        region: Option<Region>,
        names: &mut Names,
    ) -> Option<Region> {
        let Some(node) = node else { return region };
        let (claims, region) = (self.claims(node, names), region?);
        let claims = claims?;
        let survey = Survey::new(&region);
        let (mut chosen, mut bonded) = (Vec::new(), Vec::new());
        for claim in &claims {
            if self.is_full() {
                return None;
            }
            let interfaces = survey.interfaces(claim.selector);
            bonded.extend(interfaces.iter().map(|&edge| (edge, claim)));
            match (survey.choose(claim.selector), claim.selector) {
                (Err(_), _) | (_, Selector::Near(_)) if !interfaces.is_empty() => {
                    chosen.push((claim, Vec::new()))
                }
                (Ok(pieces), _) => chosen.push((claim, pieces)),
                (Err(miss), _) => self.report_miss(&survey, claim, &miss),
            }
        }
        let cuts = survey.cuts(chosen.iter().flat_map(|(_, pieces)| pieces));
        let divided = region.split(cuts.iter().copied());
        let mut owners: Vec<Option<&Claim>> = vec![None; divided.edge_count()];
        // Two boxes for loads may well share an interface, so the first name holds there.
        for (edge, claim) in bonded {
            owners[edge + divided.edges().len() - region.edges().len()].get_or_insert(claim);
        }
        for &(claim, ref pieces) in &chosen {
            let mut rival = None;
            for edge in pieces
                .iter()
                .flat_map(|piece| parts_of(&region, &cuts, piece))
            {
                let owner = *owners[edge].get_or_insert(claim);
                rival = rival.or((owner.name != claim.name).then_some((edge, owner)));
            }
            if let Some((edge, owner)) = rival {
                let cause = format!(
                    "{} is claimed by both {} (line {}) and {}",
                    describe(&Survey::new(&divided), edge),
                    quoted(owner.name),
                    line_of(self.text(), owner.span.start),
                    quoted(claim.name)
                );
                let mend = "an edge has one name: give each its own share with `box`, and list both names in a condition that covers both";
                self.report(Finding::at(claim.span, cause).mend(mend));
                self.sketch
                    .faulty
                    .push(divided.edges()[edge].curve().clone());
            }
        }
        let named = owners
            .iter()
            .enumerate()
            .filter_map(|(edge, owner)| Some((edge, (*owner)?.name)));
        let named = divided.renamed(named);
        self.sketch.edges = (0..named.edge_count())
            .map(|edge| named.edge(edge).clone())
            .collect();
        (chosen.len() == claims.len()).then_some(named)
    }

    fn claims<'n>(&mut self, node: &'n Node, names: &mut Names) -> Option<Vec<Claim<'n>>> {
        let Item::Table(entries) = &node.item else {
            names.partial = true;
            return self.wrong_kind(
                node,
                "edges",
                "a table of names, as in `wall = { x = 0 }` under [edges]",
            );
        };
        let mut claims = Some(Vec::new());
        for entry in entries {
            let (name, items) = (entry.key.trim(), one_or_many(&entry.value));
            names.add(name);
            let read = if name.is_empty() || items.is_empty() {
                let cause = "an entry of [edges] needs a name and a selector";
                self.refuse(Finding::at(&entry.span, cause).mend("write it as `wall = { x = 0 }`"))
            } else {
                self.each(items, |reader, item| {
                    let (selector, span) = (reader.selector(item)?, &item.span);
                    Some(Claim {
                        name,
                        selector,
                        span,
                    })
                })
            };
            claims = claims.zip(read).map(|(mut claims, read)| {
                claims.extend(read);
                claims
            });
        }
        claims
    }

    fn selector(&mut self, node: &Node) -> Option<Selector> {
        let table = self.table(node, "a selector of [edges]", &SELECTORS)?;
        let key = match table.present(&SELECTORS)[..] {
            _ if table.has_strangers => return None,
            [key] => key,
            ref keys => {
                let cause = format!(
                    "a selector takes one of {}, but this has {}",
                    listed(&SELECTORS, "or"),
                    keys.len()
                );
                let mend = "for the edge at a point write `{ near = [x, y] }`, and for several places a list, as in `[{ x = 0 }, { y = 0 }]`";
                return self.refuse(Finding::at(table.span, cause).mend(mend));
            }
        };
        let value = table.get(key)?;
        Some(match key {
            "near" => Selector::Near(self.point(value, key)?),
            "hole" => Selector::Hole(self.point(value, key)?),
            "box" => {
                let corners: [Point; 2] =
                    self.array(value, key, "two corners as [[x, y], [x, y]]", Self::point)?;
                Selector::Box(enclose(corners))
            }
            _ => Selector::Line {
                axis: usize::from(key == "y"),
                level: self.number(value, key)?,
            },
        })
    }

    fn report_miss(&mut self, survey: &Survey, claim: &Claim, miss: &Miss) {
        let edges =
            |edges: &[usize]| Vec::from_iter(edges.iter().map(|&edge| describe(survey, edge)));
        let (cause, help) = match (claim.selector, miss) {
            (Selector::Near(point), Miss::Tie(pair)) => {
                self.sketch.faults.push(point);
                let cause = format!(
                    "{} is as near to {}",
                    show_point(point),
                    edges(pair).join(" as to ")
                );
                let [first, second] =
                    pair.map(|edge| written(survey, survey.curve(edge).point(0.5)));
                (
                    cause,
                    format!("choose `near = {first}` or `near = {second}`"),
                )
            }
            (Selector::Line { axis, level }, _) => {
                let name = SELECTORS[axis];
                let help = match nearest_levels(survey, axis, level)[..] {
                    [] => format!("no edge has a constant {name}; use `near` or `box`"),
                    ref levels => {
                        let lines: Vec<String> = levels
                            .iter()
                            .map(|level| format!("`{name} = {level}`"))
                            .collect();
                        format!("the nearest are on {}", lines.join(", "))
                    }
                };
                (format!("no edge lies on the line {name} = {level}"), help)
            }
            (Selector::Hole(point), _) => {
                self.sketch.faults.push(point);
                (
                    format!("no hole lies around {}", show_point(point)),
                    nearest_holes(survey, point),
                )
            }
            (Selector::Box(corners), _) => {
                let [low, high] = corners;
                let frame =
                    sgn_solve::Loop::polygon([low, [high[0], low[1]], high, [low[0], high[1]]]);
                self.sketch
                    .faulty
                    .extend(frame.edges().iter().map(|side| side.curve().clone()));
                let nearest = survey.by_distance(middle(low, high), CANDIDATES);
                let nearest: Vec<usize> = nearest.iter().map(|(_, piece)| piece.edge).collect();
                let cause = format!(
                    "no edge lies in the box from {} to {}",
                    show_point(low),
                    show_point(high)
                );
                (
                    cause,
                    format!("the nearest are {}", edges(&nearest).join("; ")),
                )
            }
            (Selector::Near(point), _) => (
                format!("no edge is near {}", show_point(point)),
                "check the point".into(),
            ),
        };
        let cause = format!("{} cannot be placed: {cause}", quoted(claim.name));
        self.report(Finding::at(claim.span, cause).mend(help));
    }
}

/// The edges of the region, once it is divided at `cuts`, that a piece covers or that a point is on.
fn parts_of(region: &Region, cuts: &[(usize, f64)], piece: &Piece) -> Vec<usize> {
    let [first, last] =
        [piece.edge, piece.edge + 1].map(|edge| cuts.partition_point(|cut| cut.0 < edge));
    let stops: Vec<f64> = [0.0]
        .into_iter()
        .chain(cuts[first..last].iter().map(|cut| cut.1))
        .chain([1.0])
        .collect();
    let [from, to] = piece.range;
    let mut parts: Vec<usize> = (0..stops.len() - 1).collect();
    if from < to {
        parts.retain(|&part| (from..=to).contains(&(0.5 * (stops[part] + stops[part + 1]))));
    } else {
        let (own, ends) = (
            cuts[first..last].partition_point(|cut| cut.1 < from),
            [0, last - first],
        );
        // The start of a closed curve divides nothing.
        let wraps = region.next(piece.edge) == piece.edge && ends.contains(&own);
        parts.retain(|part| *part == own || (wraps && ends.contains(part)));
    }
    parts
        .into_iter()
        .map(|part| piece.edge + first + part)
        .collect()
}

/// A point with as many digits as a selector needs.
fn rounded(survey: &Survey, point: Point) -> Point {
    rounded_within(point, 0.5 * survey.tolerance)
}

fn written(survey: &Survey, point: Point) -> String {
    show_pair(rounded(survey, point))
}

fn describe(survey: &Survey, edge: usize) -> String {
    let curve = survey.curve(edge);
    let [from, to] = [curve.start(), curve.end()].map(|end| show_point(rounded(survey, end)));
    match curve.is_straight() {
        true => format!("the line from {from} to {to}"),
        false if from == to => format!("the closed curve through {from}"),
        false => format!("the curve from {from} to {to}"),
    }
}

fn nearest_levels(survey: &Survey, axis: usize, level: f64) -> Vec<f64> {
    let levels = (0..survey.bounds.len()).filter_map(|edge| survey.level(edge, axis));
    let mut levels: Vec<f64> = levels.map(|level| rounded(survey, [level; 2])[0]).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|a, b| *a - *b <= survey.tolerance);
    levels.sort_by(|a, b| (a - level).abs().total_cmp(&(b - level).abs()));
    levels.truncate(CANDIDATES);
    levels
}

fn nearest_holes(survey: &Survey, point: Point) -> String {
    let mut holes: Vec<usize> = (0..survey.region.loops().len())
        .filter(|&ring| survey.is_hole(ring))
        .collect();
    holes.sort_by_cached_key(|&ring| {
        let [low, high] = survey.loop_bounds(ring);
        distance(point, middle(low, high)).to_bits()
    });
    let lines = holes.iter().take(CANDIDATES).map(|&ring| {
        format!(
            "`hole = {}`",
            written(survey, survey.region.point_in_hole(ring))
        )
    });
    match lines.collect::<Vec<_>>().join(", ") {
        lines if lines.is_empty() => "the body has no hole; use `near` or `box`".into(),
        lines => format!("the nearest are {lines}"),
    }
}
