//! The typefaces of a page. They are built in, so that a page prints the same everywhere.

use std::sync::OnceLock;

use ttf_parser::{Face, GlyphId};

/// The units of a glyph's outline in the font's size, alike for all the faces.
pub(super) const UNITS: f64 = 2048.0;
const CAP_HEIGHT: f64 = 1493.0 / UNITS;
const DESCENT: f64 = 426.0 / UNITS;

const MONO: &str = "courier mono consol typewriter fixed";
const SANS: &str = "sans helvetica arial avantgarde";
const SERIF: &str = "times serif roman palatino bookman century georgia garamond chancery italic";

/// One of twelve DejaVu faces: sans, serif or monospaced, each also bold, italic or both.
///
/// The default is plain sans. The sans and serif faces are the condensed ones, whose widths are
/// nearest to those of Helvetica and Times.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Font {
    family: Family,
    bold: bool,
    italic: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
enum Family {
    #[default]
    Sans,
    Serif,
    Mono,
}

impl Font {
    /// The face nearest to a PostScript or Hershey font, such as `Times-Bold`. Any name will do.
    pub fn named(name: &str) -> Self {
        let name = name.trim().to_lowercase();
        let has = |words: &str| words.split(' ').any(|word| name.contains(word));
        // Hershey's simplex and duplex faces have no serifs, and his triplex ones are heavy.
        let (family, bold, italic) = match name.as_str() {
            "romans" | "greeks" => (Family::Sans, false, false),
            "romand" => (Family::Sans, true, false),
            "romanc" | "romancs" | "greekc" | "greekcs" | "cyrilc" => (Family::Serif, false, false),
            "romant" | "gothgbt" | "gothgrt" | "gothitt" => (Family::Serif, true, false),
            "italicc" | "italiccs" | "scriptc" | "scripts" => (Family::Serif, false, true),
            "italict" => (Family::Serif, true, true),
            _ => {
                let families = [(MONO, Family::Mono), (SANS, Family::Sans), (SERIF, Family::Serif)];
                let found = families.into_iter().find(|(words, _)| has(words));
                let family = found.map_or(Family::Sans, |(_, family)| family);
                (family, has("bold demi black heavy"), has("ital oblique"))
            }
        };
        Self { family, bold, italic }
    }

    /// The length of a text's baseline.
    pub fn width(self, text: &str, size: f64) -> f64 {
        let units: f64 = self.letters(text).map(|letter| f64::from(letter.advance)).sum();
        units * size / UNITS
    }

    /// How far capitals rise above the baseline.
    pub fn cap_height(self, size: f64) -> f64 {
        CAP_HEIGHT * size
    }

    /// How far the tails of letters reach below the baseline, as a positive length.
    pub fn descent(self, size: f64) -> f64 {
        DESCENT * size
    }

    /// What is drawn for each character. Control characters print as spaces.
    pub(super) fn letters(self, text: &str) -> impl Iterator<Item = Letter> {
        text.chars().map(move |character| {
            let unprintable =
                character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
            let character = if unprintable { ' ' } else { character };
            // The plain sans face has the most scripts, Georgian and Armenian among them.
            let (font, glyph) = [self, Self::default()]
                .into_iter()
                .find_map(|font| Some((font, font.face()?.glyph_index(character)?)))
                .unwrap_or((self, GlyphId(0)));
            let advance = font.face().and_then(|face| face.glyph_hor_advance(glyph)).unwrap_or(0);
            Letter { character, font, glyph, advance }
        })
    }

    pub(super) fn face(self) -> Option<&'static Face<'static>> {
        static FACES: [OnceLock<Option<Face>>; 12] = [const { OnceLock::new() }; 12];
        FACES[self.index()].get_or_init(|| Face::parse(self.file(), 0).ok()).as_ref()
    }

    /// A number that no other face has.
    pub(super) fn index(self) -> usize {
        self.family as usize * 4 + usize::from(self.bold) * 2 + usize::from(self.italic)
    }

    pub(super) fn file(self) -> &'static [u8] {
        use dejavu::{sans_condensed as sans, sans_mono as mono, serif_condensed as serif};
        match (self.family, self.bold, self.italic) {
            (Family::Sans, false, false) => sans::regular(),
            (Family::Sans, false, true) => sans::oblique(),
            (Family::Sans, true, false) => sans::bold(),
            (Family::Sans, true, true) => sans::bold_oblique(),
            (Family::Serif, false, false) => serif::regular(),
            (Family::Serif, false, true) => serif::italic(),
            (Family::Serif, true, false) => serif::bold(),
            (Family::Serif, true, true) => serif::bold_italic(),
            (Family::Mono, false, false) => mono::regular(),
            (Family::Mono, false, true) => mono::oblique(),
            (Family::Mono, true, false) => mono::bold(),
            (Family::Mono, true, true) => mono::bold_oblique(),
        }
    }
}

/// A character with the glyph that draws it: an empty box, if no face has one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Letter {
    pub font: Font,
    pub character: char,
    pub glyph: GlyphId,
    pub advance: u16,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_choose_the_nearest_face() {
        for (name, family, bold, italic) in [
            ("Helvetica-BoldOblique", Family::Sans, true, true),
            ("Times-Roman", Family::Serif, false, false),
            ("DejaVu Sans Mono", Family::Mono, false, false),
            ("romans", Family::Sans, false, false),
            ("italict", Family::Serif, true, true),
            ("standard", Family::Sans, false, false),
        ] {
            assert_eq!(Font::named(name), Font { family, bold, italic }, "{name}");
        }
    }

    #[test]
    fn every_face_draws_the_scripts_of_europe() {
        for family in ["Helvetica", "Times", "Courier"] {
            for style in ["", "Bold", "Italic", "BoldItalic"] {
                let font = Font::named(&format!("{family}-{style}"));
                assert_eq!(font.face().map(|face| f64::from(face.units_per_em())), Some(UNITS));
                assert!(font.letters("ŁőșþΩїђႠაԱ").all(|letter| letter.glyph.0 != 0), "{font:?}");
            }
        }
    }
}
