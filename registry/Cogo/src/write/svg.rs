//! A plot of the traverse with north up, a scale bar and the closure.
//!
//! A label is left out where it would cover another; every station keeps its name as a tooltip.

use std::f64::consts::PI;
use std::io::{self, Write};

use quick_xml::escape::escape;

use super::Survey;
use crate::digits::Digits;
use crate::{Point, Traverse};

const WIDTH: f64 = 800.0;
const MARGIN: f64 = 100.0;
const FOOTER: f64 = 40.0;
const FONT: f64 = 12.0;
/// As many characters as fit in the margin.
const LONGEST_LABEL: usize = 12;
/// With more stations than this, their dots would hide the line.
const MOST_DOTS: usize = 1000;
const INK: &str = "#1f4e79";
const ALERT: &str = "#c0392b";

/// The map from ground coordinates to the page.
struct Frame {
    middle: Point,
    scale: f64,
    height: f64,
}

impl Frame {
    fn around(traverse: &Traverse) -> Self {
        let span = |axis: fn(Point) -> f64| {
            let values = || traverse.points().map(axis);
            let (low, high) =
                (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
            (low.midpoint(high), high - low)
        };
        let ((east, width), (north, height)) = (span(|p| p.east), span(|p| p.north));
        let size = Some(width.max(height)).filter(|size| *size > 1e-100).unwrap_or(1.0);
        let scale = (WIDTH - 2.0 * MARGIN) / size;
        Self {
            middle: Point { east, north },
            scale,
            height: (height * scale + 1.5 * MARGIN).ceil(),
        }
    }

    fn place(&self, point: Point) -> (f64, f64) {
        (
            WIDTH / 2.0 + (point.east - self.middle.east) * self.scale,
            self.height / 2.0 - (point.north - self.middle.north) * self.scale,
        )
    }
}

pub(super) fn write(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    let frame = Frame::around(survey.traverse);
    let height = frame.height + FOOTER;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif" font-size="{FONT}">"#
    )?;
    writeln!(out, "<title>Survey traverse</title>")?;
    writeln!(out, r#"<rect width="{WIDTH}" height="{height}" fill="white"/>"#)?;
    line(survey, &frame, out)?;
    if survey.traverse.stations().nth(MOST_DOTS).is_none() {
        stations(survey.traverse, &frame, out)?;
    }
    legend(survey, &frame, out)?;
    writeln!(out, "</svg>")
}

fn line(survey: &Survey, frame: &Frame, out: &mut impl Write) -> io::Result<()> {
    let fill = if survey.close { "#e3eef8" } else { "none" };
    write!(
        out,
        r#"<polyline fill="{fill}" stroke="{INK}" stroke-width="1.5" stroke-linejoin="round" points=""#
    )?;
    for (x, y) in survey.traverse.points().map(|point| frame.place(point)) {
        write!(out, "{x:.2},{y:.2} ")?;
    }
    writeln!(out, r#""/>"#)?;
    let (x, y) = frame.place(survey.traverse.start());
    if survey.close {
        let (end_x, end_y) = frame.place(survey.traverse.end());
        let gap = format!("M{end_x:.2},{end_y:.2} L{x:.2},{y:.2}");
        writeln!(out, r#"<path d="{gap}" stroke="{ALERT}" stroke-dasharray="5 4"/>"#)?;
    }
    writeln!(
        out,
        r#"<circle cx="{x:.2}" cy="{y:.2}" r="6" fill="none" stroke="{ALERT}"><title>Start</title></circle>"#
    )
}

fn stations(traverse: &Traverse, frame: &Frame, out: &mut impl Write) -> io::Result<()> {
    let places: Vec<_> = traverse.points().map(|point| frame.place(point)).collect();
    // The middle and the width of each thing that a label must not cover.
    let mut taken: Vec<_> = places.iter().map(|&(x, y)| (x, y, 0.0)).collect();
    for (index, station) in (1..).zip(traverse.stations()) {
        let (x, y) = places[index];
        let name = if station.label.is_empty() { &index.to_string() } else { station.label };
        let title = escape(name);
        writeln!(
            out,
            r#"<circle cx="{x:.2}" cy="{y:.2}" r="2.5" fill="{INK}"><title>{title}</title></circle>"#
        )?;

        let text = shortened(name);
        let width = text.chars().count() as f64 * FONT * 0.62;
        let away = away_from_legs(places[index - 1], (x, y), places.get(index + 1).copied());
        let is_free = |&(x, y): &(f64, f64)| {
            taken.iter().all(|other| {
                (x - other.0).abs() > (width + other.2) / 2.0 + 2.0 || (y - other.1).abs() > FONT
            })
        };
        let spots = [0.0, 0.7, -0.7, PI, PI + 0.7, PI - 0.7].map(|turn| {
            // Pushed out to a box around the station, since a label is wider than it is high.
            let (sine, cosine) = (away + turn).sin_cos();
            let reach = sine.abs().max(cosine.abs());
            (x + cosine / reach * (width / 2.0 + 8.0), y + sine / reach * (FONT + 2.0))
        });
        if let Some((x, y)) = spots.into_iter().find(is_free) {
            taken.push((x, y, width));
            let (baseline, text) = (y + FONT * 0.35, escape(text));
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="middle">{text}</text>"#
            )?;
        }
    }
    Ok(())
}

fn shortened(name: &str) -> String {
    match name.chars().nth(LONGEST_LABEL) {
        Some(_) => name.chars().take(LONGEST_LABEL - 1).chain(['…']).collect(),
        None => name.to_owned(),
    }
}

/// The direction on the page that halves the wider angle between a station's two legs.
fn away_from_legs(before: (f64, f64), at: (f64, f64), after: Option<(f64, f64)>) -> f64 {
    let towards = |other: (f64, f64)| (other.1 - at.1).atan2(other.0 - at.0);
    let (back, ahead) = (towards(before), towards(after.unwrap_or(before)));
    let halves_narrow_angle = (back - ahead).abs() < PI;
    back.midpoint(ahead) + if halves_narrow_angle { PI } else { 0.0 }
}

fn legend(survey: &Survey, frame: &Frame, out: &mut impl Write) -> io::Result<()> {
    let x = WIDTH - 24.0;
    writeln!(out, r#"<path d="M{x},28 l6,22 l-6,-5 l-6,5 z"/>"#)?;
    writeln!(out, r#"<text x="{x}" y="22" text-anchor="middle">N</text>"#)?;

    let most = 150.0 / frame.scale;
    let power = 10f64.powf(most.log10().floor());
    let length = [5.0, 2.0].map(|step| step * power).into_iter().find(|length| *length <= most);
    let length = length.unwrap_or(power);
    let (y, bar) = (frame.height + FOOTER / 2.0, length * frame.scale);
    writeln!(out, r#"<path d="M20,{y} m0,-6 v6 h{bar:.2} v-6" fill="none" stroke="black"/>"#)?;
    writeln!(out, r#"<text x="{:.1}" y="{y}">{}</text>"#, bar + 26.0, Digits(length, 9))?;

    let Some(closure) = survey.closure else {
        return Ok(());
    };
    let mut caption = format!("Length {}", Digits(closure.length, 7));
    // An open traverse is not meant to end at its start, so its gap is no error.
    if survey.close || closure.area.is_none() {
        caption += &closure.precision.map_or(", closes exactly".to_owned(), |ratio| {
            let gap = Digits(closure.closing.distance, 3);
            format!(", misclosure {gap} (1:{})", Digits(ratio.round(), 9))
        });
        caption.extend(closure.area.map(|area| format!(", area {}", Digits(area, 8))));
    }
    writeln!(out, r#"<text x="{}" y="{y}" text-anchor="end">{caption}</text>"#, WIDTH - 20.0)
}
