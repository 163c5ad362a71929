//! Materials, supports and loads, against answers known in closed form.

use serde_json::Value;

use crate::runner::*;

const ENDS: &str = "[output]\npoints = [[0, 0.5], [1, 0.5]]\n";

/// The strain along x of the pulled square.
fn stretch(material: &str) -> f64 {
    let points = &solve(format!("[material]\n{material}\n{SQUARE}{PULL}{ENDS}"))["points"];
    number(&points[1]["displacement"][0]) - number(&points[0]["displacement"][0])
}

fn beam(length: f64, depth: f64, young: f64, conditions: &str) -> String {
    format!(
        "[material]\nyoung = {young:e}\npoisson = 0.3\nplane = 'stress'\n[[boundary]]\nnames = ['bottom', 'right', 'top', 'left']\n\
         polygon = [[0, 0], [{length}, 0], [{length}, {depth}], [0, {depth}]]\n{conditions}"
    )
}

const CANTILEVER: &str = "[[condition]]\non = 'left'\ndisplacement = [0, 0]\n[[condition]]\non = 'right'\ntraction = [0, -1]\n";

#[test]
fn a_free_body_says_that_its_rigid_motion_was_removed() {
    let run = sgn("solve - --json", pulled_square(ENDS));
    mentions(&run.stderr, &["note:", "rigid"]);
    let result = run.json();
    mentions(&result["warnings"].to_string(), &["rigid"]);
    near(&result["points"][1]["displacement"], &[0.5, 0.0], 1e-10);
    near(&result["energy"], &[0.5], 1e-10);
    mentions(&sgn("solve -", pulled_square("")).text(), &["rigid motion"]);
}

#[test]
fn loads_that_nothing_holds_are_refused_with_their_sum() {
    let push = "[[condition]]\non = 'right'\ntraction = [3, 0]\n";
    refused(
        format!("{MATERIAL}{SQUARE}{push}"),
        &["net force is (3, 0)", "-1.5"],
    );
    refused(
        format!("{MATERIAL}{SQUARE}{push}[[condition]]\non = 'bottom'\nroller = true"),
        &["net force"],
    );
    refused(
        format!("{MATERIAL}{SQUARE}[[condition]]\ntt = 1"),
        &["moment about the origin is 2"],
    );
}

#[test]
fn the_plane_state_is_never_guessed() {
    refused(
        format!("[material]\nyoung = 1\npoisson = 0.3\n{SQUARE}{PULL}"),
        &["`plane`", "\"stress\"", "\"strain\""],
    );
    assert!((stretch("young = 1\npoisson = 0.3\nplane = 'stress'") - 1.0).abs() < 2e-10);
    assert!((stretch("young = 1\npoisson = 0.3\nplane = 'strain'") - 0.91).abs() < 2e-10);
}

#[test]
fn both_pairs_of_constants_give_one_material() {
    for poisson in [0.1, 0.4] {
        let (lambda, mu) = (
            3.0 * poisson / ((1.0 + poisson) * (1.0 - 2.0 * poisson)),
            1.5 / (1.0 + poisson),
        );
        for (plane, default) in [
            ("plane = 'stress'", "plane = 'stress'"),
            ("plane = 'strain'", ""),
        ] {
            let problem = |material: String| {
                solve(format!(
                    "[material]\n{material}\n{SQUARE}{CANTILEVER}[output]\npoints = [[0.7, 0.2]]"
                ))
            };
            same_answer(
                &problem(format!("young = 3\npoisson = {poisson}\n{plane}")),
                &problem(format!("lambda = {lambda}\nmu = {mu}\n{default}")),
            );
        }
    }
}

#[test]
fn every_stable_poisson_ratio_is_solved() {
    for poisson in [0.499_999_9, 0.5, 0.0, -0.5, -0.9] {
        let found = stretch(&format!("young = 1\npoisson = {poisson}\nplane = 'strain'"));
        assert!(
            (found - (1.0 - poisson * poisson)).abs() < 2e-10,
            "{poisson}: {found}"
        );
    }
    let confined = format!(
        "[material]\nyoung = 1\npoisson = 0.5\nplane = 'strain'\n{SQUARE}[[condition]]\ndisplacement = ['y', 0]"
    );
    refused(confined, &["pressure is undetermined"]);
}

#[test]
fn unstable_materials_are_refused_with_the_key_and_its_range() {
    for poisson in ["0.6", "-1", "nan", "inf", "'0/0'"] {
        refused(
            pulled_square("").replace("0.3", poisson),
            &["`poisson`", "-1", "0.5", "line 3"],
        );
    }
    for young in ["0", "-2", "inf"] {
        refused(
            pulled_square("").replace("young = 1", &format!("young = {young}")),
            &["`young`", "positive", "line 2"],
        );
    }
    refused(
        format!("[material]\nlambda = -1\nmu = 1\n{SQUARE}"),
        &["`lambda`", "line 2"],
    );
}

#[test]
fn reactions_carry_the_load_in_any_units() {
    let conditions = "[[condition]]\non = ['left', 'right']\ndisplacement = [0, 0]\n[[condition]]\non = 'top'\npressure = 6e3";
    let reactions = &solve(beam(6.0, 0.6, 30e9, conditions))["reactions"];
    for end in ["left", "right"] {
        near(&reactions[end]["force"][1], &[18e3], 18e3 * 1e-8);
    }
    let moment = number(&reactions["left"]["moment"]) + number(&reactions["right"]["moment"]);
    assert!((moment / 108e3 - 1.0).abs() < 1e-8);
}

#[test]
fn a_slender_beam_has_an_honest_error_estimate() {
    // Pure bending: u = (xy, -(x^2 + 0.3 y^2) / 2).
    let bent = "[[condition]]\non = 'left'\ndisplacement = [0, '-0.15 * y^2']\n[[condition]]\non = 'right'\ntraction = ['y - 0.5', 0]\n\
                [output]\npoints = [[100, 0.5]]";
    let run = sgn(
        "solve - --json",
        beam(100.0, 1.0, 1.0, &bent.replace("y^2", "(y - 0.5)^2")),
    );
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    let estimate = number(&result["error_estimate"]);
    assert_eq!(run.status, if estimate <= 1e-10 { 0 } else { 3 });
    assert!(estimate < 1e-6);
    near(
        &result["points"][0]["displacement"],
        &[0.0, -5000.0],
        10.0 * estimate * 5000.0,
    );

    let result = sgn(
        "solve - --json --tolerance 1e-6",
        beam(
            100.0,
            1.0,
            1.0,
            &format!("{CANTILEVER}[output]\npoints = [[100, 0.5]]"),
        ),
    )
    .json();
    near(&result["points"][0]["displacement"][1], &[-4e6], 4e6 * 1e-3);
}

#[test]
fn a_singular_peak_is_unbounded_at_every_tolerance() {
    for tolerance in ["1e-4", "1e-7", "1e-10"] {
        let problem = beam(4.0, 1.0, 1.0, CANTILEVER).replace("'stress'", "'strain'");
        let result = sgn(&format!("solve - --json --tolerance {tolerance}"), &problem).json();
        let peak = &result["peak_stress"];
        assert!(peak["von_mises"].is_null() && peak["unbounded"] == true && peak["at"][0] == 0.0);
        near(&peak["exponent"]["re"], &[0.711_172_932_971_5], 1e-12);
        assert_eq!(
            result["corners"][number(&peak["corner"]) as usize]["edges"],
            "clamped-free"
        );
        mentions(
            &sgn(&format!("solve - --tolerance {tolerance}"), problem).text(),
            &["unbounded at the corner (0, ", "0.7112"],
        );
    }
}

#[test]
fn data_that_cannot_be_solved_are_refused_with_their_place() {
    let with = |conditions: &str| {
        format!(
            "{MATERIAL}{SQUARE}[[condition]]\non = 'left'\ndisplacement = [0, 0]\n[[condition]]\n{conditions}"
        )
    };
    refused(
        with("on = 'top'\ndisplacement = [1, 0]"),
        &["energy is infinite", "(0, 1)", "line 1"],
    );
    refused(
        with("on = 'top'\npressure = '1 / x'"),
        &["`1 / x`", "(0, 1)", "line 13"],
    );
    refused(
        with("on = 'right'\ntraction = [0, 'sqrt(y - 0.5)']"),
        &["`sqrt(y - 0.5)`", "(1, 0", "line 13"],
    );
    refused(
        with("on = 'right'\npressure = '1 / (y - 0.3)'"),
        &["1 / (y - 0.3)", "(1, 0.3"],
    );
    refused(
        with("on = 'right'\nux = 'ln(-1)'"),
        &["`ln(-1)`", "undefined", "line 13"],
    );
}

#[test]
fn every_way_to_write_one_load_gives_one_answer() {
    // The uniform stress [2, 0, 0], with the left edge on a wall and the bottom on a floor.
    for (left, right) in [
        ("roller = true", "traction = [2, 0]"),
        ("ux = 0", "tx = 2"),
        ("un = 0\ntt = 0", "tn = 2"),
        ("displacement = [0, '-0.6 * y']", "pressure = '-2 * x'"),
        ("un = 0\nut = '0.6 * y'", "stress = [2, 7, 0]"),
        ("tx = -2\nuy = '-0.6 * y'", "un = 2"),
        ("ux = 0\nty = 0", "traction = ['2 * nx', 'ny']"),
    ] {
        let result = solve(format!(
            "{MATERIAL}{SQUARE}[[condition]]\non = 'bottom'\nroller = true\n[[condition]]\non = 'left'\n{left}\n[[condition]]\non = 'right'\n{right}\n[output]\npoints = [[0.5, 1]]"
        ));
        near(&result["points"][0]["displacement"], &[1.0, -0.6], 2e-10);
    }
}

#[test]
fn a_hole_in_the_plane_triples_the_stress() {
    let problem = format!(
        "region = 'exterior'\n{MATERIAL}[far_field]\nstress = [5, 0, 0]\n[[boundary]]\nname = 'hole'\ncircle = {{ center = [1, 1], radius = 2 }}"
    );
    let result = sgn(
        "solve - --json --edge hole --samples 13 --line 1,3,1,9",
        problem,
    )
    .json();
    near(&result["peak_stress"]["von_mises"], &[15.0], 15e-8);
    let [edge, line] = list(&result["profiles"]) else {
        panic!("{result}")
    };
    assert_eq!(
        [list(&edge["points"]).len(), list(&line["points"]).len()],
        [13, 13]
    );
    for point in list(&edge["points"]) {
        let angle = (number(&point["at"][1]) - 1.0).atan2(number(&point["at"][0]) - 1.0);
        near(
            &point["local_stress"],
            &[0.0, 5.0 - 10.0 * (2.0 * angle).cos(), 0.0],
            15e-8,
        );
    }
    for point in list(&line["points"]) {
        let ratio = 2.0 / (2.0 + number(&point["distance"]));
        near(
            &point["local_stress"][0],
            &[5.0 * (1.0 + 0.5 * ratio.powi(2) + 1.5 * ratio.powi(4))],
            15e-8,
        );
    }
}

#[test]
fn formulations_agree_or_say_that_they_cannot() {
    for (name, formulation) in [("l-shape", "double-layer"), ("v-notch", "single-layer")] {
        let [direct, other] = ["direct", formulation].map(|chosen| {
            sgn(
                &format!("solve - --json --formulation {chosen}"),
                example(name),
            )
            .json()
        });
        assert_eq!(other["formulation"], formulation);
        near(
            &other["points"][0]["stress"],
            &numbers(&direct["points"][0]["stress"]),
            1e-7,
        );
        sgn(
            &format!("solve - --formulation {formulation}"),
            example("cook"),
        )
        .refused(&[formulation, "direct"]);
    }
}

#[test]
fn parameters_are_set_and_recorded() {
    let problem = format!(
        "tolerance = 1e-6\n[parameters]\npull = '2 * half'\nhalf = 1\n{MATERIAL}{SQUARE}{}{ENDS}",
        PULL.replace("-1", "'-pull'")
    );
    let result = sgn("solve - --json --set half=3/2", &problem).json();
    assert_eq!(
        result["parameters"],
        serde_json::json!({ "pull": 3.0, "half": 1.5 })
    );
    assert_eq!(
        (&result["version"], &result["tolerance"]),
        (&env!("CARGO_PKG_VERSION").into(), &1e-6.into())
    );
    near(&result["points"][0]["stress"], &[3.0, 0.0, 0.0], 3e-4);
    assert_eq!(
        sgn("solve - --json --tolerance 1e-8 --threads 1", &problem).json()["tolerance"],
        1e-8
    );
    sgn("solve - --set hlaf=2", &problem).refused(&["`hlaf`", "did you mean `half`"]);
    sgn("solve - --set half=1,5", &problem).refused(&["decimal point"]);
}

#[test]
fn a_missed_tolerance_gives_status_3_with_the_results_and_the_reason() {
    let folder = Folder::new();
    let run = folder.run(
        "solve - --json --tolerance 1e-14 --csv out.csv",
        beam(40.0, 1.0, 1.0, &format!("{CANTILEVER}{ENDS}")),
    );
    assert_eq!(run.status, 3, "{run:?}");
    mentions(&run.stderr, &["warning:", "tolerance"]);
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(result["meets_tolerance"] == false && number(&result["error_estimate"]) > 1e-14);
    assert_eq!(folder.read("out.csv").lines().count(), 3);
}

#[test]
fn a_step_loads_part_of_an_edge_and_may_also_name_a_parameter() {
    let problem = format!(
        "[parameters]\nstep = 0.4\n{MATERIAL}{SQUARE}[[condition]]\non = 'bottom'\nroller = true\n\
         [[condition]]\non = 'top'\npressure = '5 * step * step(x - step)'\n"
    );
    let reaction = &sgn("solve - --json --tolerance 1e-6", problem).json()["reactions"]["bottom"];
    near(&reaction["force"], &[0.0, 1.2], 1e-4);
    near(&reaction["moment"], &[1.2 * 0.7], 1e-4);
}

/// A uniform strain leaves the corner's singular mode out, and the small term barely excites it.
#[test]
fn a_point_whose_stress_misses_the_tolerance_gives_status_3() {
    let problem = format!(
        "{MATERIAL}[[boundary]]\npolygon = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]\n\
         [[condition]]\ndisplacement = [\"x + 1e-7 * y^2\", 0]\n\
         [output]\npoints = [[-0.5, 0.5], [-1e-13, 1e-13]]\n"
    );
    let folder = Folder::new();
    let run = folder.run(
        "solve - --json --tolerance 1e-12 --csv a.csv --line 0.5,0.5,0.6,0.6 --samples 2",
        &problem,
    );
    assert_eq!(run.status, 3, "{run:?}");
    mentions(&run.stderr, &["warning:", "the stress at (-1e-13, 1e-13)"]);
    let result: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(result["meets_tolerance"] == false && number(&result["error_estimate"]) < 1e-12);
    assert!(result["points"][0].get("stress_shortfall").is_none());
    assert!(number(&result["points"][1]["stress_shortfall"]) > 1e-10);

    let table = folder.read("a.csv");
    let last_cells: Vec<&str> = table
        .lines()
        .filter_map(|row| row.split(',').nth(16))
        .collect();
    let shortfall = result["points"][1]["stress_shortfall"].to_string();
    assert_eq!(last_cells, ["stress_shortfall", "", &shortfall, "", ""]);
}
