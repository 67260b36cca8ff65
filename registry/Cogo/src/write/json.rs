//! JSON and GeoJSON. Both are streamed, a station to a line, so size is no obstacle.

use std::io::{self, Write};

use serde_json::Value;

use super::{Survey, measure, report};
use crate::digits::Digits;
use crate::{Point, Station};

pub(super) fn write(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, r#"{{"start": {{{}}},"#, members(survey.traverse.start()))?;
    writeln!(out, r#""closure": {},"#, closure(survey))?;
    write!(out, r#""stations": ["#)?;
    for (index, station) in survey.rows().enumerate() {
        let comma = if index > 0 { "," } else { "" };
        write!(out, "{comma}\n  {{{}, {}}}", properties(&station), members(station.point))?;
    }
    writeln!(out, "\n]}}")
}

pub(super) fn write_geojson(survey: &Survey, out: &mut impl Write) -> io::Result<()> {
    const FEATURE: &str = r#"{"type": "Feature", "properties": "#;
    writeln!(out, r#"{{"type": "FeatureCollection", "features": ["#)?;
    write!(out, r#"  {FEATURE}{}, "geometry": {}}}"#, closure(survey), outline(survey))?;
    for station in survey.traverse.stations() {
        let point = geometry("Point", &position(station.point));
        write!(out, ",\n  {FEATURE}{{{}}}, \"geometry\": {point}}}", properties(&station))?;
    }
    writeln!(out, "\n]}}")
}

fn closure(survey: &Survey) -> String {
    survey.closure.as_ref().map_or_else(|| Value::Null.to_string(), report::json)
}

fn outline(survey: &Survey) -> String {
    let traverse = survey.traverse;
    let mut points: Vec<Point> = traverse.points().collect();
    if survey.close {
        // A last station within rounding of the start would leave a spike too small to see.
        if points.len() > 2 && traverse.closure(traverse.start()).precision.is_none() {
            points.pop();
        }
        points.push(traverse.start());
    }
    let is_polygon = survey.close && points.len() >= 4;
    // GeoJSON's outer rings run counter-clockwise.
    if is_polygon && traverse.signed_area() < 0.0 {
        points.reverse();
    }
    let list = points.into_iter().map(position).collect::<Vec<_>>().join(", ");
    if is_polygon {
        geometry("Polygon", &format!("[[{list}]]"))
    } else {
        geometry("LineString", &format!("[{list}]"))
    }
}

fn geometry(kind: &str, coordinates: &str) -> String {
    format!(r#"{{"type": "{kind}", "coordinates": {coordinates}}}"#)
}

fn position(point: Point) -> String {
    format!("[{}, {}]", Digits::full(point.east), Digits::full(point.north))
}

fn members(point: Point) -> String {
    format!(r#""east": {}, "north": {}"#, Digits::full(point.east), Digits::full(point.north))
}

fn properties(station: &Station) -> String {
    let label = Value::from(Some(station.label).filter(|label| !label.is_empty()));
    let leg = station.leg();
    let (bearing, distance) = (leg.bearing, measure(leg.distance));
    format!(r#""label": {label}, "bearing": "{bearing}", "distance": {distance}"#)
}
