//! Points from CSV, as spreadsheets save it.
//!
//! The separator, the header and the decimal mark are found from the file. Where it could be read
//! in two ways that give different points, it is refused.

use std::ops::ControlFlow;

use crate::diagnostic::{Finding, InputError, Span, quoted};
use crate::limits;
use crate::request::totals::Totals;
use crate::text::decode;

/// In the order in which they are tried: a comma may be a decimal mark, and a space may be anywhere.
const SEPARATORS: [u8; 5] = *b"\t;|, ";
/// Rows that are searched for the header, or for the first point.
const HEAD_ROWS: usize = 200;
const NAME_THE_COLUMNS: &str =
    "put a header row above the points, with their columns named x and y";

/// Reads the points of a CSV file. `name` is for messages only.
///
/// The columns are those headed `x` and `y`, or else the only two that hold numbers. A row that
/// totals those above it is left out, and [`read_point_table`] says so.
///
/// ```
/// let points = sgn_io::read_points("gauges.csv", b"Gauges\r\nId;Y (mm);X (mm)\r\nA;0,5;12\r\n")?;
/// assert_eq!(points, [[12.0, 0.5]]);
/// # Ok::<(), sgn_io::InputError>(())
/// ```
pub fn read_points(name: &str, bytes: &[u8]) -> Result<Vec<[f64; 2]>, InputError> {
    read_point_table(name, bytes).map(|table| table.points)
}

/// The points of a CSV file, with what the user should know of how it was read.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PointTable {
    /// The points, in the order of the file.
    pub points: Vec<[f64; 2]>,
    /// A sentence for each row that is a spreadsheet's total, or looks like one.
    pub notes: Vec<String>,
}

/// As [`read_points`], with the notes.
pub fn read_point_table(name: &str, bytes: &[u8]) -> Result<PointTable, InputError> {
    let text = decode::decode(bytes, limits::POINTS_BYTES)
        .map_err(|found| InputError::new(name, "", vec![found]))?;
    Layout::find(&text)
        .map_err(|found| vec![found])
        .and_then(|layout| layout.read(name, &text))
        .map_err(|findings| InputError::new(name, &text, findings))
}

/// A row that is not blank, with its cells trimmed.
struct Row<'a> {
    span: Span,
    cells: Vec<&'a str>,
}

impl Row<'_> {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    fn is_comment(&self) -> bool {
        self.cell(0).starts_with('#') && !starts_with_failed_formula(&self.cells)
    }

    fn numeric_columns(&self) -> Vec<usize> {
        let numeric = |cell| {
            Mark::Point
                .read(cell)
                .or_else(|| Mark::Comma.read(cell))
                .is_some()
        };
        (0..self.cells.len())
            .filter(|&column| numeric(self.cell(column)))
            .collect()
    }

    /// The columns that this row heads with `axis`: `X`, or failing that `x (mm)`, `pos_x` and the like.
    fn columns_named(&self, axis: &str) -> Vec<usize> {
        let rank = |cell: &str| {
            let words = || {
                cell.split(|letter: char| !letter.is_alphanumeric())
                    .filter(|word| !word.is_empty())
            };
            let is_axis =
                |word: &str| word.eq_ignore_ascii_case("x") || word.eq_ignore_ascii_case("y");
            let place = words().position(|word| word.eq_ignore_ascii_case(axis))?;
            (words().filter(|word| is_axis(word)).count() == 1)
                .then(|| (place > 0, words().count() > 1))
        };
        let best = self.cells.iter().filter_map(|cell| rank(cell)).min();
        (0..self.cells.len())
            .filter(|&column| best.is_some() && rank(self.cell(column)) == best)
            .collect()
    }
}

/// A spreadsheet's `#N/A`, `#DIV/0!` or `####` is a missing value, not a comment.
fn starts_with_failed_formula(cells: &[&str]) -> bool {
    let [first, second, ..] = cells else {
        return false;
    };
    let is_code = first.ends_with(['!', '?']) && !first.contains(' ');
    // `### Gauges` is a heading.
    let is_overflow = first.starts_with("###") && !second.starts_with(char::is_alphabetic);
    is_code || is_overflow || ["#N/A", "#NV", "#N/D", "#N/B"].contains(first)
}

/// Visits the rows from byte `start` on, until `visit` breaks.
fn rows<T>(
    text: &str,
    start: usize,
    separator: u8,
    mut visit: impl FnMut(&Row<'_>) -> ControlFlow<T>,
) -> Option<T> {
    let mut offer = |span: Span, mut cells: Vec<&str>| {
        while cells.last().is_some_and(|cell| cell.is_empty()) {
            cells.pop();
        }
        if cells.is_empty() {
            None
        } else {
            visit(&Row { span, cells }).break_value()
        }
    };
    let mut at = start;
    if separator == b' ' {
        return text[start..].split_inclusive('\n').find_map(|line| {
            at += line.len();
            let mut cells: Vec<&str> = line.split_ascii_whitespace().map(clean).collect();
            // In `# x y` the mark is no column of its own.
            if cells.first() == Some(&"#")
                && cells.iter().any(|cell| cell.eq_ignore_ascii_case("x"))
            {
                cells.remove(0);
            } else if cells.first().is_some_and(|cell| cell.starts_with('#'))
                && !starts_with_failed_formula(&cells)
            {
                cells.truncate(1);
            }
            offer(at - line.len()..at, cells)
        });
    }
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(&text.as_bytes()[start..]);
    let mut record = csv::StringRecord::new();
    // Valid UTF-8 in memory, with rows of any length, leaves the reader no way to fail.
    while reader.read_record(&mut record).unwrap_or(false) {
        let end = start + reader.position().byte() as usize;
        at += text.as_bytes()[at..end]
            .iter()
            .take_while(|&&byte| byte == b'\n')
            .count();
        if let Some(result) = offer(at..end, record.iter().map(clean).collect()) {
            return Some(result);
        }
        at = end;
    }
    None
}

/// A cell without the padding, stray quotes and text marks that spreadsheets leave around it.
fn clean(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").unwrap_or(cell);
    cell.trim_matches(|letter: char| {
        letter.is_whitespace() || "\"'\u{200b}\u{feff}".contains(letter)
    })
}

/// The first answer that `visit` gives in the head of the file.
fn search<T>(text: &str, separator: u8, mut visit: impl FnMut(&Row<'_>) -> Option<T>) -> Option<T> {
    let mut seen = 0;
    rows(text, 0, separator, |row| {
        seen += 1;
        match visit(row) {
            None if seen < HEAD_ROWS => ControlFlow::Continue(()),
            answer => ControlFlow::Break(answer),
        }
    })?
}

struct Layout {
    separator: u8,
    /// The byte at which the points start.
    start: usize,
    columns: [usize; 2],
    /// Cells in the header, or else in the first row of points.
    width: usize,
    headed: bool,
}

impl Layout {
    fn find(text: &str) -> Result<Self, Finding> {
        let headed = |separator| search(text, separator, |row| Self::under_header(row, separator));
        // A title can mention x and y, so a header split at spaces needs points split at spaces.
        let first_point = |separator| {
            let starts = |row: &Row<'_>| !row.is_comment() && row.numeric_columns().len() >= 2;
            search(text, separator, |row| starts(row).then_some(row.span.start))
                .map(|start| (start, separator))
        };
        if let Some(layout) = SEPARATORS[..4]
            .iter()
            .find_map(|&separator| headed(separator))
        {
            return layout;
        }
        let spaced_decimal_commas = |start: usize| {
            let line = text[start..].lines().next().unwrap_or_default();
            line.split_ascii_whitespace()
                .all(|word| Mark::Comma.read(word).is_some())
                && line.trim().contains(' ')
        };
        let separator = match SEPARATORS.into_iter().find_map(first_point) {
            Some((start, b',')) if spaced_decimal_commas(start) => b' ',
            Some((_, separator)) => separator,
            None => {
                let mend =
                    "give one point a row, as x and y separated by a comma, a semicolon or a tab";
                return Err(Finding::new("the file holds no points").mend(mend));
            }
        };
        headed(separator).unwrap_or_else(|| Self::without_header(text, separator))
    }

    fn under_header(row: &Row<'_>, separator: u8) -> Option<Result<Self, Finding>> {
        match (&row.columns_named("x")[..], &row.columns_named("y")[..]) {
            ([], _) | (_, []) => None,
            _ if !row.numeric_columns().is_empty() => None,
            (&[x], &[y]) => Some(Ok(Self {
                separator,
                start: row.span.end,
                columns: [x, y],
                width: row.cells.len(),
                headed: true,
            })),
            _ => Some(Err(Finding::at(
                &row.span,
                "ambiguous: more than one column could be x or y",
            )
            .mend("head exactly one column x and one y"))),
        }
    }

    fn without_header(text: &str, separator: u8) -> Result<Self, Finding> {
        let mut above: Option<(Span, Vec<String>)> = None;
        let layout = search(text, separator, |row| {
            let fault =
                |span, cause: String| Some(Err(Finding::at(span, cause).mend(NAME_THE_COLUMNS)));
            match row.numeric_columns()[..] {
                _ if row.is_comment() => None,
                [] => {
                    above = Some((
                        row.span.clone(),
                        row.cells.iter().map(|&cell| cell.to_owned()).collect(),
                    ));
                    None
                }
                [_] => fault(
                    &row.span,
                    "ambiguous: this row has one number, so it is neither a title nor a point"
                        .into(),
                ),
                [x, y] => match above
                    .as_ref()
                    .and_then(|(span, cells)| Some((span, cells.get(x)?, cells.get(y)?)))
                {
                    Some((span, first, second)) => fault(
                        span,
                        format!(
                            "ambiguous: the columns are headed {} and {}, not x and y",
                            quoted(first),
                            quoted(second)
                        ),
                    ),
                    None => Some(Ok(Self {
                        separator,
                        start: row.span.start,
                        columns: [x, y],
                        width: row.cells.len(),
                        headed: false,
                    })),
                },
                ref many => fault(
                    &row.span,
                    format!(
                        "ambiguous: {} columns hold numbers, and no header says which are x and y",
                        many.len()
                    ),
                ),
            }
        });
        layout
            .unwrap_or_else(|| Err(Finding::new("the file holds no points").mend(NAME_THE_COLUMNS)))
    }

    /// The decimal mark, from the first coordinate that can be read in one way only.
    fn decimal_mark(&self, text: &str) -> Result<Mark, Finding> {
        let mut doubtful = None;
        let settled = rows(text, self.start, self.separator, |row| {
            for cell in self.columns.map(|column| row.cell(column)) {
                match (Mark::Point.read(cell), Mark::Comma.read(cell)) {
                    _ if row.is_comment() => {}
                    (Some(_), None) => return ControlFlow::Break(Mark::Point),
                    (None, Some(_)) => return ControlFlow::Break(Mark::Comma),
                    (point, comma) if point != comma && doubtful.is_none() => {
                        doubtful = Some((row.span.clone(), cell.to_owned()));
                    }
                    _ => {}
                }
            }
            ControlFlow::Continue(())
        });
        match (settled, doubtful) {
            (Some(mark), _) => Ok(mark),
            (None, None) => Ok(Mark::Point),
            // Semicolons go with decimal commas, and the other separators with decimal points.
            (None, Some((_, cell))) if cell.contains(',') == (self.separator == b';') => {
                Ok(if self.separator == b';' {
                    Mark::Comma
                } else {
                    Mark::Point
                })
            }
            (None, Some((span, cell))) => {
                let cause = format!(
                    "ambiguous: the mark in {} could be a decimal mark or separate thousands",
                    quoted(&cell)
                );
                Err(Finding::at(&span, cause).mend("save the numbers without thousands separators, or with other than three decimals"))
            }
        }
    }

    fn point(&self, row: &Row<'_>, mark: Mark) -> Result<[f64; 2], Finding> {
        let strays =
            row.cells.len() > self.width && (self.separator == b',' || self.separator == b' ');
        if (strays || !self.headed)
            && row.numeric_columns().iter().any(|column| {
                if self.headed {
                    *column >= self.width
                } else {
                    !self.columns.contains(column)
                }
            })
        {
            return Err(Finding::at(
                &row.span,
                "ambiguous: this row has more numbers than the file has columns",
            )
            .mend("with decimal commas, separate the columns by semicolons; head every column"));
        }
        let coordinate = |axis: usize| {
            let (cell, name) = (row.cell(self.columns[axis]), ["x", "y"][axis]);
            mark.read(cell).ok_or_else(|| {
                if cell.is_empty() {
                    Finding::at(&row.span, format!("this row has no {name}"))
                        .mend("fill it in, or delete the row")
                } else if Mark::Point.read(cell).or(Mark::Comma.read(cell)).is_some() {
                    Finding::at(
                        &row.span,
                        format!(
                            "ambiguous: {} has another decimal mark than the rest of the file",
                            quoted(cell)
                        ),
                    )
                    .mend("use one decimal mark throughout")
                } else {
                    Finding::at(
                        &row.span,
                        format!("{name} is {}, which is not a finite number", quoted(cell)),
                    )
                    .mend("write a plain number with no unit, or delete the row")
                }
            })
        };
        Ok([coordinate(0)?, coordinate(1)?])
    }

    /// Whether a row with no point in it is a comment, the header again, or the units under it.
    fn is_decoration(&self, row: &Row<'_>, first: bool) -> bool {
        let unit = |cell: &str| {
            let word = cell.trim_matches(['(', ')', '[', ']']);
            (1..=6).contains(&word.len())
                && word.chars().all(char::is_alphabetic)
                && word.parse::<f64>().is_err()
        };
        let [x, y] = self.columns.map(|column| row.cell(column));
        row.is_comment()
            || (first && self.headed && x == y && unit(x))
            || (row.columns_named("x") == [self.columns[0]]
                && row.columns_named("y") == [self.columns[1]])
    }

    fn read(&self, name: &str, text: &str) -> Result<PointTable, Vec<Finding>> {
        let mark = self.decimal_mark(text).map_err(|found| vec![found])?;
        let (mut points, mut findings) = (Vec::new(), Vec::new());
        let mut totals = Totals::new(name, text);
        rows(text, self.start, self.separator, |row| {
            // An unclosed quote would swallow the rows below it without a word.
            let source = &text[row.span.clone()];
            if row.span.end == text.len()
                && source.trim_end().contains('\n')
                && source.matches('"').count() % 2 == 1
            {
                findings.push(
                    Finding::at(&row.span, "a quote in this row is never closed")
                        .mend("close it or remove it"),
                );
                return ControlFlow::Break(());
            }
            let point = self.point(row, mark);
            if !row.is_comment() && totals.skips(row.span.start, &row.cells, point.as_ref().ok()) {
                return ControlFlow::Continue(());
            }
            match point {
                Ok(_) if points.len() == limits::POINTS => {
                    findings.push(Finding::at(
                        &row.span,
                        format!("more points than the limit of {}", limits::POINTS),
                    ));
                    return ControlFlow::Break(());
                }
                Ok(point) => points.push(point),
                Err(_) if self.is_decoration(row, points.is_empty()) => {}
                Err(found) => findings.push(found),
            }
            if findings.len() > limits::FAULTS {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if points.is_empty() && findings.is_empty() {
            findings.push(
                Finding::new("the file holds no points")
                    .mend("add a row for each point under the header"),
            );
        }
        if findings.is_empty() {
            let notes = totals.into_notes();
            Ok(PointTable { points, notes })
        } else {
            Err(findings)
        }
    }
}

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Mark {
    Point,
    Comma,
}

impl Mark {
    /// The finite number that a cell is under this mark, with any thousands properly grouped.
    fn read(self, cell: &str) -> Option<f64> {
        let (decimal, other) = if self == Self::Point {
            ('.', ',')
        } else {
            (',', '.')
        };
        if !cell.contains(other)
            && let Ok(number) = cell.parse::<f64>()
        {
            return number.is_finite().then_some(number);
        }
        let cell = cell.replace(['−', '–'], "-");
        let (whole, fraction) = cell.split_once(decimal).unwrap_or((&cell, ""));
        let groups: Vec<&str> = whole
            .split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
            .collect();
        if let [first, rest @ ..] = &groups[..]
            && !rest.is_empty()
        {
            let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let first = first.strip_prefix(['-', '+']).unwrap_or(first);
            let leads = (1..=3).contains(&first.len()) && digits(first) && !first.starts_with('0');
            if !leads || !rest.iter().all(|group| group.len() == 3 && digits(group)) {
                return None;
            }
        }
        let point = if cell.contains(decimal) { "." } else { "" };
        format!("{}{point}{fraction}", groups.concat())
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn spreadsheet_forms_give_the_same_points() {
        for text in [
            "0.5,-2\n1250,0.001",
            "x,y\n0.5,-2\n1250,1e-3\n",
            "sep=;\nX;Y\n0,5;-2\n1.250;1E-03\n",
            "Gauges, by x and y\n\nid,Y,X,note\n1,-2,0.5,\"a, b\nc\"\n,,,\n2,0.001,\"1,250\",\n",
            "x (mm)\ty (mm)\tu_x\n0,5\t−2\t7\n1 250\t0,001\t8\n",
            "# x y\n  5.0e-01  -2.0e+00\n# half way\n1250 .001\n",
            "0,5 -2\n1250 0,001\n",
            "Title\nA, 0.5, -2\nB, 1250, 0.001\n",
            "\"x\",\"y\"\nmm,mm\n\"0,5\",\"-2\"\n\"x\",\"y\"\n\"1250\",\"0,001\"\n",
            ";Position X;Position Y\n;0.5;-2\n;1'250;0.001\n",
        ] {
            let points = read_points("p", text.as_bytes()).map_err(|error| error.to_string());
            assert_eq!(points, Ok(vec![[0.5, -2.0], [1250.0, 0.001]]), "{text}");
        }
    }

    #[test]
    fn a_total_is_named_and_left_out_only_if_it_is_one() {
        let head = "label;x;y\nA;10;10\nB;20,5;5\n";
        for (rows, count, note) in [
            ("Total;30,5;15", 2, "skipped line 4 of p, `Total`"),
            ("Grand total:;;15", 2, "skipped line 4"),
            ("SUMME;30,5;15\nMittelwert;15,25;7,5", 2, "skipped line 5"),
            ("Max;20,5;10", 2, "skipped line 4"),
            ("Subtotal;30,5;15\nC;1;2\nSubtotal;1;2", 3, "skipped line 6"),
            ("Total;3;4", 3, "line 4 of p, `Total`, is read as a point"),
            ("C;1;2\nD;3;4\n;34,5;21", 5, "line 6 of p is the sum"),
        ] {
            let table = read_point_table("p", format!("{head}{rows}").as_bytes()).unwrap();
            assert_eq!(table.points.len(), count, "{rows}");
            assert!(table.notes.last().unwrap().contains(note), "{table:?}");
        }
        for rows in ["C;30,5;15", "Summit;30,5;15", "max stress;3;4", "Max;3;4"] {
            let table = read_point_table("p", format!("{head}{rows}").as_bytes()).unwrap();
            assert_eq!((table.points.len(), table.notes.len()), (3, 0), "{rows}");
        }
    }

    #[test]
    fn doubtful_files_are_refused_at_their_line() {
        for (text, line, cause) in [
            ("1,2,3\n4,5,6\n", 1, "3 columns"),
            ("x,y\n0,5,1,5\n", 2, "more numbers"),
            ("1,2\n0,5,1\n", 2, "more numbers"),
            ("x\ty\n1,250\t3\n", 2, "thousands"),
            ("x;y\n1.250;3\n", 2, "thousands"),
            ("x;y\n0,5;1\n0.25;1\n", 3, "another decimal mark"),
            ("r,theta\n1,2\n", 1, "headed `r`"),
            ("x,y,X\n1,2,3\n", 1, "more than one"),
            ("1,o\n1,2\n", 1, "one number"),
            ("x,y\n1,2\n\n\n3,\n", 5, "no y"),
            ("x,y\nnan,nan\n1,2\n", 2, "not a finite"),
            ("x,y\n1,2\n#DIV/0!,2\n", 3, "not a finite"),
            ("#DIV/0!,2\n1,2\n", 1, "one number"),
            ("1 2\n#N/A 3\n", 2, "not a finite"),
            ("1;2\n####;####\n", 2, "not a finite"),
            ("x,y,note\n1,2,\"a\n3,4,b\n", 2, "never closed"),
        ] {
            let fault = &read_points("p", text.as_bytes()).unwrap_err().faults[0];
            assert!(fault.cause.contains(cause), "{text}: {fault:?}");
            assert_eq!(fault.position.as_ref().unwrap().line, line, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn written_points_come_back_exactly(
            points in prop::collection::vec([-1e6..1e6f64, -1e-3..1e-3f64], 1..6),
            (separator, mark) in prop::sample::select(vec![(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), (" ", "."), (" ", ",")]),
            headed: bool,
        ) {
            let mut text = if headed { format!("x{separator}y\r\n") } else { String::new() };
            for point in &points {
                text += &point.map(|value| value.to_string().replace('.', mark)).join(separator);
                text += "\r\n";
            }
            prop_assert_eq!(read_points("p", text.as_bytes()), Ok(points));
        }
    }
}
