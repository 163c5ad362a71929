//! Exact solutions hold everywhere, down to 1e-9 from a vertex.

use sgn_solve::{Options, solve};
use sgn_tests::classics;

#[test]
fn fields_and_notch_factors_keep_the_promise() {
    for classic in classics::all() {
        for tolerance in [1e-5, 1e-12] {
            let solution = solve(&classic.problem, &Options::with_tolerance(tolerance)).unwrap();
            let misfit = classic.field.misfit(&solution, classic.floats);
            let context = format!("{} at {tolerance:e}: {misfit:?} {solution:?}", classic.name);
            assert!(solution.meets_tolerance(), "{context}");
            assert!(
                misfit.displacement <= tolerance.min(10.0 * solution.error_estimate()),
                "{context}"
            );
            assert!(misfit.stress <= 100.0 * tolerance, "{context}");
            assert!(
                classic.notch_error(&solution) <= 100.0 * tolerance,
                "{context}"
            );
        }
    }
}

#[test]
fn the_l_shape_of_szabo_and_babuska_has_its_energy() {
    let solution = solve(&classics::szabo_babuska().problem, &Options::default()).unwrap();
    assert!((solution.energy().unwrap() - 4.1545442274).abs() < 1e-10);
}
