//! The picture as PNG.

use grass_kit::Result;
use png::{ColorType, Encoder};
use tiny_skia::{Color, FillRule, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

use super::{Colour, DOTS, Font, Mark, Picture, Point};

/// A larger canvas is scaled down, which bounds the memory needed.
const MAX_SIDE: f32 = 4096.0;

pub fn write(picture: &Picture, font: &Font) -> Result<Vec<u8>> {
    let scale = (MAX_SIDE / picture.size.0.max(picture.size.1)).min(1.0);
    let [width, height] =
        [picture.size.0, picture.size.1].map(|side| ((side * scale) as u32).max(1));
    let mut pixmap = Pixmap::new(width, height).ok_or("the picture is too large")?;
    pixmap.fill(Color::WHITE);
    let view =
        Transform::from_scale(scale, scale).pre_translate(-picture.corner.0, -picture.corner.1);
    let black = paint([0; 3]);
    for mark in &picture.marks {
        match mark {
            Mark::Path { points, fill, pen } => {
                let Some(path) = path(points, fill.is_some()) else { continue };
                if let Some(colour) = fill {
                    pixmap.fill_path(&path, &paint(*colour), FillRule::Winding, view, None);
                }
                let dots = DOTS.map(|length| length / scale).to_vec();
                let dash = StrokeDash::new(dots, 0.5).filter(|_| pen.dotted);
                let stroke = Stroke { width: pen.width, dash, ..Stroke::default() };
                pixmap.stroke_path(&path, &black, &stroke, view, None);
            }
            Mark::Text { start, text, .. } => {
                if let Some(letters) = font.outline(text, *start) {
                    pixmap.fill_path(&letters, &black, FillRule::Winding, view, None);
                }
            }
        }
    }

    let mut bytes = Vec::new();
    let mut encoder = Encoder::new(&mut bytes, width, height);
    encoder.set_color(ColorType::Rgba);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixmap.data())?;
    writer.finish()?;
    Ok(bytes)
}

fn path(points: &[Point], closed: bool) -> Option<Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x, y);
    rest.iter().for_each(|&(x, y)| builder.line_to(x, y));
    if closed {
        builder.close();
    }
    builder.finish()
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, u8::MAX);
    paint
}
