//! The page as pixels, on white paper.

use std::io::Write;
use std::rc::Rc;

use tiny_skia::{
    FillRule, IntSize, LineCap, LineJoin, Mask, Paint, Path, PathBuilder, Pixmap, PixmapPaint,
    StrokeDash, Transform,
};

use super::canvas::{self, Canvas, MITER_LIMIT, Program, Step};
use super::ghostscript::{self, Picture};
use super::{deflate, glyphs};
use crate::Result;
use crate::page::font::UNITS;
use crate::page::{Cap, Color, Image, Line, Page, Stroke, Text};

const MOST_PIXELS: f64 = 400e6;
/// A page with more pixels is drawn in strips, so that it needs no more memory. A1 fits at 150 dpi.
const PIXELS_PER_STRIP: u32 = 18_000_000;
const METERS_PER_INCH: f64 = 0.0254;
const TOO_LARGE: &str = "The page is too large for PNG. Write a PDF file, or use smaller paper";

pub fn file(page: &Page, dpi: f64) -> Result<Vec<u8>> {
    in_strips(page, dpi, PIXELS_PER_STRIP)
}

fn in_strips(page: &Page, dpi: f64, pixels_per_strip: u32) -> Result<Vec<u8>> {
    if dpi.is_nan() || dpi <= 0.0 {
        return Err(format!("Cannot print at {dpi} dpi").into());
    }
    let scale = dpi / 72.0;
    let [columns, rows] = [page.width, page.height].map(|side| (side * scale).round().max(1.0));
    if columns * rows > MOST_PIXELS {
        return Err(TOO_LARGE.into());
    }
    let (columns, rows) = (columns as u32, rows as u32);
    let height = (pixels_per_strip / columns).clamp(1, rows);
    let mut pictures = Vec::new();
    let mut strip = |top: u32| -> Result<Vec<u8>> {
        let mut pixmap = Pixmap::new(columns, height.min(rows - top)).ok_or(TOO_LARGE)?;
        pixmap.data_mut().fill(255);
        let to_pixels = transform([scale, 0.0, 0.0, -scale, 0.0, f64::from(rows - top)]);
        let mut painter =
            Painter { pixmap, to_pixels, clips: Vec::new(), pictures: &mut pictures, drawn: 0 };
        canvas::draw(&mut painter, page, &page.items)?;
        let mut pixels = painter.pixmap.take();
        let count = pixels.len() / 4;
        (0..count).for_each(|index| pixels.copy_within(index * 4..index * 4 + 3, index * 3));
        pixels.truncate(count * 3);
        Ok(pixels)
    };

    let mut out = Vec::new();
    let mut encoder = png::Encoder::new(&mut out, columns, rows);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    let density = (dpi / METERS_PER_INCH).round() as u32;
    let unit = png::Unit::Meter;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: density, yppu: density, unit }));
    let mut writer = encoder.write_header()?;
    if height == rows {
        // Ours compresses on two cores, but needs all the rows at once.
        writer.write_chunk(png::chunk::IDAT, &deflate::rows(&strip(0)?, columns as usize * 3)?)?;
    } else {
        let mut stream = writer.stream_writer()?;
        for top in (0..rows).step_by(height as usize) {
            stream.write_all(&strip(top)?)?;
        }
        stream.finish()?;
    }
    writer.finish()?;
    Ok(out)
}

/// A PNG file of pixels that have three bytes each, or four with their opacity.
pub fn encode(columns: usize, rows: usize, pixels: &[u8]) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    let mut encoder = png::Encoder::new(&mut out, columns.try_into()?, rows.try_into()?);
    let opaque = pixels.len() == columns * rows * 3;
    encoder.set_color(if opaque { png::ColorType::Rgb } else { png::ColorType::Rgba });
    let mut writer = encoder.write_header()?;
    writer.write_chunk(png::chunk::IDAT, &deflate::rows(pixels, pixels.len() / rows)?)?;
    writer.finish()?;
    Ok(out)
}

pub fn with_opacity(image: &Image, opacity: Option<&[u8]>) -> Vec<u8> {
    let opacity = opacity.unwrap_or_default().iter().chain(std::iter::repeat(&255));
    let pixels = image.pixels.as_chunks().0.iter().zip(opacity);
    pixels.flat_map(|(&[red, green, blue], &alpha)| [red, green, blue, alpha]).collect()
}

struct Painter<'a> {
    pixmap: Pixmap,
    to_pixels: Transform,
    clips: Vec<Mask>,
    /// What Ghostscript made of each run of programs, kept for the later strips.
    pictures: &'a mut Vec<Option<Rc<Picture>>>,
    /// How many of those this strip has passed.
    drawn: usize,
}

impl Painter<'_> {
    fn fill(&mut self, path: &Path, color: Color, rule: FillRule) {
        self.pixmap.fill_path(path, &paint(color), rule, self.to_pixels, self.clips.last());
    }

    fn stroke(&mut self, path: &Path, stroke: &Stroke) {
        let (line_cap, line_join) = match stroke.cap {
            Cap::Butt => (LineCap::Butt, LineJoin::Miter),
            Cap::Round => (LineCap::Round, LineJoin::Round),
            Cap::Square => (LineCap::Square, LineJoin::Miter),
        };
        // Twice over, because tiny-skia wants an even number of lengths.
        let dashes = stroke.dashes.repeat(2).into_iter().map(|dash| dash as f32).collect();
        let pen = tiny_skia::Stroke {
            width: stroke.width as f32,
            miter_limit: MITER_LIMIT as f32,
            line_cap,
            line_join,
            dash: StrokeDash::new(dashes, 0.0),
        };
        self.pixmap.stroke_path(
            path,
            &paint(stroke.color),
            &pen,
            self.to_pixels,
            self.clips.last(),
        );
    }
}

impl Canvas for Painter<'_> {
    fn shape(&mut self, path: &[Line], fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        let Some(path) = traced(path) else { return Ok(()) };
        if let Some(color) = fill {
            self.fill(&path, color, FillRule::EvenOdd);
        }
        if let Some(stroke) = stroke {
            self.stroke(&path, stroke);
        }
        Ok(())
    }

    fn text(&mut self, text: &Text) -> Result<()> {
        let scale = (text.size / UNITS) as f32;
        let to_page = transform(canvas::baseline(text)).pre_scale(scale, scale);
        let outline = glyphs::outline(text.font.letters(&text.text));
        let Some(path) = outline.and_then(|path| path.transform(to_page)) else { return Ok(()) };
        if let Some(halo) = canvas::halo(text) {
            self.stroke(&path, &halo);
        }
        self.fill(&path, text.color, FillRule::Winding);
        Ok(())
    }

    fn image(&mut self, image: &Image, opacity: Option<&[u8]>) -> Result<()> {
        let mut pixels = with_opacity(image, opacity);
        let mut paint = PixmapPaint::default();
        if opacity.is_some() {
            paint.quality = tiny_skia::FilterQuality::Bilinear;
            for [color @ .., alpha] in pixels.as_chunks_mut::<4>().0 {
                *color = color.map(|part| (u16::from(part) * u16::from(*alpha) / 255) as u8);
            }
        }
        let size = IntSize::from_wh(image.columns.try_into()?, image.rows.try_into()?);
        let source = size.and_then(|size| Pixmap::from_vec(pixels, size)).ok_or(TOO_LARGE)?;
        let ([x, y], [width, height]) = (image.lower_left, image.size);
        let (across, down) = (width / image.columns as f64, height / image.rows as f64);
        let placed = self.to_pixels.pre_concat(transform([across, 0.0, 0.0, -down, x, y + height]));
        self.pixmap.draw_pixmap(0, 0, source.as_ref(), &paint, placed, self.clips.last());
        Ok(())
    }

    fn clip(&mut self, path: &[Line]) -> Result<()> {
        let mut mask = Mask::new(self.pixmap.width(), self.pixmap.height()).ok_or(TOO_LARGE)?;
        if let Some(path) = traced(path) {
            mask.fill_path(&path, FillRule::EvenOdd, true, self.to_pixels);
        }
        if let Some(outer) = self.clips.last() {
            for (inner, outer) in mask.data_mut().iter_mut().zip(outer.data()) {
                *inner = (*inner).min(*outer);
            }
        }
        self.clips.push(mask);
        Ok(())
    }

    fn unclip(&mut self) {
        self.clips.pop();
    }

    fn programs(&mut self, page: &Page, programs: &[Program]) -> Result<()> {
        if self.drawn == self.pictures.len() {
            self.pictures.push(ghostscript::render(page, programs)?.map(Rc::new));
        }
        let picture = self.pictures[self.drawn].clone();
        self.drawn += 1;
        picture.map_or(Ok(()), |picture| self.image(&picture.0, Some(&picture.1)))
    }
}

fn traced(path: &[Line]) -> Option<Path> {
    let mut builder = PathBuilder::new();
    canvas::trace(path, |step| match step {
        Step::Move([x, y]) => builder.move_to(x as f32 / 100.0, y as f32 / 100.0),
        Step::Line { to: [x, y], .. } => builder.line_to(x as f32 / 100.0, y as f32 / 100.0),
        Step::Close => builder.close(),
    });
    builder.finish()
}

fn paint([red, green, blue]: Color) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn transform(matrix: [f64; 6]) -> Transform {
    let [a, b, c, d, x, y] = matrix.map(|value| value as f32);
    Transform::from_row(a, b, c, d, x, y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::Item;

    #[test]
    fn strips_join_into_the_same_picture() {
        let pixels = (0..=255).cycle().take(10 * 10 * 3).collect();
        let image = Image { lower_left: [5.0; 2], size: [40.0; 2], columns: 10, rows: 10, pixels };
        let path = vec![Line::rectangle([10.0, 8.0], [30.0, 41.0])];
        let items = vec![Item::Clipped { path, items: vec![Item::Image(image)] }];
        let page = Page { items, ..Page::new(50.0, 50.0) };
        let [whole, joined] = [PIXELS_PER_STRIP, 700].map(|most| {
            let file = std::io::Cursor::new(in_strips(&page, 144.0, most).unwrap());
            let mut pixels = vec![0; 100 * 100 * 3];
            png::Decoder::new(file).read_info().unwrap().next_frame(&mut pixels).unwrap();
            pixels
        });
        assert!(whole == joined && whole.iter().any(|&part| part != 255));
    }
}
