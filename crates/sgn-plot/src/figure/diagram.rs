//! The picture of a problem: its named edges, supports, loads and panels.

use sgn_mesh::{Curve, Panel};
use sgn_solve::{BoundaryPoint, Corner, Plan, Problem, Support};

use crate::axes::part_axes::{MARGIN, Room, Sheet};
use crate::axes::{Frame, SMALL_SIZE};
use crate::canvas::colour::{self, Colour, INK, MUTED};
use crate::canvas::font;
use crate::canvas::{Path, Pen, Picture, Rectangle, Text};
use crate::figure::coordinates::{draw_grid, label_places};
use crate::figure::edge_group::{EdgeGroup, edge_groups};
use crate::figure::labels::Labeller;
use crate::figure::load_symbols::{draw_body_load, draw_rigid};
use crate::figure::shading::{MOST_RINGS, draw_rings};
use crate::figure::symbols::{REACH, SPRING_DEPTH, SUPPORT_DEPTH, Site, Symbols};
use crate::number::significant;
use crate::sampling::triangulation::window;
use crate::vector::{Point, between, distance, norm, step, subtract, unit};

const BODY: Colour = [236, 239, 243, 255];
const LEGEND_ROW: f64 = 19.0;
/// Ticks on panels shorter than this many points would merge, and hide the outline.
const SHORTEST_TICKED: f64 = 5.0;
/// With more edges than this, only those that are held or loaded are bold.
const MOST_BOLD_EDGES: usize = 40;
const MOST_LEGEND_ROWS: usize = 24;
/// Colour tells the other edges of a name.
const MOST_LABELS_OF_A_NAME: usize = 4;

/// Draws a problem before it is solved, so that one can see which edge is which.
///
/// Each name has a colour, a label and a line in the legend. Supports and loads are drawn outside
/// the body, the ends of panels as ticks, and singular corners as rings. `title` may be empty.
pub fn problem_picture(title: &str, problem: &Problem, plan: &Plan) -> Picture {
    // A problem that has a plan has passed this step.
    let mut problem = problem.clone();
    _ = problem.spread_totals();
    draw(title, &problem, &plan.panels, &plan.corners)
}

pub(crate) fn draw(
    title: &str,
    problem: &Problem,
    panels: &[Panel],
    corners: &[Corner],
) -> Picture {
    let region = problem.region();
    let padding = if region.is_exterior() {
        REACH + 8.0
    } else {
        72.0
    };
    let sheet = Sheet::new(
        window(region),
        Room::USUAL,
        padding,
        [1.0; 2],
        [title, "Edges, supports, loads and panels"],
    );
    let groups = edge_groups(problem);
    let singular: Vec<Point> = corners
        .iter()
        .filter(|corner| corner.singular)
        .map(|corner| sheet.frame.place(corner.at))
        .collect();
    let notes = notes(problem, groups.len(), panels.len(), singular.len());
    let notes = font::wrapped(&notes, SMALL_SIZE, sheet.frame.area.max[0] - MARGIN);
    let listed = &groups[..groups.len().min(MOST_LEGEND_ROWS)];
    let mut picture = sheet.picture(24.0, LEGEND_ROW * (listed.len() + notes.len()) as f64 + 8.0);

    let diagram = Diagram::new(problem, sheet.frame);
    picture.fill(diagram.body(), BODY);
    draw_grid(&mut picture, &sheet.frame);
    let mut obstacles = Vec::new();
    for (index, group) in groups.iter().enumerate().rev() {
        diagram.draw_group(&mut picture, group, colour_of(index, group), &mut obstacles);
    }
    diagram.draw_far_field(&mut picture);
    draw_body_load(&mut picture, problem, &sheet.frame);
    diagram.draw_panels(&mut picture, panels);
    if singular.len() <= MOST_RINGS {
        obstacles.extend(
            singular
                .iter()
                .flat_map(|&at| Rectangle::around([at]).grown(4.0).corners()),
        );
        draw_rings(&mut picture, singular);
    }
    diagram.draw_names(&mut picture, &groups, obstacles);

    draw_legend(&mut picture, listed, sheet.foot());
    for (row, note) in notes.iter().enumerate() {
        let y = sheet.foot() + LEGEND_ROW * ((listed.len() + row) as f64 + 0.4);
        picture.text(Text::new(note, [MARGIN, y], SMALL_SIZE).coloured(MUTED));
    }
    picture
}

fn colour_of(index: usize, group: &EdgeGroup<'_>) -> Colour {
    if group.is_active || group.name.is_some() {
        colour::distinct(index)
    } else {
        MUTED
    }
}

fn notes(problem: &Problem, groups: usize, panels: usize, singular: usize) -> String {
    let mut notes = Vec::new();
    if groups > MOST_LEGEND_ROWS {
        notes.push(format!(
            "{} more are not listed.",
            groups - MOST_LEGEND_ROWS
        ));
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
    notes.extend(match singular {
        0 => None,
        1..=MOST_RINGS => Some("Stress can be unbounded at a ringed corner.".to_owned()),
        _ => Some(format!("Stress can be unbounded at {singular} corners.")),
    });
    notes.join(" ")
}

fn draw_legend(picture: &mut Picture, groups: &[EdgeGroup<'_>], top: f64) {
    let widths = groups
        .iter()
        .map(|group| font::width(&font::one_line(group.label()), SMALL_SIZE));
    let widest = widths.fold(0.0, f64::max).min(180.0);
    let columns = [MARGIN + 32.0, MARGIN + 48.0 + widest];
    for (index, group) in groups.iter().enumerate() {
        let (y, colour) = (
            top + LEGEND_ROW * (index as f64 + 0.3),
            colour_of(index, group),
        );
        picture.stroke(
            Path::line([[MARGIN, y], [MARGIN + 22.0, y]]),
            Pen::new(colour, 2.4),
        );
        picture.text(
            Text::new(group.label(), [columns[0], y], SMALL_SIZE)
                .within(widest)
                .coloured(colour),
        );
        let room = picture.size[0] - MARGIN - columns[1];
        picture.text(Text::new(&group.condition, [columns[1], y], SMALL_SIZE).within(room));
    }
}

/// A vector of the part as one of the page, whose y runs downwards.
fn flipped([x, y]: Point) -> Point {
    [x, -y]
}

/// An edge on the page.
struct Trace {
    /// Points at equal steps of the parameter.
    points: Vec<Point>,
    /// The length up to each.
    lengths: Vec<f64>,
}

impl Trace {
    fn new(curve: &Curve, frame: &Frame) -> Self {
        let steps = if curve.is_straight() {
            1
        } else {
            (curve.length() * frame.scale(0)).clamp(16.0, 20_000.0) as usize
        };
        let points: Vec<Point> = (0..=steps)
            .map(|index| frame.place(curve.point(index as f64 / steps as f64)))
            .collect();
        let mut lengths = vec![0.0];
        for pair in points.windows(2) {
            lengths.push(lengths[lengths.len() - 1] + distance(pair[0], pair[1]));
        }
        Trace { points, lengths }
    }

    fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    /// The curve's parameter at a share of the length.
    fn parameter(&self, share: f64) -> f64 {
        let (wanted, steps) = (share * self.length(), self.lengths.len() - 1);
        let index = self
            .lengths
            .partition_point(|&length| length <= wanted)
            .clamp(1, steps)
            - 1;
        let part = (wanted - self.lengths[index]) / (self.lengths[index + 1] - self.lengths[index]);
        if part.is_finite() {
            (index as f64 + part) / steps as f64
        } else {
            share
        }
    }
}

struct Diagram<'a> {
    problem: &'a Problem,
    frame: Frame,
    traces: Vec<Trace>,
    /// The size of the symbols on each loop.
    sizes: Vec<f64>,
}

impl<'a> Diagram<'a> {
    fn new(problem: &'a Problem, frame: Frame) -> Self {
        let region = problem.region();
        let traces: Vec<Trace> = region
            .edges()
            .iter()
            .map(|edge| Trace::new(edge.curve(), &frame))
            .collect();
        let size = |(index, edges): (usize, &std::ops::Range<usize>)| {
            if index == 0 && !region.is_exterior() {
                return 1.0;
            }
            let [width, height] = Rectangle::around(
                traces[edges.clone()]
                    .iter()
                    .flat_map(|trace| trace.points.clone()),
            )
            .size();
            (0.28 * width.min(height) / REACH).clamp(0.2, 1.0)
        };
        let sizes = region.loops().iter().enumerate().map(size).collect();
        Diagram {
            problem,
            frame,
            traces,
            sizes,
        }
    }

    fn body(&self) -> Path {
        let region = self.problem.region();
        let mut path = Path::default();
        if region.is_exterior() {
            path.add_polygon(
                self.frame
                    .window
                    .corners()
                    .map(|corner| self.frame.place(corner)),
            );
        }
        for edges in region.loops() {
            path.add_polygon(
                self.traces[edges.clone()]
                    .iter()
                    .flat_map(|trace| trace.points.clone()),
            );
        }
        path
    }

    /// The point of an edge at its parameter `t`, on the page and in the part.
    fn site(&self, edge: usize, t: f64) -> (Site, BoundaryPoint) {
        let region = self.problem.region();
        let curve = region.edges()[edge].curve();
        let (point, [dx, dy]) = (curve.point(t), unit(curve.velocity(t)));
        let site = Site {
            at: self.frame.place(point),
            normal: flipped([dy, -dx]),
            size: self.sizes[region.loop_of(edge)],
        };
        (site, BoundaryPoint::new(point, [dy, -dx]))
    }

    /// Sites about `spacing` apart along edges in ascending order, each with its edge. Short edges share one.
    fn sites(&self, edges: &[usize], spacing: f64) -> Vec<(Site, BoundaryPoint, usize)> {
        let region = self.problem.region();
        let (mut sites, mut owed) = (Vec::new(), 0.0);
        for (index, &edge) in edges.iter().enumerate() {
            let trace = &self.traces[edge];
            let wanted = trace.length() / (spacing * self.sizes[region.loop_of(edge)]);
            let starts_run = index == 0 || edges[index - 1] != region.previous(edge);
            owed = if starts_run {
                wanted.max(1.0)
            } else {
                owed + wanted
            };
            let count = owed.round();
            owed -= count;
            sites.extend(
                (0..count as usize)
                    .map(|place| self.site(edge, trace.parameter((place as f64 + 0.5) / count)))
                    .map(|(site, point)| (site, point, edge)),
            );
        }
        sites
    }

    /// Adds the symbols of what holds some edges, and returns how far they stand out.
    fn draw_support(&self, symbols: &mut Symbols, group: &EdgeGroup<'_>) -> f64 {
        let condition = &self.problem.conditions()[group.edges[0]];
        let sites = |spacing| {
            self.sites(&group.edges, spacing)
                .into_iter()
                .map(|site| site.0)
        };
        if let Some(body) = condition.rigid_body() {
            draw_rigid(symbols, body, &Vec::from_iter(sites(2.0)), &self.frame);
            return SUPPORT_DEPTH;
        } else if let Some([normal, _]) = condition.stiffness() {
            sites(12.0).for_each(|site| symbols.spring(site, normal > 0.0));
            return SPRING_DEPTH;
        }
        let support = condition.support([1.0, 0.0]);
        let sites = self.sites(
            &group.edges,
            if support == Support::Clamped {
                6.0
            } else {
                12.0
            },
        );
        for &(site, point, _) in &sites {
            let normal = [point.nx, point.ny];
            match (
                condition.support(normal),
                &condition.held_directions(normal)[..],
            ) {
                (Support::Roller, _) => symbols.roller(site),
                (_, [direction]) => symbols.prop(site, flipped(*direction)),
                (_, [_, _]) if sites.len() < 3 => symbols.wall(site),
                (_, [_, _]) => symbols.hatch(site),
                _ => {}
            }
        }
        if support == Support::Free {
            0.0
        } else {
            SUPPORT_DEPTH
        }
    }

    /// Draws edges with their symbols, and adds the points that these cover to `obstacles`.
    fn draw_group(
        &self,
        picture: &mut Picture,
        group: &EdgeGroup<'_>,
        colour: Colour,
        obstacles: &mut Vec<Point>,
    ) {
        let condition = &self.problem.conditions()[group.edges[0]];
        let mut symbols = Symbols::default();
        let clearance = self.draw_support(&mut symbols, group);
        let sites = self.sites(&group.edges, REACH + 4.0);
        for is_force in [true, false] {
            // The parts of a total differ from edge to edge.
            let vector = |&(_, point, edge): &(Site, BoundaryPoint, usize)| {
                let condition = &self.problem.conditions()[edge];
                flipped(if is_force {
                    condition.traction_at(point)
                } else {
                    condition.displacement_at(point)
                })
            };
            let vectors: Vec<Point> = sites.iter().map(vector).collect();
            let longest = vectors.iter().copied().map(norm).fold(0.0, f64::max);
            for (&(site, ..), vector) in sites.iter().zip(vectors) {
                let at = step(site.at, clearance * site.size, site.normal);
                symbols.arrow(
                    Site { at, ..site },
                    vector.map(|part| part / longest),
                    is_force,
                );
            }
        }
        symbols.draw(picture, colour);

        let depths: &[f64] = match (group.is_active, condition.is_homogeneous()) {
            (false, _) => &[0.0],
            (true, true) => &[0.0, clearance.max(SUPPORT_DEPTH)],
            (true, false) => &[0.0, clearance + 0.5 * REACH, clearance + REACH],
        };
        for (site, ..) in self.sites(&group.edges, 6.0) {
            obstacles.extend(
                depths
                    .iter()
                    .map(|depth| step(site.at, depth * site.size, site.normal)),
            );
        }
        let mut path = Path::default();
        for &edge in &group.edges {
            path.add_line(self.traces[edge].points.iter().copied());
        }
        let width = if colour == MUTED { 1.2 } else { 2.4 };
        picture.stroke(
            path,
            Pen::new(
                colour,
                if self.sizes.len() > 50
                    || (self.traces.len() > MOST_BOLD_EDGES && !group.is_active)
                {
                    0.6 * width
                } else {
                    width
                },
            ),
        );
    }

    /// Draws the traction of the far field on the sides of the window.
    fn draw_far_field(&self, picture: &mut Picture) {
        let Some([sxx, syy, sxy]) = self.problem.far_field() else {
            return;
        };
        let longest = sxx.hypot(sxy).max(syy.hypot(sxy));
        let corners = window(self.problem.region()).corners();
        let mut symbols = Symbols::default();
        for side in 0..4 {
            let (from, to) = (corners[side], corners[(side + 1) % 4]);
            let [dx, dy] = unit(subtract(to, from));
            let traction = [sxx * dy - sxy * dx, sxy * dy - syy * dx].map(|part| part / longest);
            for share in [0.1, 0.3, 0.5, 0.7, 0.9] {
                let site = Site {
                    at: self.frame.place(between(from, to, share)),
                    normal: flipped([dy, -dx]),
                    size: 1.0,
                };
                symbols.arrow(site, flipped(traction), true);
            }
        }
        symbols.draw(picture, INK);
    }

    fn draw_panels(&self, picture: &mut Picture, panels: &[Panel]) {
        let mut ticks = Path::default();
        let region = self.problem.region();
        let is_visible =
            |panel: &&Panel| panel.length(region) * self.frame.scale(0) >= SHORTEST_TICKED;
        for panel in panels.iter().filter(is_visible) {
            let (site, _) = self.site(panel.edge(), panel.ends()[0].parameter());
            ticks.add_line(
                [-3.0, 3.0].map(|reach| step(site.at, reach * site.size.max(0.4), site.normal)),
            );
        }
        picture.stroke(ticks, Pen::new(INK, 0.7));
    }

    fn draw_names(&self, picture: &mut Picture, groups: &[EdgeGroup<'_>], obstacles: Vec<Point>) {
        let region = self.problem.region();
        let mut labeller = Labeller::new(self.frame.area, obstacles);
        for (index, group) in groups.iter().enumerate() {
            let Some(name) = group.name else { continue };
            let runs = group
                .edges
                .chunk_by(|&edge, &next| region.next(edge) == next);
            let most = if runs.clone().count() > MOST_LABELS_OF_A_NAME {
                1
            } else {
                MOST_LABELS_OF_A_NAME
            };
            for run in runs.take(most) {
                let sites = [0.5, 0.38, 0.62, 0.25, 0.75, 0.12, 0.88]
                    .map(|share| self.site_along(run, share));
                labeller.place(picture, name, colour_of(index, group), &sites);
            }
        }
        label_places(picture, &self.frame, region.edges(), &mut labeller);
    }

    /// The site near a share of the way along consecutive edges, and clear of their vertices.
    fn site_along(&self, run: &[usize], share: f64) -> Site {
        let mut left = share
            * run
                .iter()
                .map(|&edge| self.traces[edge].length())
                .sum::<f64>();
        let mut index = 0;
        while index + 1 < run.len() && left > self.traces[run[index]].length() {
            left -= self.traces[run[index]].length();
            index += 1;
        }
        let trace = &self.traces[run[index]];
        let share = if run.len() > 1 { 0.5 } else { share };
        self.site(run[index], trace.parameter(share)).0
    }
}
