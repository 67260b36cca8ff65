//! 3D raster maps to and from flat files, by way of GRASS's r3.out.bin and r3.in.bin.
//!
//! New maps are imported into a scratch project inside the mapset. Whatever a failed import leaves
//! goes with that project, and finished maps are only a rename away from their place.

use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use grass_kit::Result;
use grass_kit::database::{Mapset, Region, Variables};
use grass_kit::message::Verbosity;
use grass_kit::tools::{Call, Tools};
use tempfile::TempDir;

use super::Precision;

const ELEMENT: &str = "grid3";
const SCRATCH_MAPSET: &str = "project/PERMANENT";

/// The cells of the region in native byte order, with NaN for NULL.
pub struct Flat {
    pub path: PathBuf,
    pub precision: Precision,
}

pub struct Exchange<'a> {
    mapset: &'a Mapset,
    region: &'a Region,
    scratch: TempDir,
}

impl<'a> Exchange<'a> {
    pub fn new(mapset: &'a Mapset, region: &'a Region) -> Result<Self> {
        let scratch = scratch_project(mapset).map_err(|error| {
            format!("Cannot work on 3D raster maps in mapset <{}>: {error}", mapset.name())
        })?;
        Ok(Self { mapset, region, scratch })
    }

    /// Resamples a map to the region. `number` tells the files of one exchange apart.
    pub fn export(&self, number: usize, name: &str) -> Result<Flat> {
        let (base, home) = self.mapset.find(ELEMENT, name)?;
        let path = self.scratch.path().join(format!("input{number}"));
        let failed = |why: &dyn Display| format!("Cannot read 3D raster map <{name}>: {why}");
        let header = Variables::at(home.path().join(ELEMENT).join(base).join("cellhd"));
        let precision = match header.map_err(|error| failed(&error))?.get("CellType") {
            Some("float") => Precision::Fcell,
            Some("double") => Precision::Dcell,
            _ => return Err(failed(&"its header is missing or names no type of cell").into()),
        };
        call(Tools::new(), "r3.out.bin")
            .set("input", format!("{base}@{}", home.name()))
            .set("output", &path)
            .set("bytes", precision.bytes())
            .set("null", "nan")
            .run()
            .map_err(|why| failed(&why))?;

        let Region { rows, cols, depths, .. } = *self.region;
        let length = fs::metadata(&path).map_err(|error| failed(&error))?.len();
        if length != (rows * cols * depths * precision.bytes()) as u64 {
            return Err(failed(&"r3.out.bin did not write the whole region").into());
        }
        Ok(Flat { path, precision })
    }

    /// A place for the caller to write a file to.
    pub fn new_file(&self, number: usize, precision: Precision) -> Flat {
        Flat { path: self.scratch.path().join(format!("output{number}")), precision }
    }

    /// Makes a map of `file`, which stays out of sight until [`publish`](Self::publish).
    pub fn import(&self, file: &Flat, name: &str, title: &str) -> Result<()> {
        let Region { north, south, east, west, top, bottom, rows, cols, depths, .. } = *self.region;
        let tools = Tools::new()
            .env("GISRC", self.scratch.path().join("gisrc"))
            .env_remove("WIND_OVERRIDE")
            .env_remove("GRASS_REGION");
        call(tools, "r3.in.bin")
            .set("input", &file.path)
            .set("output", name)
            .set("bytes", file.precision.bytes())
            .set("north", north)
            .set("south", south)
            .set("rows", rows)
            .set("east", east)
            .set("west", west)
            .set("cols", cols)
            .set("top", top)
            .set("bottom", bottom)
            .set("depths", depths)
            .run()
            .and_then(|_| Ok(self.describe(name, title)?))
            .map_err(|why| format!("Cannot write 3D raster map <{name}>: {why}").into())
    }

    /// Moves all the imported maps into the mapset, or none of them.
    pub fn publish(self, names: &[&str]) -> Result<()> {
        let folder = self.mapset.path().join(ELEMENT);
        let mut done = Vec::new();
        for (number, name) in names.iter().enumerate() {
            let target = folder.join(name);
            let aside = self.scratch.path().join(format!("replaced{number}"));
            let mut rename = |from: &Path, to: &Path| {
                fs::rename(from, to).map(|()| done.push((from.to_owned(), to.to_owned())))
            };
            let moved = fs::create_dir_all(&folder)
                .and_then(|()| match rename(&target, &aside) {
                    Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
                    other => other,
                })
                .and_then(|()| rename(&self.imported(name), &target));
            if let Err(error) = moved {
                let mut message = format!("Cannot write 3D raster map <{name}>: {error}");
                if done.iter().rev().any(|(from, to)| fs::rename(to, from).is_err()) {
                    message += &format!("; old maps are in <{}>", self.scratch.keep().display());
                }
                return Err(message.into());
            }
        }
        Ok(())
    }

    fn imported(&self, name: &str) -> PathBuf {
        self.scratch.path().join(SCRATCH_MAPSET).join(ELEMENT).join(name)
    }

    /// Gives the map its title, and a history that names this tool and not the scratch files.
    fn describe(&self, name: &str, title: &str) -> io::Result<()> {
        let folder = self.imported(name);
        let old = fs::read(folder.join("hist"))?;
        let old = String::from_utf8_lossy(&old);
        let line = |number| old.lines().nth(number).unwrap_or_default();
        let (date, creator, kind, mapset) = (line(0), line(3), line(4), self.mapset.name());
        // A word to a line, since r3.info cuts long lines short.
        let words = env::args_os().skip(1).map(|word| format!(" \\\n  {}", word.display()));
        let command: String = words.collect();
        fs::write(
            folder.join("hist"),
            format!(
                "{date}\n{title}\n{mapset}\n{creator}\n{kind}\n\n\n\
                 generated by r3.gradient.field\nr3.gradient.field{command}\n"
            ),
        )?;
        fs::write(folder.join("cats"), format!("# 0 categories\n{title}\n\n0.00 0.00 0.00 0.00\n"))
    }
}

fn scratch_project(mapset: &Mapset) -> Result<TempDir> {
    // In this place and under this name, GRASS clears away what a killed tool left.
    let pid = process::id();
    let example = call(Tools::new(), "g.tempfile").flag('d').set("pid", pid).run()?;
    let parent = Path::new(example.text()).parent().ok_or("g.tempfile gave no path")?;
    let scratch = tempfile::Builder::new().prefix(&format!("{pid}.0")).tempdir_in(parent)?;
    let folder = scratch.path().join(SCRATCH_MAPSET);
    fs::create_dir_all(folder.join(ELEMENT))?;
    // r3.in.bin takes the projection and the zone from the region.
    let region = mapset.path().with_file_name("PERMANENT").join("DEFAULT_WIND");
    fs::copy(&region, folder.join("WIND"))
        .map_err(|error| format!("cannot copy <{}>: {error}", region.display()))?;
    let mut session = Variables::at(scratch.path().join("gisrc"))?;
    session.set("GISDBASE", scratch.path())?;
    session.set("LOCATION_NAME", "project")?;
    session.set("MAPSET", "PERMANENT")?;
    Ok(scratch)
}

/// The keys are fixed here, so reading the tool's interface would only cost time.
fn call(tools: Tools, name: &str) -> Call {
    tools.verbosity(Verbosity::Quiet).call(name).unchecked()
}
