//! Slips in files and arguments: each has its line, its cause and its mend.

use crate::runner::*;

#[test]
fn misspellings_get_the_nearest_valid_word() {
    for (right, wrong, words) in [
        (
            "poisson",
            "poison",
            &["line 3", "did you mean `poisson`"][..],
        ),
        ("poisson", "nu", &["did you mean `poisson`"]),
        (
            "[\"left\", ",
            "[\"lefr\", ",
            &["line 9", "`lefr`", "did you mean `left`"],
        ),
        ("[\"left\", ", "[\"Left\", ", &["did you mean `left`"]),
        (
            "[\"left\", ",
            "[\"wall\", ",
            &["`bottom`, `right`, `top` and `left`"],
        ),
        (
            "\"stress\"",
            "\"stres\"",
            &["line 4", "did you mean `stress`"],
        ),
        (
            "[[condition]]",
            "[[conditions]]",
            &["did you mean `condition`"],
        ),
        (
            "[[boundary]]",
            "[[boundaries]]",
            &["did you mean `boundary`"],
        ),
        ("[material]", "[materials]", &["did you mean `material`"]),
        (
            "pressure",
            "presure",
            &["line 10", "did you mean `pressure`"],
        ),
        ("\non =", "\nedges =", &["did you mean `on`"]),
        ("-1", "'-sine(y)'", &["did you mean `sin`"]),
        ("-1", "'2y'", &["product"]),
        ("0.3", "0,3", &["line 3", "decimal point"]),
        ("young = 1", "young = '210 GPa'", &["leave out units"]),
    ] {
        let message = refused(pulled_square("").replacen(right, wrong, 1), words);
        assert_eq!(message.matches("error:").count(), 1, "{message}");
    }
}

#[test]
fn independent_faults_come_together_in_the_order_of_the_file() {
    let problem = "tolerance = 1\n[material]\nyoung = 0\npoison = 0.3\nplane = 'stress'\n[[boundary]]\npolygon = [[0, 0], [1, 1], [1, 0], [0, 1]]\n\
                   name = 'all'\n[[condition]]\non = 'al'\npressure = '1 +'\n[output]\npoints = [[1]]";
    let message = refused(problem, &[]);
    let lines: Vec<&str> = message
        .split("standard input:")
        .skip(1)
        .map(|rest| rest.split(':').next().unwrap())
        .collect();
    assert_eq!(lines, ["1", "3", "4", "7", "10", "11", "13"], "{message}");
}

#[test]
fn nothing_in_a_file_is_ignored_or_overridden_in_silence() {
    for (more, words) in [
        (
            "[[condition]]\non = 'left'\nroller = true",
            &["two conditions", "`left`", "line 9", "line 12"][..],
        ),
        (
            "[[condition]]\nroller = true",
            &["two conditions", "every edge"],
        ),
        ("traction = [1, 0]", &["both `traction` and `pressure`"]),
        (
            "[[condition]]\non = 'top'\nux = 0\ntx = 1",
            &["`ux` and `tx`"],
        ),
        (
            "[[condition]]\non = 'top'\nux = 0\ntn = 1",
            &["both `ux` and `tn`"],
        ),
        ("[[condition]]\non = 'top'", &["prescribes nothing"]),
        ("[[condition]]\non = []\nroller = true", &["names no edge"]),
        ("[[condition]]\non = ''\nroller = true", &["empty name"]),
        (
            "[[condition]]\non = 'top'\nroller = 'true'",
            &["without quotes"],
        ),
        (
            "[[condition]]\non = 'top'\ntraction = [1, 2, 3]",
            &["[tx, ty]", "a list of 3"],
        ),
        ("tolerance = 1e-4", &["top of the file"]),
        ("PRESSURE = 2", &["duplicate"]),
        ("[far_field]\nstress = [1, 0, 0]", &["exterior"]),
        (
            "[[boundary]]\ncircle = { center = [0.5, 0.5], radius = -0.1 }",
            &["`radius`", "above 0"],
        ),
        (
            "[[boundary]]\ncircle = { center = [0.5, 0.5], radius = 'x' }",
            &["only a condition"],
        ),
        (
            "[[boundary]]\ncircle = { center = [0.5, 0.5], radius = 0.1 }\npolygon = [[0, 0]]",
            &["`polygon` and `circle`"],
        ),
        (
            "[[boundary]]\npolygon = [[0.2, 0.2], [0.4, 0.2], [0.3, 0.4]]\nnames = ['a']",
            &["3 edges", "has 1"],
        ),
        (
            "[[boundary]]\nstart = [0.2, 0.2]\npath = [{ to = [0.4, 0.2] }, { to = [0.2, 0.2], center = [0.3, 0.2] }]",
            &["`turn`"],
        ),
        ("[output]\npoints = [0.5, 0.5]", &["brackets"]),
        ("[output]\nedges = 'tpo'", &["did you mean `top`"]),
        ("[output]\nsamples = 2.5", &["whole number"]),
        (
            "[output]\nlines = [{ from = [0, 0], to = [0, 0] }]",
            &["two different"],
        ),
    ] {
        refused(pulled_square(more), words);
    }
}

#[test]
fn what_is_no_problem_file_is_named() {
    refused("", &["empty", "sgn example"]);
    refused(
        format!("format = 2\nwidgets = 1\n{MATERIAL}"),
        &["format 2", "reads format 1"],
    );
    refused(solve(pulled_square("")).to_string(), &["holds results"]);
    refused("0\nSECTION\n2\nENTITIES\n", &["drawing", "dxf = "]);
    refused(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["not a text file"]);
    refused("{\n\"material\": {\"young\": 1,}\n}", &["line 2", "comma"]);
    sgn("solve missing.toml", "").refused(&["missing.toml"]);
    sgn("solve .", "").refused(&["cannot read"]);
}

#[test]
fn input_beyond_a_limit_is_refused_with_the_limit() {
    let pressure = |expression: String| pulled_square("").replace("-1", &format!("'{expression}'"));
    refused(pressure("(".repeat(5000)), &["limit of 100"]);
    refused(pressure("1+".repeat(20_000) + "1"), &["limit of 20000"]);
    refused(format!("a = {}", "[".repeat(50_000)), &["line 1"]);
    refused(
        format!(
            "{MATERIAL}[[boundary]]\npolygon = [{}]",
            "[0,0],".repeat(100_001)
        ),
        &["limit of 100000"],
    );
    refused(vec![b'#'; (16 << 20) + 1], &["limit of 16 MiB"]);
    for flags in [
        "--grid 100000",
        "--grid 18446744073709551615",
        "--edge top --samples 99999999999",
    ] {
        sgn(&format!("solve - {flags}"), pulled_square("")).refused(&["limit of 20000000"]);
    }
    let many: String = (0..500).map(|index| format!("key{index} = 1\n")).collect();
    assert_eq!(refused(many, &["first 20"]).matches("error:").count(), 20);
}

#[test]
fn bad_arguments_are_refused() {
    for (flags, word) in [
        ("--tolerance 1e-15", "1e-14"),
        ("--tolerance 0.01", "1e-3"),
        ("--tolerance -1e-6", "1e-14"),
        ("--tolerance nan", "not a number"),
        ("--threads 0", "1..=1024"),
        ("--set bore", "NAME=VALUE"),
        ("--set bore=1", "no parameters"),
        ("--formulation mixed", "double-layer"),
        ("--grid 1", "at least 2"),
        ("--edge tpo", "did you mean `top`"),
        ("--line 0,0,1", "4 numbers"),
        ("--field sigma --plot a.png", "sxx"),
        ("--plot a.jpg", ".png or .svg"),
        ("--plot a.png --range 2,1", "LOW"),
        ("--vtk a.vtk", ".vtu"),
        ("--csv a.csv", "--grid"),
        ("--grid 2 --csv - --json", "standard output"),
        ("--points -", "standard input"),
        ("--points none.csv", "none.csv"),
    ] {
        sgn(&format!("solve - {flags}"), pulled_square("")).refused(&[word]);
    }
}

#[test]
fn one_parameter_too_many_is_the_only_fault_and_names_the_limit() {
    let table: String = (0..=10_000).map(|at| format!("p{at} = 1\n")).collect();
    let problem = pulled_square(&format!(
        "[output]\npoints = [['p1', 0]]\n[parameters]\n{table}"
    ));
    let message = refused(problem, &["10001 parameters", "limit of 10000", "p10000"]);
    assert_eq!(message.matches("error:").count(), 1);
}

/// The limit is on all writable memory, some of which any run takes.
#[cfg(target_os = "linux")]
#[test]
fn inline_points_take_memory_in_proportion() {
    let points = vec!["[0,0]"; 1_000_000].join(",");
    let body = "{'material': {'lambda': 1, 'mu': 1}, 'boundary': {'polygon': [[0,0],[1,0],[0,1]]}";
    for problem in [
        pulled_square(&format!("[output]\npoints = [{points}]")),
        format!("{body}, 'output': {{'points': [{points}]}}}}").replace('\'', "\""),
    ] {
        let script = "ulimit -d 400000; exec \"$0\" mesh - --threads 1";
        let mut shell = std::process::Command::new("sh");
        let shell = shell.args(["-c", script, env!("CARGO_BIN_EXE_sgn")]);
        mentions(&Run::of(shell, problem.as_bytes()).text(), &["unknowns"]);
    }
}

/// The data have no value in a narrow ring round the notch, which only a closer solve looks into.
#[test]
fn a_later_solve_that_fails_is_reported_with_status_3() {
    let ring = "0 * sqrt((x^2 + y^2 - 1e-8) * (x^2 + y^2 - 1e-7))";
    let problem = format!(
        "[material]\nlambda = 1\nmu = 2\n\
         [[boundary]]\npolygon = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]\n\
         [[condition]]\ndisplacement = ['x + 1e-5 * (x^2 + y^2)^0.6 + {ring}', '0']\n\
         [output]\npoints = [[-1e-12, 0]]"
    );
    let run = sgn("solve - --tolerance 1e-3", problem);
    assert_eq!(run.status, 3, "{run:?}");
    mentions(&run.stderr, &["another solve, which failed", "undefined"]);
}
