//! Drawings written by ezdxf (see `write.py`), and small ones typed here.

mod by_place;
mod cracks;
mod damaged;
mod exported;
mod pieces;
mod sketched;
mod typed;
mod written;

use proptest::test_runner::{Config, RngSeed};
use sgn_io::{Drawing, read_drawing};
use sgn_mesh::Region;

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..Default::default()
    }
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/drawings/{name}.dxf",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

/// A file from its groups, separated by spaces.
fn file(groups: &str) -> Vec<u8> {
    groups
        .split_whitespace()
        .flat_map(|word| [word, "\n"])
        .collect::<String>()
        .into_bytes()
}

fn entities(groups: &str) -> Vec<u8> {
    file(&format!("0 SECTION 2 ENTITIES {groups} 0 ENDSEC 0 EOF"))
}

#[track_caller]
fn read(bytes: &[u8]) -> (Region, Vec<String>) {
    let Drawing { loops, notes, .. } = read_drawing(bytes).unwrap();
    (Region::bounded(loops).unwrap(), notes)
}

#[track_caller]
fn assert_refused(bytes: &[u8], words: &str) {
    let message = read_drawing(bytes).unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}
