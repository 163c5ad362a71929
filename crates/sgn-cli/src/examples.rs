//! `sgn example`: the built-in problems.

use anyhow::Result;
use sgn_io::ReadOptions;

use crate::status::{Status, bad_input};
use crate::{arguments, files};

/// The name and text of each problem, listed by the build script.
const EXAMPLES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub fn run(arguments: &arguments::Example) -> Result<Status> {
    let text = match &arguments.name {
        None => list(arguments.json)?,
        Some(name) if arguments.json => sgn_io::problem_as_json(name, find(name)?.as_bytes())?,
        Some(name) => find(name)?.to_owned(),
    };
    files::print(|out| writeln!(out, "{}", text.trim_end()))?;
    Ok(Status::Done)
}

pub fn find(name: &str) -> Result<&'static str> {
    let stem = name.strip_suffix(".toml").unwrap_or(name);
    let found = EXAMPLES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(stem));
    found.map(|&(_, text)| text).ok_or_else(|| {
        let names: Vec<&str> = EXAMPLES.iter().map(|&(name, _)| name).collect();
        bad_input(format!(
            "there is no example `{name}`\n  help: the examples are {}",
            names.join(", ")
        ))
    })
}

fn list(json: bool) -> Result<String> {
    let mut titles = Vec::new();
    for &(name, text) in EXAMPLES {
        titles.push((
            name,
            ReadOptions::new()
                .read(name, text.as_bytes())?
                .title
                .unwrap_or_default(),
        ));
    }
    if json {
        let examples: Vec<_> = titles
            .iter()
            .map(|(name, title)| serde_json::json!({ "name": name, "title": title }))
            .collect();
        return Ok(serde_json::to_string_pretty(
            &serde_json::json!({ "format": sgn_io::FORMAT, "examples": examples }),
        )?);
    }
    let width = titles.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    Ok(titles
        .iter()
        .map(|(name, title)| format!("{name:width$}  {title}\n"))
        .collect())
}
