//! A mapset: where maps are found, which names they may have, and the region in force.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::{env, fs};

use super::region::{Header, Region};
use super::variables::Variables;
use crate::{Result, message, text};

const PERMANENT: &str = "PERMANENT";

/// A folder of maps in a project.
///
/// An *element* is the subfolder for one kind of thing: `cell` for raster maps, `grid3` for 3D
/// raster maps, `vector`, `windows` for saved regions, and so on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapset {
    project: PathBuf,
    name: String,
}

impl Mapset {
    /// The mapset of this GRASS session.
    pub fn current() -> Result<Self> {
        let session = Variables::session()?;
        let get = |name| {
            session
                .get_os(name)
                .ok_or_else(|| format!("The file named by GISRC does not set {name}"))
        };
        let project = Path::new(get("GISDBASE")?).join(get("LOCATION_NAME")?);
        let mapset = Self { project, name: get("MAPSET")?.to_string_lossy().into_owned() };
        if !mapset.path().is_dir() {
            return Err(format!("The mapset <{}> does not exist", mapset.path().display()).into());
        }
        Ok(mapset)
    }

    /// The name, as written after the `@` of a map's full name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mapset's folder. Its parent is the project's.
    pub fn path(&self) -> PathBuf {
        self.project.join(&self.name)
    }

    /// The mapset's own variables, such as its default attribute database.
    pub fn variables(&self) -> Result<Variables> {
        Variables::at(self.path().join("VAR"))
    }

    /// The mapsets in which a name without `@` is looked up, in order.
    pub fn search_path(&self) -> Result<Vec<Self>> {
        let listed = self.read("SEARCH_PATH")?.unwrap_or_default();
        let mut path = Vec::new();
        // The current mapset is searched first whether or not it is listed.
        let fallback = listed.trim().is_empty().then_some(PERMANENT);
        for name in [self.name()].into_iter().chain(listed.split_whitespace()).chain(fallback) {
            let mapset = self.sibling(name);
            if !path.contains(&mapset) && mapset.path().is_dir() {
                path.push(mapset);
            }
        }
        Ok(path)
    }

    /// Looks up `name` or `name@mapset`, and gives the bare name and the mapset that holds it.
    pub fn find<'a>(&self, element: &str, name: &'a str) -> Result<(&'a str, Self)> {
        let (bare, places) = match name.split_once('@') {
            Some((bare, mapset)) => (bare, vec![self.sibling(mapset)]),
            None => (name, self.search_path()?),
        };
        let mut holders = places.iter().filter(|mapset| mapset.has(element, bare));
        let Some(first) = holders.next() else {
            let advice = self.advice(element, bare, &places).unwrap_or_default();
            return Err(format!("{} <{name}> not found{advice}", noun(element)).into());
        };
        if let Some(other) = holders.next() {
            let (first, other) = (first.name(), other.name());
            message::important(format_args!("Using <{bare}@{first}>, not <{bare}@{other}>"));
        }
        Ok((bare, first.clone()))
    }

    /// Checks the name for a new map, and gives it without `@mapset`, which may only be this one.
    pub fn new_name<'a>(&self, name: &'a str) -> Result<&'a str> {
        let (bare, mapset) = name.split_once('@').unwrap_or((name, &self.name));
        if mapset != self.name {
            let current = &self.name;
            let why = format!("maps are written only to the current mapset, <{current}>");
            return Err(format!("Cannot write <{name}>: {why}").into());
        }
        match flaw(bare) {
            Some(flaw) => Err(format!("<{name}> is not a legal name for a map: {flaw}").into()),
            None => Ok(bare),
        }
    }

    /// The region in force: `GRASS_REGION`, else the saved region that `WIND_OVERRIDE` names, else
    /// the one that g.region set.
    pub fn region(&self) -> Result<Region> {
        let set = |name| env::var(name).ok().filter(|value| !value.is_empty());
        if let Some(fields) = set("GRASS_REGION") {
            let region = Header::parse(fields.split(';')).and_then(|header| header.region());
            return Ok(region.map_err(|why| format!("GRASS_REGION is not valid: {why}"))?);
        }
        match set("WIND_OVERRIDE") {
            Some(name) => {
                Ok(self.saved_region(&name).map_err(|error| format!("WIND_OVERRIDE: {error}"))?)
            }
            None => self.region_in("WIND"),
        }
    }

    /// The project's default region.
    pub fn default_region(&self) -> Result<Region> {
        self.sibling(PERMANENT).region_in("DEFAULT_WIND")
    }

    /// A region that was stored with `g.region save=`.
    pub fn saved_region(&self, name: &str) -> Result<Region> {
        let (name, mapset) = self.find("windows", name)?;
        mapset.region_in(&format!("windows/{name}"))
    }

    /// The length of the project's unit. It is 1 where there is none, and in latitude-longitude.
    pub fn meters_per_unit(&self) -> Result<f64> {
        let units = self.sibling(PERMANENT).read("PROJ_UNITS")?.unwrap_or_default();
        let Some(text) = units.lines().find_map(|line| line.strip_prefix("meters:")) else {
            return Ok(1.0);
        };
        let meters = text.trim().parse().ok().filter(|meters| *meters > 0.0);
        Ok(meters.ok_or_else(|| format!("<{}> in PROJ_UNITS is no length", text.trim()))?)
    }

    pub(crate) fn sibling(&self, name: &str) -> Self {
        Self { project: self.project.clone(), name: name.to_owned() }
    }

    pub(crate) fn has(&self, element: &str, name: &str) -> bool {
        let is_plain =
            |name: &str| !name.is_empty() && !name.starts_with('.') && !name.contains('/');
        is_plain(name) && is_plain(&self.name) && self.path().join(element).join(name).exists()
    }

    /// The bytes of a file of the mapset, if it exists.
    pub(crate) fn bytes(&self, file: &str) -> Result<Option<Vec<u8>>> {
        let path = self.path().join(file);
        match fs::read(&path) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            Err(error) => Err(format!("cannot read <{}>: {error}", path.display()).into()),
        }
    }

    /// The text of a file of the mapset, if it exists.
    pub(crate) fn read(&self, file: &str) -> Result<Option<String>> {
        let decoded = self.bytes(file)?.map(text::decode_owned).transpose();
        Ok(decoded.map_err(|error| format!("cannot read <{}/{file}>: {error}", self.name))?)
    }

    fn region_in(&self, file: &str) -> Result<Region> {
        let text = self.read(file)?.ok_or_else(|| "it is missing".to_owned());
        text.and_then(|text| Header::parse(text.lines())?.region()).map_err(|why| {
            let advice =
                if file == "WIND" { "\n`g.region -d` sets the default region" } else { "" };
            format!("The region file <{}/{file}> is not valid: {why}{advice}", self.name).into()
        })
    }

    /// Where else the user may have meant: a mapset that was not searched, or a similar name.
    fn advice(&self, element: &str, name: &str, searched: &[Self]) -> Option<String> {
        let mapsets = names_in(&self.project).map(|name| self.sibling(&name));
        if let Some(holder) = mapsets.filter(|m| m.has(element, name)).map(|m| m.name).min() {
            return Some(format!(". Did you mean <{name}@{holder}>?"));
        }
        let names = searched.iter().flat_map(|mapset| names_in(&mapset.path().join(element)));
        let distance =
            |other: &str| strsim::osa_distance(&name.to_lowercase(), &other.to_lowercase());
        let (distance, nearest) = names.map(|other| (distance(&other), other)).min()?;
        (distance <= name.len() / 4).then(|| format!(". Did you mean <{nearest}>?"))
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

fn noun(element: &str) -> &'static str {
    match element {
        "cell" | "cellhd" => "Raster map",
        "grid3" => "3D raster map",
        "vector" => "Vector map",
        "windows" => "Saved region",
        "group" => "Imagery group",
        _ => "File",
    }
}

/// Why GRASS would refuse `name`.
fn flaw(name: &str) -> Option<String> {
    if let Some(bad) = name.chars().find(|c| !c.is_ascii_graphic() || "/\"'@,=*~".contains(*c)) {
        return Some(format!("it holds {bad:?}"));
    }
    match name.len() {
        0 => Some("it is empty".into()),
        256.. => Some("it is longer than 255 characters".into()),
        _ => name.starts_with('.').then(|| "it begins with a dot".into()),
    }
}
