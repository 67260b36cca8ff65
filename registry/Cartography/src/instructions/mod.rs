//! Reads mapping instructions, of the older ps.map and of today's, into a [`Description`].
//!
//! Reading goes on after a fault, so that the user learns of all of them at once.

mod dashes;
mod legends;
mod marks;
mod reader;
mod sheet;
mod values;
mod vectors;
mod vocabulary;

use std::fmt;

use crate::description::{Description, Raster};
use reader::{Line, Reader};
use values::Parsed;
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

/// Gives the next line. It is told whose block is open, for the sake of a prompt.
pub type Input<'a> = &'a mut dyn FnMut(Option<&str>) -> Option<String>;

/// Looks a name up in an element of the database, such as `cell`, and says why if it is not there.
pub type Catalog<'a> = &'a dyn Fn(&str, &str) -> Result<(), String>;

/// Reads `text`, which came from `file_name`. The maps that it names are taken on trust.
pub fn read(text: &str, file_name: &str) -> Result<Description, Vec<Fault>> {
    let mut lines = text.trim_start_matches('\u{feff}').lines();
    read_from(&mut |_| lines.next().map(String::from), file_name, &|_, _| Ok(()))
}

/// Reads line by line, and counts a map that `catalog` lacks as a fault.
pub fn read_from(
    input: Input,
    file_name: &str,
    catalog: Catalog,
) -> Result<Description, Vec<Fault>> {
    let mut reader = Reader::new(input, file_name, catalog);
    let mut map = Description::default();
    let mut needing_raster = Vec::new();
    loop {
        match reader.next(None) {
            Some(line) if line.key != "end" => {
                instruction(&mut reader, &line, &mut map);
                let own_raster =
                    map.colortable.as_ref().is_some_and(|table| table.raster.is_empty());
                match line.key.as_str() {
                    "outline" | "setcolor" => needing_raster.push(line),
                    "colortable" if own_raster => needing_raster.push(line),
                    _ => {}
                }
            }
            // After a fault this may be the `end` of a block that was not understood.
            Some(_) if !reader.faults.is_empty() => {}
            _ if reader.leave_file() => {}
            _ => break,
        }
    }
    if let Some(Raster::Color(name) | Raster::Grey(name)) = &map.raster {
        if let Some(table) = map.colortable.as_mut().filter(|table| table.raster.is_empty()) {
            table.raster.clone_from(name);
        }
    } else {
        for line in needing_raster {
            reader
                .fault(&line, format!("`{}` needs a `raster` or `greyrast` instruction", line.key));
        }
    }
    if reader.faults.is_empty() { Ok(map) } else { Err(reader.faults) }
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

/// The name of something that the database holds under `element`.
fn stored(catalog: Catalog, element: &str, text: &str) -> Parsed<String> {
    let name = values::name(text)?;
    catalog(element, &name).map(|()| name)
}

/// The name on a block's first line. After a fault it is empty, and the block is still checked.
fn named(reader: &mut Reader, line: &Line, element: &str) -> String {
    reader.check(line, stored(reader.catalog, element, &line.value)).unwrap_or_default()
}
