//! `sgn corner` and `sgn fredholm`.

use serde_json::Value;

use crate::runner::*;

fn exponents(flags: &str) -> Vec<Value> {
    list(&sgn(&format!("corner --json {flags}"), "").json()["exponents"]).to_vec()
}

/// The real part and multiplicity of each root but the rotation.
fn free_roots(angle: f64, max_real: f64) -> Vec<(f64, f64)> {
    let roots = exponents(&format!(
        "--angle {angle} --edges free-free --max-real {max_real}"
    ));
    roots
        .iter()
        .filter(|root| root["rigid"] == false)
        .map(|root| (number(&root["re"]), number(&root["multiplicity"])))
        .collect()
}

#[test]
fn published_exponents_are_listed() {
    let free = exponents("--angle 270 --edges free-free --max-real 1");
    near(
        &free.iter().map(|root| root["re"].clone()).collect(),
        &[0.544_483_736_782_464, 0.908_529_189_846_1, 1.0],
        1e-13,
    );
    assert_eq!(free[2]["rigid"], true);
    for edges in ["clamped-free", "Free-Clamped"] {
        near(
            &exponents(&format!(
                "--angle 90 --edges {edges} --poisson 0.3 --plane strain"
            ))[0]["re"],
            &[0.711_172_932_971_5],
            1e-12,
        );
    }
    mentions(
        &sgn("corner --angle 270 --edges free-free", "").text(),
        &["0.5444837367825", "singular", "rigid rotation"],
    );
}

#[test]
fn the_density_has_the_papers_four_families() {
    let roots = exponents("--angle 90 --lambda 1 --mu 2");
    assert_eq!(roots[0]["family"], "H1");
    near(&roots[0]["re"], &[0.544_483_736_782_464], 1e-13);
    let by_poisson = exponents("--angle 90 --poisson 1/6 --plane strain");
    assert_eq!(roots.len(), by_poisson.len());
    near(
        &by_poisson[roots.len() - 1]["re"],
        &[number(&roots[roots.len() - 1]["re"])],
        1e-13,
    );
}

/// The library's tests sweep every quarter degree.
#[test]
fn a_longer_list_starts_with_the_shorter() {
    for angle in [
        1.0, 90.0, 146.25, 146.5, 179.75, 180.0, 180.25, 257.25, 257.4534, 257.5, 359.75, 360.0,
    ] {
        let (short, mut long) = (free_roots(angle, 3.0), free_roots(angle, 7.5));
        long.retain(|root| root.0 <= 3.0);
        assert_eq!(short.len(), long.len(), "{angle}");
        assert!(
            short
                .iter()
                .zip(&long)
                .all(|(a, b)| (a.0 - b.0).abs() < 1e-12 && a.1 == b.1),
            "{angle}"
        );
    }
}

#[test]
fn close_pairs_stay_apart_and_a_root_at_the_bound_is_listed() {
    assert_eq!(free_roots(360.0, 1.5), [(0.5, 2.0), (1.0, 1.0), (1.5, 2.0)]);
    assert_eq!(free_roots(180.0, 2.0), [(1.0, 1.0), (2.0, 2.0)]);
    let pair: Vec<_> = free_roots(146.35, 3.0)
        .into_iter()
        .filter(|root| root.0 > 1.5)
        .collect();
    assert!(pair.len() == 2 && pair[0].0 < pair[1].0, "{pair:?}");
    let beside_rotation = free_roots(257.4534, 1.01)[1].0;
    assert!(beside_rotation != 1.0 && (beside_rotation - 1.0).abs() < 1e-6);
}

#[test]
fn bad_corners_are_refused() {
    for (flags, word) in [
        ("--angle 0 --edges free-free", "angle"),
        ("--angle 361 --edges free-free", "360"),
        ("--angle 360 --lambda 1 --mu 2", "360"),
        ("--angle 90", "--poisson"),
        ("--angle 90 --poisson 0.3", "--plane"),
        ("--angle 90 --poisson 0.6 --plane stress", "0.5"),
        ("--angle 90 --edges free-glued", "clamped"),
        ("--angle 90 --edges free-free --max-real 1e9", "1000"),
    ] {
        sgn(&format!("corner {flags}"), "").refused(&[word]);
    }
}

#[test]
fn the_fredholm_check_covers_every_corner() {
    let check = |nu: f64| {
        sgn(
            &format!("fredholm - --json --s 1 --nu {nu}"),
            example("l-shape"),
        )
        .json()
    };
    let sound = check(0.75);
    assert!(
        sound["status"] == "fredholm" && sound["index"] == 0 && list(&sound["corners"]).len() == 6
    );
    assert_ne!(check(1.3)["index"], 0);
    assert_eq!(check(0.5 + 0.544_483_736_782_464)["status"], "not-fredholm");
    assert_eq!(check(-1.0)["status"], "out-of-range");
    mentions(
        &sgn("fredholm - --s 1 --nu 0.75", example("l-shape")).text(),
        &["index 0", "6 corners"],
    );
}
