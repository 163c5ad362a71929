//! The SVG back end. Text stays text, so that it can be searched and edited.

use crate::canvas::colour::Colour;
use crate::canvas::png;
use crate::canvas::{Anchor, Image, Item, Path, Picture, Text};
use crate::markup::{base64, escape, put};

pub(crate) fn encode(picture: &Picture) -> String {
    let [width, height] = picture.size;
    let mut writer = Writer {
        out: String::new(),
        clips: 0,
    };
    // The layout measured DejaVu Sans. The usual stand-ins are no wider, so nothing collides.
    put!(
        writer.out,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\" \
         font-family=\"DejaVu Sans, Helvetica, Arial, sans-serif\" \
         stroke-linecap=\"round\" stroke-linejoin=\"round\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        escape(&picture.title)
    );
    writer.items(&picture.items);
    writer.out + "</svg>\n"
}

struct Writer {
    out: String,
    clips: usize,
}

impl Writer {
    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Fill(path, _) | Item::Stroke(path, _) if path.pieces.is_empty() => {}
                Item::Fill(path, colour) => {
                    let fill = paint("fill", *colour);
                    put!(self.out, "<path {fill} d=\"{}\"/>\n", trace(path));
                }
                Item::Stroke(path, pen) => {
                    let (stroke, width) = (paint("stroke", pen.colour), short(pen.width));
                    put!(
                        self.out,
                        "<path fill=\"none\" {stroke} stroke-width=\"{width}\""
                    );
                    if let Some([dash, gap]) = pen.dashes() {
                        put!(self.out, " stroke-dasharray=\"{dash} {gap}\"");
                    }
                    put!(self.out, " d=\"{}\"/>\n", trace(path));
                }
                Item::Text(text) => self.text(text),
                Item::Image(image) => self.image(image),
                Item::Clipped(path, items) => {
                    self.clips += 1;
                    put!(
                        self.out,
                        "<clipPath id=\"clip{0}\"><path d=\"{1}\"/></clipPath>\n\
                         <g clip-path=\"url(#clip{0})\">\n",
                        self.clips,
                        trace(path)
                    );
                    self.items(items);
                    self.out.push_str("</g>\n");
                }
                Item::Shifted([x, y], items) => {
                    put!(self.out, "<g transform=\"translate({x} {y})\">\n");
                    self.items(items);
                    self.out.push_str("</g>\n");
                }
            }
        }
    }

    fn text(&mut self, text: &Text) {
        let [x, y] = text.at.map(short);
        let baseline = short(y + text.baseline());
        let (size, fill) = (text.size, paint("fill", text.colour));
        put!(
            self.out,
            "<text x=\"{x}\" y=\"{baseline}\" font-size=\"{size}\" {fill}"
        );
        self.out.push_str(match text.anchor {
            Anchor::Start => "",
            Anchor::Middle => " text-anchor=\"middle\"",
            Anchor::End => " text-anchor=\"end\"",
        });
        if text.upwards {
            put!(self.out, " transform=\"rotate(-90 {x} {y})\"");
        }
        put!(self.out, ">{}</text>\n", escape(&text.content));
    }

    fn image(&mut self, image: &Image) {
        let Some(bytes) = png::encode_image(image) else {
            return;
        };
        let [x, y] = image.area.min.map(short);
        let [width, height] = image.area.size().map(short);
        put!(
            self.out,
            "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
             preserveAspectRatio=\"none\" xlink:href=\"data:image/png;base64,{}\"/>\n",
            base64(&bytes)
        );
    }
}

/// Rounds to a hundredth of a point, which no eye sees.
fn short(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn trace(path: &Path) -> String {
    let mut data = String::new();
    for (points, closed) in &path.pieces {
        for (index, point) in points.iter().enumerate() {
            let command = if index == 0 { 'M' } else { ' ' };
            put!(data, "{command}{},{}", short(point[0]), short(point[1]));
        }
        if *closed {
            data.push('Z');
        }
    }
    data
}

fn paint(attribute: &str, [red, green, blue, opacity]: Colour) -> String {
    let mut paint = format!("{attribute}=\"#{red:02x}{green:02x}{blue:02x}\"");
    if opacity < 255 {
        let opacity = f64::from(opacity) / 255.0;
        put!(paint, " {attribute}-opacity=\"{opacity:.2}\"");
    }
    paint
}
