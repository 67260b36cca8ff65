//! The figure as PNG. It is drawn in strips, so that a large one needs no more memory.

use std::io::Write;

use grass_kit::Result;
use png::{ColorType, Encoder, PixelDimensions, Unit};
use tiny_skia::{
    Color, FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, StrokeDash,
    Transform,
};
use ttf_parser::OutlineBuilder;

use super::{Colour, Font, Mark, POINTS_PER_INCH, Page, Pen, Point, Text};

const PIXELS_PER_STRIP: u32 = 1 << 21;
const METERS_PER_INCH: f64 = 0.0254;

pub(super) fn write(
    page: Page,
    dpi: u32,
    marks: &[Mark],
    font: &Font,
    out: &mut impl Write,
) -> Result<()> {
    let [width, height] = page.pixels(dpi);
    let scale = dpi as f32 / POINTS_PER_INCH;
    let shapes: Vec<_> = marks.iter().filter_map(|mark| shape(mark, font, scale)).collect();

    let mut encoder = Encoder::new(out, width, height);
    encoder.set_color(ColorType::Rgb);
    let density = (f64::from(dpi) / METERS_PER_INCH).round() as u32;
    encoder.set_pixel_dims(Some(PixelDimensions {
        xppu: density,
        yppu: density,
        unit: Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    let mut stream = writer.stream_writer()?;

    let strip_height = (PIXELS_PER_STRIP / width).min(height);
    let mut strip = Pixmap::new(width, strip_height).ok_or("The figure is too large")?;
    for top in (0..height).step_by(strip_height as usize) {
        strip.fill(Color::WHITE);
        let transform = Transform::from_scale(scale, scale).post_translate(0.0, -(top as f32));
        for (path, [red, green, blue]) in &shapes {
            let mut paint = Paint::default();
            paint.set_color_rgba8(*red, *green, *blue, u8::MAX);
            strip.fill_path(path, &paint, FillRule::Winding, transform, None);
        }
        for row in strip.pixels().chunks(width as usize).take((height - top) as usize) {
            let bytes = row.iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]);
            stream.write_all(&bytes.collect::<Vec<u8>>())?;
        }
    }
    stream.finish()?;
    Ok(writer.finish()?)
}

/// The area that a mark fills, if any.
fn shape(mark: &Mark, font: &Font, scale: f32) -> Option<(Path, Colour)> {
    Some(match *mark {
        Mark::Line(ref points, pen) => (line(points, pen, scale)?, pen.colour),
        Mark::Blank((left, top), (right, bottom)) => {
            (PathBuilder::from_rect(Rect::from_ltrb(left, top, right, bottom)?), [u8::MAX; 3])
        }
        Mark::Text(ref text) => (letters(text, font)?, [0; 3]),
    })
}

fn line(points: &[Point], pen: Pen, scale: f32) -> Option<Path> {
    let (&(x, y), rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(x, y);
    rest.iter().for_each(|&(x, y)| builder.line_to(x, y));
    let mut path = builder.finish()?;
    if let Some(dash) = pen.dash {
        path = path.dash(&StrokeDash::new(vec![dash; 2], 0.0)?, scale)?;
    }
    path.stroke(
        &Stroke { width: pen.width, line_join: LineJoin::Round, ..Stroke::default() },
        scale,
    )
}

fn letters(text: &Text, font: &Font) -> Option<Path> {
    let mut outline = Outline { builder: PathBuilder::new(), left: 0.0 };
    for glyph in text.text.chars().map(|character| font.glyph(character)) {
        font.face.outline_glyph(glyph, &mut outline);
        outline.left += font.advance(glyph) / font.unit();
    }
    let [a, b, c, d, e, f] = text.matrix(font);
    let transform = Transform::from_row(a, b, c, d, e, f).pre_scale(font.unit(), font.unit());
    outline.builder.finish()?.transform(transform)
}

/// Collects glyphs side by side.
struct Outline {
    builder: PathBuilder,
    left: f32,
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.builder.move_to(self.left + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.builder.line_to(self.left + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.builder.quad_to(self.left + x1, y1, self.left + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.builder.cubic_to(self.left + x1, y1, self.left + x2, y2, self.left + x, y);
    }

    fn close(&mut self) {
        self.builder.close();
    }
}
