//! The embedded font, DejaVu Sans: widths for the layout and outlines for the PNG.

use std::sync::LazyLock;

use tiny_skia::PathBuilder;
use ttf_parser::{Face, GlyphId, OutlineBuilder};

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

/// The glyph of a character, or the font's empty box, with its advance at size 1.
fn glyph(character: char) -> (GlyphId, f64) {
    let glyph = FACE.glyph_index(character).unwrap_or(GlyphId(0));
    let advance = FACE.glyph_hor_advance(glyph).unwrap_or(0);
    (glyph, f64::from(advance) / f64::from(FACE.units_per_em()))
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(|c| glyph(c).1).sum::<f64>()
}

/// Replaces line breaks and other control characters by spaces.
pub(crate) fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// `text`, cut with an ellipsis if it is wider than `limit`.
pub(crate) fn shortened(text: &str, size: f64, limit: f64) -> String {
    if width(text, size) <= limit {
        return text.to_owned();
    }
    let mut room = limit - width("…", size);
    let fits = |&character: &char| {
        room -= size * glyph(character).1;
        room >= 0.0
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// `text` in lines no wider than `limit`, broken between words.
pub(crate) fn wrapped(text: &str, size: f64, limit: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        match lines.last_mut() {
            Some(line) if width(line, size) + width(" ", size) + width(word, size) <= limit => {
                line.extend([" ", word]);
            }
            _ => lines.push(shortened(word, size, limit)),
        }
    }
    lines
}

/// The outline of `text`, with its baseline starting at the origin and y downwards.
pub(crate) fn outline(text: &str, size: f64) -> Option<tiny_skia::Path> {
    let mut tracer = Tracer {
        path: PathBuilder::new(),
        scale: size as f32 / f32::from(FACE.units_per_em()),
        start: 0.0,
    };
    for (glyph, advance) in text.chars().map(glyph) {
        FACE.outline_glyph(glyph, &mut tracer);
        tracer.start += (advance * size) as f32;
    }
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    scale: f32,
    start: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (self.start + self.scale * x, -self.scale * y)
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2)) = (self.place(x1, y1), self.place(x2, y2));
        let (x, y) = self.place(x, y);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_text_is_cut_to_fit() {
        let cut = shortened("a rather long name for an edge", 12.0, 80.0);
        assert!(cut.starts_with("a rather") && cut.ends_with('…'));
        assert!(width(&cut, 12.0) <= 80.0);
        assert_eq!(shortened("wall", 12.0, 80.0), "wall");
    }

    #[test]
    fn the_font_has_our_symbols() {
        for symbol in "σθν−×…°⁻⁰¹²³⁴⁵⁶⁷⁸⁹₁₂".chars() {
            assert_ne!(glyph(symbol).0, GlyphId(0), "{symbol}");
        }
    }
}
