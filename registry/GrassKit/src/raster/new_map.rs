//! A map to be written, and the small files around its cells: header, range, title and history.

use std::fs::{self, File};
use std::path::Path;
use std::time::SystemTime;
use std::{env, io};

use super::compress::Compressor;
use super::encode::Span;
use super::{CellType, colors};
use crate::Result;
use crate::database::{Draft, Mapset, Region};

/// The name of a map to write, and what to record about it. Its type is that of its cells.
#[derive(Clone, Debug)]
#[must_use]
pub struct NewMap {
    name: String,
    title: String,
    stops: Vec<(f64, [u8; 3])>,
}

impl NewMap {
    /// A map in the current mapset. One of that name is replaced when the new one is complete;
    /// [`Opt::raster_output`](crate::Opt::raster_output) has asked for `--overwrite` by then.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), title: String::new(), stops: Vec::new() }
    }

    /// Sets the title that r.info and legends show.
    pub fn title(mut self, title: impl AsRef<str>) -> Self {
        self.title = one_line(title.as_ref());
        self
    }

    /// Gives it a colour table that blends from each value's red, green and blue to the next's.
    pub fn colors(mut self, stops: impl IntoIterator<Item = (f64, [u8; 3])>) -> Self {
        self.stops = stops.into_iter().collect();
        self
    }
}

/// New maps of one type that appear together or not at all.
pub(super) struct Batch<'a> {
    maps: Vec<NewMap>,
    cell_type: CellType,
    pub compressor: Compressor,
    mapset: &'a Mapset,
    draft: Draft,
}

impl<'a> Batch<'a> {
    pub fn new(mut maps: Vec<NewMap>, cell_type: CellType, mapset: &'a Mapset) -> Result<Self> {
        for index in 0..maps.len() {
            let name = mapset.new_name(&maps[index].name)?.to_owned();
            if maps[..index].iter().any(|earlier| earlier.name == name) {
                return Err(format!("Two outputs are both named <{name}>").into());
            }
            maps[index].name = name;
        }
        let draft = Draft::new(mapset).map_err(|error| unwritable(&maps, &error))?;
        Ok(Self { maps, cell_type, compressor: Compressor::for_new_maps(), mapset, draft })
    }

    pub fn failed(&self, error: &io::Error) -> crate::Error {
        unwritable(&self.maps, error)
    }

    /// Each map's files for cells and for NULL bits.
    pub fn files(&self) -> io::Result<Vec<[File; 2]>> {
        let element = if self.cell_type == CellType::Cell { "cell" } else { "fcell" };
        let create = |file: String| File::create(self.draft.path(&file)?);
        let both = |NewMap { name, .. }: &NewMap| {
            Ok([
                create(format!("{element}/{name}"))?,
                create(format!("cell_misc/{name}/nullcmpr"))?,
            ])
        };
        self.maps.iter().map(both).collect()
    }

    pub fn commit(self, region: &Region, spans: &[Span], inputs: &[&str]) -> Result<()> {
        for (map, span) in self.maps.iter().zip(spans) {
            self.describe(map, region, *span, inputs).map_err(|error| self.failed(&error))?;
        }
        let secondary = format!("colr2/{}", self.mapset.name());
        let elements = ["cell", "fcell", "cellhd", "cell_misc", "cats", "hist", "colr", &secondary];
        let entries: Vec<String> = (elements.iter())
            .flat_map(|element| self.maps.iter().map(move |map| format!("{element}/{}", map.name)))
            .collect();
        self.draft.commit(&entries).map_err(|error| unwritable(&self.maps, &error))
    }

    fn describe(
        &self,
        map: &NewMap,
        region: &Region,
        span: Span,
        inputs: &[&str],
    ) -> io::Result<()> {
        let name = &map.name;
        let write = |file: String, bytes: &[u8]| fs::write(self.draft.path(&file)?, bytes);
        let misc = |file: &str| format!("cell_misc/{name}/{file}");
        let format = if self.cell_type == CellType::Cell {
            let range = span.ends().map(|(least, most)| format!("{least} {most}\n"));
            write(misc("range"), range.unwrap_or_default().as_bytes())?;
            span.width() as i32 - 1
        } else {
            let range =
                span.ends().map(|(least, most)| [least, most].map(f64::to_be_bytes).concat());
            let precision = if self.cell_type == CellType::Fcell { "float" } else { "double" };
            let format = format!("type: {precision}\nbyte_order: xdr\nlzw_compression_bits: -1\n");
            write(misc("f_range"), &range.unwrap_or_default())?;
            write(misc("f_format"), format.as_bytes())?;
            write(misc("f_quant"), b"round")?;
            write(format!("cell/{name}"), b"")?;
            -1
        };
        let compressor = self.compressor as i32;
        let header = format!("{}format:     {format}\ncompressed: {compressor}\n", region.header());
        write(format!("cellhd/{name}"), header.as_bytes())?;
        let categories = format!("# 0 categories\n{}\n\n0.00 0.00 0.00 0.00\n", map.title);
        write(format!("cats/{name}"), categories.as_bytes())?;
        write(format!("hist/{name}"), history(name, self.mapset, inputs).as_bytes())?;
        if let Some(table) = colors::table(&map.stops) {
            write(format!("colr/{name}"), table.as_bytes())?;
        }
        // The reclass maps of an old map go on to show the new one, and g.remove must know of them.
        match fs::read(self.mapset.path().join(misc("reclassed_to"))) {
            Ok(list) => write(misc("reclassed_to"), &list),
            Err(_) => Ok(()),
        }
    }
}

fn unwritable(maps: &[NewMap], error: &io::Error) -> crate::Error {
    let names: Vec<_> = maps.iter().map(|map| map.name.as_str()).collect();
    format!("Cannot write raster map <{}>: {error}", names.join(">, <")).into()
}

/// GRASS reads these files by line, into buffers of a fixed size.
fn one_line(text: &str) -> String {
    text.chars().take(250).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

fn history(name: &str, mapset: &Mapset, inputs: &[&str]) -> String {
    let mut words = env::args_os().map(|word| word.to_string_lossy().into_owned());
    let called_as = words.next().unwrap_or_default();
    let tool = one_line(&Path::new(&called_as).file_name().unwrap_or_default().to_string_lossy());
    let command: String = words.map(|word| format!(" {}", quoted(&word))).collect();
    let command: Vec<char> = tool.chars().chain(command.chars()).collect();
    let lines: Vec<String> =
        command.chunks(70).map(|line| one_line(&String::from_iter(line))).collect();
    let user = ["LOGNAME", "USER"].iter().find_map(|name| env::var(name).ok());
    let fields = [
        httpdate::fmt_http_date(SystemTime::now()),
        name.to_owned(),
        mapset.name().to_owned(),
        one_line(user.as_deref().unwrap_or("unknown")),
        "raster".to_owned(),
        one_line(&inputs.join(", ")),
        String::new(),
        format!("generated by {tool}"),
        lines.join("\\\n"),
    ];
    fields.join("\n") + "\n"
}

fn quoted(word: &str) -> String {
    match word.split_once('=') {
        Some((key, value)) => format!("{key}=\"{}\"", value.replace('"', "\\\"")),
        None => word.to_owned(),
    }
}
