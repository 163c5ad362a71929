use proptest::prelude::*;
use proptest::sample::{Index, select};

use sgn_io::{DrawingOptions, read_drawing};
use sgn_mesh::Region;

use crate::{assert_refused, fixture};

fn find(bytes: &[u8], words: &str) -> usize {
    bytes
        .windows(words.len())
        .position(|window| window == words.as_bytes())
        .unwrap()
}

#[test]
fn other_files_are_named_for_what_they_are() {
    assert_refused(b"", "the file is empty");
    assert_refused(b"AC1032\0\0\0\0\0", "this is a DWG file");
    assert_refused(
        b"<svg>\n</svg>\n",
        "at line 1, a group code was expected, not \"<svg>\"",
    );
    assert_refused(
        &vec![b' '; (64 << 20) + 1],
        "larger than the limit of 64 MiB",
    );
}

#[test]
fn a_file_cut_short_never_loses_a_hole() {
    for name in ["arcs", "arcs-binary"] {
        let bytes = fixture(name);
        let start = find(&bytes, "ENTITIES");
        let end = start + find(&bytes[start..], "ENDSEC");
        for length in (0..start).step_by(97).chain(start..end) {
            assert!(
                read_drawing(&bytes[..length]).is_err(),
                "{name} cut at {length}"
            );
        }
    }
}

/// Reads a file to the end, where it must have become a sound region or a message.
fn assert_survives(bytes: &[u8]) {
    let chosen = DrawingOptions::new()
        .part([0.5; 2])
        .skip([9.0; 2])
        .join(0.5)
        .fit_arcs(true);
    for options in [DrawingOptions::new(), chosen] {
        match options
            .read(bytes)
            .map(|drawing| Region::bounded(drawing.loops))
        {
            Ok(Ok(region)) => assert!(region.area() > 0.0 && region.size().is_finite()),
            Ok(Err(error)) => assert!(!error.faults().is_empty()),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
}

const ODD_VALUES: [&str; 16] = [
    "", "0", "-1", "1", "2", "10", "42", "71", "32767", "1e-300", "1e-14", "1e15", "-1e99",
    "VERTEX", "SPLINE", "Pair",
];

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn changed_values_give_a_region_or_a_message(
        name in select(&["arcs", "splines", "blocks", "annotated"][..]),
        changes in prop::collection::vec((any::<Index>(), select(&ODD_VALUES[..]), 0..8), 1..5),
    ) {
        let text = String::from_utf8(fixture(name)).unwrap();
        let mut lines: Vec<&str> = text.lines().collect();
        let [first, last] = ["BLOCKS", "OBJECTS"].map(|section| lines.iter().position(|&line| line == section).unwrap());
        for (place, value, kind) in changes {
            // Mostly the values: a changed code is too soon refused to reach the geometry.
            lines[first + 2 * place.index((last - first) / 2) + usize::from(kind == 0)] = value;
        }
        assert_survives(lines.join("\n").as_bytes());
    }

    #[test]
    fn changed_bytes_give_a_region_or_a_message(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let mut bytes = fixture("arcs-binary");
        let [first, last] = ["ENTITIES", "OBJECTS"].map(|section| find(&bytes, section));
        for (place, byte) in changes {
            bytes[first + place.index(last - first)] = byte;
        }
        assert_survives(&bytes);
    }
}
