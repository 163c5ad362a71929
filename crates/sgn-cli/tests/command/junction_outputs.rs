//! What the JSON, the CSV and the summary say of cracks and bonded materials.

use std::collections::HashMap;
use std::f64::consts::PI;

use serde_json::json;

use crate::runner::*;

/// Griffith's crack of length 2, drawn from right to left, under a pressure of 2 and a far shear of 1.
fn griffith() -> String {
    format!(
        "region = \"exterior\"
        far_field = {{ stress = [0, 0, 1] }}
        crack = {{ points = [[1, 0], [-1, 0]], name = \"flaw\" }}
        condition = {{ on = \"flaw\", pressure = 2 }}
        output = {{ points = [[0.6, 0], [2, 0]], edges = \"flaw\", samples = 11 }}
        {MATERIAL}"
    )
}

/// Two layers that do not contract, stretched by 0.1 along their bond, pulled by 3 across it, and heated.
const LAYERS: &str = r#"
    material = { young = 10, poisson = 0, plane = "strain", expansion = 0 }
    materials.soft = { young = 2, poisson = 0, expansion = 0.01 }
    boundary = [
        { polygon = [[0, 0], [4, 0], [4, 1], [0, 1]] },
        { polygon = [[0, 1], [4, 1], [4, 2], [0, 2]], material = "soft" },
    ]
    edges = { held = [{ x = 0 }, { y = 0 }], end = { x = 4 }, top = { y = 2 }, bond = { y = 1 } }
    condition = [
        { on = "held", roller = true },
        { on = "end", ux = 0.4 },
        { on = "top", pressure = -3 },
    ]
    body = { temperature = 5 }
    [output]
    points = [[1, 0.5], [1, 1.5], [1, 1], [9, 9]]
    edges = "bond"
    lines = { from = [2, 0], to = [2, 2] }
    samples = 5
"#;

fn table(problem: &str) -> Vec<HashMap<String, String>> {
    let text = sgn("solve - --csv -", problem).text();
    let cells = |line: &str| Vec::from_iter(line.split(',').map(str::to_owned));
    let heads = cells(text.lines().next().unwrap());
    let row = |line: &str| {
        assert_eq!(cells(line).len(), heads.len(), "{line}");
        heads.iter().cloned().zip(cells(line)).collect()
    };
    text.lines().skip(1).map(row).collect()
}

#[track_caller]
fn cells_near(row: &HashMap<String, String>, columns: &str, expected: &[f64]) {
    let values = columns
        .split(' ')
        .map(|column| row[column].parse::<f64>().unwrap());
    near(&values.collect(), expected, 1e-7);
}

#[test]
fn a_tip_has_its_factors_in_its_own_axes_and_its_angles_in_degrees() {
    let results = solve(griffith());
    assert_eq!(list(&results["tips"]).len(), 2);
    // The greatest hoop stress for K1 = 2 K2, after Erdogan and Sih.
    let kink = 2.0 * (0.5 - 0.25 * 12f64.sqrt()).atan().to_degrees();
    for tip in list(&results["tips"]) {
        assert_eq!(tip["crack"], "flaw");
        let ahead = number(&tip["direction"]).to_radians().cos();
        near(&tip["at"], &[ahead, 0.0], 1e-12);
        let keys = [
            "k1",
            "k2",
            "epsilon",
            "t_stress",
            "energy_release_rate",
            "kink_angle",
        ];
        let expected = [2.0 * PI.sqrt(), PI.sqrt(), 0.0, -2.0, 5.0 * PI, kink];
        near(
            &keys.iter().map(|key| tip[key].clone()).collect(),
            &expected,
            1e-6,
        );
    }
    let peak = &results["peak_stress"];
    assert_eq!(
        results["tips"][number(&peak["tip"]) as usize]["at"],
        peak["at"]
    );
    mentions(
        &sgn("solve -", griffith()).text(),
        &["Crack tips", "3.544907", "1.772453", "15.70796", "-40.2078"],
    );
}

#[test]
fn a_point_or_a_profile_on_a_crack_has_its_opening_and_both_faces() {
    let results = solve(griffith());
    let [on, off] = [0, 1].map(|index| &results["points"][index]);
    assert_eq!(
        [&on["location"], &on["material"], &off["location"]],
        ["crack", "default", "inside"]
    );
    assert!(off.get("opening").is_none());
    // The left face is the lower one. The faces part by 4 √(1 − x²) / E times the load.
    near(&on["opening"], &[-3.2, -6.4], 1e-8);
    near(
        &json!([on["normal_opening"], on["sliding"], on["peel"], on["shear"]]),
        &[6.4, 3.2, -2.0, 0.0],
        1e-7,
    );
    near(&on["stress"], &[-0.5, -2.0, 0.0], 1e-7);
    near(&on["other_side"]["stress"], &[-3.5, -2.0, 0.0], 1e-7);

    let rows = table(&griffith());
    assert_eq!((rows.len(), &*rows[1]["opening_x"]), (2 + 11, ""));
    for (row, stop) in rows[2..]
        .iter()
        .zip(list(&results["profiles"][0]["points"]))
    {
        let x = 1.0 - number(&stop["distance"]);
        let shape = 4.0 * (1.0 - x * x).max(0.0).sqrt();
        near(&stop["normal_opening"], &[2.0 * shape], 1e-7);
        cells_near(
            row,
            "x opening_y normal_opening sliding",
            &[x, -2.0 * shape, 2.0 * shape, shape],
        );
    }
}

#[test]
fn each_point_has_the_stress_and_the_strain_of_its_own_material() {
    let results = solve(LAYERS);
    let points = list(&results["points"]);
    let names = Vec::from_iter(points.iter().map(|point| point["material"].as_str()));
    assert_eq!(names, [Some("default"), Some("soft"), Some("soft"), None]);
    assert_eq!(points[2]["location"], "interface");
    near(&points[2]["stress"], &[0.1, 3.0, 0.0], 1e-7);
    near(&points[2]["other_side"]["stress"], &[1.0, 3.0, 0.0], 1e-7);
    assert!(points[2].get("opening").is_none());
    near(&results["materials"]["soft"]["young"], &[2.0], 1e-12);
    for (name, square) in [("default", 7.0f64), ("soft", 9.03)] {
        near(
            &results["material_peaks"][name]["peak_stress"]["von_mises"],
            &[square.sqrt()],
            1e-6,
        );
    }

    let rows = table(LAYERS);
    cells_near(&rows[0], "szz exx eyy ezz", &[0.0, 0.1, 0.3, 0.0]);
    cells_near(&rows[1], "szz exx eyy ezz", &[-0.1, 0.1, 1.55, 0.0]);
    for row in &rows[5..8] {
        assert_eq!(
            [&row["profile"], &row["other_material"]],
            ["bond", "default"]
        );
        cells_near(row, "peel shear other_sxx other_szz", &[3.0, 0.0, 1.0, 0.0]);
    }
    let across = Vec::from_iter(rows[9..].iter().map(|row| &*row["material"]));
    assert_eq!(across, ["default", "default", "soft", "soft", "soft"]);
    mentions(
        &sgn("solve -", LAYERS).text(),
        &["Material soft: E = 2", "In each material", "peel stress"],
    );
}

#[test]
fn a_junction_has_its_sectors_and_its_intensity() {
    let problem = example("butt-joint").replace("points = [", "points = [[1e-5, 12], ");
    let results = sgn("solve - --json --tolerance 1e-6", &problem).json();
    let junctions = list(&results["junctions"]);
    let junction = junctions
        .iter()
        .find(|one| one["at"] == json!([0.0, 12.0]))
        .unwrap();
    let sectors = list(&junction["sectors"]);
    assert_eq!(
        [&sectors[0]["material"], &sectors[1]["material"]],
        ["default", "epoxy"]
    );
    near(
        &json!([sectors[0]["angle"], sectors[1]["angle"]]),
        &[90.0; 2],
        1e-10,
    );
    // Bogy's exponent.
    let z = 0.717_737_487_178;
    near(&junction["exponents"][0]["re"], &[z], 1e-10);
    for key in ["peel", "shear"] {
        let limit = number(&results["points"][0][key]) * 1e-5f64.powf(1.0 - z);
        near(&junction["intensity"][0][key], &[limit], 1e-3 * limit.abs());
    }
}

#[test]
fn a_half_model_has_a_tip_and_the_columns_of_a_plain_body() {
    let half = format!(
        "tolerance = 1e-6
        boundary = {{ polygon = [[0, 0], [10, 0], [20, 0], [20, 20], [0, 20]], names = [\"flaw\", \"mirror\", \"\", \"top\", \"mirror\"] }}
        condition = [{{ on = \"mirror\", roller = true }}, {{ on = \"top\", pressure = -1 }}]
        output = {{ points = [[1, 1]] }}
        {MATERIAL}"
    );
    let results = solve(&half);
    // A quarter of `centre-crack`.
    near(
        &results["tips"][0]["k1"],
        &[1.333_712 * (10.0 * PI).sqrt()],
        1e-3,
    );
    assert!(results["points"][0].get("material").is_none());
    assert!(!table(&half)[0].contains_key("material"));
    assert_eq!(solve(pulled_square(""))["tips"], json!([]));
}

#[test]
fn a_condition_without_names_leaves_the_cracks_alone() {
    let problem = |load: &str| {
        format!(
            "{MATERIAL}{SQUARE}[[crack]]\npoints = [[0.4, 0.5], [0.6, 0.5]]\nname = \"flaw\"\n[[condition]]\ndisplacement = [0, 0]\n{load}"
        )
    };
    for (load, expected) in [
        ("", "free"),
        ("[[condition]]\non = \"flaw\"\npressure = 1", "pressure = 1"),
    ] {
        let edges = &sgn("mesh - --json", problem(load)).json()["edges"];
        assert_eq!(
            [&edges[4]["kind"], &edges[4]["condition"]],
            ["crack", expected]
        );
    }
}

#[test]
fn the_summary_of_many_cracks_is_short_and_starts_with_the_worst() {
    let crack = |index: u32| {
        let (x, half) = (10.0 * f64::from(index), if index == 5 { 2.0 } else { 1.0 });
        format!(
            "[[crack]]\npoints = [[{}, 0], [{}, 0]]\nname = \"c{index}\"\n",
            x - half,
            x + half
        )
    };
    let cracks: String = (0..10).map(crack).collect();
    let problem =
        format!("region = \"exterior\"\nfar_field = {{ stress = [0, 1, 0] }}\n{MATERIAL}{cracks}");
    let summary = sgn("solve - --tolerance 1e-5", problem).text();
    let mut rows = summary
        .lines()
        .skip_while(|line| !line.starts_with("Crack tips"));
    mentions(rows.nth(2).unwrap(), &["c5"]);
    mentions(&summary, &["and 8 more"]);
}
