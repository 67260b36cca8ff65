//! Turns a model into a script or a picture.

pub mod picture;
mod script;

use std::io::Write;
use std::path::Path;

use grass_kit::tools::Tools;
use grass_kit::{Output, Result};

use crate::model::Model;

/// Writes the model as `python`, `pywps`, `svg` or `png`, to standard output for `-`.
///
/// Only the scripts use `tools`, to check and describe the actions. After an error there is no file.
pub fn write(model: &Model, tools: &Tools, format: &str, output: &Path) -> Result<()> {
    let bytes = match format {
        "python" => script::python(model, tools)?.into_bytes(),
        "pywps" => script::pywps(model, tools)?.into_bytes(),
        "svg" => picture::svg(model)?.into_bytes(),
        "png" => picture::png(model)?,
        _ => return Err(format!("Unknown format <{format}>: use python, pywps, svg or png").into()),
    };
    let mut file = Output::create(output)?;
    file.write_all(&bytes)?;
    Ok(file.finish()?)
}
