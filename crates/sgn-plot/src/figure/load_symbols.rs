//! The symbols that belong to a rigid body or to the whole part, and not to a place on an edge.

use sgn_solve::{Freedom, Problem, RigidBody};

use crate::axes::Frame;
use crate::axes::SMALL_SIZE;
use crate::canvas::colour::INK;
use crate::canvas::{Picture, Text};
use crate::figure::symbols::{REACH, Site, Symbols};
use crate::vector::{Point, norm, step, unit};

/// Edges whose normals average to less than this surround their centroid, as a hole does.
const SURROUNDING: f64 = 0.3;

/// Draws a rigid body on evenly spaced `sites`, with what holds and loads it.
pub(crate) fn draw_rigid(symbols: &mut Symbols, body: &RigidBody, sites: &[Site], frame: &Frame) {
    let Some(&Site { size, .. }) = sites.first() else {
        return;
    };
    sites.iter().for_each(|&site| symbols.band(site));
    let mean = |part: fn(&Site) -> Point| {
        let share = (sites.len() as f64).recip();
        sites
            .iter()
            .fold([0.0; 2], |sum, site| step(sum, share, part(site)))
    };
    let outwards = Some(mean(|site| site.normal))
        .filter(|&normal| norm(normal) > SURROUNDING)
        .map(unit);
    let beside = step(
        mean(|site| site.at),
        7.0 * size,
        outwards.unwrap_or_default(),
    );
    // The legend gives a point that is out of view.
    let is_in_view = |at: &Point| frame.area.grown(-REACH).contains(*at);
    let at = body
        .about
        .map(|about| frame.place(about))
        .filter(is_in_view)
        .unwrap_or(beside);
    let site = |fallback: Point| Site {
        at,
        normal: outwards.unwrap_or(fallback),
        size,
    };
    let [x, y, rotation] = body.freedoms;
    let size_of_prop = size.max(0.8);
    for (freedom, direction) in [(x, [-1.0, 0.0]), (y, [0.0, 1.0])] {
        if matches!(freedom, Freedom::Held(_)) {
            let at = step(at, 2.5 * size_of_prop, direction);
            symbols.prop(
                Site {
                    at,
                    normal: direction,
                    size: size_of_prop,
                },
                direction,
            );
        }
    }
    symbols.pivot(at, size_of_prop, !matches!(rotation, Freedom::Held(_)));
    for is_force in [true, false] {
        let value = |freedom: Freedom| match (freedom, is_force) {
            (Freedom::Loaded(value), true) | (Freedom::Held(value), false) => value,
            _ => 0.0,
        };
        let vector = [value(x), -value(y)];
        if vector != [0.0; 2] {
            symbols.arrow(
                site(unit(vector)),
                unit(vector).map(|part| 1.3 * part),
                is_force,
            );
        }
        if value(rotation) != 0.0 {
            symbols.turn(at, 0.7 * REACH * size, value(rotation), is_force);
        }
    }
}

/// Draws gravity in a corner of the frame, and a spin round its axis if that is in view.
pub(crate) fn draw_body_load(picture: &mut Picture, problem: &Problem, frame: &Frame) {
    let (load, mut symbols) = (problem.body_load(), Symbols::default());
    if let Some([x, y]) = load
        .gravity
        .filter(|&gravity| gravity != [0.0; 2])
        .map(unit)
    {
        let middle = [frame.area.max[0] - REACH, frame.area.min[1] + REACH];
        let site = Site {
            at: step(middle, -0.5 * REACH, [x, -y]),
            normal: [x, -y],
            size: 1.0,
        };
        symbols.arrow(site, [x, -y], true);
        picture.text(Text::new("g", step(middle, -REACH, [1.0, 0.0]), SMALL_SIZE));
    }
    if let Some(spin) = load
        .spin
        .filter(|spin| frame.area.contains(frame.place(spin.center)))
    {
        symbols.pivot(frame.place(spin.center), 1.0, true);
        symbols.turn(frame.place(spin.center), 0.7 * REACH, spin.speed, true);
    }
    symbols.draw(picture, INK);
}
