//! A table of stations, for spreadsheets and `v.in.ascii`.

use std::io::{self, Write};

use super::{Survey, measure};
use crate::digits::Digits;

pub(super) fn write(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "label,east,north,bearing,distance")?;
    for station in survey.rows() {
        let (point, leg) = (station.point, station.leg());
        let (east, north) = (Digits::full(point.east), Digits::full(point.north));
        let (label, distance) = (cell(station.label), measure(leg.distance));
        writeln!(out, "{label},{east},{north},{},{distance}", leg.bearing)?;
    }
    Ok(())
}

fn cell(label: &str) -> String {
    // A spreadsheet would run such a cell as a formula, quoted or not. An apostrophe marks text.
    let guard = if label.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if label.contains([',', ';', '"']) || label.starts_with('#') {
        format!("\"{guard}{}\"", label.replace('"', "\"\""))
    } else {
        format!("{guard}{label}")
    }
}
