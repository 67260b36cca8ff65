//! The figure of the Earth that a project's file PROJ_INFO names.

use std::path::Path;
use std::{env, fs};

use geographiclib_rs::Geodesic;
use grass_kit::database::Mapset;
use grass_kit::{Result, text};

/// Name, equatorial radius and inverse flattening of those that are known without GRASS.
const COMMON: [(&str, f64, f64); 9] = [
    ("airy", 6_377_563.396, 299.324_964_6),
    ("bessel", 6_377_397.155, 299.152_812_8),
    ("clark66", 6_378_206.4, 294.978_698_2),
    ("clark80", 6_378_249.145, 293.465),
    ("grs80", 6_378_137.0, 298.257_222_101),
    ("international", 6_378_388.0, 297.0),
    ("krassovsky", 6_378_245.0, 298.3),
    ("wgs72", 6_378_135.0, 298.26),
    ("wgs84", 6_378_137.0, 298.257_223_563),
];

pub fn of_project(mapset: &Mapset) -> Result<Geodesic> {
    let file = mapset.path().with_file_name("PERMANENT").join("PROJ_INFO");
    let info = if file.exists() { text::read(file)? } else { String::new() };
    let (radius, flattening) = figure(&info)?;
    if !(radius.is_finite() && radius > 0.0 && (0.0..0.5).contains(&flattening)) {
        return Err("The ellipsoid in the project's file PROJ_INFO is impossible".into());
    }
    Ok(Geodesic::new(radius, flattening))
}

fn figure(info: &str) -> Result<(f64, f64)> {
    let fields: Vec<_> = info.lines().filter_map(|line| line.split_once(':')).collect();
    if let Some(figure) = from_numbers(&fields) {
        return Ok(figure);
    }
    let name = field(&fields, "ellps").unwrap_or("wgs84");
    let common = COMMON.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
    let common = common.map(|&(_, radius, inverse)| (radius, 1.0 / inverse));
    common.or_else(|| from_grass(name)).ok_or_else(|| {
        format!("The project's ellipsoid <{name}> is unknown\nunits=map measures in degrees").into()
    })
}

fn field<'a>(fields: &[(&str, &'a str)], name: &str) -> Option<&'a str> {
    fields.iter().find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
}

fn from_numbers(fields: &[(&str, &str)]) -> Option<(f64, f64)> {
    let number = |name| field(fields, name)?.trim_start_matches("1/").parse::<f64>().ok();
    let radius = number("a").or_else(|| number("R"))?;
    // GRASS's files give the squared eccentricity under either name.
    let squared = number("es").or_else(|| number("e"));
    let flattening = squared
        .map(|squared| 1.0 - (1.0 - squared).sqrt())
        .or_else(|| number("b").map(|polar| 1.0 - polar / radius))
        .or_else(|| number("rf").or_else(|| number("f")).map(|f| f.min(1.0 / f)));
    Some((radius, flattening.unwrap_or(0.0)))
}

fn from_grass(name: &str) -> Option<(f64, f64)> {
    let folder = Path::new(&env::var_os("GISBASE")?).join("etc/proj");
    ["ellipse.table", "ellipse.table.solar.system"].iter().find_map(|file| {
        let table = fs::read_to_string(folder.join(file)).ok()?;
        let mut rows = table.lines().map(str::split_whitespace);
        let row =
            rows.find(|row| row.clone().next().is_some_and(|it| it.eq_ignore_ascii_case(name)));
        from_numbers(&row?.filter_map(|word| word.split_once('=')).collect::<Vec<_>>())
    })
}

#[test]
fn reads_names_and_numbers() {
    assert_eq!(figure("proj: ll\nellps: clark66").unwrap(), (6_378_206.4, 1.0 / 294.978_698_2));
    assert_eq!(figure("a: 6371007\nes: 0").unwrap(), (6_371_007.0, 0.0));
    assert_eq!(figure("a: 1000\nrf: 250").unwrap(), (1000.0, 0.004));
    assert!(figure("ellps: potato").unwrap_err().to_string().contains("<potato>"));
}
