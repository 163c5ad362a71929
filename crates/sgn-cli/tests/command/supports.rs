//! Rigid edges and springs, against answers known in closed form.

use std::f64::consts::PI;

use crate::runner::*;

/// Its shear modulus is 40.
const STEEL: &str =
    "thickness = 2\n[material]\nyoung = 100\npoisson = 0.25\nplane = 'stress'\ndensity = 3\n";
const RING: &str = "[[boundary]]\ncircle = { center = [3, -2], radius = 2 }\nname = 'rim'\n\
    [[boundary]]\ncircle = { center = [3, -2], radius = 1 }\nname = 'bore'\n[output]\npoints = [[4.5, -2]]\n";
const ENDS: &str = "[output]\npoints = [[0.5, 0], [0, 0], [0.999, 1e-4], [0.3, 1]]\n";

fn on(name: &str, condition: &str) -> String {
    format!("[[condition]]\non = {name}\n{condition}\n")
}

#[test]
fn a_rigid_boss_turns_in_a_clamped_ring_and_a_rigid_rim_round_a_clamped_bore() {
    let rotation = 6.0 / (4.0 * PI * 40.0 * 2.0) * 0.75;
    for (turned, held) in [("bore", "rim"), ("rim", "bore")] {
        for (rigid, reaction) in [
            ("moment = 6".into(), None),
            (format!("ux = 0, rotation = {rotation}"), Some(6.0)),
        ] {
            let conditions = on(&format!("'{turned}'"), &format!("rigid = {{ {rigid} }}"))
                + &on(&format!("'{held}'"), "displacement = [0, 0]");
            let result = solve(format!("{STEEL}{RING}{conditions}"));
            near(
                &result["rigid"][turned]["rotation"],
                &[rotation],
                1e-10 * rotation,
            );
            near(
                &result["rigid"][turned]["displacement"],
                &[0.0; 2],
                1e-10 * rotation,
            );
            near(&result["energy"], &[3.0 * rotation], 3e-10 * rotation);
            near(&result["reactions"][held]["moment"], &[-6.0], 1e-9);
            match reaction {
                Some(moment) => near(&result["reactions"][turned]["moment"], &[moment], 1e-9),
                None => assert!(result["reactions"].get(turned).is_none()),
            }
        }
    }
}

#[test]
fn a_pin_is_free_to_turn() {
    let hanging = |gravity: &str, about: &str| {
        format!(
            "{STEEL}{RING}[body]\ngravity = {gravity}\n{}",
            on("'bore'", &format!("rigid = {{ ux = 0, uy = 0 }}\n{about}"))
        )
    };
    let result = solve(hanging("[0, -1]", "about = [3, -1.5]"));
    near(
        &result["reactions"]["bore"]["force"],
        &[0.0, 18.0 * PI],
        1e-8,
    );
    near(&result["rigid"]["bore"]["rotation"], &[0.0], 1e-11);
    mentions(
        &result["warnings"].to_string(),
        &["rotation about (3, -1.5)"],
    );
    refused(
        hanging("[1, 0]", "about = [3, -1.5]"),
        &["do not balance", "moment"],
    );
    // Nothing holds a rigid body that is only loaded, and its load counts in the balance.
    let lifted = |force: f64| {
        format!(
            "{STEEL}{RING}[body]\ngravity = [0, -1]\n{}",
            on("'bore'", &format!("rigid = {{ fy = {force} }}"))
        )
    };
    near(
        &solve(lifted(18.0 * PI))["energy"],
        &[number(&result["energy"])],
        1e-9,
    );
    refused(lifted(18.0 * PI + 5.0), &["net force is (0, 5)"]);
}

#[test]
fn a_punch_is_guided_by_the_rollers_beside_it() {
    let walls = on("['left', 'right', 'bottom']", "roller = true");
    let result = solve(format!(
        "{STEEL}{SQUARE}{ENDS}{walls}{}",
        on("'top'", "rigid = { fy = -8 }")
    ));
    let sinking = 4.0 * (1.0 - 0.0625) / 100.0;
    near(
        &result["rigid"]["top"]["displacement"],
        &[0.0, -sinking],
        1e-10 * sinking,
    );
    near(&result["points"][3]["stress"], &[-1.0, -4.0, 0.0], 1e-8);
    mentions(&result["warnings"].to_string(), &["meet another support"]);
    refused(
        format!(
            "{STEEL}{SQUARE}{walls}{}",
            on("'top'", "rigid = { ux = 1 }")
        ),
        &["jumps"],
    );
}

#[test]
fn a_bar_on_a_spring_of_any_stiffness() {
    for stiffness in [0.5, 50.0, 1e7] {
        let conditions = on("'bottom'", &format!("spring = [{stiffness}, 0]"))
            + &on("'bottom'", "pressure = 1")
            + &on("'top'", "force = [0, -8]");
        let result = solve(format!("{STEEL}{SQUARE}{ENDS}{conditions}"));
        let sinking = 3.0 / stiffness;
        for (index, moved) in [
            [0.0, -sinking],
            [-0.005, -sinking],
            [0.00499, -sinking - 4e-6],
            [-0.002, -sinking - 0.04],
        ]
        .iter()
        .enumerate()
        {
            near(
                &result["points"][index]["displacement"],
                moved,
                1e-10 * (sinking + 0.04),
            );
            near(&result["points"][index]["stress"], &[0.0, -4.0, 0.0], 4e-8);
        }
        near(&result["reactions"]["bottom"]["force"], &[0.0, 6.0], 1e-8);
        near(&result["energy"], &[0.16], 1e-10 * 0.16);
        near(&result["peak_stress"]["von_mises"], &[4.0], 4e-8);
    }
}

#[test]
fn a_ring_turns_on_a_tangential_spring() {
    let conditions = on("'rim'", "spring = [0, 5]") + &on("'bore'", "rigid = { moment = 6 }");
    let result = solve(format!("{STEEL}{RING}{conditions}"));
    let (elastic, sprung) = (6.0 / (320.0 * PI) * 0.75, 3.0 / (5.0 * 16.0 * PI));
    near(
        &result["rigid"]["bore"]["rotation"],
        &[elastic + sprung],
        1e-12,
    );
    near(&result["energy"], &[3.0 * elastic], 1e-12);
    near(&result["reactions"]["rim"]["moment"], &[-6.0], 1e-9);
}

#[test]
fn a_slender_beam_keeps_its_digits_with_a_rigid_end_and_on_a_spring() {
    // Without Poisson's ratio the ends of a beam in pure bending stay plane, and a bed turns one of them.
    let beam = "[material]\nyoung = 12\npoisson = 0\nplane = 'stress'\n[[boundary]]\n\
        polygon = [[0, 0], [100, 0], [100, 1], [0, 1]]\nnames = ['', 'tip', '', 'root']\n";
    for (root, turned) in [("displacement = [0, 0]", 0.0), ("spring = [6, 6]", 2.0)] {
        let result = solve(format!(
            "tolerance = 1e-9\n{beam}{}{}",
            on("'root'", root),
            on("'tip'", "rigid = { moment = 1 }")
        ));
        near(&result["rigid"]["tip"]["rotation"], &[100.0 + turned], 1e-7);
        near(
            &result["rigid"]["tip"]["displacement"],
            &[0.0, 5000.0 + 100.0 * turned],
            5e-6,
        );
        near(&result["energy"], &[50.0], 5e-8);
    }
}

#[test]
fn supports_that_contradict_each_other_are_refused() {
    for (conditions, words) in [
        (
            on("'top'", "rigid = { ux = 0, fx = 1 }"),
            &["`ux` and `fx`"][..],
        ),
        (
            on("'top'", "rigid = {}") + &on("'top'", "force = [1, 0]"),
            &["two conditions", "`fx`"],
        ),
        (
            on("'top'", "rigid = {}") + &on("'left'", "rigid = {}"),
            &["two rigid conditions meet at (0, 1)"],
        ),
        (
            on("'top'", "spring = [1, 1]") + &on("'top'", "spring = [1, 0]"),
            &["two conditions"],
        ),
        (
            on("'top'", "spring = [1, 1]") + &on("'top'", "roller = true"),
            &["two conditions"],
        ),
        (on("'top'", "spring = [-1, 0]"), &["`spring`", "0 or more"]),
        (
            on("'bottom'", "spring = [1, 0]") + &on("'top'", "force = [1, -1]"),
            &["do not balance"],
        ),
    ] {
        refused(format!("{STEEL}{SQUARE}{conditions}"), words);
    }
}
