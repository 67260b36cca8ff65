//! The one typeface of the figures, built in so that they look the same everywhere.

use grass_kit::Result;
use ttf_parser::{Face, GlyphId};

/// DejaVu Sans. Lengths are in units of the font's size.
pub(super) struct Font {
    pub data: &'static [u8],
    pub face: Face<'static>,
}

impl Font {
    pub fn new() -> Result<Self> {
        let data = dejavu::sans::regular();
        Ok(Self { data, face: Face::parse(data, 0)? })
    }

    /// The length of one unit of the glyphs' outlines.
    pub fn unit(&self) -> f32 {
        1.0 / f32::from(self.face.units_per_em())
    }

    /// The character's glyph, or an empty box.
    pub fn glyph(&self, character: char) -> GlyphId {
        self.face.glyph_index(character).unwrap_or_default()
    }

    pub fn advance(&self, glyph: GlyphId) -> f32 {
        f32::from(self.face.glyph_hor_advance(glyph).unwrap_or(0)) * self.unit()
    }

    pub fn width(&self, text: &str) -> f32 {
        text.chars().map(|character| self.advance(self.glyph(character))).sum()
    }
}
