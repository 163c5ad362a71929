//! Seeded random problem files.

use std::f64::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use crate::runner::*;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_uniform_stress_comes_back_from_any_polygon(
        radii in prop::collection::vec(0.6..1.4f64, 3..8),
        stress in [-5.0..5.0f64, -5.0..5.0, -5.0..5.0],
        size in prop::sample::select(vec![1e-6, 1.0, 2500.0]),
        turn in prop::sample::select(vec![-TAU, TAU]),
    ) {
        let corners = radii.iter().enumerate().map(|(index, radius)| {
            let angle = turn * index as f64 / radii.len() as f64;
            [format!("size * {radius} * cos({angle})"), format!("size * {radius} * sin({angle})")]
        });
        let problem = json!({
            "parameters": { "size": 7 },
            "material": { "lambda": 3e9, "mu": 2e9 },
            "boundary": [{ "polygon": corners.collect::<Vec<_>>() }],
            "condition": [{ "stress": stress }],
            "output": { "points": [["size / 10", 0]] },
        });
        let result = sgn(&format!("solve - --json --set size={size}"), problem.to_string()).json();
        near(&result["points"][0]["stress"], &stress, 1e-7);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_slip_of_the_hand_is_solved_or_refused_with_a_cause(
        name in prop::sample::select(vec!["lug", "elliptic-membrane", "l-shape"]),
        place: prop::sample::Index,
        deleted in 0..3usize,
        typed in "[-0-9.,e\\[\\]{}\"=x\n ]?",
    ) {
        let mut text = example(name);
        let start = place.index(text.len() - deleted);
        text.replace_range(start..start + deleted, &typed);
        let run = sgn("mesh - --tolerance 1e-3", &text);
        prop_assert!(run.status == 0 || (run.status == 2 && run.stderr.starts_with("error: ") && run.stderr.contains("-->")), "{text}\n{run:?}");
    }
}
