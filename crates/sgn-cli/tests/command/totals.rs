//! The thickness, total forces and moments, bearings, and loads that add up.

use std::f64::consts::PI;

use crate::runner::*;

/// A bar 4 long and 1 deep, whose left end is held along x only.
const BAR: &str = "thickness = 5\n[material]\nyoung = 100\npoisson = 0.25\nplane = 'stress'\n[[boundary]]\n\
    polygon = [[0, 0], [4, 0], [4, 0.25], [4, 1], [0, 1]]\nnames = ['bottom', 'low', 'high', 'top', 'left']\n\
    [output]\npoints = [[2, 1], [1, 0.25]]\n[[condition]]\non = 'left'\nroller = true\n";

fn lug(hole: &str, load: &str) -> String {
    format!(
        "tolerance = 1e-8\nthickness = 2\n{MATERIAL}[[boundary]]\npolygon = [[0, -3], [8, -3], [8, 3], [0, 3]]\nnames = ['', '', '', 'wall']\n\
         [[boundary]]\n{hole}\n[output]\npoints = [[5.6, 0.8], [4.4, -0.8], [5, 1]]\n[[condition]]\non = 'wall'\ndisplacement = [0, 0]\n\
         [[condition]]\non = 'bore'\n{load}\n"
    )
}

const BORE: &str = "circle = { center = [5, 0], radius = 1 }\nname = 'bore'";

#[test]
fn a_force_off_the_centroid_stretches_and_bends_a_bar_of_its_thickness() {
    // The mean stress is 10 / 5, and the moment 2.5 adds 3 at the top.
    let both = "[[condition]]\non = ['low', 'high']\n";
    for loads in [
        format!("{both}force = [10, 0]\nabout = [7, 0.75]"),
        format!("{both}force = [10, 0]\nmoment = -2.5"),
        format!("{both}moment = -2.5\n{both}force = [5, 0]\n{both}pressure = -1"),
    ] {
        let result = solve(format!("{BAR}{loads}"));
        near(&result["points"][0]["stress"], &[5.0, 0.0, 0.0], 1e-9);
        near(&result["points"][1]["stress"], &[0.5, 0.0, 0.0], 1e-9);
        near(&result["reactions"]["left"]["force"], &[-10.0, 0.0], 1e-9);
        near(&result["reactions"]["left"]["moment"], &[7.5], 1e-9);
        near(&result["energy"], &[20.0 * (4.0 + 3.0) / 200.0], 1e-10);
    }
}

#[test]
fn a_bearing_is_a_cosine_pressure_on_the_half_that_faces_it() {
    let result = solve(lug(BORE, "bearing = [6, 8]"));
    near(&result["reactions"]["wall"]["force"], &[-6.0, -8.0], 1e-6);
    near(&result["reactions"]["wall"]["moment"], &[-40.0], 1e-5);
    assert!(
        list(&result["warnings"]).is_empty(),
        "{}",
        result["warnings"]
    );
    let normals = [[0.6, 0.8], [0.6, 0.8], [0.0, 1.0]];
    for (index, pressure) in [10.0 / PI, 0.0, 8.0 / PI].into_iter().enumerate() {
        let ([c, s], stress) = (normals[index], numbers(&result["points"][index]["stress"]));
        let normal = c * c * stress[0] + s * s * stress[1] + 2.0 * c * s * stress[2];
        assert!((normal + pressure).abs() < 1e-6, "{index}: {normal}");
    }
}

#[test]
fn a_bearing_on_the_end_of_a_slot_has_its_resultant() {
    let slot = "start = [3, -1]\npath = [{ to = [5, -1] }, { to = [5.00001, 1], through = [6, 0], name = 'bore' }, { to = [3, 1] }, { to = [3, -1] }]";
    for (load, force) in [("[4, 0]", [-4.0, 0.0]), ("[4, 3]", [-4.0, -3.0])] {
        let result = solve(lug(slot, &format!("bearing = {load}")).replace("1e-8", "1e-6"));
        near(&result["reactions"]["wall"]["force"], &force, 1e-4);
    }
    refused(
        lug(slot, "bearing = [-4, 1]"),
        &["can only push", "bearing = [-4, 1]"],
    );
}

#[test]
fn a_total_that_cannot_act_is_refused_on_its_line() {
    let square = "polygon = [[4, -1], [6, -1], [6, 1], [4, 1]]\nname = 'bore'";
    refused(
        lug(square, "bearing = [1, 0]"),
        &["round hole", "bearing = [1, 0]"],
    );
    for (load, words) in [
        ("force = ['y', 0]", &["`force`", "`traction`"][..]),
        ("pressure = 1\nabout = [0, 0]", &["`about`", "`pressure`"]),
        ("force = [1, 0]\npressure = 1", &["of its own"]),
        ("force = [1, 0]\nthickness = 2", &["top of the file"]),
        (
            "force = [1, 0]\n[[condition]]\non = 'bore'\nroller = true",
            &["two conditions"],
        ),
    ] {
        refused(lug(BORE, load), words);
    }
    refused(BAR.replace("= 5", "= 0"), &["`thickness`", "above 0"]);
}

#[test]
fn parameters_keep_the_names_of_new_keys() {
    let result = solve(format!(
        "[parameters]\nthickness = 3\nforce = 2\nbody = 1\n{MATERIAL}{SQUARE}[[condition]]\non = ['left', 'right']\npressure = 'force * body / thickness'"
    ));
    near(&result["energy"], &[2.0 / 9.0], 1e-10);
}
