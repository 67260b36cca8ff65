//! The scale bar.

use grass_kit::Result;
use grass_kit::database::Mapset;

use super::draw::{INCH, Rect, Type, open, shift, solid, stroked};
use super::numbers::{decimal, latitude};
use super::space::{Block, asked};
use super::{Frame, project};
use crate::description::{BLACK, ScaleBar, Units, WHITE};

const MOST_SEGMENTS: u32 = 1000;

pub fn block(bar: &ScaleBar, frame: &Frame) -> Result<Block> {
    let (unit, meters) = unit(bar.units, frame)?;
    let length = bar.length * meters * (frame.right - frame.left) / ground_width(frame)?;
    if !(length > 0.0 && length <= frame.paper[0]) {
        let (asked, most) = (bar.length, bar.length / length * frame.paper[0]);
        return Err(format!(
            "A scalebar of {asked} {unit} does not fit: at this scale the paper is {} {unit} wide",
            decimal(most, 2)
        )
        .into());
    }
    let height = bar.height * INCH;
    let segments = bar.segments.clamp(1, MOST_SEGMENTS);
    let part = |index: u32| f64::from(index) / f64::from(segments);
    let pen = solid(BLACK, bar.width);

    let mut items = Vec::new();
    if bar.fancy {
        for index in 0..segments {
            let fill = if index % 2 == 0 { BLACK } else { WHITE };
            let segment = Rect::new([length * part(index), 0.0], [length * part(1), height]);
            items.extend(segment.paint(Some(fill), Some(pen.clone())));
        }
    } else {
        let mut path = vec![open([[0.0, height], [0.0, 0.0], [length, 0.0], [length, height]])];
        let places = (1..segments).map(|index| length * part(index));
        path.extend(places.map(|x| open([[x, 0.0], [x, height / 2.0]])));
        items.push(stroked(path, pen));
    }

    let letters = Type::new(&bar.lettering);
    let (cap, margin) = (letters.cap_height(), (0.2 * letters.size).max(2.0));
    let number = |index| {
        (decimal(bar.length * part(index), 3), [length * part(index), height + 2.0 * margin], 0.0)
    };
    // The ends come first, so that it is the numbers between them that give way.
    let between = (0..segments).step_by(bar.numbers.max(1) as usize).skip(1);
    // In degrees the scale changes with the latitude, so the bar says where it holds.
    let parallel =
        latitude((f64::midpoint(frame.region.north, frame.region.south) * 60.0).round() / 60.0);
    let unit = if frame.region.is_lat_lon() { format!("{unit} along {parallel}") } else { unit };
    let name = (unit, [length / 2.0, -5.4 - margin - cap], letters.font.descent(letters.size));
    let mut written: Vec<Rect> = Vec::new();
    for (text, [x, y], tail) in [segments, 0].into_iter().chain(between).map(number).chain([name]) {
        let width = letters.width(&text);
        let place = Rect::new([x - width / 2.0, y - tail], [width, cap + tail]).grown(margin - 0.5);
        if !written.iter().any(|other| other.overlaps(place)) {
            items.extend(place.paint(bar.background.then_some(WHITE), None));
            items.push(letters.centered(&text, [x, y]));
            written.push(place);
        }
    }

    let whole = written.into_iter().fold(Rect::new([0.0; 2], [length, height]), Rect::union);
    shift(&mut items, [-whole.left, -whole.top]);
    let (middle, base) = asked(bar.place, frame);
    Ok(Block {
        name: "scalebar",
        items,
        size: [whole.right - whole.left, whole.top - whole.bottom],
        left: middle.map_or(frame.left, |middle| middle - length / 2.0 + 0.5 + whole.left),
        top: base.map(|base| base + whole.top),
    })
}

/// The name of a unit, and its length in meters.
fn unit(units: Units, frame: &Frame) -> Result<(String, f64)> {
    let (name, meters) = match units {
        Units::Auto if !frame.region.is_lat_lon() => {
            return Ok((project::unit_name(true)?, Mapset::current()?.meters_per_unit()?));
        }
        Units::Auto | Units::Meters => ("meters", 1.0),
        Units::Kilometers => ("kilometers", 1000.0),
        Units::Feet => ("feet", 0.3048),
        Units::Miles => ("miles", 1609.344),
        Units::NauticalMiles => ("nautical miles", 1852.0),
    };
    Ok((name.into(), meters))
}

/// In meters. In latitude-longitude it is measured along the middle parallel, on WGS 84.
fn ground_width(frame: &Frame) -> Result<f64> {
    const RADIUS: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;
    let region = &frame.region;
    let width = region.east - region.west;
    if !region.is_lat_lon() {
        return Ok(width * Mapset::current()?.meters_per_unit()?);
    }
    let (sin, cos) = f64::midpoint(region.north, region.south).to_radians().sin_cos();
    Ok(width.to_radians() * RADIUS * cos / (1.0 - ECCENTRICITY_SQUARED * sin * sin).sqrt())
}
