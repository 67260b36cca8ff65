//! Reads mapping instructions, of the older ps.map and of today's, into a [`Description`].
//!
//! Reading goes on after a fault, so that the user learns of all of them at once. At a
//! terminal each is shown as it is made, and the line is forgotten so that it can be typed again.

mod catalog;
mod dashes;
mod legends;
mod marks;
mod names;
mod reader;
mod sheet;
mod values;
mod vectors;
mod vocabulary;

use std::fmt;

use crate::description::{Description, Raster};
pub use catalog::{Catalog, Kind, Need, Trusting};
pub use reader::says_something;
use reader::{Line, Reader};
pub use values::scale;

/// One mistake in the instructions.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, line {}: {}", self.file, self.line, self.message)
    }
}

impl std::error::Error for Fault {}

/// Where the instructions come from.
pub trait Input {
    /// The next line. It is told whose block is open, for the sake of a prompt.
    fn line(&mut self, block: Option<&str>) -> Option<String>;
    /// Shows the user what `list` found, or a fault in what was just typed.
    fn tell(&mut self, text: &str);
    /// Whether someone is there to type a faulty line again.
    fn is_typed(&self) -> bool;
}

/// Instructions that are already written. What `list` finds becomes a message.
impl Input for std::str::Lines<'_> {
    fn line(&mut self, _: Option<&str>) -> Option<String> {
        self.next().map(String::from)
    }

    fn tell(&mut self, text: &str) {
        grass_kit::message::important(text);
    }

    fn is_typed(&self) -> bool {
        false
    }
}

/// The name of the block in which lines are plain text.
pub const COMMENT_TEXT: &str = "comment text";

/// Reads `text`, which came from `file_name`. The maps that it names are taken on trust.
pub fn read(text: &str, file_name: &str) -> Result<Description, Vec<Fault>> {
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    read_into(Description::default(), &mut lines, file_name, &Trusting)
}

/// Adds the instructions of `input` to `map`. Whatever `catalog` cannot supply is a fault.
pub fn read_into(
    map: Description,
    input: &mut dyn Input,
    file_name: &str,
    catalog: &dyn Catalog,
) -> Result<Description, Vec<Fault>> {
    let mut reader = Reader::new(input, file_name, catalog);
    let mut draft = Draft { map, needing_raster: Vec::new() };
    // The draft before the instruction that was last typed, and that instruction's name.
    let mut before: Option<(Draft, String)> = None;
    loop {
        if let Some((sound, key)) = before.take_if(|_| reader.is_typed()) {
            draft.check_raster(&mut reader);
            if reader.show_faults() {
                reader.tell(&format!("That `{key}` is left out. Type it again, or go on."));
                draft = sound;
            }
        }
        match reader.next(None) {
            Some(line) if line.key != "end" => {
                if reader.is_typed() {
                    before = Some((draft.clone(), line.key.clone()));
                }
                draft.take(&mut reader, line);
            }
            // After a fault this may be the `end` of a block that was not understood.
            Some(_) if !reader.faults.is_empty() => {}
            _ if reader.leave_file() => {}
            _ => break,
        }
    }
    draft.check_raster(&mut reader);
    if reader.faults.is_empty() { Ok(draft.finish()) } else { Err(reader.faults) }
}

/// A description, and the lines that count on a raster which a later line may yet name.
#[derive(Clone)]
struct Draft {
    map: Description,
    needing_raster: Vec<Line>,
}

impl Draft {
    fn take(&mut self, reader: &mut Reader, line: Line) {
        // No one should type a whole block only to see it refused.
        let is_futile = reader.is_typed() && line.key == "outline" && self.raster().is_none();
        if !is_futile {
            instruction(reader, &line, &mut self.map);
        }
        let own_raster = self.map.colortable.as_ref().is_some_and(|table| table.raster.is_empty());
        match line.key.as_str() {
            "outline" | "setcolor" => self.needing_raster.push(line),
            "colortable" if own_raster => self.needing_raster.push(line),
            _ => {}
        }
    }

    fn raster(&self) -> Option<&String> {
        match &self.map.raster {
            Some(Raster::Color(name) | Raster::Grey(name)) => Some(name),
            _ => None,
        }
    }

    fn check_raster(&self, reader: &mut Reader) {
        for line in self.needing_raster.iter().filter(|_| self.raster().is_none()) {
            reader
                .fault(line, format!("`{}` needs a `raster` or `greyrast` instruction", line.key));
        }
    }

    fn finish(mut self) -> Description {
        let raster = self.raster().cloned().unwrap_or_default();
        if let Some(table) = self.map.colortable.as_mut().filter(|table| table.raster.is_empty()) {
            table.raster = raster;
        }
        self.map
    }
}

/// The words that may be typed in a block, or outside any.
pub fn words(block: Option<&str>) -> Vec<&'static str> {
    match block {
        Some(block) => [vocabulary::under(block), vec!["end"]].concat(),
        None => vocabulary::instructions().collect(),
    }
}

fn instruction(reader: &mut Reader, line: &Line, map: &mut Description) {
    match line.key.as_str() {
        "border" => map.border = sheet::border(reader, line),
        "colortable" => map.colortable = legends::colortable(reader, line),
        "comments" => map.comments.extend(legends::comments(reader, line)),
        "eps" => map.marks.extend(marks::eps(reader, line)),
        "geogrid" => map.geogrid = sheet::grid(reader, line),
        "grid" => map.grid = sheet::grid(reader, line),
        "header" => map.header = Some(legends::header(reader, line)),
        "labels" => map.labels.push(marks::labels(reader, line)),
        "line" | "rectangle" => map.marks.extend(marks::line_or_rectangle(reader, line)),
        "mapinfo" => map.mapinfo = Some(legends::mapinfo(reader, line)),
        "outline" => map.outline = Some(sheet::pen(reader, line)),
        "paper" => sheet::paper(reader, line, &mut map.paper),
        "point" => map.marks.extend(marks::point(reader, line)),
        "region" => map.regions.push(sheet::region(reader, line)),
        "scalebar" => map.scalebar = Some(legends::scalebar(reader, line)),
        "sites" => map.vectors.push(vectors::sites(reader, line)),
        "text" => map.texts.extend(marks::text(reader, line)),
        "vareas" => map.vectors.push(vectors::areas(reader, line)),
        "vector" => map.vectors.extend(vectors::older(reader, line)),
        "vlegend" => map.vlegend = Some(legends::vlegend(reader, line)),
        "vlines" => map.vectors.push(vectors::lines(reader, line)),
        "vpoints" => map.vectors.push(vectors::points(reader, line)),
        "read" => {
            let entered = reader.enter_file(&line.value);
            reader.check(line, entered);
        }
        "raster" | "greyrast" | "rgb" | "group" => map.raster = Some(sheet::raster(reader, line)),
        key if vocabulary::is_instruction(key) => {
            reader.check(line, sheet::setting(map, key, &line.value));
        }
        _ => reader.refuse(line),
    }
}

/// The name on a block's first line. After a fault it is empty, and the block is still checked.
fn named(reader: &mut Reader, line: &Line, kind: Kind) -> String {
    reader.check(line, names::stored(reader.catalog, kind, &line.value)).unwrap_or_default()
}
