//! A table of results: rounded Markdown for people, and CSV to full precision for programs.

use anyhow::{Context, Result};

/// One value, as it is shown and as it is stored.
#[derive(Clone)]
pub struct Cell {
    shown: String,
    stored: String,
    is_number: bool,
}

impl Cell {
    /// A number shown with this many decimals.
    pub fn fixed(value: f64, decimals: usize) -> Self {
        Self::number(format!("{value:.decimals$}"), value)
    }

    /// A number shown with two digits and an exponent.
    pub fn scientific(value: f64) -> Self {
        Self::number(format!("{value:.1e}"), value)
    }

    /// A number shown with one digit and an exponent, as suits a tolerance.
    pub fn power_of_ten(value: f64) -> Self {
        Self::number(format!("{value:.0e}"), value)
    }

    /// A value that is shown one way and stored another.
    pub fn rounded(shown: String, stored: String) -> Self {
        Self {
            shown,
            stored,
            is_number: true,
        }
    }

    fn number(shown: String, value: f64) -> Self {
        Self::rounded(shown, format!("{value:?}"))
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self {
            shown: text.clone(),
            stored: text,
            is_number: false,
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<usize> for Cell {
    fn from(count: usize) -> Self {
        Self::rounded(count.to_string(), count.to_string())
    }
}

/// Rows of cells under headings.
pub struct Table {
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with these headings and no rows.
    pub fn new(headings: impl IntoIterator<Item = impl Into<Cell>>) -> Self {
        Self {
            rows: vec![headings.into_iter().map(Into::into).collect()],
        }
    }

    /// Adds a row, which must have one cell for each heading.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let row: Vec<_> = row.into_iter().collect();
        assert_eq!(
            row.len(),
            self.rows[0].len(),
            "a row must match the headings"
        );
        self.rows.push(row);
    }

    /// Markdown, padded so that it also reads well on a terminal.
    pub fn to_markdown(&self) -> String {
        let mut lines = vec![String::from("|"); self.rows.len() + 1];
        for column in 0..self.rows[0].len() {
            let cells = || self.rows.iter().map(|row| &row[column]);
            let width = cells()
                .map(|cell| cell.shown.chars().count())
                .fold(3, usize::max);
            let is_numeric = cells().any(|cell| cell.is_number);
            let rule = "-".repeat(width - 1) + if is_numeric { ":" } else { "-" };
            let mut texts: Vec<_> = cells().map(|cell| &cell.shown).collect();
            texts.insert(1, &rule);
            for (line, text) in lines.iter_mut().zip(texts) {
                *line += &if is_numeric {
                    format!(" {text:>width$} |")
                } else {
                    format!(" {text:width$} |")
                };
            }
        }
        lines.join("\n") + "\n"
    }

    /// CSV, with the headings as its first row.
    pub fn to_csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.rows {
            writer.write_record(row.iter().map(|cell| &cell.stored))?;
        }
        Ok(writer.into_inner()?)
    }

    /// The page with this table in place of what lies between `<!-- table NAME -->` and
    /// `<!-- end -->`.
    pub fn replace_in(&self, page: &str, name: &str) -> Result<String> {
        let (opening, closing) = (format!("<!-- table {name} -->\n"), "<!-- end -->");
        let (before, rest) = page
            .split_once(&opening)
            .with_context(|| format!("the page has no table {name}"))?;
        let (_, after) = rest
            .split_once(closing)
            .with_context(|| format!("table {name} has no end"))?;
        Ok(format!(
            "{before}{opening}\n{}\n{closing}{after}",
            self.to_markdown()
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn example() -> Table {
        let mut table = Table::new(["θ, shape", "error"]);
        table.push(["L".into(), Cell::scientific(1.234e-9)]);
        table
    }

    #[test]
    fn markdown_is_rounded_and_csv_is_not() {
        assert_eq!(
            example().to_markdown(),
            "| θ, shape |  error |\n| -------- | -----: |\n| L        | 1.2e-9 |\n"
        );
        assert_eq!(
            example().to_csv().unwrap(),
            "\"θ, shape\",error\nL,1.234e-9\n".as_bytes()
        );
    }

    #[test]
    fn only_the_named_table_of_a_page_is_replaced() {
        let page = "<!-- table a -->\nkept<!-- end -->\n<!-- table b -->\nstale<!-- end -->\ntail";
        let page = example().replace_in(page, "b").unwrap();
        assert!(
            page.contains("kept")
                && page.contains("1.2e-9")
                && page.ends_with("tail")
                && !page.contains("stale")
        );
        assert!(example().replace_in(&page, "c").is_err());
    }
}
