//! PDF, with the glyphs in use embedded and mapped back to their characters.

use std::fmt::Write;

use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use super::canvas::{self, Canvas, MITER_LIMIT, Step, fractions};
use super::deflate;
use super::glyphs::{Subset, Subsets};
use super::number::{self, Numbers};
use crate::Result;
use crate::page::font::UNITS;
use crate::page::{Cap, Color, Image, Line, Page, Stroke, Text};

const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };
/// PDF measures glyphs in thousandths of the font's size.
const PER_EM: f64 = 1000.0;

pub fn file(page: &Page, creator: &str) -> Result<Vec<u8>> {
    let mut writer = Writer {
        pdf: Pdf::new(),
        next: Ref::new(1),
        code: format!("{MITER_LIMIT} M\n"),
        images: Vec::new(),
        fonts: Subsets::new(usize::from(u16::MAX)),
    };
    canvas::draw(&mut writer, page, &page.items)?;
    let Writer { mut pdf, mut next, code, images, fonts } = writer;
    let fonts = fonts.all.iter().map(|subset| embed(&mut pdf, &mut next, subset));
    let fonts = fonts.collect::<Result<Vec<_>>>()?;

    let [catalog, pages, sheet, content, info] = [(); 5].map(|()| next.bump());
    let mut catalog = pdf.catalog(catalog);
    catalog.pages(pages);
    if page.copies > 1 {
        let copies = i32::try_from(page.copies).unwrap_or(i32::MAX);
        catalog.viewer_preferences().pair(Name(b"NumCopies"), copies);
    }
    catalog.finish();
    pdf.document_info(info).title(TextStr(&page.title)).creator(TextStr(creator));
    pdf.pages(pages).kids([sheet]).count(1);
    pdf.stream(content, &deflate::bytes(code.as_bytes())?).filter(Filter::FlateDecode);
    let mut sheet = pdf.page(sheet);
    sheet.parent(pages).contents(content);
    sheet.media_box(Rect::new(0.0, 0.0, page.width as f32, page.height as f32));
    let mut resources = sheet.resources();
    for (kind, letter, objects) in [("Font", 'F', fonts), ("XObject", 'I', images)] {
        let mut names = resources.insert(Name(kind.as_bytes())).dict();
        for (index, object) in objects.into_iter().enumerate() {
            names.pair(Name(format!("{letter}{index}").as_bytes()), object);
        }
    }
    resources.finish();
    sheet.finish();
    Ok(pdf.finish())
}

struct Writer {
    pdf: Pdf,
    next: Ref,
    code: String,
    images: Vec<Ref>,
    fonts: Subsets,
}

impl Writer {
    fn path(&mut self, path: &[Line]) {
        canvas::trace(path, |step| {
            let (point, operator) = match step {
                Step::Move(to) => (to, "m\n"),
                Step::Line { to, .. } => (to, "l\n"),
                Step::Close => return self.code += "h\n",
            };
            point.into_iter().for_each(|length| number::push(&mut self.code, length, 2));
            self.code += operator;
        });
    }

    fn pen(&mut self, stroke: &Stroke) -> Result<()> {
        let (width, dashes) = (Numbers(&[stroke.width]), Numbers(&stroke.dashes));
        let (cap, join) = (stroke.cap as u8, u8::from(stroke.cap == Cap::Round));
        let color = Numbers(&fractions(stroke.color));
        Ok(writeln!(self.code, "{color} RG {width} w {cap} J {join} j [{dashes}] 0 d")?)
    }

    fn letters(&mut self, text: &Text, stroked: bool) -> Result<()> {
        write!(self.code, "BT {} Tr {} Tm", u8::from(stroked), Numbers(&canvas::baseline(text)))?;
        for (font, codes) in self.fonts.encode(text) {
            write!(self.code, " /F{font} {} Tf <", Numbers(&[text.size]))?;
            // Code 0 is kept for the glyph of missing characters.
            codes.iter().try_for_each(|code| write!(self.code, "{:04x}", code + 1))?;
            self.code += "> Tj";
        }
        Ok(writeln!(self.code, " ET")?)
    }

    fn samples(&mut self, image: &Image, data: &[u8], mask: Option<Ref>) -> Result<Ref> {
        let (id, width) = (self.next.bump(), data.len() / image.rows);
        let (columns, colors) = (i32::try_from(image.columns)?, width / image.columns);
        let packed = deflate::rows(data, width)?;
        let mut object = self.pdf.image_xobject(id, &packed);
        object.width(columns).height(i32::try_from(image.rows)?).bits_per_component(8);
        object.color_space_name(Name(if colors == 1 { b"DeviceGray" } else { b"DeviceRGB" }));
        if let Some(mask) = mask {
            object.s_mask(mask);
        }
        object.filter(Filter::FlateDecode);
        let mut parameters = object.insert(Name(b"DecodeParms")).dict();
        parameters.pair(Name(b"Predictor"), 15).pair(Name(b"Columns"), columns);
        parameters.pair(Name(b"Colors"), i32::try_from(colors)?);
        Ok(id)
    }
}

impl Canvas for Writer {
    fn shape(&mut self, path: &[Line], fill: Option<Color>, stroke: Option<&Stroke>) -> Result<()> {
        if let Some(color) = fill {
            writeln!(self.code, "{} rg", Numbers(&fractions(color)))?;
        }
        if let Some(stroke) = stroke {
            self.pen(stroke)?;
        }
        self.path(path);
        self.code += match (fill, stroke) {
            (Some(_), Some(_)) => "B*\n",
            (Some(_), None) => "f*\n",
            (None, _) => "S\n",
        };
        Ok(())
    }

    fn text(&mut self, text: &Text) -> Result<()> {
        if let Some(halo) = canvas::halo(text) {
            self.pen(&halo)?;
            // The halo stands for no text, or a search would find each word twice.
            self.code += "/Span << /ActualText () >> BDC\n";
            self.letters(text, true)?;
            self.code += "EMC\n";
        }
        writeln!(self.code, "{} rg", Numbers(&fractions(text.color)))?;
        self.letters(text, false)
    }

    fn image(&mut self, image: &Image, opacity: Option<&[u8]>) -> Result<()> {
        let mask = opacity.map(|data| self.samples(image, data, None)).transpose()?;
        let id = self.samples(image, &image.pixels, mask)?;
        let ([x, y], [width, height]) = (image.lower_left, image.size);
        let matrix = Numbers(&[width, 0.0, 0.0, height, x, y]);
        writeln!(self.code, "q {matrix} cm /I{} Do Q", self.images.len())?;
        self.images.push(id);
        Ok(())
    }

    fn clip(&mut self, path: &[Line]) -> Result<()> {
        self.code += "q\n";
        self.path(path);
        Ok(writeln!(self.code, "W* n")?)
    }

    fn unclip(&mut self) {
        self.code += "Q\n";
    }
}

fn embed(pdf: &mut Pdf, next: &mut Ref, subset: &Subset) -> Result<Ref> {
    let [font, glyphs, descriptor, program, unicode, order] = [(); 6].map(|()| next.bump());
    let face = subset.font.face().ok_or("A built-in font is damaged")?;
    let names = face.names().into_iter();
    let mut names = names.filter(|name| name.name_id == ttf_parser::name_id::POST_SCRIPT_NAME);
    // Six capitals and a plus sign mark a font as a subset.
    let name = format!("SUBSET+{}", names.find_map(|name| name.to_string()).unwrap_or_default());
    let name = Name(name.as_bytes());
    let scaled = |units: f64| (units * PER_EM / UNITS) as f32;

    pdf.type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(glyphs)
        .to_unicode(unicode);
    pdf.cid_font(glyphs)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_stream(order)
        .widths()
        .consecutive(1, subset.letters.iter().map(|letter| scaled(letter.advance.into())));
    let bounds = face.global_bounding_box();
    let [left, bottom, right, top] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(|edge| scaled(edge.into()));
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(face.italic_angle())
        .ascent(scaled(face.ascender().into()))
        .descent(scaled(face.descender().into()))
        .cap_height(subset.font.cap_height(PER_EM) as f32)
        .stem_v(90.0)
        .font_file2(program);

    let (file, numbers) = subset.file()?;
    pdf.stream(program, &deflate::bytes(&file)?)
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), i32::try_from(file.len())?);
    let numbers: Vec<u8> = [0].into_iter().chain(numbers).flat_map(u16::to_be_bytes).collect();
    pdf.stream(order, &numbers);
    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (letter, code) in subset.letters.iter().zip(1..=u16::MAX) {
        map.pair(code, letter.character);
    }
    pdf.cmap(unicode, &map.finish());
    Ok(font)
}
