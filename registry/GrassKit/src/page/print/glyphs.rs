//! The letters that a page uses: as small fonts to embed, or as outlines.

use std::collections::BTreeMap;

use subsetter::GlyphRemapper;
use tiny_skia::{Path, PathBuilder};
use ttf_parser::OutlineBuilder;

use crate::Result;
use crate::page::Text;
use crate::page::font::{Font, Letter};

/// Up to `capacity` letters of one face. A letter's code is its place in `letters`.
pub struct Subset {
    pub font: Font,
    pub letters: Vec<Letter>,
}

impl Subset {
    /// A TrueType file, and the number in it of each letter's glyph.
    pub fn file(&self) -> Result<(Vec<u8>, Vec<u16>)> {
        let mut numbers = GlyphRemapper::new();
        let glyphs = self.letters.iter().map(|letter| numbers.remap(letter.glyph.0)).collect();
        Ok((subsetter::subset(self.font.file(), 0, &numbers)?, glyphs))
    }
}

pub struct Subsets {
    pub all: Vec<Subset>,
    capacity: usize,
    places: BTreeMap<Letter, (usize, usize)>,
}

impl Subsets {
    pub fn new(capacity: usize) -> Self {
        Self { all: Vec::new(), capacity, places: BTreeMap::new() }
    }

    /// Cuts a text into runs, each with the index of its subset and its letters' codes.
    pub fn encode(&mut self, text: &Text) -> Vec<(usize, Vec<usize>)> {
        let places: Vec<_> = text.font.letters(&text.text).map(|one| self.place(one)).collect();
        let runs = places.chunk_by(|one, next| one.0 == next.0);
        runs.map(|run| (run[0].0, run.iter().map(|place| place.1).collect())).collect()
    }

    fn place(&mut self, letter: Letter) -> (usize, usize) {
        *self.places.entry(letter).or_insert_with(|| {
            let fits = |set: &Subset| set.font == letter.font && set.letters.len() < self.capacity;
            let index = self.all.iter().position(fits).unwrap_or_else(|| {
                self.all.push(Subset { font: letter.font, letters: Vec::new() });
                self.all.len() - 1
            });
            let letters = &mut self.all[index].letters;
            letters.push(letter);
            (index, letters.len() - 1)
        })
    }
}

/// The outline of some letters in a row, in the font's units. Spaces have none.
pub fn outline(letters: impl IntoIterator<Item = Letter>) -> Option<Path> {
    let mut pen = Pen { path: PathBuilder::new(), left: 0.0 };
    for letter in letters {
        letter.font.face()?.outline_glyph(letter.glyph, &mut pen);
        pen.left += f32::from(letter.advance);
    }
    pen.path.finish()
}

struct Pen {
    path: PathBuilder,
    left: f32,
}

impl OutlineBuilder for Pen {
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
