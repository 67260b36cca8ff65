//! The figure as a PDF page. The glyphs in use are embedded, and the text can be searched.

use std::collections::BTreeMap;
use std::io::Write;

use grass_kit::Result;
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str};
use subsetter::GlyphRemapper;
use ttf_parser::GlyphId;

use super::{Font, Mark, Page};

const CATALOG: Ref = Ref::new(1);
const PAGES: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT: Ref = Ref::new(4);
const FONT: Ref = Ref::new(5);
const GLYPHS: Ref = Ref::new(6);
const DESCRIPTOR: Ref = Ref::new(7);
const FONT_FILE: Ref = Ref::new(8);
const TO_UNICODE: Ref = Ref::new(9);

const FONT_KEY: Name = Name(b"F1");
/// Six capitals and a plus sign mark a font as a subset.
const FONT_NAME: Name = Name(b"ROCFIG+DejaVuSans");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of the font's size.
const PER_EM: f32 = 1000.0;

pub(super) fn write(size: Page, marks: &[Mark], font: &Font, out: &mut impl Write) -> Result<()> {
    let mut pdf = Pdf::new();
    pdf.catalog(CATALOG).pages(PAGES);
    pdf.pages(PAGES).kids([PAGE]).count(1);
    let mut page = pdf.page(PAGE);
    page.parent(PAGES).media_box(Rect::new(0.0, 0.0, size.width, size.height)).contents(CONTENT);
    page.resources().fonts().pair(FONT_KEY, FONT);
    page.finish();

    let mut subset = Subset { font, codes: GlyphRemapper::new(), characters: BTreeMap::new() };
    pdf.stream(CONTENT, &draw(size, marks, &mut subset).finish());
    subset.embed(&mut pdf)?;
    Ok(out.write_all(&pdf.finish())?)
}

fn draw(size: Page, marks: &[Mark], subset: &mut Subset) -> Content {
    let mut content = Content::new();
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, size.height]);
    content.set_line_join(LineJoinStyle::RoundJoin);
    for mark in marks {
        match mark {
            Mark::Line(points, pen) => {
                let [red, green, blue] = pen.colour.map(|part| f32::from(part) / 255.0);
                content.set_stroke_rgb(red, green, blue).set_line_width(pen.width);
                content.set_dash_pattern(pen.dash, 0.0);
                for (index, &(x, y)) in points.iter().enumerate() {
                    if index == 0 {
                        content.move_to(x, y)
                    } else {
                        content.line_to(x, y)
                    };
                }
                content.stroke();
            }
            Mark::Blank((x, y), (right, bottom)) => {
                content.set_fill_gray(1.0).rect(*x, *y, right - x, bottom - y).fill_nonzero();
            }
            Mark::Text(text) => {
                content.set_fill_gray(0.0).begin_text().set_font(FONT_KEY, 1.0);
                content.set_text_matrix(text.matrix(subset.font));
                content.show(Str(&subset.encode(&text.text))).end_text();
            }
        }
    }
    content
}

/// The glyphs that the page has used.
struct Subset<'a> {
    font: &'a Font,
    codes: GlyphRemapper,
    characters: BTreeMap<u16, char>,
}

impl Subset<'_> {
    fn encode(&mut self, text: &str) -> Vec<u8> {
        let code = |character| {
            let code = self.codes.remap(self.font.glyph(character).0);
            self.characters.insert(code, if code == 0 { '\u{fffd}' } else { character });
            code.to_be_bytes()
        };
        text.chars().flat_map(code).collect()
    }

    fn embed(&self, pdf: &mut Pdf) -> Result<()> {
        let Font { data, face } = self.font;
        pdf.type0_font(FONT)
            .base_font(FONT_NAME)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(GLYPHS)
            .to_unicode(TO_UNICODE);
        let width = |glyph| self.font.advance(GlyphId(glyph)) * PER_EM;
        pdf.cid_font(GLYPHS)
            .subtype(CidFontType::Type2)
            .base_font(FONT_NAME)
            .system_info(IDENTITY)
            .font_descriptor(DESCRIPTOR)
            .cid_to_gid_map_predefined(Name(b"Identity"))
            .widths()
            .consecutive(0, self.codes.remapped_gids().map(width));

        let scaled = |length: i16| f32::from(length) * self.font.unit() * PER_EM;
        let bounds = face.global_bounding_box();
        let [x1, y1, x2, y2] = [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(scaled);
        pdf.font_descriptor(DESCRIPTOR)
            .name(FONT_NAME)
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(x1, y1, x2, y2))
            .italic_angle(0.0)
            .ascent(scaled(face.ascender()))
            .descent(scaled(face.descender()))
            .cap_height(scaled(face.capital_height().unwrap_or(face.ascender())))
            .stem_v(90.0)
            .font_file2(FONT_FILE);
        let file = subsetter::subset(data, 0, &self.codes)?;
        pdf.stream(FONT_FILE, &file).pair(Name(b"Length1"), i32::try_from(file.len())?);

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        self.characters.iter().for_each(|(&code, &character)| map.pair(code, character));
        pdf.cmap(TO_UNICODE, &map.finish());
        Ok(())
    }
}
