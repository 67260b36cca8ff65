//! The output of GRASS's m.cogo, byte for byte: `east north label`, or `label bearing distance`.

use std::io::{self, Write};

use super::Survey;
use crate::Station;
use crate::digits::Digits;

pub(super) fn write(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    let mut line = Vec::new();
    survey.rows().try_for_each(|station| {
        line.clear();
        if survey.reverse {
            leg(&station, &mut line);
        } else {
            coordinates(&station, &mut line);
        }
        line.push(b'\n');
        out.write_all(&line)
    })
}

fn coordinates(station: &Station, line: &mut Vec<u8>) {
    Digits::full(station.point.east).append_to(line);
    line.push(b' ');
    Digits::full(station.point.north).append_to(line);
    if !station.label.is_empty() {
        line.push(b' ');
        label(station, line);
    }
}

fn leg(station: &Station, line: &mut Vec<u8>) {
    if !station.label.is_empty() {
        label(station, line);
        line.push(b' ');
    }
    let leg = station.leg();
    let (from, to) = leg.bearing.letters();
    line.extend([from as u8, b' ']);
    for part in [leg.bearing.degrees as u8, leg.bearing.minutes as u8] {
        line.extend([b'0' + part / 10, b'0' + part % 10, b':']);
    }
    // Seconds are padded to two characters, not two whole digits: `05`, but `5.8`.
    let start = line.len();
    Digits(leg.bearing.seconds, 9).append_to(line);
    if line.len() == start + 1 {
        line.insert(start, b'0');
    }
    line.extend([b' ', to as u8, b' ']);
    Digits(leg.distance, 13).append_to(line);
}

/// A label from a spreadsheet may have spaces, which here would make it two fields.
fn label(station: &Station, line: &mut Vec<u8>) {
    line.extend(
        station
            .label
            .bytes()
            .map(|byte| if byte == b' ' { b'_' } else { byte }),
    );
}
