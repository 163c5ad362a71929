//! The grammar of expressions.
//!
//! ```text
//! sum     = product (("+" | "-") product)*
//! product = signed (("*" | "/") signed)*
//! signed  = ("+" | "-") signed | atom ("^" signed)?
//! atom    = number | name | name "(" sum ("," sum)* ")" | "(" sum ")"
//! ```

use crate::diagnostic::{Finding, Span, quoted, suggestion};
use crate::expression::{Binary, Expression, Step, Unary};
use crate::limits;

#[derive(Clone, Copy)]
enum Function {
    One(Unary),
    Two(Binary),
    /// Two or more arguments, taken from the left.
    Many(Binary),
}

const FUNCTIONS: [(&str, Function); 17] = [
    ("sin", Function::One(Unary::Sin)),
    ("cos", Function::One(Unary::Cos)),
    ("tan", Function::One(Unary::Tan)),
    ("asin", Function::One(Unary::Asin)),
    ("acos", Function::One(Unary::Acos)),
    ("atan", Function::One(Unary::Atan)),
    ("atan2", Function::Two(Binary::Atan2)),
    ("sinh", Function::One(Unary::Sinh)),
    ("cosh", Function::One(Unary::Cosh)),
    ("tanh", Function::One(Unary::Tanh)),
    ("exp", Function::One(Unary::Exp)),
    ("ln", Function::One(Unary::Ln)),
    ("sqrt", Function::One(Unary::Sqrt)),
    ("abs", Function::One(Unary::Abs)),
    ("step", Function::One(Unary::Step)),
    ("min", Function::Many(Binary::Min)),
    ("max", Function::Many(Binary::Max)),
];

fn function_named(name: &str) -> Option<Function> {
    FUNCTIONS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(name))
        .map(|&(_, function)| function)
}

pub(crate) fn is_function(name: &str) -> bool {
    function_named(name).is_some()
}

fn continues_name(letter: char) -> bool {
    letter.is_alphabetic() || letter.is_ascii_digit() || letter == '_'
}

/// Whether an expression could mention this word.
pub(crate) fn is_name(word: &str) -> bool {
    word.chars()
        .next()
        .is_some_and(|first| !first.is_ascii_digit())
        && word.chars().all(continues_name)
}

/// Compiles `text`. `resolve` gives the constant or variable behind each name but `pi`.
///
/// The span of a fault counts from the start of `text`.
pub(crate) fn parse(
    text: &str,
    resolve: &mut dyn FnMut(&str) -> Result<Step, Finding>,
) -> Result<Expression, Finding> {
    if text.len() > limits::EXPRESSION_BYTES {
        let cause = format!(
            "the expression is longer than the limit of {} bytes",
            limits::EXPRESSION_BYTES
        );
        return Err(Finding::at(&(0..1), cause).mend("move its constant parts into [parameters]"));
    }
    let mut parser = Parser {
        text,
        at: 0,
        depth: 0,
        resolve,
        compiled: Expression::default(),
    };
    parser.sum()?;
    match parser.peek() {
        None => Ok(parser.compiled),
        Some(_) => Err(parser.expected("an operator")),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    resolve: &'a mut dyn FnMut(&str) -> Result<Step, Finding>,
    compiled: Expression,
}

impl<'a> Parser<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Skips white space and returns the next character, with typeset operators made plain.
    fn peek(&mut self) -> Option<char> {
        self.at = self.text.len() - self.rest().trim_start().len();
        self.rest().chars().next().map(|letter| match letter {
            '−' | '–' => '-',
            '×' | '·' => '*',
            other => other,
        })
    }

    fn take(&mut self, mark: char) -> bool {
        let found = self.peek() == Some(mark);
        if found {
            self.at += self.rest().chars().next().map_or(0, char::len_utf8);
        }
        found
    }

    fn expected(&mut self, what: &str) -> Finding {
        let Some(next) = self.peek() else {
            return Finding::at(
                &(self.at..self.at),
                format!("expected {what}, but the expression ends"),
            );
        };
        let found = Finding::at(
            &(self.at..self.at + 1),
            format!("expected {what}, but found `{next}`"),
        );
        let before = self.text[..self.at].trim_end();
        match next {
            '*' if before.ends_with('*') => found.mend("write a power with `^`"),
            '²' | '³' => found.mend("write a power with `^`"),
            ',' if before.ends_with(|last: char| last.is_ascii_digit()) => {
                found.mend("write numbers with a decimal point and no separators")
            }
            '°' => found.mend("functions take radians: write degrees as `30 * pi / 180`"),
            ')' if what == "an operator" => found.mend("this bracket was never opened"),
            _ if next == '(' || continues_name(next) => {
                found.mend("write a product with `*`, as in `2 * x`, and leave out units")
            }
            _ => found,
        }
    }

    fn sum(&mut self) -> Result<(), Finding> {
        self.chain([('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<(), Finding> {
        self.chain(
            [('*', Binary::Multiply), ('/', Binary::Divide)],
            Self::signed,
        )
    }

    fn chain(
        &mut self,
        operators: [(char, Binary); 2],
        operand: fn(&mut Self) -> Result<(), Finding>,
    ) -> Result<(), Finding> {
        operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|(mark, _)| self.take(*mark)) {
            operand(self)?;
            self.compiled.push(Step::Binary(operation));
        }
        Ok(())
    }

    /// Every recursion passes through here, so this is where depth is limited.
    fn signed(&mut self) -> Result<(), Finding> {
        if self.depth > limits::EXPRESSION_DEPTH {
            let cause = format!(
                "the expression is nested beyond the limit of {}",
                limits::EXPRESSION_DEPTH
            );
            return Err(Finding::at(&(self.at..self.at + 1), cause));
        }
        self.depth += 1;
        if self.take('+') {
            self.signed()?;
        } else if self.take('-') {
            self.signed()?;
            self.compiled.push(Step::Unary(Unary::Negate));
        } else {
            self.atom()?;
            if self.take('^') {
                self.signed()?;
                self.compiled.push(Step::Binary(Binary::Power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn atom(&mut self) -> Result<(), Finding> {
        if self.take('(') {
            self.sum()?;
            return self.close();
        }
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if continues_name(first) => self.name(),
            _ => Err(self.expected("a number, a name or `(`")),
        }
    }

    fn close(&mut self) -> Result<(), Finding> {
        if self.take(')') {
            Ok(())
        } else {
            Err(self.expected("`)`"))
        }
    }

    fn skip(&mut self, matching: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(matching).len();
    }

    fn number(&mut self) -> Result<(), Finding> {
        let start = self.at;
        self.skip(|letter| letter.is_ascii_digit() || letter == '.');
        if let Some(exponent) = self.rest().strip_prefix(['e', 'E']) {
            let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits.starts_with(|letter: char| letter.is_ascii_digit()) {
                self.at = self.text.len() - digits.len();
                self.skip(|letter| letter.is_ascii_digit());
            }
        }
        let word = &self.text[start..self.at];
        let value = word.parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| {
            Finding::at(
                &(start..self.at),
                format!("{} is not a finite number", quoted(word)),
            )
        })?;
        self.compiled.push(Step::Constant(value));
        Ok(())
    }

    fn name(&mut self) -> Result<(), Finding> {
        let start = self.at;
        self.skip(continues_name);
        let (name, span) = (&self.text[start..self.at], start..self.at);
        if self.take('(') {
            return self.call(name, &span);
        }
        let step = match name {
            "pi" | "π" => Step::Constant(std::f64::consts::PI),
            _ => (self.resolve)(name).map_err(|found| Finding {
                span: Some(span),
                ..found
            })?,
        };
        self.compiled.push(step);
        Ok(())
    }

    fn call(&mut self, name: &str, span: &Span) -> Result<(), Finding> {
        let Some(function) = function_named(name) else {
            let mend = match name {
                "log" | "log10" => {
                    "write `ln(a)` for the natural logarithm, or `ln(a) / ln(10)`".into()
                }
                "pow" => "write a power with `^`".into(),
                _ if (self.resolve)(name).is_ok() || name == "pi" => {
                    format!("write a product as `{name} * (...)`")
                }
                _ => suggestion(name, &FUNCTIONS.map(|(known, _)| known), "functions"),
            };
            return Err(Finding::at(span, format!("unknown function {}", quoted(name))).mend(mend));
        };
        self.sum()?;
        let mut count = 1;
        while self.take(',') {
            self.sum()?;
            count += 1;
            if let Function::Two(operation) | Function::Many(operation) = function {
                self.compiled.push(Step::Binary(operation));
            }
        }
        self.close()?;
        let wanted = match (function, count) {
            (Function::One(operation), 1) => {
                self.compiled.push(Step::Unary(operation));
                return Ok(());
            }
            (Function::Two(_), 2) | (Function::Many(_), 2..) => return Ok(()),
            (Function::One(_), _) => "one argument",
            (Function::Two(_), _) => "two arguments",
            (Function::Many(_), _) => "two or more arguments",
        };
        Err(Finding::at(
            span,
            format!("`{name}` takes {wanted}, not {count}"),
        ))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::expression::dual::Dual;

    fn compile(text: &str) -> Result<Expression, Finding> {
        parse(text, &mut |name| match name {
            "x" => Ok(Step::Variable(0)),
            "bore" => Ok(Step::Constant(10.0)),
            _ => Err(Finding::new("unknown name")),
        })
    }

    #[test]
    fn precedence_is_that_of_mathematics() {
        for (text, expected) in [
            ("-x^2", -9.0),
            ("2^3^2", 512.0),
            ("2^-1", 0.5),
            ("-2^-x", -0.125),
            ("1e-3", 0.001),
            ("1E+2 - .5 - 1.", 98.5),
            ("12 / x / 2", 2.0),
            ("1 - x - 1", -3.0),
            ("2 * -x + +1", -5.0),
            ("(-x)^3", -27.0),
            ("−2 × bore", -20.0),
            ("atan2(1, 0)", PI / 2.0),
            ("min(5, x, 4) + max(1, 2)", 5.0),
            ("cos(pi) * sqrt(abs(-16))", -4.0),
            ("step(x - 2) + 2 * step(2 - x) + 4 * step(x - 3)", 3.0),
        ] {
            assert_eq!(compile(text).unwrap().evaluate(&[3.0]), expected, "{text}");
        }
    }

    #[test]
    fn constants_fold_and_undefined_parts_stay_undefined() {
        assert_eq!(
            compile("max(bore / 2, 1) ^ 2").unwrap().as_constant(),
            Some(25.0)
        );
        assert_eq!(compile("0 * x").unwrap().as_constant(), None);
        for text in [
            "min(1, sqrt(x))",
            "max(sqrt(x), 1)",
            "ln(x)^0",
            "step(ln(x))",
        ] {
            assert!(compile(text).unwrap().evaluate(&[-1.0]).is_nan(), "{text}");
        }
    }

    #[test]
    fn faults_have_a_place_and_a_mend() {
        for (text, at, words) in [
            ("2x", 1, "product"),
            ("x**2", 2, "power"),
            ("0,3", 1, "decimal point"),
            ("1 + log(x)", 4, "natural logarithm"),
            ("sine(x)", 0, "`sin`"),
            ("x(1)", 0, "product"),
            ("sin(1, 2)", 0, "one argument"),
            ("atan2(1)", 0, "two arguments"),
            ("(1 + x", 6, "`)`"),
            ("", 0, "ends"),
            ("1.2.3", 0, "not a finite"),
            ("1 + y", 4, "unknown name"),
            (&"(".repeat(5000), 101, "nested"),
            (&"2^".repeat(5000), 202, "nested"),
            (&"1+".repeat(50_000), 0, "longer"),
        ] {
            let found = compile(text).unwrap_err();
            assert!(format!("{found:?}").contains(words), "{found:?}");
            assert_eq!(found.span.unwrap().start, at, "{words}");
        }
    }

    #[test]
    fn deep_and_long_expressions_evaluate() {
        let deep = format!("{}x{}", "x + (".repeat(90), ")".repeat(90));
        assert_eq!(compile(&deep).unwrap().evaluate(&[1.0]), 91.0);
        assert_eq!(
            compile(&["x"; 9000].join("+")).unwrap().evaluate(&[1.0]),
            9000.0
        );
    }

    #[test]
    fn derivatives_match_finite_differences() {
        let calls = FUNCTIONS.map(|(name, function)| match function {
            Function::One(_) => format!("{name}(x / 2 + x^2)"),
            _ => format!("{name}(x^2, 1 - x)"),
        });
        let others = [
            "x^x",
            "(x - 1)^3",
            "(x - 1)^2",
            "2^-x",
            "1 / (x * x)",
            "abs(-x)",
        ]
        .map(String::from);
        for text in calls.iter().chain(&others) {
            let expression = compile(text).unwrap();
            let difference =
                (expression.evaluate(&[0.400001]) - expression.evaluate(&[0.399999])) / 2e-6;
            let slope = expression.evaluate(&[Dual::variable(0.4)]).slope;
            assert!(
                (slope - difference).abs() < 1e-8 * (1.0 + slope.abs()),
                "{text}: {slope} {difference}"
            );
        }
    }

    /// Text with the fewest brackets, its value at x = 1.5, and how tightly it binds.
    fn trees() -> impl Strategy<Value = (String, f64, u8)> {
        let leaf = prop_oneof![
            Just(("x".to_owned(), 1.5, 4)),
            (1..9u8).prop_map(|n| (n.to_string(), f64::from(n), 4))
        ];
        leaf.prop_recursive(5, 24, 2, |tree| {
            (tree.clone(), 0..6, tree).prop_map(|(a, operator, b)| {
                let wrap = |(text, _, binds): &(String, f64, u8), least| {
                    if *binds < least {
                        format!("({text})")
                    } else {
                        text.clone()
                    }
                };
                match operator {
                    0 => (format!("{}+{}", wrap(&a, 0), wrap(&b, 1)), a.1 + b.1, 0),
                    1 => (format!("{}-{}", wrap(&a, 0), wrap(&b, 1)), a.1 - b.1, 0),
                    2 => (format!("{}*{}", wrap(&a, 1), wrap(&b, 2)), a.1 * b.1, 1),
                    3 => (format!("{}/{}", wrap(&a, 1), wrap(&b, 2)), a.1 / b.1, 1),
                    4 => (format!("-{}", wrap(&a, 2)), -a.1, 2),
                    _ => (format!("{}^3", wrap(&a, 4)), a.1.powf(3.0), 3),
                }
            })
        })
    }

    proptest! {
        #![proptest_config(crate::seeded(1000))]

        #[test]
        fn a_printed_tree_evaluates_to_its_value((text, value, _) in trees()) {
            let result = compile(&text).unwrap().evaluate(&[1.5]);
            prop_assert!(result == value || (result.is_nan() && value.is_nan()));
        }
    }
}
