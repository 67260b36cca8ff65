//! v.split: a copy of a map in which lines and boundaries are cut into pieces.

mod cut;
mod ellipsoid;
mod ruler;

pub use cut::{ByLength, Cut};
use grass_kit::Result;
use grass_kit::message::{self, Progress};
use grass_kit::vector::{Kind, NewVector, Vector};
pub use ruler::{Ruler, UNITS};

/// Writes the map `output`. `layer` is a number or a name, and `-1` takes every feature.
pub fn write(input: &Vector, layer: &str, cut: &Cut, output: &str) -> Result<()> {
    let layer = layer_number(input, layer)?;
    let mut map = NewVector::create(output, input.is_3d())?;
    map.title(input.title());
    map.copy_history(input);
    map.copy_tables(input)?;
    let progress = Progress::new(input.features().count() as u64);
    let mut taken = false;
    for feature in input.features() {
        let feature = feature?;
        progress.advance(1);
        let (kind, categories) = (feature.kind, &feature.categories);
        if layer.is_some_and(|layer| categories.iter().all(|&(other, _)| other != layer)) {
            continue;
        }
        taken = true;
        match kind {
            Kind::Line | Kind::Boundary => {
                cut.apply(&feature.points, |piece| map.write(kind, piece, categories))?;
            }
            _ => map.write(kind, &feature.points, categories)?,
        }
    }
    drop(progress);
    if let Some(layer) = layer.filter(|_| !taken) {
        let name = input.name();
        message::warning(format_args!("No feature of <{name}> has a category in layer {layer}"));
    }
    map.finish()
}

fn layer_number(input: &Vector, layer: &str) -> Result<Option<i32>> {
    match layer.parse() {
        Ok(-1) => Ok(None),
        Ok(number @ 1..) => Ok(Some(number)),
        _ => match input.links().iter().find(|link| link.name() == layer) {
            Some(link) => Ok(Some(link.layer())),
            None => Err(format!("Vector map <{}> has no layer <{layer}>", input.name()).into()),
        },
    }
}
