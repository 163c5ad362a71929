//! The PNG back end.

use tiny_skia::{
    Color, FillRule, FilterQuality, IntSize, LineCap, LineJoin, Mask, Paint, PathBuilder, Pixmap,
    PixmapPaint, Stroke, StrokeDash, Transform,
};

use crate::canvas::colour::Colour;
use crate::canvas::font;
use crate::canvas::{Anchor, Image, Item, PIXELS_PER_POINT, Path, Pen, Picture, Text};

pub(crate) fn encode(picture: &Picture) -> Vec<u8> {
    let [width, height] = picture.size.map(|side| (side * PIXELS_PER_POINT) as u32);
    let mut canvas = Pixmap::new(width, height).expect("a picture has a positive size");
    canvas.fill(Color::WHITE);
    let scale = PIXELS_PER_POINT as f32;
    let transform = Transform::from_scale(scale, scale);
    draw(&mut canvas, &picture.items, transform, None);
    compress(&canvas)
}

/// The pixels of an image alone, as a PNG file.
pub(crate) fn encode_image(image: &Image) -> Option<Vec<u8>> {
    pixmap(image).as_ref().map(compress)
}

fn compress(pixmap: &Pixmap) -> Vec<u8> {
    pixmap.encode_png().expect("writing to memory cannot fail")
}

fn draw(canvas: &mut Pixmap, items: &[Item], transform: Transform, mask: Option<&Mask>) {
    for item in items {
        match item {
            Item::Fill(path, colour) => {
                if let Some(path) = trace(path) {
                    canvas.fill_path(&path, &paint(*colour), FillRule::Winding, transform, mask);
                }
            }
            Item::Stroke(path, pen) => {
                if let Some(path) = trace(path) {
                    canvas.stroke_path(&path, &paint(pen.colour), &stroke(pen), transform, mask);
                }
            }
            Item::Text(text) => draw_text(canvas, text, transform, mask),
            Item::Image(image) => draw_image(canvas, image, transform, mask),
            Item::Clipped(path, items) => {
                let (Some(path), Some(mut inner)) =
                    (trace(path), Mask::new(canvas.width(), canvas.height()))
                else {
                    continue;
                };
                if let Some(outer) = mask {
                    inner.clone_from(outer);
                    inner.intersect_path(&path, FillRule::Winding, true, transform);
                } else {
                    inner.fill_path(&path, FillRule::Winding, true, transform);
                }
                draw(canvas, items, transform, Some(&inner));
            }
            Item::Shifted([x, y], items) => {
                let shifted = transform.pre_translate(*x as f32, *y as f32);
                draw(canvas, items, shifted, mask);
            }
        }
    }
}

fn draw_text(canvas: &mut Pixmap, text: &Text, transform: Transform, mask: Option<&Mask>) {
    let Some(outline) = font::outline(&text.content, text.size) else {
        return;
    };
    let share = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => 0.5,
        Anchor::End => 1.0,
    };
    let start = -share * font::width(&text.content, text.size);
    let transform = transform
        .pre_translate(text.at[0] as f32, text.at[1] as f32)
        .pre_rotate(if text.upwards { -90.0 } else { 0.0 })
        .pre_translate(start as f32, text.baseline() as f32);
    let paint = paint(text.colour);
    canvas.fill_path(&outline, &paint, FillRule::Winding, transform, mask);
}

fn draw_image(canvas: &mut Pixmap, image: &Image, transform: Transform, mask: Option<&Mask>) {
    let Some(source) = pixmap(image) else { return };
    let [width, height] = image.area.size().map(|side| side as f32);
    let transform = transform
        .pre_translate(image.area.min[0] as f32, image.area.min[1] as f32)
        .pre_scale(
            width / source.width() as f32,
            height / source.height() as f32,
        );
    let paint = PixmapPaint {
        quality: FilterQuality::Bilinear,
        ..PixmapPaint::default()
    };
    canvas.draw_pixmap(0, 0, source.as_ref(), &paint, transform, mask);
}

fn pixmap(image: &Image) -> Option<Pixmap> {
    let rows = image.pixels.len().checked_div(image.columns)?;
    let size = IntSize::from_wh(image.columns as u32, rows as u32)?;
    Pixmap::from_vec(image.pixels.as_flattened().to_vec(), size)
}

fn trace(path: &Path) -> Option<tiny_skia::Path> {
    let mut builder = PathBuilder::new();
    for (points, closed) in &path.pieces {
        builder.move_to(points[0][0] as f32, points[0][1] as f32);
        for &[x, y] in &points[1..] {
            builder.line_to(x as f32, y as f32);
        }
        if *closed {
            builder.close();
        }
    }
    builder.finish()
}

fn paint([red, green, blue, opacity]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, opacity);
    paint
}

fn stroke(pen: &Pen) -> Stroke {
    let dash = |lengths: [f64; 2]| StrokeDash::new(lengths.map(|l| l as f32).to_vec(), 0.0);
    Stroke {
        width: pen.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: pen.dashes().and_then(dash),
        ..Stroke::default()
    }
}
