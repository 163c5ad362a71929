//! Expressions, compiled to postfix steps with their constant parts folded.
//!
//! In: the text of a formula. Out: its value and derivative at any point.
//! May use: `text`, `syntax`.

pub(crate) mod dual;
pub(crate) mod parser;

use crate::expression::dual::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unary {
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Ln,
    Sqrt,
    Abs,
    /// Heaviside's step, with the mean of its two sides at zero.
    Step,
}

impl Unary {
    fn apply<T: Number>(self, argument: T) -> T {
        let a = argument.value();
        match self {
            Self::Negate => argument.map(-a, || -1.0),
            Self::Sin => argument.map(a.sin(), || a.cos()),
            Self::Cos => argument.map(a.cos(), || -a.sin()),
            Self::Tan => argument.map(a.tan(), || a.cos().powi(-2)),
            Self::Asin => argument.map(a.asin(), || ((1.0 - a) * (1.0 + a)).sqrt().recip()),
            Self::Acos => argument.map(a.acos(), || -((1.0 - a) * (1.0 + a)).sqrt().recip()),
            Self::Atan => argument.map(a.atan(), || (1.0 + a * a).recip()),
            Self::Sinh => argument.map(a.sinh(), || a.cosh()),
            Self::Cosh => argument.map(a.cosh(), || a.sinh()),
            Self::Tanh => argument.map(a.tanh(), || a.cosh().powi(-2)),
            Self::Exp => argument.map(a.exp(), || a.exp()),
            Self::Ln => argument.map(a.ln(), || a.recip()),
            Self::Sqrt => argument.map(a.sqrt(), || 0.5 / a.sqrt()),
            Self::Abs => argument.map(a.abs(), || a.signum()),
            Self::Step if a == 0.0 => argument.map(0.5, || 0.0),
            Self::Step => argument.map(0.5 + 0.5 * a.signum(), || 0.0),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
}

impl Binary {
    fn apply<T: Number>(self, left: T, right: T) -> T {
        let (a, b) = (left.value(), right.value());
        match self {
            Self::Add => left.join(right, a + b, || [1.0, 1.0]),
            Self::Subtract => left.join(right, a - b, || [1.0, -1.0]),
            Self::Multiply => left.join(right, a * b, || [b, a]),
            Self::Divide => left.join(right, a / b, || [b.recip(), -a / b / b]),
            // `powf` gives 1 for NaN^0 and 1^NaN, which would hide an undefined part.
            Self::Power | Self::Min | Self::Max if a.is_nan() || b.is_nan() => {
                T::constant(f64::NAN)
            }
            Self::Power if b == 2.0 => left.join(right, a * a, || [2.0 * a, a * a * a.ln()]),
            Self::Power => {
                let value = a.powf(b);
                left.join(right, value, || {
                    [
                        if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) },
                        value * a.ln(),
                    ]
                })
            }
            Self::Atan2 => left.join(right, a.atan2(b), || {
                [b, -a].map(|part| part / (a * a + b * b))
            }),
            Self::Min if a <= b => left,
            Self::Max if a >= b => left,
            Self::Min | Self::Max => right,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Constant(f64),
    Variable(usize),
    Unary(Unary),
    Binary(Binary),
}

/// A compiled expression.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Expression {
    steps: Vec<Step>,
    /// Values on the stack after the last step, and the most at any step.
    height: usize,
    peak: usize,
}

impl Expression {
    pub fn constant(value: f64) -> Self {
        let mut expression = Self::default();
        expression.push(Step::Constant(value));
        expression
    }

    /// Appends a step whose operands are already there.
    pub fn push(&mut self, step: Step) {
        match step {
            Step::Constant(_) | Step::Variable(_) => self.height += 1,
            Step::Unary(_) => {}
            Step::Binary(_) => self.height -= 1,
        }
        self.peak = self.peak.max(self.height);
        match (step, &mut self.steps[..]) {
            (Step::Unary(operation), [.., Step::Constant(a)]) => *a = operation.apply(*a),
            (Step::Binary(operation), [.., Step::Constant(a), Step::Constant(b)]) => {
                *a = operation.apply(*a, *b);
                self.steps.pop();
            }
            _ => self.steps.push(step),
        }
    }

    /// The value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<f64> {
        match self.steps[..] {
            [Step::Constant(value)] => Some(value),
            _ => None,
        }
    }

    /// The value at `variables`, in the order in which the scope numbered them.
    pub fn evaluate<T: Number>(&self, variables: &[T]) -> T {
        const SMALL: usize = 12;
        if self.peak <= SMALL {
            self.run(variables, &mut [T::constant(0.0); SMALL], |_| {})
        } else {
            self.run(variables, &mut vec![T::constant(0.0); self.peak], |_| {})
        }
    }

    /// The numbers whose signs choose its branches: one for each `step`, `abs`, `min` and `max`.
    pub fn switches(&self, variables: &[f64]) -> Vec<f64> {
        let mut switches = Vec::new();
        self.run(variables, &mut vec![0.0; self.peak], |switch| {
            switches.push(switch)
        });
        switches
    }

    fn run<T: Number>(
        &self,
        variables: &[T],
        stack: &mut [T],
        mut on_switch: impl FnMut(f64),
    ) -> T {
        let mut height = 0;
        for &step in &self.steps {
            match step {
                Step::Unary(Unary::Step | Unary::Abs) => on_switch(stack[height - 1].value()),
                Step::Binary(Binary::Min | Binary::Max) => {
                    on_switch(stack[height - 2].value() - stack[height - 1].value())
                }
                _ => {}
            }
            let (operands, result) = match step {
                Step::Constant(value) => (0, T::constant(value)),
                Step::Variable(index) => (0, variables[index]),
                Step::Unary(operation) => (1, operation.apply(stack[height - 1])),
                Step::Binary(operation) => {
                    (2, operation.apply(stack[height - 2], stack[height - 1]))
                }
            };
            height = height + 1 - operands;
            stack[height - 1] = result;
        }
        stack[0]
    }
}
