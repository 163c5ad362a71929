//! What must hold of the parsers on any input.
//!
//! Their source files are compiled in here, since they are private to `sgn-io`, and since that
//! spares instrumenting the solver.
#![allow(dead_code, unused_imports)]

#[path = "../../crates/sgn-io/src"]
mod io {
    pub mod diagnostic;
    pub mod drawing;
    pub mod expression;
    pub mod geometry;
    pub mod limits;
    pub mod request;
    pub mod sketch;
    pub mod syntax;
    pub mod text;

    /// The rest of this folder needs the solver.
    pub mod problem {
        pub mod parameters;
        pub mod reader;
    }
}

// The files find one another at the root of the crate.
use io::*;

use crate::diagnostic::{Finding, InputError};
use crate::expression::Step;
use crate::expression::dual::Dual;
use crate::syntax::{Item, Node};
use crate::text::decode::decode;

/// A refusal has a cause, a line that exists, and nothing that a terminal would obey.
fn check_refusal(error: &InputError, text: &str) {
    assert!(!error.faults.is_empty());
    assert!(
        !error
            .to_string()
            .contains(|letter: char| letter.is_control() && letter != '\n')
    );
    for position in error
        .faults
        .iter()
        .filter_map(|fault| fault.position.as_ref())
    {
        assert!(position.line <= text.split('\n').count());
    }
}

fn same_tree(ours: &Node, theirs: &serde_json::Value) -> bool {
    use serde_json::Value;
    match (&ours.item, theirs) {
        (Item::Number(a), Value::Number(b)) => Some(*a) == b.as_f64(),
        (Item::Text(a), Value::String(b)) => a == b,
        (Item::Flag(a), Value::Bool(b)) => a == b,
        (Item::Other(_), Value::Null) => true,
        (Item::List(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same_tree(a, b))
        }
        (Item::Table(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|entry| same_tree(&entry.value, &b[&entry.key]))
        }
        _ => false,
    }
}

/// Decoding, TOML and JSON, and then the document as a table of parameters.
pub fn check_document(bytes: &[u8]) {
    let Ok(text) = decode(bytes, limits::PROBLEM_BYTES) else {
        return;
    };
    let findings = syntax::parse(&text).map(|root| {
        if let Ok(theirs) = serde_json::from_str(&text)
            && text.starts_with('{')
        {
            assert!(same_tree(&root, &theirs));
        }
        let mut reader = problem::reader::Reader::new(&text);
        reader.table(&root, "the file", &["young", "poisson", "polygon"]);
        reader.read_parameters(Some(&root), &[]);
        reader.findings
    });
    let (Ok(findings) | Err(findings)) = findings;
    if !findings.is_empty() {
        check_refusal(&InputError::new("file", &text, findings), &text);
    }
}

/// Folding constants and carrying a derivative both leave the value as it is.
pub fn check_expression(bytes: &[u8]) {
    let Ok(text) = std::str::from_utf8(bytes) else {
        return;
    };
    let compile = |x| {
        expression::parser::parse(text, &mut |name| {
            if name == "x" {
                Ok(x)
            } else {
                Err(Finding::new("unknown name"))
            }
        })
    };
    match compile(Step::Variable(0)) {
        Err(found) => check_refusal(&InputError::new("file", text, vec![found]), text),
        Ok(expression) => {
            let value = expression.evaluate(&[0.7]);
            let folded = compile(Step::Constant(0.7))
                .ok()
                .and_then(|folded| folded.as_constant());
            for other in [
                folded.unwrap(),
                expression.evaluate(&[Dual::variable(0.7)]).value,
            ] {
                assert!(other == value || (other.is_nan() && value.is_nan()));
            }
        }
    }
}

/// Points are finite, and no more than the lines.
pub fn check_points(bytes: &[u8]) {
    let text = decode(bytes, limits::POINTS_BYTES).unwrap_or_default();
    match request::points_csv::read_points("file", bytes) {
        Err(error) => check_refusal(&error, &text),
        Ok(points) => {
            assert!((1..=text.lines().count()).contains(&points.len()));
            assert!(points.iter().flatten().all(|value| value.is_finite()));
        }
    }
}

/// A drawing is refused with a cause, or its loops are; or they bound a body with an area.
pub fn check_drawing(bytes: &[u8]) {
    match drawing::read_drawing(bytes).map(|drawing| sgn_mesh::Region::bounded(drawing.loops)) {
        Err(error) => assert!(!error.to_string().is_empty()),
        Ok(Err(error)) => assert!(!error.faults().is_empty()),
        Ok(Ok(region)) => assert!(region.area() > 0.0 && region.area().is_finite()),
    }
}
