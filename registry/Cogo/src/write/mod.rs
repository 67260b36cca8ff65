//! Prints a traverse, or its closure, in each format.

mod csv;
mod json;
mod plain;
mod report;
mod svg;

use std::io::{self, Write};
use std::str::FromStr;

use crate::digits::Digits;
use crate::{Closure, Station, Traverse};

/// A form of output.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// The lines that GRASS's m.cogo prints.
    Plain,
    /// A table of the stations and their legs.
    Csv,
    /// The stations, their legs and the closure.
    Json,
    /// The line or polygon, and a point for each station.
    GeoJson,
    /// A plot.
    Svg,
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Ok(match name {
            "plain" => Self::Plain,
            "csv" => Self::Csv,
            "json" => Self::Json,
            "geojson" => Self::GeoJson,
            "svg" => Self::Svg,
            _ => return Err("there is no such format"),
        })
    }
}

/// A traverse, and what to show of it.
#[derive(Clone, Copy, Debug)]
pub struct Survey<'a> {
    /// The stations, after any adjustment.
    pub traverse: &'a Traverse,
    /// The closure as measured. Formats that have room for it show it.
    pub closure: Option<Closure>,
    /// Whether the plain format prints legs in place of coordinates.
    pub reverse: bool,
    /// Whether the figure is to be closed.
    pub close: bool,
}

impl Survey<'_> {
    /// Prints the stations.
    pub fn write(&self, format: Format, out: &mut impl Write) -> io::Result<()> {
        match format {
            Format::Plain => plain::write(self, out),
            Format::Csv => csv::write(self, out),
            Format::Json => json::write(self, out),
            Format::GeoJson => json::write_geojson(self, out),
            Format::Svg => svg::write(self, out),
        }
    }

    /// The stations, with the first once more if the figure is to be closed.
    fn rows(&self) -> impl Iterator<Item = Station<'_>> {
        self.traverse.stations().chain(self.traverse.stations().take(usize::from(self.close)))
    }
}

/// Prints only the closure: as CSV, as JSON, or for any other format as `key=value` lines.
pub fn closure(closure: &Closure, format: Format, out: &mut impl Write) -> io::Result<()> {
    match format {
        Format::Csv => report::write_csv(closure, out),
        Format::Json => writeln!(out, "{}", report::json(closure)),
        Format::Plain | Format::GeoJson | Format::Svg => report::write_plain(closure, out),
    }
}

/// A length that was worked out from coordinates, without the noise in its last digits.
fn measure(length: f64) -> Digits {
    Digits(length, 10)
}
