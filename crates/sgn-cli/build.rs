//! Lists the problems of `data/problems`, which `sgn example` prints.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // `problems` is a link that `cargo package` follows. A Windows checkout may not keep links.
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let folders = ["problems", "../../data/problems"].map(|folder| root.join(folder));
    let folder = folders
        .iter()
        .find(|folder| folder.is_dir())
        .ok_or("the example problems are missing")?;
    println!("cargo::rerun-if-changed={}", folder.display());

    let mut examples = Vec::new();
    for entry in fs::read_dir(folder)? {
        let file = entry?.file_name();
        let Some(name) = file.to_str().and_then(|file| file.strip_suffix(".toml")) else {
            continue;
        };
        let text = fs::read_to_string(folder.join(&file))?;
        // A problem that needs a drawing beside it would not solve once printed.
        if !text.lines().any(|line| line.starts_with("dxf")) {
            examples.push((name.to_owned(), text));
        }
    }
    examples.sort();
    let mut list = String::from("&[\n");
    for example in &examples {
        writeln!(list, "    {example:?},")?;
    }
    fs::write(
        PathBuf::from(env::var("OUT_DIR")?).join("examples.rs"),
        list + "]",
    )?;
    Ok(())
}
