//! SVG. Inkscape and librsvg ignore embedded font files, so each glyph is embedded as an outline,
//! and the characters lie over the glyphs, unpainted, to be searched and selected.

use std::collections::BTreeSet;
use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use tiny_skia::PathSegment;

use super::canvas::{self, Canvas, MITER_LIMIT, Step};
use super::number::{self, Numbers};
use super::{glyphs, png};
use crate::Result;
use crate::page::font::{Letter, UNITS};
use crate::page::{Cap, Color, Image, Line, Page, Stroke, Text};

const SHARP_PIXELS_PER_POINT: f64 = 3.0;
const SHARP_SIDE: f64 = 3000.0;

pub fn file(page: &Page) -> Result<Vec<u8>> {
    let [width, height] = [page.width, page.height].map(|side| Numbers(&[side]).to_string());
    let out = format!(
        r##"<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"
 width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}">
<title>{}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<g transform="matrix(1 0 0 -1 0 {height})" fill-rule="evenodd" stroke-miterlimit="{MITER_LIMIT}"
 font-family="'DejaVu Sans Condensed',sans-serif">
"##,
        escaped(&page.title)
    );
    let mut writer = Writer { out, clips: 0, letters: BTreeSet::new() };
    canvas::draw(&mut writer, page, &page.items)?;
    let Writer { mut out, letters, .. } = writer;
    out += "</g>\n<defs>\n";
    letters.into_iter().try_for_each(|letter| define(&mut out, letter))?;
    out += "</defs>\n</svg>\n";
    Ok(out.into_bytes())
}

struct Writer {
    out: String,
    clips: usize,
    letters: BTreeSet<Letter>,
}

impl Writer {
    /// Leaves the element open for more attributes.
    fn path(&mut self, path: &[Line]) {
        self.out += "<path d=\"";
        canvas::trace(path, |step| {
            let (command, point) = match step {
                Step::Move(to) => ('M', to),
                Step::Line { by, .. } => ('l', by),
                Step::Close => return self.out.push('z'),
            };
            self.out.push(command);
            point.into_iter().for_each(|length| number::push(&mut self.out, length, 2));
            self.out.pop();
        });
        self.out.push('"');
    }

    fn paint(&mut self, fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        let hex = |[red, green, blue]: Color| format!("#{red:02x}{green:02x}{blue:02x}");
        write!(self.out, r#" fill="{}""#, fill.map_or("none".to_owned(), hex))?;
        let Some(stroke) = stroke else { return Ok(()) };
        let (color, width) = (hex(stroke.color), Numbers(&[stroke.width]));
        write!(self.out, r#" stroke="{color}" stroke-width="{width}""#)?;
        if !stroke.dashes.is_empty() {
            write!(self.out, r#" stroke-dasharray="{}""#, Numbers(&stroke.dashes))?;
        }
        self.out += match stroke.cap {
            Cap::Butt => "",
            Cap::Round => r#" stroke-linecap="round" stroke-linejoin="round""#,
            Cap::Square => r#" stroke-linecap="square""#,
        };
        Ok(())
    }

    fn glyphs(&mut self, text: &Text, fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        write!(self.out, r#"<g transform="scale({})""#, (text.size / UNITS) as f32)?;
        self.paint(fill, stroke)?;
        self.out.push('>');
        let mut left = 0;
        for letter in text.font.letters(&text.text) {
            write!(self.out, r##"<use xlink:href="#{}" x="{left}"/>"##, id(letter))?;
            left += u64::from(letter.advance);
            self.letters.insert(letter);
        }
        Ok(writeln!(self.out, "</g>")?)
    }
}

impl Canvas for Writer {
    fn shape(&mut self, path: &[Line], fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        self.path(path);
        self.paint(fill, stroke)?;
        Ok(writeln!(self.out, "/>")?)
    }

    fn text(&mut self, text: &Text) -> Result<()> {
        writeln!(self.out, r#"<g transform="matrix({})">"#, Numbers(&canvas::baseline(text)))?;
        if let Some(halo) = canvas::halo(text) {
            let halo = Stroke { width: halo.width * UNITS / text.size, ..halo };
            self.glyphs(text, None, Some(&halo))?;
        }
        self.glyphs(text, Some(text.color), None)?;
        let (size, width) = (Numbers(&[text.size]), text.font.width(&text.text, text.size));
        self.out += r#"<text transform="scale(1 -1)" fill-opacity="0" xml:space="preserve""#;
        write!(self.out, r#" font-size="{size}" textLength="{}">"#, Numbers(&[width]))?;
        Ok(writeln!(self.out, "{}</text></g>", escaped(&text.text))?)
    }

    fn image(&mut self, image: &Image, opacity: Option<&[u8]>) -> Result<()> {
        let ([x, y], [width, height]) = (image.lower_left, image.size);
        let Image { columns, rows, .. } = *image;
        let matrix = Numbers(&[1.0, 0.0, 0.0, -1.0, x, y + height]);
        let [width, height] = [width, height].map(|side| Numbers(&[side]).to_string());
        write!(
            self.out,
            r#"<image transform="matrix({matrix})" width="{width}" height="{height}""#
        )?;
        let file = if opacity.is_some() {
            png::encode(columns, rows, &png::with_opacity(image, opacity))?
        } else {
            // Cells keep their edges. Old viewers know the attribute, and new ones the style.
            self.out += r#" image-rendering="optimizeSpeed" style="image-rendering:pixelated""#;
            enlarged(image)?
        };
        self.out += r#" preserveAspectRatio="none" xlink:href="data:image/png;base64,"#;
        BASE64_STANDARD.encode_string(file, &mut self.out);
        Ok(writeln!(self.out, "\"/>")?)
    }

    fn clip(&mut self, path: &[Line]) -> Result<()> {
        self.clips += 1;
        write!(self.out, r#"<clipPath id="clip{}">"#, self.clips)?;
        self.path(path);
        self.out += r#" clip-rule="evenodd"/></clipPath>"#;
        Ok(writeln!(self.out, r#"<g clip-path="url(#clip{})">"#, self.clips)?)
    }

    fn unclip(&mut self) {
        self.out += "</g>\n";
    }
}

/// A PNG file with large cells repeated, for the viewers that blur an image whatever it asks.
fn enlarged(image: &Image) -> Result<Vec<u8>> {
    let times = |side: f64, cells: usize| {
        ((side * SHARP_PIXELS_PER_POINT).min(SHARP_SIDE) as usize / cells).max(1)
    };
    let (across, down) = (times(image.size[0], image.columns), times(image.size[1], image.rows));
    let mut pixels = Vec::with_capacity(image.pixels.len() * across * down);
    for row in image.pixels.chunks(image.columns * 3) {
        let start = pixels.len();
        pixels.extend(row.chunks(3).flat_map(|pixel| std::iter::repeat_n(pixel, across)).flatten());
        (1..down).for_each(|_| pixels.extend_from_within(start..start + row.len() * across));
    }
    png::encode(image.columns * across, image.rows * down, &pixels)
}

fn id(letter: Letter) -> String {
    format!("f{}-{:x}", letter.font.index(), u32::from(letter.character))
}

fn define(out: &mut String, letter: Letter) -> Result<()> {
    write!(out, r#"<path id="{}" fill-rule="nonzero" d=""#, id(letter))?;
    for segment in glyphs::outline([letter]).iter().flat_map(|path| path.segments()) {
        let (command, points): (_, &[_]) = match segment {
            PathSegment::MoveTo(to) => ('M', &[to]),
            PathSegment::LineTo(to) => ('L', &[to]),
            PathSegment::QuadTo(via, to) => ('Q', &[via, to]),
            PathSegment::CubicTo(first, second, to) => ('C', &[first, second, to]),
            PathSegment::Close => ('Z', &[]),
        };
        out.push(command);
        points.iter().try_for_each(|point| write!(out, "{} {} ", point.x, point.y))?;
    }
    Ok(writeln!(out, "\"/>")?)
}

fn escaped(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(forbidden, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
