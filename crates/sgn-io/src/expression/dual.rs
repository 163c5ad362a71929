//! Dual numbers: a value with its derivative, so that a curve by formula has an exact tangent.

/// The arithmetic that an expression needs.
///
/// An operation is given by its value and its partial derivatives. Those are closures, so that
/// plain numbers do not pay for them.
pub(crate) trait Number: Copy {
    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    /// `f(self)`, from its value and `f'`.
    fn map(self, value: f64, slope: impl FnOnce() -> f64) -> Self;
    /// `f(self, other)`, from its value and its derivative in each argument.
    fn join(self, other: Self, value: f64, slopes: impl FnOnce() -> [f64; 2]) -> Self;
}

impl Number for f64 {
    fn constant(value: f64) -> Self {
        value
    }

    fn value(self) -> f64 {
        self
    }

    fn map(self, value: f64, _: impl FnOnce() -> f64) -> Self {
        value
    }

    fn join(self, _: Self, value: f64, _: impl FnOnce() -> [f64; 2]) -> Self {
        value
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dual {
    pub value: f64,
    pub slope: f64,
}

impl Dual {
    /// The variable of differentiation.
    pub fn variable(value: f64) -> Self {
        Self { value, slope: 1.0 }
    }

    /// The chain rule. A constant contributes nothing, even where the outer derivative is undefined,
    /// as that of `(-2)^n` in `n` is.
    fn chain(self, outer: f64) -> f64 {
        if self.slope == 0.0 && !outer.is_finite() {
            0.0
        } else {
            outer * self.slope
        }
    }
}

impl Number for Dual {
    fn constant(value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    fn value(self) -> f64 {
        self.value
    }

    fn map(self, value: f64, slope: impl FnOnce() -> f64) -> Self {
        // Constants are folded before this, so a zero slope here is a stationary point: the
        // derivative of sqrt(t^2) at 0 must come out undefined, not zero.
        Self {
            value,
            slope: slope() * self.slope,
        }
    }

    fn join(self, other: Self, value: f64, slopes: impl FnOnce() -> [f64; 2]) -> Self {
        let [first, second] = slopes();
        Self {
            value,
            slope: self.chain(first) + other.chain(second),
        }
    }
}
