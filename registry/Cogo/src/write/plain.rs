//! The output of GRASS's m.cogo, byte for byte: `east north label`, or `label bearing distance`.

use std::io::{self, Write};
use std::num::NonZero;
use std::sync::mpsc;
use std::thread;

use super::Survey;
use crate::Station;
use crate::digits::Digits;

/// How many lines a thread lays out at a time.
const BLOCK: usize = 8192;

pub(super) fn write(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    let blocks = survey.traverse.len().div_ceil(BLOCK);
    let workers = thread::available_parallelism().map_or(1, NonZero::get).min(blocks);
    // Workers take the blocks in turn, so reading their queues in turn keeps the order.
    thread::scope(|scope| {
        let start = |first| {
            let (sender, queue) = mpsc::sync_channel(2);
            let mut own = (first..blocks).step_by(workers);
            let work = move || own.try_for_each(|at| sender.send(lines(survey, at * BLOCK, BLOCK)));
            thread::Builder::new().spawn_scoped(scope, work).map(|_| queue)
        };
        let queues = (0..workers).map(start).collect::<io::Result<Vec<_>>>()?;
        let mut texts = queues.iter().cycle().map_while(|queue| queue.recv().ok());
        texts.try_for_each(|text| out.write_all(&text))
    })?;
    out.write_all(&lines(survey, 0, usize::from(survey.close)))
}

fn lines(survey: &Survey, first: usize, count: usize) -> Vec<u8> {
    let mut text = Vec::with_capacity(count * 64);
    for station in survey.traverse.stations_from(first).take(count) {
        if survey.reverse {
            leg(&station, &mut text);
        } else {
            coordinates(&station, &mut text);
        }
        text.push(b'\n');
    }
    text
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
    line.extend(station.label.bytes().map(|byte| if byte == b' ' { b'_' } else { byte }));
}
