//! Measures, wraps and outlines text in DejaVu Sans.

use grass_kit::Result;
use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use super::{FONT_SIZE, Point};

pub struct Font(Face<'static>);

impl Font {
    pub fn new() -> Result<Self> {
        Ok(Self(Face::parse(dejavu::sans::regular(), 0)?))
    }

    pub fn width(&self, text: &str) -> f32 {
        self.glyphs(text).map(|(_, advance)| advance).sum::<f32>() * self.scale()
    }

    /// Breaks text between words. As in the GUI, a long word sticks out.
    pub fn wrap(&self, text: &str, width: f32) -> Vec<String> {
        let mut lines = Vec::new();
        for paragraph in text.lines() {
            let mut line = String::new();
            for word in paragraph.split_whitespace() {
                if line.is_empty() {
                    line.push_str(word);
                } else if self.width(&format!("{line} {word}")) <= width {
                    line.extend([" ", word]);
                } else {
                    lines.push(std::mem::replace(&mut line, word.to_owned()));
                }
            }
            lines.push(line);
        }
        lines
    }

    /// The area that the letters fill, if any.
    pub fn outline(&self, text: &str, (x, y): Point) -> Option<Path> {
        let mut letters = Letters { path: PathBuilder::new(), left: 0.0 };
        for (glyph, advance) in self.glyphs(text) {
            self.0.outline_glyph(glyph, &mut letters);
            letters.left += advance;
        }
        let upright = Transform::from_row(self.scale(), 0.0, 0.0, -self.scale(), x, y);
        letters.path.finish()?.transform(upright)
    }

    fn scale(&self) -> f32 {
        FONT_SIZE / f32::from(self.0.units_per_em())
    }

    fn glyphs(&self, text: &str) -> impl Iterator<Item = (GlyphId, f32)> {
        text.chars().map(|character| {
            let glyph = self.0.glyph_index(character).unwrap_or_default();
            (glyph, f32::from(self.0.glyph_hor_advance(glyph).unwrap_or(0)))
        })
    }
}

/// Collects glyphs side by side.
struct Letters {
    path: PathBuilder,
    left: f32,
}

impl OutlineBuilder for Letters {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.left + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.left + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.left + x1, y1, self.left + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.left + x1, y1, self.left + x2, y2, self.left + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
