//! What is printed and written, and what happens when it cannot be.

use std::process::Stdio;

use crate::runner::*;

#[test]
fn the_summary_has_what_an_engineer_looks_for() {
    let run = sgn("solve -", example("l-bracket"));
    assert_eq!(run.stderr, "");
    let words = [
        "Steel L-bracket",
        "Solved to the tolerance 1e-10",
        "unbounded at the corner (40, 40)",
        "44.8975",
        "wall",
        "40000",
        "530.5",
        "46.1",
    ];
    mentions(&run.text(), &words);
}

#[test]
fn the_summary_gives_no_number_that_would_mislead() {
    mentions(
        &sgn("solve -", format!("{MATERIAL}{SQUARE}")).text(),
        &["nothing loads the body"],
    );

    // The re-entrant corner falls between two samples.
    let bracket = example("l-bracket").replace("\"tip\", \"\", \"\"", "'tip', 'inner', 'inner'");
    let bracket = bracket.replace("[\"\", 'tip'", "['sole', 'tip'");
    let summary = sgn("solve - --edge inner --edge sole --samples 4", bracket).text();
    let row = |name| {
        summary
            .lines()
            .find(|line| line.trim().starts_with(name))
            .unwrap()
    };
    assert!(
        row("inner").contains("not the peak") && !row("sole").contains("not the peak"),
        "{summary}"
    );

    let turned = format!(
        "{MATERIAL}{SQUARE}[[condition]]\ndisplacement = ['1 - y', 'x']\n[output]\npoints = [[0.5, 0.5]]"
    );
    let summary = sgn("solve -", turned).text();
    let cells: Vec<&str> = summary.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(cells[2..], ["0.5", "0.5", "0", "0", "0", "0", "0", "0"]);
}

#[test]
fn the_finite_peak_comes_before_the_logarithm_at_the_end_of_a_shear() {
    let folder = Folder::new();
    let problem = format!(
        "{MATERIAL}{SQUARE}[[boundary]]\ncircle = {{ center = [0.5, 0.5], radius = 0.2 }}\n\
         [[condition]]\non = ['top', 'bottom']\ntraction = ['step(x - 0.4) - step(x - 0.6)', 0]\n\
         [[condition]]\non = 'left'\nroller = true\n"
    );
    let run = "solve - --tolerance 1e-5 --plot a.svg --report a.html";
    let summary = folder.run(run, problem).text();
    for text in [summary, folder.read("a.svg"), folder.read("a.html")] {
        let [finite, logarithm] = ["ighest finite peak", "ln r"].map(|words| text.find(words));
        assert!(finite.is_some() && finite < logarithm, "{text:.2000}");
        assert!(!text.contains("Peak von Mises"));
    }
}

#[test]
fn a_point_that_just_misses_the_boundary_is_told_where_that_is() {
    let ring = |points: &str| {
        let circle = "[[boundary]]\ncircle = { center = [0, 0], radius = 10 }";
        let problem =
            format!("{MATERIAL}{circle}\n[[condition]]\npressure = 1\n[output]\npoints = {points}");
        sgn("solve - --tolerance 1e-5", problem).text()
    };
    let summary = ring("[[7.08, 7.08], [7.0711, 7.0711]]");
    // 7.0711 √2 − 10
    let remark = "outside the body by 4.6e-5; the nearest boundary point is (";
    assert!(summary.contains("outside the body\n"), "{summary}");
    let nearest = summary.split_once(remark).expect(&summary).1;
    assert!(nearest.starts_with("7.07106781186"), "{nearest}");
    let again = ring(&format!("[[{}]]", nearest.trim_end().trim_end_matches(')')));
    assert!(!again.contains("outside"), "{again}");
}

#[test]
fn a_total_under_the_points_is_left_out_with_a_note() {
    let folder = Folder::new();
    folder.write("a.csv", "label,x,y\nA,0.1,0.1\nB,0.2,0.5\nTotal,0.3,0.6\n");
    let run = folder.run("solve - --points a.csv --json", pulled_square(""));
    mentions(&run.stderr, &["note: skipped line 4 of a.csv, `Total`"]);
    assert_eq!(list(&run.json()["points"]).len(), 2);
}

#[test]
fn the_table_has_the_numbers_of_the_json_and_reads_back() {
    let folder = Folder::new();
    folder.write(
        "a.toml",
        example("l-bracket").replace("[0, 50]]", "[40, 40], [70, 70]]"),
    );
    let result = folder
        .run("solve a.toml --json --grid 11 --csv a.csv", "")
        .json();
    let (points, table) = (list(&result["points"]), folder.read("a.csv"));
    assert_eq!(
        [points.len(), table.lines().count() - 1],
        [5 + 11 * 11 - 6 * 6; 2]
    );
    assert!(table.starts_with(
        "x,y,location,ux,uy,sxx,syy,sxy,von_mises,s1,s2,stress_shortfall,szz,exx,eyy,exy,ezz\n"
    ));
    for (row, point) in table.lines().skip(1).zip(points) {
        let values =
            ["at", "displacement", "stress", "von_mises", "principal"].map(|key| &point[key]);
        let expected: Vec<f64> = values
            .into_iter()
            .filter(|value| !value.is_null())
            .flat_map(numbers)
            .collect();
        assert_eq!(
            row.split(',')
                .take(12)
                .filter_map(|cell| cell.parse().ok())
                .collect::<Vec<f64>>(),
            expected
        );
        assert_eq!(row.split(',').count(), 17);
    }
    assert!(
        points[3]["stress"].is_null()
            && points[3]["location"] == "boundary"
            && points[4]["location"] == "outside"
    );
    let again = folder.run("solve a.toml --points a.csv --csv -", "").text();
    assert_eq!(again.lines().count(), 1 + 5 + points.len());
}

#[test]
fn names_and_titles_stay_plain_text() {
    let folder = Folder::new();
    let problem = pulled_square("[output]\nedges = ['=1+1', '<script>a, \"b\"']")
        .replace("\"top\"", "'=1+1'")
        .replace("\"bottom\"", "'<script>a, \"b\"'");
    folder.write(
        "a.toml",
        format!("title = \"<script>alert(1)</script> \\u001b[31m\"\n{problem}"),
    );
    let summary = folder
        .run(
            "solve a.toml --samples 2 --csv a.csv --plot a.svg --report a.html",
            "",
        )
        .text();
    let listing = folder.run("mesh a.toml --plot mesh.svg", "").text();
    assert!(!(summary + &listing).contains('\u{1b}'));
    mentions(
        &folder.read("a.csv"),
        &[",'=1+1,0.0,", ",\"<script>a, \"\"b\"\"\",1.0,"],
    );
    for name in ["a.svg", "mesh.svg", "a.html"] {
        let text = folder.read(name);
        assert!(
            !text.contains("<script") && !text.contains('\u{1b}') && text.contains("&lt;script"),
            "{name}"
        );
    }
}

#[test]
fn every_file_is_written_and_nothing_else() {
    let folder = Folder::new();
    folder.write("a.PNG", "an older picture");
    folder.run("solve - --tolerance 1e-5 --csv a.csv --vtk a.vtu --plot a.PNG --field sxy --deformed --range -1,1 --report a.html", example("cook")).text();
    assert_eq!(folder.names(), ["a.PNG", "a.csv", "a.html", "a.vtu"]);
    assert!(
        std::fs::read(folder.path().join("a.PNG"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
    assert!(
        folder.read("a.vtu").trim_end().ends_with("</VTKFile>")
            && folder.read("a.html").trim_end().ends_with("</html>")
    );
}

#[test]
fn an_unwritable_path_is_found_before_the_solve() {
    let folder = Folder::new();
    let unbalanced = format!(
        "{MATERIAL}{SQUARE}[[condition]]\non = 'top'\npressure = 1\n[output]\npoints = [[0, 0]]"
    );
    folder.write("a.toml", &unbalanced);
    folder.write("old.csv", "kept");
    for (flags, word) in [
        ("--csv none/a.csv", "folder does not exist"),
        ("--csv a.toml/a.csv", "cannot write"),
        ("--report .", "is a folder"),
        ("--csv ./a.toml", "an input"),
        ("--csv b --report ./b", "another output"),
        ("--csv old.csv --plot new.png", "net force"),
    ] {
        folder
            .run(&format!("solve a.toml {flags}"), "")
            .refused(&[word]);
    }
    assert_eq!(folder.names(), ["a.toml", "old.csv"]);
    assert_eq!(
        [folder.read("a.toml"), folder.read("old.csv")],
        [unbalanced, "kept".into()]
    );
}

#[test]
fn a_closed_pipe_is_quiet() {
    let folder = Folder::new();
    folder.write("a.toml", example("cook"));
    for arguments in [
        "solve a.toml",
        "solve a.toml --json",
        "solve a.toml --csv -",
        "mesh a.toml",
        "example",
        "schema",
        "completions bash",
        "--help",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder
            .command(arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{arguments}: {output:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_keeps_the_old_file() {
    let folder = Folder::new();
    folder.write("a.csv", "kept");
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" solve - --grid 20 --csv a.csv";
    let mut shell = std::process::Command::new("sh");
    let run = Run::of(
        shell
            .args(["-c", script, env!("CARGO_BIN_EXE_sgn")])
            .current_dir(folder.path()),
        example("cook").as_bytes(),
    );
    assert_eq!(run.status, 1);
    mentions(&run.stderr, &["cannot write", "a.csv"]);
    mentions(&run.stdout, &["Strain energy"]);
    assert_eq!(
        (folder.names(), folder.read("a.csv")),
        (vec!["a.csv".to_owned()], "kept".into())
    );
}

#[test]
fn every_example_is_listed_and_passes_the_checks() {
    let listing = sgn("example --json", "").json();
    assert!(list(&listing["examples"]).len() >= 10);
    for name in list(&listing["examples"])
        .iter()
        .map(|example| example["name"].as_str().unwrap())
    {
        let text = sgn(&format!("example {name}"), "").text();
        assert_eq!(text.trim_end(), example(name).trim_end());
        assert!(number(&sgn("mesh - --json", text).json()["unknowns"]) > 0.0);
    }
    mentions(
        &sgn("example", "").text(),
        &["l-bracket", "Steel L-bracket"],
    );
    sgn("example bracket", "").refused(&["l-bracket"]);
}

#[test]
fn shells_get_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        mentions(
            &sgn(&format!("completions {shell}"), "").text(),
            &["fredholm", "tolerance"],
        );
    }
}
