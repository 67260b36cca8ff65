//! A temporary project, made without GRASS's launcher.

use std::fs;
use std::io;
use std::sync::Arc;

use tempfile::TempDir;

use super::Tools;
use crate::Result;

const ONE_CELL: &str = "proj: 0\nzone: 0\nnorth: 1\nsouth: 0\neast: 1\nwest: 0\ncols: 1\nrows: 1\n\
                        e-w resol: 1\nn-s resol: 1\n";

impl Tools {
    /// These tools in a new, empty project, with the CRS of an EPSG code or else plain XY.
    ///
    /// The region and the mask stay behind. The project is removed when the result, its clones
    /// and their calls have all been dropped.
    pub fn temporary_project(&self, epsg: Option<u32>) -> Result<Self> {
        let folder = create().map_err(|why| format!("Cannot make a temporary project: {why}"))?;
        let mut tools = (self.clone().env("GISRC", folder.path().join("gisrc")))
            .env_remove("GRASS_REGION")
            .env_remove("WIND_OVERRIDE")
            .env_remove("GRASS_MASK");
        tools.project = Some(Arc::new(folder));
        if let Some(code) = epsg {
            tools.call("g.proj").flag('c').set("epsg", code).unchecked().run()?;
        }
        Ok(tools)
    }
}

fn create() -> io::Result<TempDir> {
    let folder = tempfile::Builder::new().prefix("grass-project-").tempdir()?;
    let mapset = folder.path().join("project/PERMANENT");
    fs::create_dir_all(&mapset)?;
    for (name, text) in [("DEFAULT_WIND", ONE_CELL), ("WIND", ONE_CELL), ("MYNAME", "Temporary\n")]
    {
        fs::write(mapset.join(name), text)?;
    }
    let database = folder.path().as_os_str().as_encoded_bytes();
    let variables = [b"GISDBASE: ", database, b"\nLOCATION_NAME: project\nMAPSET: PERMANENT\n"];
    fs::write(folder.path().join("gisrc"), variables.concat())?;
    Ok(folder)
}
