//! One stress, shown at three levels of error.

fn main() {
    for error in [1e-8, 0.05, 5.0] {
        println!("{}", sgn_number::within(536.51234, error, 6));
    }
}
