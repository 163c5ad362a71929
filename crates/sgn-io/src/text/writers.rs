//! How output is laid out: JSON with one record a line, aligned tables, and long lists in parallel.

use std::io::{self, Write};

use corner_spectra::Complex64;
use rayon::prelude::*;
use serde::Serialize;

/// The version of the problem file and of the JSON output.
pub const FORMAT: u32 = 1;

/// Writes `count` records in order. Formatting numbers costs as much as computing them, so a long
/// list is formatted on all threads, a bounded batch at a time.
pub(crate) fn write_records(
    out: &mut dyn Write,
    count: usize,
    record: impl Fn(usize, &mut Vec<u8>) -> io::Result<()> + Sync,
) -> io::Result<()> {
    const CHUNK: usize = 1024;
    const BATCH: usize = 64;
    let format = |chunk: usize| {
        let mut bytes = Vec::new();
        (chunk * CHUNK..count.min((chunk + 1) * CHUNK))
            .try_for_each(|index| record(index, &mut bytes))?;
        io::Result::Ok(bytes)
    };
    let chunks = count.div_ceil(CHUNK);
    if chunks <= 1 {
        return out.write_all(&format(0)?);
    }
    for first in (0..chunks).step_by(BATCH) {
        let batch: Vec<_> = (first..chunks.min(first + BATCH))
            .into_par_iter()
            .map(format)
            .collect();
        batch
            .into_iter()
            .try_for_each(|bytes| out.write_all(&bytes?))?;
    }
    Ok(())
}

/// A JSON document that is being written. It starts with the format and the program's version.
pub(crate) struct Json<'a>(&'a mut dyn Write);

impl<'a> Json<'a> {
    pub fn begin(out: &'a mut dyn Write) -> io::Result<Self> {
        write!(
            out,
            "{{\n  \"format\": {FORMAT},\n  \"version\": \"{}\"",
            env!("CARGO_PKG_VERSION")
        )?;
        Ok(Self(out))
    }

    pub fn field(&mut self, key: &str, value: impl Serialize) -> io::Result<()> {
        write!(self.0, ",\n  \"{key}\": ")?;
        Ok(serde_json::to_writer(&mut self.0, &value)?)
    }

    pub fn list<T: Serialize>(
        &mut self,
        key: &str,
        count: usize,
        item: impl Fn(usize) -> T + Sync,
    ) -> io::Result<()> {
        write!(self.0, ",\n  \"{key}\": [")?;
        write_records(self.0, count, |index, bytes| {
            bytes.extend_from_slice(if index == 0 { b"\n    " } else { b",\n    " });
            Ok(serde_json::to_writer(bytes, &item(index))?)
        })?;
        self.0.write_all(if count == 0 { b"]" } else { b"\n  ]" })
    }

    pub fn end(self) -> io::Result<()> {
        self.0.write_all(b"\n}\n")
    }
}

/// Pairs that serialise as an object, in their own order.
pub(crate) struct Ordered<K, V>(pub Vec<(K, V)>);

impl<K: Serialize, V: Serialize> Serialize for Ordered<K, V> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct Complex {
    pub re: f64,
    pub im: f64,
}

impl From<Complex64> for Complex {
    fn from(value: Complex64) -> Self {
        Self {
            re: value.re,
            im: value.im,
        }
    }
}

/// Writes the first `most` rows under `heads`, and says how many more there are.
pub(crate) fn write_table(
    out: &mut dyn Write,
    heads: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    most: usize,
) -> io::Result<()> {
    let hidden = rows.len().saturating_sub(most);
    let heads = heads.iter().map(|&head| head.to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(heads).chain(rows.take(most)).collect();
    // The last cell of a row is not padded, so a remark there may be as long as it likes.
    let padded = |row: &Vec<String>, column: usize| {
        (column + 1 < row.len()).then(|| row[column].chars().count())
    };
    let widths: Vec<usize> = (0..rows[0].len())
        .map(|column| {
            rows.iter()
                .filter_map(|row| padded(row, column))
                .max()
                .unwrap_or(0)
        })
        .collect();
    for row in &rows {
        let line: String = row
            .iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("  {cell:width$}"))
            .collect();
        writeln!(out, "{}", line.trim_end())?;
    }
    if hidden > 0 {
        writeln!(out, "  ... and {hidden} more; --json lists them all")?;
    }
    Ok(())
}

/// "1 corner" or "3 corners".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_of_any_length_stay_in_order() {
        for count in [0, 1, 1024, 1025, 70_000] {
            let mut bytes = Vec::new();
            let mut json = Json::begin(&mut bytes).unwrap();
            json.list("items", count, |index| index).unwrap();
            json.end().unwrap();
            let read: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
            assert_eq!(
                read["items"],
                serde_json::json!((0..count).collect::<Vec<_>>())
            );
        }
    }
}
