//! The report, as text and as a browser shows it.

use std::fs;
use std::process::Command;

use base64::Engine;
use serde_json::{Value, json};
use sgn_plot::{Field, FieldPlot, Report};
use sgn_solve::{Condition, Loop, Options, Problem, Region, solve};

use crate::problems::{MARKUP, bracket, hole, material, solved};

/// What `inspect.js` finds when Chromium shows the page at the width of a phone.
fn inspect(html: &str) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str| folder.path().join(name);
    fs::write(file("report.html"), html).unwrap();
    let script = include_str!("inspect.js");
    fs::write(
        file("frame.html"),
        format!("<iframe width=400></iframe><script>{script}</script>"),
    )
    .unwrap();

    let mut chromium = Command::new(std::env::var_os("CHROMIUM").unwrap_or("chromium".into()));
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    chromium.args([
        "--disable-background-networking",
        "--disable-component-update",
    ]);
    // The page is a local file, so no host is ever needed.
    chromium.args(["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]);
    // Chromium refuses to start as root with its sandbox.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::uid(&folder.path().metadata().unwrap()) == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", file("profile").display()));
    chromium
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .arg(file("frame.html"));
    let output = chromium
        .output()
        .expect("chromium is on the PATH, or named by CHROMIUM");

    let page = String::from_utf8_lossy(&output.stdout);
    let findings = page
        .split_once("<body>FINDINGS ")
        .and_then(|(_, rest)| rest.split(' ').next());
    let findings =
        findings.unwrap_or_else(|| panic!("{page}{}", String::from_utf8_lossy(&output.stderr)));
    serde_json::from_slice(
        &base64::engine::general_purpose::STANDARD
            .decode(findings)
            .unwrap(),
    )
    .unwrap()
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_shows_the_results_and_takes_no_name_for_markup() {
    let solution = solve(&bracket(MARKUP), &Options::default()).unwrap();
    let report = Report::new(MARKUP)
        .with_parameters([(MARKUP, 2.5)])
        .with_notes([MARKUP])
        .with_source(MARKUP)
        .with_samples(&solution.sample_many(&[[40.0, 40.0], [70.0, 70.0]]))
        .with_plot(FieldPlot::new(Field::Sxy).with_title(MARKUP));
    let page = inspect(&report.html(&solution).unwrap());

    assert_eq!(page["title"], MARKUP);
    assert_eq!(
        [&page["scripts"], &page["links"], &page["overflow"]],
        [0; 3]
    );
    let headings = [
        "Warnings and notes",
        "Problem",
        "Fields",
        "Reactions",
        "Corners",
        "Points",
        "Problem file",
    ];
    assert_eq!(page["headings"], json!(headings));
    let pictures = page["pictures"].as_array().unwrap();
    assert_eq!(
        pictures
            .iter()
            .filter(|width| width.as_u64() > Some(1000))
            .count(),
        4
    );

    // The title, note, parameter, condition, reaction and source.
    let text = page["text"].as_str().unwrap();
    assert_eq!(text.matches(MARKUP).count(), 6);
    assert!(text.contains("Error estimate") && text.contains("unbounded at (40,\u{a0}40)"));
    let rows = page["rows"].as_array().unwrap();
    assert!(rows.contains(&json!([MARKUP, "0", "400", "40000"])));
    assert!(rows.contains(&json!(["(70, 70)", "–", "–", "–", "–", "–", "outside"])));
    let notch = rows.iter().find(|row| row[3] == "270°").unwrap();
    assert_eq!(notch[4], "0.544484, 0.908529");
    assert!(
        notch[5].as_str().unwrap().starts_with("530.5")
            && notch[6].as_str().unwrap().starts_with("46.1")
    );
}

#[test]
fn a_smooth_hole_has_a_finite_peak() {
    let html = Report::new("").html(&solved(&hole())).unwrap();
    // In plane strain, von Mises' stress is 3 √(1 − ν + ν²) = 2.66646.
    assert!(html.contains("<dd>2.6664") && html.contains("Solved to the tolerance of 1e−8."));
    assert!(
        html.contains("no corners") && html.contains("no supports") && html.contains("σxx = 1,")
    );
}

#[test]
fn a_corner_where_a_shear_load_stops_is_not_called_bounded() {
    let outline = [[0., 0.], [4., 0.], [4., 2.], [2., 2.], [1., 2.], [0., 2.]];
    let outline = Loop::polygon(outline).with_names(["base", "", "", "patch", "", "base"]);
    let mut problem = Problem::new(Region::bounded([outline]).unwrap(), material());
    problem.apply("base", Condition::roller()).unwrap();
    problem
        .apply("patch", Condition::traction(5.0, 0.0))
        .unwrap();
    let html = Report::new("").html(&solved(&problem)).unwrap();
    assert!(html.contains("grows as ln r"));
    for (at, is_bounded) in [
        ("(1,\u{a0}2)<", false),
        ("(2,\u{a0}2)<", false),
        ("(4,\u{a0}2)<", true),
    ] {
        let row = html
            .lines()
            .find(|line| line.starts_with("<tr>") && line.contains(at));
        assert_eq!(row.unwrap().contains("bounded"), is_bounded, "{at}");
    }
}

#[test]
fn a_missed_tolerance_is_said_first() {
    let mut options = Options::with_tolerance(1e-12);
    (options.degree, options.panel_tolerance) = (Some(4), Some(1e-2));
    let html = Report::new("")
        .html(&solve(&bracket("wall"), &options).unwrap())
        .unwrap();
    assert!(html.contains("</h1>\n<p class=\"missed\">The tolerance of 1e−12 was not met."));
}

#[test]
fn a_point_that_misses_the_tolerance_is_marked() {
    let solution = solved(&hole());
    let mut samples = solution.sample_many(&[[2.0, 0.0], [3.0, 0.0]]);
    samples[1].stress_shortfall = Some(3.1e-5);
    let page = Report::new("").with_samples(&samples).html(&solution);
    let page = page.unwrap();
    for words in [
        ">(2, 0)<",
        ">(3, 0) † 3.1e−5<",
        "† The stress",
        "was not met",
    ] {
        assert!(page.contains(words), "{words}");
    }
}
