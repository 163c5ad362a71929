//! Machined parts, in which every corner is a fillet, against the time of `motor-plate`.

use std::f64::consts::TAU;
use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use num_complex::Complex64;

use super::plates::scatter;
use super::process::{quickest_solve, write_problem};
use crate::record::Record;
use crate::table::{Cell, Table};

/// Each part is solved again and again for this long.
const SECONDS: f64 = 1.0;

/// The most time that a part may take, against `motor-plate`, and the most memory, in megabytes.
const MOST: [f64; 2] = [3.0, 200.0];

/// The first gives the same stress everywhere, and the second a bounded peak in some fillet.
const LOADS: [(&str, &str); 2] = [
    ("uniform", "pressure = 1"),
    (
        "generic",
        "on = \"bolts\"\ndisplacement = [0, 0]\n\n[[condition]]\non = \"rim\"\npressure = \"2 + sin(x / 30) + y / 50\"",
    ),
];

pub fn run(record: &mut Record, sgn: &Path, folder: &Path) -> Result<()> {
    let solve = |path: &Path| quickest_solve(sgn, path, "1e-10", 2, SECONDS);
    let motor_plate = solve(&sgn_tests::references::path("motor-plate"))?;
    let mut table = Table::new([
        "Edges",
        "Load",
        "Unknowns",
        "Time, ms",
        "Memory, MB",
        "Against motor-plate, ×",
    ]);
    let mut worst = [0.0_f64; 2];
    for corners in [16, 32, 48] {
        for (load, condition) in LOADS {
            let name = format!("filleted-{}-{load}", 2 * corners);
            record.progress(&name);
            let run = solve(&write_problem(folder, &name, &part(corners, condition)?)?)?;
            let ratio = run.seconds / motor_plate.seconds;
            worst = [worst[0].max(ratio), worst[1].max(run.megabytes)];
            table.push([
                Cell::fixed(2.0 * corners as f64, 0),
                load.into(),
                Cell::fixed(run.number("/unknowns")?, 0),
                Cell::fixed(1e3 * run.seconds, 0),
                Cell::fixed(run.megabytes, 0),
                Cell::fixed(ratio, 1),
            ]);
        }
    }
    record.table("filleted", &table)?;
    let [times, megabytes] = MOST;
    record.check(
        worst[0] <= times && worst[1] <= megabytes,
        format!(
            "each part takes at most {times} times the time of motor-plate, and {megabytes} MB"
        ),
    );
    Ok(())
}

/// An uneven star with two bolt holes. No two of its fillets are alike.
fn part(corners: usize, condition: &str) -> Result<String> {
    let spacing = 50.0 * TAU / corners as f64;
    let vertex = |index: usize| {
        let index = index % corners;
        let height = [1.0, -1.0][index % 2] * (0.2 + 0.2 * scatter(index, 2)) * spacing;
        let place = index as f64 + 0.3 * scatter(index, 3);
        Complex64::from_polar(50.0 + height, TAU * place / corners as f64)
    };
    let (mut start, mut path) = (Complex64::ZERO, String::new());
    for index in 1..=corners {
        let at = vertex(index);
        let (before, after) = (at - vertex(index - 1), vertex(index + 1) - at);
        let cut = (0.1 + 0.25 * scatter(index, 5)) * before.norm().min(after.norm());
        let (before, after, turn) = (
            before / before.norm(),
            after / after.norm(),
            (after / before).arg(),
        );
        let first = at - cut * before;
        let centre = first + Complex64::I * before * cut / (0.5 * turn).tan();
        start = at + cut * after;
        let [first, last, centre] = [first, start, centre].map(|z| [z.re, z.im]);
        let turn = if turn > 0.0 { "ccw" } else { "cw" };
        writeln!(
            path,
            "  {{ to = {first:?} }},\n  {{ to = {last:?}, center = {centre:?}, turn = {turn:?} }},"
        )?;
    }
    Ok(format!(
        "[material]\nyoung = 70000\npoisson = 0.33\nplane = \"stress\"\n\n\
         [[boundary]]\nname = \"rim\"\nstart = {:?}\npath = [\n{path}]\n\n\
         [[boundary]]\nname = \"bolts\"\ncircle = {{ center = [-15, 4], radius = 4 }}\n\n\
         [[boundary]]\nname = \"bolts\"\ncircle = {{ center = [17, -6], radius = 5 }}\n\n\
         [[condition]]\n{condition}\n",
        [start.re, start.im]
    ))
}
