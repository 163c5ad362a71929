//! The picture of a problem: its named edges, supports, loads and panels.

use sgn_mesh::{EdgeKind, Panel, Region};
use sgn_solve::{BoundaryPoint, Corner, Plan, Problem, Support};

use crate::axes::part_axes::{MARGIN, Room, Sheet};
use crate::axes::{Frame, SMALL_SIZE};
use crate::canvas::colour::{Colour, INK, MUTED};
use crate::canvas::font;
use crate::canvas::{Path, Pen, Picture, Rectangle, Text};
use crate::figure::coordinates::{draw_grid, label_places};
use crate::figure::edge_group::{EdgeGroup, edge_groups};
use crate::figure::labels::Labeller;
use crate::figure::legend::{self, LEGEND_ROW, MOST_LEGEND_ROWS, draw_legend};
use crate::figure::load_symbols::{draw_body_load, draw_rigid};
use crate::figure::pieces::{BODY, draw_pieces};
use crate::figure::shading::{MOST_RINGS, draw_rings};
use crate::figure::symbols::{REACH, SPRING_DEPTH, SUPPORT_DEPTH, Site, Symbols};
use crate::figure::trace::Trace;
use crate::sampling::window::window;
use crate::vector::{Point, between, norm, step, subtract, unit};

/// Ticks on panels shorter than this many points would merge, and hide the outline.
const SHORTEST_TICKED: f64 = 5.0;
/// With more edges than this, only those that are held or loaded are bold.
const MOST_BOLD_EDGES: usize = 40;
/// With this many loops, cracks and interfaces, the last two are drawn fine.
const CROWD: usize = 400;
/// Colour tells the other edges of a name.
const MOST_LABELS_OF_A_NAME: usize = 4;

/// Draws a problem before it is solved, so that one can see which edge is which.
///
/// Each name has a colour, a label and a line in the legend. Supports and loads are drawn outside
/// the body, the ends of panels as ticks, and singular corners and the tips of cracks as rings.
/// Each material has a tint. `title` may be empty.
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
        .map(|corner| corner.at)
        .chain(crack_tips(region))
        .map(|at| sheet.frame.place(at))
        .collect();
    let (listed, unlisted) = legend::entries(problem, &groups);
    let notes = legend::notes(problem, unlisted, panels.len(), singular.len());
    let notes = font::wrapped(&notes, SMALL_SIZE, sheet.frame.area.max[0] - MARGIN);
    let mut picture = sheet.picture(24.0, LEGEND_ROW * (listed.len() + notes.len()) as f64 + 8.0);

    let diagram = Diagram::new(problem, sheet.frame);
    picture.fill(diagram.body(), BODY);
    draw_pieces(&mut picture, region, &diagram.traces);
    draw_grid(&mut picture, &sheet.frame);
    let mut obstacles = Vec::new();
    for (index, group) in groups.iter().enumerate().rev() {
        diagram.draw_group(&mut picture, group, group.colour(index), &mut obstacles);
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

    draw_legend(&mut picture, &listed, sheet.foot());
    for (row, note) in notes.iter().enumerate() {
        let y = sheet.foot() + LEGEND_ROW * ((listed.len() + row) as f64 + 0.4);
        picture.text(Text::new(note, [MARGIN, y], SMALL_SIZE).coloured(MUTED));
    }
    picture
}

/// The vertices where a crack ends in the body, in one material or on an interface.
fn crack_tips(region: &Region) -> Vec<Point> {
    if region.is_plain() {
        return Vec::new();
    }
    let tips = region.graph().vertices.iter().filter(|vertex| {
        let kinds = vertex.arms.iter().map(|arm| region.edge_kind(arm.edge));
        kinds
            .filter(|&kind| kind != EdgeKind::Interface)
            .eq([EdgeKind::Crack])
    });
    tips.map(|vertex| vertex.at).collect()
}

/// A vector of the part as one of the page, whose y runs downwards.
fn flipped([x, y]: Point) -> Point {
    [x, -y]
}

/// The sites of a crack's two faces. A load is drawn in the material that it acts on, since beyond the
/// face it would seem to act on the other.
fn on_both_faces(
    (site, point, edge): (Site, BoundaryPoint, usize),
) -> [(Site, BoundaryPoint, usize); 2] {
    [1.0, -1.0].map(|sign| {
        let normal = site.normal.map(|part| -sign * part);
        let outwards = [sign * point.nx, sign * point.ny];
        (
            Site { normal, ..site },
            BoundaryPoint::new([point.x, point.y], outwards),
            edge,
        )
    })
}

struct Diagram<'a> {
    problem: &'a Problem,
    frame: Frame,
    traces: Vec<Trace>,
    /// The size of the symbols on each edge.
    sizes: Vec<f64>,
}

impl<'a> Diagram<'a> {
    fn new(problem: &'a Problem, frame: Frame) -> Self {
        let region = problem.region();
        let trace = |edge: usize| Trace::new(region.edge(edge).curve(), &frame);
        let traces = Vec::from_iter((0..region.edge_count()).map(trace));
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
        let of_loops = Vec::from_iter(region.loops().iter().enumerate().map(size));
        let of_edge = |edge: usize| match region.edge_kind(edge) {
            EdgeKind::Boundary => of_loops[region.loop_of(edge)],
            _ => (0.28 * traces[edge].length() / REACH).clamp(0.2, 0.7),
        };
        let sizes = (0..traces.len()).map(of_edge).collect();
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
        let curve = self.problem.region().edge(edge).curve();
        let (point, [dx, dy]) = (curve.point(t), unit(curve.velocity(t)));
        let site = Site {
            at: self.frame.place(point),
            normal: flipped([dy, -dx]),
            size: self.sizes[edge],
        };
        (site, BoundaryPoint::new(point, [dy, -dx]))
    }

    /// Whether `next` goes on from the end of `edge`.
    fn follows(&self, edge: usize, next: usize) -> bool {
        let region = self.problem.region();
        match region.edge_kind(edge) {
            EdgeKind::Boundary => region.next(edge) == next,
            _ => region.edge(edge).curve().end() == region.edge(next).curve().start(),
        }
    }

    /// Sites about `spacing` apart along edges in ascending order, each with its edge. Short edges share one.
    fn sites(&self, edges: &[usize], spacing: f64) -> Vec<(Site, BoundaryPoint, usize)> {
        let (mut sites, mut owed) = (Vec::new(), 0.0);
        for (index, &edge) in edges.iter().enumerate() {
            let trace = &self.traces[edge];
            let wanted = trace.length() / (spacing * self.sizes[edge]);
            let starts_run = index == 0 || !self.follows(edges[index - 1], edge);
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
        let condition = self.problem.condition(group.edges[0]);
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
        let condition = self.problem.condition(group.edges[0]);
        let mut symbols = Symbols::default();
        let clearance = self.draw_support(&mut symbols, group);
        let mut sites = self.sites(&group.edges, REACH + 4.0);
        if group.kind == EdgeKind::Crack {
            sites = sites.into_iter().flat_map(on_both_faces).collect();
        }
        for is_force in [true, false] {
            // The parts of a total differ from edge to edge.
            let vector = |&(_, point, edge): &(Site, BoundaryPoint, usize)| {
                let condition = self.problem.condition(edge);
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
            _ if group.kind == EdgeKind::Crack => &[-REACH, -0.5 * REACH, 0.0, 0.5 * REACH, REACH],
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
        let region = self.problem.region();
        let features = region.loops().len() + region.edge_count() - region.edges().len();
        let thinning = match features {
            CROWD.. if group.kind != EdgeKind::Boundary => 0.35,
            51.. => 0.6,
            _ if self.traces.len() > MOST_BOLD_EDGES && !group.is_active => 0.6,
            _ => 1.0,
        };
        picture.stroke(path, legend::pen(group.kind, colour, thinning * width));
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
            // The names of hundreds of cracks would hide them.
            let is_shown = index < MOST_LEGEND_ROWS || group.kind == EdgeKind::Boundary;
            let Some(name) = group.name.filter(|_| is_shown) else {
                continue;
            };
            let runs = group
                .edges
                .chunk_by(|&edge, &next| self.follows(edge, next));
            let most = if runs.clone().count() > MOST_LABELS_OF_A_NAME {
                1
            } else {
                MOST_LABELS_OF_A_NAME
            };
            for run in runs.take(most) {
                let sites = [0.5, 0.38, 0.62, 0.25, 0.75, 0.12, 0.88]
                    .map(|share| self.site_along(run, share));
                labeller.place(picture, name, group.colour(index), &sites);
            }
        }
        let edges = Vec::from_iter((0..region.edge_count()).map(|edge| region.edge(edge).clone()));
        label_places(picture, &self.frame, &edges, &mut labeller);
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
