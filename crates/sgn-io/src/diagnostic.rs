//! What is wrong with an input: the cause, the line and the mend.

use std::fmt;
use std::ops::Range;

use crate::limits;
use crate::sketch::Sketch;

/// Byte offsets into the decoded text of a file.
pub(crate) type Span = Range<usize>;

/// A fault whose place is still a byte range.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub span: Option<Span>,
    pub cause: String,
    pub mend: Option<String>,
}

impl Finding {
    pub fn new(cause: impl Into<String>) -> Self {
        Self {
            span: None,
            cause: cause.into(),
            mend: None,
        }
    }

    pub fn at(span: &Span, cause: impl Into<String>) -> Self {
        Self {
            span: Some(span.clone()),
            ..Self::new(cause)
        }
    }

    pub fn mend(mut self, mend: impl Into<String>) -> Self {
        self.mend = Some(mend.into());
        self
    }
}

/// One fault in an input file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub mend: Option<String>,
    /// Where it is, unless it concerns the whole file.
    pub position: Option<Position>,
}

/// The cause and the mend, on one line.
impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&printable(&self.cause))?;
        self.mend
            .iter()
            .try_for_each(|mend| write!(out, "; {}", printable(mend)))
    }
}

impl std::error::Error for Fault {}

/// A place in a text file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line, from 1.
    pub line: usize,
    /// The character in that line, from 1.
    pub column: usize,
    excerpt: String,
    underline: Range<usize>,
}

impl Position {
    /// Characters shown on each side of a fault; a JSON file may be one line of megabytes.
    const CONTEXT: usize = 60;

    fn new(text: &str, span: &Span) -> Self {
        // A fault at the end of the file belongs to its last line with anything on it.
        let mut start = span.start.min(text.trim_end().len());
        while !text.is_char_boundary(start) {
            start -= 1;
        }
        let (before, after) = text.split_at(start);
        let head = before.rsplit('\n').next().unwrap_or_default();
        let tail = after.split('\n').next().unwrap_or_default();
        let column = head.chars().count();
        let hidden = column.saturating_sub(Self::CONTEXT);
        let mut excerpt = String::from(if hidden > 0 { "..." } else { "" });
        excerpt.extend(head.chars().skip(hidden));
        let first = excerpt.chars().count();
        excerpt.extend(tail.chars().take(Self::CONTEXT));
        if tail.chars().nth(Self::CONTEXT).is_some() {
            excerpt.push_str("...");
        }
        let marked = tail
            .char_indices()
            .take(Self::CONTEXT)
            .filter(|&(at, _)| at < span.len());
        Self {
            line: line_of(text, start),
            column: column + 1,
            excerpt: printable(&excerpt),
            underline: first..first + marked.count().max(1),
        }
    }
}

/// Everything that was found wrong with one file. It prints with the offending lines.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InputError {
    /// The name under which the file was read.
    pub file: String,
    /// The faults in the order of the file, at most [`limits::FAULTS`] of them.
    pub faults: Vec<Fault>,
    /// Whether there are more faults than those.
    pub truncated: bool,
    /// What was read of the outline, if anything, with its faults.
    pub sketch: Option<Box<Sketch>>,
}

impl InputError {
    pub(crate) fn new(file: &str, text: &str, mut findings: Vec<Finding>) -> Self {
        findings.sort_by_key(|found| found.span.as_ref().map_or(usize::MAX, |span| span.start));
        findings.dedup();
        let truncated = findings.len() > limits::FAULTS;
        let faults = findings
            .into_iter()
            .take(limits::FAULTS)
            .map(|found| Fault {
                position: found.span.map(|span| Position::new(text, &span)),
                cause: found.cause,
                mend: found.mend,
            });
        Self {
            file: file.to_owned(),
            faults: faults.collect(),
            truncated,
            sketch: None,
        }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, fault) in self.faults.iter().enumerate() {
            let gap = if index > 0 { "\n\n" } else { "" };
            let cause: Vec<String> = fault.cause.lines().map(printable).collect();
            write!(
                out,
                "{gap}error: {}\n  --> {}",
                cause.join("\n       "),
                printable(&self.file)
            )?;
            if let Some(Position {
                line,
                column,
                excerpt,
                underline,
            }) = &fault.position
            {
                let gutter = format!("line {line}");
                let (blank, indent) = (" ".repeat(gutter.len()), " ".repeat(underline.start));
                write!(out, ":{line}:{column}\n  {gutter} | {excerpt}")?;
                write!(out, "\n  {blank} | {indent}{}", "^".repeat(underline.len()))?;
            }
            if let Some(mend) = &fault.mend {
                write!(out, "\n  help: {}", printable(mend))?;
            }
        }
        if self.truncated {
            write!(
                out,
                "\n\nOnly the first {} faults are shown.",
                self.faults.len()
            )?;
        }
        Ok(())
    }
}

impl std::error::Error for InputError {}

/// The line, from 1, that holds a byte.
pub(crate) fn line_of(text: &str, offset: usize) -> usize {
    1 + text
        .bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count()
}

/// Text from a file, with nothing left in it that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect()
}

/// A word from a file between backticks, cut short if it is long.
pub(crate) fn quoted(word: &str) -> String {
    match word.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", printable(&word[..end])),
        None => format!("`{}`", printable(word)),
    }
}

/// "`a`, `b` or `c`", with the given last joint, and cut short if it is long.
pub(crate) fn listed(words: &[&str], joint: &str) -> String {
    const SHOWN: usize = 16;
    let mut shown: Vec<String> = words.iter().take(SHOWN).map(|word| quoted(word)).collect();
    if words.len() > SHOWN {
        shown.push(format!("{} more", words.len() - SHOWN));
    }
    match shown.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, rest)) => format!("{} {joint} {last}", rest.join(", ")),
        None => String::new(),
    }
}

/// The valid word nearest to a mistyped one, if any is near enough to be the one meant.
pub(crate) fn nearest<'a>(word: &str, valid: &[&'a str]) -> Option<&'a str> {
    let word = word.trim().to_lowercase();
    let length = word.chars().count();
    if length > 64 {
        return None;
    }
    let near = |candidate: &&'a str| {
        let lower = candidate.to_lowercase();
        let shorter = length.min(lower.chars().count());
        if lower.len() > 256 {
            return None;
        }
        let distance = strsim::osa_distance(&word, &lower);
        let contained = shorter >= 3 && (word.contains(&lower) || lower.contains(&word));
        (contained || distance <= (shorter + 1) / 3).then_some((distance, *candidate))
    };
    valid
        .iter()
        .filter_map(near)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}

/// The mend for a word that is not among the valid `kinds` (a plural noun).
pub(crate) fn suggestion(word: &str, valid: &[&str], kinds: &str) -> String {
    match nearest(word, valid) {
        Some(name) => format!("did you mean {}?", quoted(name)),
        None if valid.is_empty() => format!("there are no {kinds}"),
        None => format!("the {kinds} are {}", listed(valid, "and")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_shows_its_line_and_mend() {
        let found = Finding::at(&(7..13), "unknown key").mend("try again");
        let error = InputError::new("a.toml", "é = 1\npoison = 0.3\n", vec![found]);
        let expected = "error: unknown key\n  --> a.toml:2:1\n  line 2 | poison = 0.3\n         | ^^^^^^\n  help: try again";
        assert_eq!(error.to_string(), expected);
    }

    #[test]
    fn a_long_line_is_cut_around_the_fault() {
        let text = format!("{}!{}", "é".repeat(5000), "b".repeat(5000));
        let error = InputError::new("a", &text, vec![Finding::at(&(10_000..10_001), "here")]);
        let shown = error.to_string();
        assert!(shown.chars().count() < 300 && shown.contains("é!b") && shown.contains(":1:5001"));
    }

    #[test]
    fn only_near_words_are_suggested() {
        let keys = ["young", "poisson", "plane", "mu"];
        assert_eq!(nearest("poison", &keys), Some("poisson"));
        assert_eq!(nearest("Youngs_modulus", &keys), Some("young"));
        assert_eq!(nearest("palne", &keys), Some("plane"));
        assert_eq!(nearest("density", &keys), None);
    }
}
