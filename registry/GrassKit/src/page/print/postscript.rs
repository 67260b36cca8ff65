//! PostScript level 3 and EPS, in ASCII. The unit is a hundredth of a point.
//!
//! Nothing of the user's is written as it came: text is glyph codes, and programs are compressed,
//! which also hides their structuring comments from spoolers.

use std::fmt::Write;

use super::canvas::{self, Canvas, MITER_LIMIT, Program, Step, fractions};
use super::deflate;
use super::glyphs::{Subset, Subsets};
use super::number::{self, Numbers, hundredths};
use crate::Result;
use crate::page::{Cap, Color, Image, Line, Page, Stroke, Text};

const PROLOG: &str = include_str!("prolog.ps");
/// Few enough that a font's file fits the longest string that PostScript allows.
const LETTERS_IN_A_FONT: usize = 96;
const LONGEST_STRING: usize = 65532;
const WORTH_PACKING: usize = 1 << 16;
/// Starts the line that an interpreter prints for a failed program, before its number and error.
pub const FAILED: &str = "Failed: embedded program ";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Document,
    Encapsulated,
}

pub fn file(page: &Page, kind: Kind, creator: &str) -> Result<Vec<u8>> {
    let mut writer = Writer::new();
    canvas::draw(&mut writer, page, &page.items)?;
    writer.finish(page, kind, creator)
}

/// A page with nothing but these programs, for a device that has its size already.
pub fn only(page: &Page, programs: &[Program]) -> Result<Vec<u8>> {
    let mut writer = Writer::new();
    writer.programs(page, programs)?;
    writer.finish(page, Kind::Encapsulated, "")
}

struct Writer {
    body: String,
    /// The drawing since the last image or program, which is compressed if it grows long.
    code: String,
    fonts: Subsets,
}

impl Writer {
    fn new() -> Self {
        Self { body: String::new(), code: String::new(), fonts: Subsets::new(LETTERS_IN_A_FONT) }
    }

    fn finish(mut self, page: &Page, kind: Kind, creator: &str) -> Result<Vec<u8>> {
        self.flush()?;
        let plain = |c: char| if c.is_ascii_graphic() && !"()\\".contains(c) { c } else { ' ' };
        let [title, creator] = [&page.title, creator]
            .map(|text| text.chars().take(200).map(plain).collect::<String>());
        let size = Numbers(&[page.width, page.height]);
        let whole = Numbers(&[page.width.ceil(), page.height.ceil()]);
        let version = if kind == Kind::Encapsulated { " EPSF-3.0" } else { "" };
        let mut out = format!(
            "%!PS-Adobe-3.0{version}\n%%Creator: {creator}\n%%Title: ({title})\n\
             %%BoundingBox: 0 0 {whole}\n%%HiResBoundingBox: 0 0 {size}\n%%LanguageLevel: 3\n\
             %%DocumentData: Clean7Bit\n%%Pages: 1\n%%EndComments\n\
             %%BeginProlog\n{PROLOG}%%EndProlog\n%%BeginSetup\n"
        );
        if kind == Kind::Document {
            writeln!(out, "<< /PageSize [{size}] >> setpagedevice")?;
            if page.copies > 1 {
                writeln!(out, "<< /NumCopies {} >> setpagedevice", page.copies)?;
            }
        }
        for (index, subset) in self.fonts.all.iter().enumerate() {
            define_font(&mut out, index, subset)?;
        }
        out += "%%EndSetup\n%%Page: 1 1\n";
        writeln!(out, "MapDict begin q .01 .01 scale {MITER_LIMIT} setmiterlimit")?;
        self.body.insert_str(0, &out);
        self.body += "Q end showpage\n%%Trailer\n%%EOF\n";
        Ok(self.body.into_bytes())
    }

    fn flush(&mut self) -> Result<()> {
        if self.code.len() < WORTH_PACKING {
            self.body += &self.code;
        } else {
            self.body += "packed\n";
            ascii85(&mut self.body, &deflate::bytes(self.code.as_bytes())?);
        }
        self.code.clear();
        Ok(())
    }

    fn path(&mut self, path: &[Line]) {
        canvas::trace(path, |step| {
            let (point, operator) = match step {
                Step::Move(to) => (to, "m\n"),
                Step::Line { by, .. } => (by, "r\n"),
                Step::Close => return self.code += "h\n",
            };
            point.into_iter().for_each(|length| number::push(&mut self.code, length, 0));
            self.code += operator;
        });
    }

    fn stroke(&mut self, stroke: &Stroke) -> Result<()> {
        let (width, cap) = (hundredths(stroke.width), stroke.cap as u8);
        write!(self.code, "{width} {cap} {} [", u8::from(stroke.cap == Cap::Round))?;
        stroke.dashes.iter().for_each(|&dash| number::push(&mut self.code, hundredths(dash), 0));
        Ok(writeln!(self.code, "] pen {} c S", Numbers(&fractions(stroke.color)))?)
    }

    fn letters(&mut self, text: &Text, operator: &str) -> Result<()> {
        self.code += "0 0 m\n";
        for (font, codes) in self.fonts.encode(text) {
            writeln!(self.code, "/MapFont{font} {} selectfont", hundredths(text.size))?;
            for piece in codes.chunks(100) {
                self.code.push('<');
                piece.iter().try_for_each(|code| write!(self.code, "{code:02x}"))?;
                writeln!(self.code, "> {operator}")?;
            }
        }
        Ok(())
    }
}

impl Canvas for Writer {
    fn shape(&mut self, path: &[Line], fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        self.path(path);
        if let Some(color) = fill {
            let operator = if stroke.is_some() { "q f Q" } else { "f" };
            writeln!(self.code, "{} c {operator}", Numbers(&fractions(color)))?;
        }
        stroke.map_or(Ok(()), |stroke| self.stroke(stroke))
    }

    fn text(&mut self, text: &Text) -> Result<()> {
        let [x, y] = text.at.map(hundredths);
        writeln!(self.code, "q {x} {y} translate {} rotate", Numbers(&[text.degrees]))?;
        if let Some(halo) = canvas::halo(text) {
            self.letters(text, "false charpath")?;
            self.stroke(&halo)?;
        }
        writeln!(self.code, "{} c", Numbers(&fractions(text.color)))?;
        self.letters(text, "show")?;
        Ok(writeln!(self.code, "Q")?)
    }

    // Only Ghostscript's pictures of programs have an opacity, and here programs run themselves.
    fn image(&mut self, image: &Image, _: Option<&[u8]>) -> Result<()> {
        self.flush()?;
        let [[x, y], [width, height]] = [image.lower_left, image.size].map(|p| p.map(hundredths));
        let Image { columns, rows, pixels, .. } = image;
        writeln!(self.body, "q {x} {y} translate {width} {height} scale {columns} {rows} picture")?;
        ascii85(&mut self.body, &deflate::rows(pixels, columns * 3)?);
        Ok(writeln!(self.body, "Q")?)
    }

    fn clip(&mut self, path: &[Line]) -> Result<()> {
        self.code += "q\n";
        self.path(path);
        Ok(writeln!(self.code, "eoclip newpath")?)
    }

    fn unclip(&mut self) {
        self.code += "Q\n";
    }

    fn programs(&mut self, _: &Page, programs: &[Program]) -> Result<()> {
        self.flush()?;
        for (index, program) in programs.iter().enumerate() {
            let report = format!("(\\n{FAILED}{index} ) print $error /errorname get ==");
            writeln!(self.body, "[{}] {{ {report} }} guest", Numbers(&program.matrix))?;
            ascii85(&mut self.body, &deflate::bytes(without_preview(program.code))?);
        }
        Ok(())
    }
}

/// Windows programs wrap their EPS in a binary header, with a picture for the screen.
fn without_preview(code: &[u8]) -> &[u8] {
    let inner = || {
        let (start, rest) = code.strip_prefix(b"\xc5\xd0\xd3\xc6")?.split_first_chunk()?;
        let [start, length] = [*start, *rest.first_chunk()?].map(u32::from_le_bytes);
        code.get(start as usize..)?.get(..length as usize)
    };
    inner().unwrap_or(code)
}

/// Glyphs are named for their characters, so that the text can be searched after ps2pdf.
fn define_font(out: &mut String, index: usize, subset: &Subset) -> Result<()> {
    let (file, glyphs) = subset.file()?;
    let names = subset.letters.iter().map(|letter| match u32::from(letter.character) {
        code @ ..=0xffff => format!("/uni{code:04X}"),
        code => format!("/u{code:X}"),
    });
    writeln!(out, "<< /FontName /MapFont{index} /FontType 42 /PaintType 0")?;
    *out += "/FontMatrix [1 0 0 1 0 0] /FontBBox [-1.1 -.5 2 1.3]\n/Encoding [\n";
    names.clone().try_for_each(|name| writeln!(out, "{name}"))?;
    writeln!(out, "{} {{ /.notdef }} repeat ]\n/CharStrings << /.notdef 0", 256 - glyphs.len())?;
    names.zip(glyphs).try_for_each(|(name, glyph)| writeln!(out, "{name} {glyph}"))?;
    *out += ">> /sfnts [\n";
    for piece in file.chunks(LONGEST_STRING) {
        *out += "<~";
        // The format asks for a byte of padding.
        ascii85(out, &[piece, &[0]].concat());
    }
    Ok(writeln!(out, "] >> /MapFont{index} exch definefont pop")?)
}

fn ascii85(out: &mut String, data: &[u8]) {
    out.reserve(data.len() * 13 / 10);
    for line in data.chunks(96) {
        // The space keeps a line that starts with percent signs from looking like a comment.
        let mut text = [b' '; 121];
        let (groups, rest) = line.as_chunks::<4>();
        let mut last = [0; 4];
        last[..rest.len()].copy_from_slice(rest);
        for (group, digits) in groups.iter().chain([&last]).zip(text[1..].chunks_exact_mut(5)) {
            let mut value = u32::from_be_bytes(*group);
            for digit in digits.iter_mut().rev() {
                *digit = b'!' + (value % 85) as u8;
                value /= 85;
            }
        }
        *out += str::from_utf8(&text[..=line.len() + line.len().div_ceil(4)]).unwrap_or_default();
        out.push('\n');
    }
    *out += "~>\n";
}
