//! What is refused, and what gets a warning.

use sgn_solve::{
    BodyLoad, Condition, Crack, Error, Options, Problem, Region, RigidBody, Solution, WarningKind,
    solve,
};
use sgn_tests::piecewise::classics::{material, rectangle};

use super::{body, clamped, close, halves, outline, pulled, solved, with};

#[track_caller]
fn refusal(problem: &Problem) -> Error {
    solve(problem, &Options::with_tolerance(1e-4)).unwrap_err()
}

fn overlaps(solution: &Solution) -> bool {
    let mut kinds = solution.warnings().iter().map(|warning| warning.kind());
    kinds.any(|kind| kind == WarningKind::Overlap)
}

#[test]
fn faces_that_overlap_get_a_warning() {
    let other = material(70.0, 0.2);
    for loops in [vec![outline()], halves()] {
        let part = clamped(body(loops, &[&[[1.0, 1.5], [2.0, 1.5]]])).with_material("other", other);
        for pressure in [1.0, -1.0] {
            let solution = solved(
                &with(part.clone(), [("top", Condition::pressure(pressure))]),
                1e-4,
            );
            assert_eq!(overlaps(&solution), pressure > 0.0);
            assert!(solution.tips()[0].k1 * pressure < 0.0);
        }
    }
}

#[test]
fn a_loose_piece_is_refused_only_under_a_load() {
    let part = clamped(body([outline()], &[&[[0.0, 2.0], [2.0, 2.4], [4.0, 2.0]]]));
    let heavy = part
        .clone()
        .with_body_load(BodyLoad::default().with_gravity([0.0, -1.0]));
    let pressed = with(part.clone(), [("flaw", Condition::pressure(1.0))]);
    for problem in [pulled(part), heavy, pressed] {
        let error = refusal(&problem);
        assert!(
            matches!(error, Error::LoosePiece { at, .. } if at[1] >= 2.0),
            "{error}"
        );
    }
    // A corner is cut off, and carries nothing.
    let chipped = clamped(body([outline()], &[&[[0.0, 2.0], [1.0, 3.0]]]));
    let rest =
        sgn_solve::Loop::polygon([[0.0, 0.0], [4.0, 0.0], [4.0, 3.0], [1.0, 3.0], [0.0, 2.0]]);
    let rest = clamped(body([rest.with_names(["base", "right", "", "", ""])], &[]));
    let [chipped, rest] = [chipped, rest]
        .map(|part| solved(&with(part, [("right", Condition::pressure(1.0))]), 1e-6));
    close([chipped.energy().unwrap()], [rest.energy().unwrap()], 2e-6);
    assert!(chipped.sample([0.2, 2.8]).von_mises.unwrap() < 1e-4);
}

#[test]
fn a_crack_takes_no_support() {
    let part = pulled(body([outline()], &[&[[1.0, 1.5], [2.0, 1.5]]]));
    for support in [
        Condition::displacement(0.0, 0.0),
        Condition::roller(),
        Condition::spring(1.0, 1.0),
        Condition::rigid(RigidBody::pin()),
        Condition::force(1.0, 0.0),
    ] {
        let error = refusal(&with(part.clone(), [("flaw", support)]));
        assert!(
            error.to_string().contains("flaw") && error.edge() == Some(4),
            "{error}"
        );
    }
}

#[test]
fn a_missing_material_or_constant_is_named() {
    let part = pulled(body(halves(), &[]));
    let error = refusal(&pulled(Problem::new(
        part.region().clone(),
        part.material(),
    )));
    assert!(
        matches!(&error, Error::UnknownMaterial { name, .. } if name == "other"),
        "{error}"
    );
    let bare = part.with_material("other", material(70.0, 0.2));
    for (key, load) in [
        ("density", BodyLoad::default().with_gravity([0.0, -1.0])),
        ("expansion", BodyLoad::default().with_temperature(1.0)),
    ] {
        let words = refusal(&bare.clone().with_body_load(load)).to_string();
        assert!(words.contains(key) && words.contains("other"), "{words}");
    }
}

#[test]
fn a_crack_outside_and_pieces_that_overlap_are_refused_with_the_place() {
    let region = Region::bounded([outline()]).unwrap();
    let outside = region.with_cracks([Crack::polyline([[3.0, 1.0], [5.0, 1.0]])]);
    let overlapping = Region::bounded([
        outline(),
        rectangle([3.0, 1.0], [5.0, 2.0]).made_of("other"),
    ]);
    for (region, place) in [(outside, "(4, 1)"), (overlapping, "(3.5, 1)")] {
        let words = region.unwrap_err().to_string();
        assert!(words.contains(place), "{words}");
    }
}
