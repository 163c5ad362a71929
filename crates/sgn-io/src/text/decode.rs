//! Bytes to text, however an editor or a spreadsheet saved them.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::Finding;

/// Decodes UTF-8, UTF-16 or Windows-1252, drops byte-order marks and ends every line with `\n`.
pub(crate) fn decode(bytes: &[u8], limit: usize) -> Result<String, Finding> {
    if bytes.len() > limit {
        return Err(too_large(limit));
    }
    let not_text = |cause| Finding::new(cause).mend("save it as plain text in UTF-8");
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(not_text(
            "this is a workbook or an archive, not a text file",
        ));
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(not_text("the file is in UTF-32, which is not read"));
    }
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let text = match (
        marked.or_else(|| unmarked_utf16(bytes)),
        std::str::from_utf8(bytes),
    ) {
        (Some(encoding), _) => encoding
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| not_text("the file is not valid in the encoding that it starts in"))?,
        (None, Ok(text)) => text.into(),
        // The guess can change only how a title or a name is shown: numbers and keys are ASCII.
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    // Some exporters end a file with the DOS end-of-file mark, or pad it.
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(not_text("this is not a text file: it holds zero bytes"));
    }
    Ok(if text.contains('\r') {
        text.replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    } else {
        text.to_owned()
    })
}

/// Whether [`decode`] had to take the bytes for Windows-1252.
pub(crate) fn is_guessed(bytes: &[u8]) -> bool {
    Encoding::for_bom(bytes).is_none()
        && unmarked_utf16(bytes).is_none()
        && std::str::from_utf8(bytes).is_err()
}

pub(crate) fn too_large(limit: usize) -> Finding {
    Finding::new(format!(
        "the file is larger than the limit of {} MiB",
        limit >> 20
    ))
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(256)];
    let mostly_zero = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            * 4
            > head.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "title = \"Maß – 90°\"\na = 1\n";
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for bytes in [
            text.replace('\n', "\r").into_bytes(),
            marked.clone().into_bytes(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
            b"title = \"Ma\xdf \x96 90\xb0\"\r\na = 1\r\n\x1a".to_vec(),
        ] {
            assert_eq!(decode(&bytes, 100).as_deref(), Ok(text));
        }
    }

    #[test]
    fn what_is_not_text_is_refused() {
        for (bytes, cause) in [
            (&b"PK\x03\x04abc"[..], "workbook"),
            (b"\x7fELF\0\0\0\0\x01", "zero bytes"),
            (b"\xff\xfea\0b", "not valid"),
            (&[b'a'; 101], "limit"),
        ] {
            assert!(
                decode(bytes, 100).unwrap_err().cause.contains(cause),
                "{cause}"
            );
        }
    }
}
