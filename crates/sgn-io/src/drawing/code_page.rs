//! The text of names in a DXF file: its code page, and the escapes for letters outside that.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1252};
use yore::CodePage;
use yore::code_pages::{
    CP437, CP737, CP850, CP852, CP855, CP857, CP860, CP861, CP862, CP863, CP864, CP865, CP869,
};

#[derive(Clone, Copy)]
enum Page {
    Standard(&'static Encoding),
    Dos(&'static dyn CodePage),
}

/// How names are decoded.
pub(crate) struct Names {
    page: Page,
    /// From release 2007 on, the text is UTF-8 whatever code page the header gives.
    pub is_unicode: bool,
}

impl Names {
    pub fn new(is_unicode: bool) -> Self {
        Self {
            page: Page::Standard(WINDOWS_1252),
            is_unicode,
        }
    }

    /// Takes the value of `$DWGCODEPAGE`.
    pub fn set_code_page(&mut self, name: &[u8]) {
        let name = String::from_utf8_lossy(name).to_ascii_uppercase();
        self.page = match name.trim_start_matches("ANSI_").trim_start_matches("DOS") {
            "437" => Page::Dos(&CP437),
            "737" => Page::Dos(&CP737),
            "850" => Page::Dos(&CP850),
            "852" => Page::Dos(&CP852),
            "855" => Page::Dos(&CP855),
            "857" => Page::Dos(&CP857),
            "860" => Page::Dos(&CP860),
            "861" => Page::Dos(&CP861),
            "862" => Page::Dos(&CP862),
            "863" => Page::Dos(&CP863),
            "864" => Page::Dos(&CP864),
            "865" => Page::Dos(&CP865),
            "869" => Page::Dos(&CP869),
            "866" => Page::Standard(encoding_rs::IBM866),
            "932" => Page::Standard(SHIFT_JIS),
            "936" => Page::Standard(GBK),
            "949" => Page::Standard(EUC_KR),
            "950" => Page::Standard(BIG5),
            // GB2312, BIG5, KSC5601, ISO8859-2 and MACINTOSH are labels as they stand.
            other => [format!("windows-{other}"), other.replace('_', "-")]
                .iter()
                .find_map(|label| Encoding::for_label(label.as_bytes()))
                .filter(|encoding| encoding.is_ascii_compatible())
                .map_or(Page::Standard(WINDOWS_1252), Page::Standard),
        };
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        // Many programs write UTF-8 into old releases. Only a double-byte code page can pass for it by chance.
        let is_double = matches!(self.page, Page::Standard(page) if !page.is_single_byte());
        let text = match (std::str::from_utf8(bytes), self.page) {
            (Ok(text), _) if self.is_unicode || !is_double => text.into(),
            (_, Page::Standard(page)) => page.decode_without_bom_handling(bytes).0,
            (_, Page::Dos(page)) => page.decode_lossy(bytes),
        };
        let mut parts = text.split('\\');
        let mut name = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            match unescape(part) {
                Some((letter, rest)) => name.extend([letter].into_iter().chain(rest.chars())),
                None => name.extend(["\\", part]),
            }
        }
        name
    }
}

/// The letter that follows a backslash as `U+XXXX`, or as `M+nXXXX` in the double-byte code page `n`,
/// and the text after it.
fn unescape(text: &str) -> Option<(char, &str)> {
    let code = |from: usize| u16::from_str_radix(text.get(from..from + 4)?, 16).ok();
    let page = match text.as_bytes() {
        [b'U', b'+', ..] => return Some((char::from_u32(code(2)?.into())?, &text[6..])),
        [b'M', b'+', b'1', ..] => SHIFT_JIS,
        [b'M', b'+', b'2', ..] => BIG5,
        [b'M', b'+', b'3', ..] => EUC_KR,
        [b'M', b'+', b'5', ..] => GBK,
        _ => return None,
    };
    let bytes = code(3)?.to_be_bytes();
    let letters = page.decode_without_bom_handling_and_without_replacement(&bytes)?;
    Some((letters.chars().next_back()?, &text[7..]))
}
