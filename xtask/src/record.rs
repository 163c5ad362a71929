//! Where a task's tables, figures, checks and progress go.

use std::fmt::Display;
use std::fs;
use std::io::{IsTerminal, Write, stderr, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sgn_plot::{Chart, Picture};

use crate::project_root;
use crate::table::Table;

/// The output of a run.
pub struct Record {
    folder: PathBuf,
    /// The name of the page in `docs` that is to be rewritten.
    page: Option<&'static str>,
    failures: Vec<String>,
}

impl Record {
    pub fn new(folder: &Path, page: Option<&'static str>) -> Result<Self> {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
        Ok(Self {
            folder: folder.to_owned(),
            page,
            failures: Vec::new(),
        })
    }

    /// Prints a line of results.
    pub fn print(&self, text: impl Display) {
        self.progress("");
        // A closed pipe must not stop the files and checks.
        let _ = writeln!(stdout(), "{text}");
    }

    /// Shows the current step, on a terminal only.
    pub fn progress(&self, step: impl Display) {
        if stderr().is_terminal() {
            eprint!("\r\x1b[K{step}");
        }
    }

    /// Prints a table and writes it as `NAME.csv`.
    pub fn table(&self, name: &str, table: &Table) -> Result<()> {
        self.print(format!("\n{}", table.to_markdown()));
        if let Some(page) = self.page {
            let path = project_root().join(format!("docs/{page}.md"));
            let page = fs::read_to_string(&path)
                .with_context(|| format!("cannot read {}", path.display()))?;
            write(&path, table.replace_in(&page, name)?.as_bytes())?;
        }
        self.data(name, table)
    }

    /// Writes the points of a figure as `NAME.csv`.
    pub fn data(&self, name: &str, table: &Table) -> Result<()> {
        write(&self.folder.join(format!("{name}.csv")), &table.to_csv()?)
    }

    /// Writes a grid of charts as `NAME.png` and `NAME.svg`.
    pub fn figure(&self, name: &str, charts: &[Chart], columns: usize) -> Result<()> {
        let picture = Picture::grid(
            charts
                .iter()
                .map(|chart| chart.clone().with_size(460, 360).picture())
                .collect(),
            columns,
        );
        self.picture(name, &picture)
    }

    /// Writes a picture as `NAME.png` and `NAME.svg`.
    pub fn picture(&self, name: &str, picture: &Picture) -> Result<()> {
        let png = picture.to_png();
        if let Some(page) = self.page {
            write(
                &project_root().join(format!("docs/images/{page}-{name}.png")),
                &png,
            )?;
        }
        write(&self.folder.join(format!("{name}.png")), &png)?;
        write(
            &self.folder.join(format!("{name}.svg")),
            picture.to_svg().as_bytes(),
        )
    }

    /// States a claim and whether it holds. One that does not fails the run.
    pub fn check(&mut self, holds: bool, claim: impl Display) {
        self.print(format!(
            "{} {claim}",
            if holds { "ok:    " } else { "FAILED:" }
        ));
        if !holds {
            self.failures.push(claim.to_string());
        }
    }

    /// States a result of the paper that ours does not bear out.
    pub fn departure(&self, remark: impl Display) {
        self.print(format!("differs: {remark}"));
    }

    /// Fails if any check did.
    pub fn finish(&self) -> Result<()> {
        ensure!(
            self.failures.is_empty(),
            "these checks failed:\n{}",
            self.failures.join("\n")
        );
        Ok(())
    }
}

/// Writes the file whole or not at all.
fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = path.with_extension("partial");
    fs::write(&partial, bytes)
        .and_then(|()| fs::rename(&partial, path))
        .with_context(|| format!("cannot write {}", path.display()))
}
