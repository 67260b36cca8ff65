//! Copies a vector map with its tables, or prints its areas.

use std::io::Write;
use std::process::ExitCode;

use grass_kit::vector::{NewVector, Vector};
use grass_kit::{Opt, Output, Result, Tool};

fn main() -> ExitCode {
    Tool::new("Copies a vector map, or lists its areas")
        .keywords(["vector"])
        .option(Opt::vector_input())
        .option(Opt::vector_output().optional())
        .run(|args| {
            let map = Vector::open(&args.get::<String>("input")?)?;
            match args.optional::<String>("output")? {
                Some(name) => copy(&map, &name),
                None => list_areas(&map),
            }
        })
}

fn copy(map: &Vector, name: &str) -> Result<()> {
    let mut copy = NewVector::create(name, map.is_3d())?;
    copy.title(map.title());
    copy.copy_history(map);
    copy.copy_tables(map)?;
    for feature in map.features() {
        let feature = feature?;
        copy.write(feature.kind, &feature.points, &feature.categories)?;
    }
    copy.finish()
}

/// Prints each category of each area, with the area's size in the plane.
fn list_areas(map: &Vector) -> Result<()> {
    let mut out = Output::stdout();
    for area in map.areas()? {
        let segments = area.rings.iter().flat_map(|ring| ring.windows(2));
        let size: f64 = segments.map(|s| (s[1][0] - s[0][0]) * (s[1][1] + s[0][1]) / 2.0).sum();
        for (_, category) in area.categories {
            writeln!(out, "{category}|{size}")?;
        }
    }
    Ok(out.finish()?)
}
