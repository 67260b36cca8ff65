//! What an action reads and writes.
//!
//! An interface cannot tell that a tool does nothing else: r.texture makes maps from a prefix,
//! r.fillnulls swaps the mask. So only the tools listed here are trusted to run beside others.

use std::path::{Path, PathBuf};
use std::{env, fs};

use grass_kit::database::Mapset;
use grass_kit::tools::Interface;

use super::mapcalc;

/// Tools that touch only the maps and files in their options.
const CONFINED: &str = "r.basins.fill r.buffer r.clump r.coin r.composite r.covar r.cross \
    r.describe r.distance r.fill.dir r.fill.stats r.grow.distance r.his r.info r.kappa r.latlong \
    r.mapcalc r.mfilter r.neighbors r.out.ascii r.param.scale r.patch r.profile r.quantile \
    r.random.cells r.random.surface r.recode r.regression.line r.regression.multi r.relief \
    r.report r.resamp.filter r.resamp.interp r.resamp.rst r.resamp.stats r.resample r.rescale \
    r.rescale.eq r.series r.series.accumulate r.slope.aspect r.stats r.stats.quantile r.sun \
    r.surf.area r.surf.contour r.surf.gauss r.surf.idw r.surf.random r.thin r.topidx r.univar \
    r.viewshed r.water.outlet r.watershed r.what r.cost r.walk";

/// Tools that run alone, but neither make nor remove a map.
const HARMLESS: &str = "g.region g.list g.message r.colors r.null r.support r.category v.info";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Raster,
    Volume,
    Vector,
}

impl Kind {
    /// From a prompt or an element, as any version of GRASS spells it.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "raster" | "cell" => Some(Self::Raster),
            "raster_3d" | "raster3d" | "3d-raster" | "grid3" => Some(Self::Volume),
            "vector" => Some(Self::Vector),
            _ => None,
        }
    }

    /// As g.remove knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Raster => "raster",
            Self::Volume => "raster_3d",
            Self::Vector => "vector",
        }
    }

    fn element(self) -> &'static str {
        match self {
            Self::Raster => "cellhd",
            Self::Volume => "grid3",
            Self::Vector => "vector",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Map {
    pub kind: Kind,
    /// With `@mapset` only if that is not the current one.
    pub name: String,
}

impl Map {
    pub fn new(kind: Kind, name: &str, mapset: &Mapset) -> Self {
        let own = name.split_once('@').filter(|(_, holder)| *holder == mapset.name());
        Self { kind, name: own.map_or(name, |(bare, _)| bare).trim().to_owned() }
    }

    pub fn is_in(&self, mapset: &Mapset) -> bool {
        mapset.path().join(self.kind.element()).join(&self.name).exists()
    }

    /// The folder of the mapset in which a tool would find it, and its bare name.
    pub fn find(&self, mapset: &Mapset) -> Option<(PathBuf, &str)> {
        let (name, folders) = match self.name.split_once('@') {
            Some((name, holder)) => (name, vec![mapset.path().with_file_name(holder)]),
            None => (&*self.name, mapset.search_path().ok()?.iter().map(Mapset::path).collect()),
        };
        let holds = |folder: &PathBuf| folder.join(self.kind.element()).join(name).exists();
        Some((folders.into_iter().find(holds)?, name))
    }

    /// The map whose cells a reclassed raster shows.
    pub fn base(&self, mapset: &Mapset) -> Option<Self> {
        let (folder, name) = self.find(mapset)?;
        let header = fs::read_to_string(folder.join("cellhd").join(name)).ok()?;
        let rules = header.strip_prefix("reclass")?;
        let field = |key| rules.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
        Some(Self::new(self.kind, &format!("{}@{}", field("name:")?, field("mapset:")?), mapset))
    }

    /// Whether its cells are in other maps or files, by r.buildvrt or r.external.
    pub fn is_link(&self, mapset: &Mapset) -> bool {
        self.find(mapset).is_some_and(|(folder, name)| {
            ["vrt", "gdal"].iter().any(|it| folder.join("cell_misc").join(name).join(it).exists())
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// The maps that it may read.
    pub reads: Vec<Map>,
    /// Those of them that must exist.
    pub needs: Vec<Map>,
    pub writes: Vec<Map>,
    /// One file can have many names, so all files count as one.
    pub reads_files: bool,
    pub writes_files: bool,
    /// Whether the above is all that it does.
    pub is_confined: bool,
    /// Whether `needs` and `writes` tell which maps exist before and after it.
    pub is_foreseeable: bool,
}

impl Effects {
    pub fn of(tool: &str, interface: &Interface, values: &[(&str, String)], at: &Mapset) -> Self {
        let is_among = |list: &str| list.split(' ').any(|name| name == tool) && is_core(tool);
        let mut effects = Self { is_confined: is_among(CONFINED), ..Self::default() };
        let maps = |kind, names: &[&str]| -> Vec<Map> {
            names.iter().map(|name| Map::new(kind, name, at)).collect()
        };
        for (key, value) in values {
            // `file` lists further maps or holds the expression, and a shortened key could be any.
            let parameter =
                interface.parameters.iter().find(|it| it.name == *key && *key != "file");
            let Some(parameter) = parameter else {
                effects.is_confined = false;
                continue;
            };
            if *key == "expression" && matches!(tool, "r.mapcalc" | "r3.mapcalc") {
                let kind = if tool == "r.mapcalc" { Kind::Raster } else { Kind::Volume };
                let names = mapcalc::names(value);
                effects.writes.extend(maps(kind, &names.written));
                effects.reads.extend(maps(kind, &names.mentioned));
                effects.needs.extend(maps(kind, &names.needed));
            }
            let Some(element) = parameter.element.as_deref() else { continue };
            let is_new = parameter.age.as_deref() == Some("new");
            let names: Vec<_> = value.split(',').collect();
            match Kind::named(element) {
                Some(kind) => {
                    // A vector map's attributes are in a database that all share.
                    effects.is_confined &= kind != Kind::Vector;
                    if is_new {
                        effects.writes.extend(maps(kind, &names));
                    } else {
                        effects.reads.extend(maps(kind, &names));
                        effects.needs.extend(maps(kind, &names));
                    }
                }
                None if matches!(element, "separator" | "coords" | "color") || value == "-" => {}
                None if element == "file" && is_new => effects.writes_files = true,
                None if element == "file" => effects.reads_files = true,
                None => effects.is_confined = false,
            }
        }
        effects.is_foreseeable = effects.is_confined || is_among(HARMLESS);
        effects.is_confined &= !effects.writes.contains(&mask(at));
        effects
    }
}

/// The map that every raster tool reads without being told to.
pub fn mask(mapset: &Mapset) -> Map {
    Map::new(Kind::Raster, env::var("GRASS_MASK").as_deref().unwrap_or("MASK"), mapset)
}

/// Whether `PATH` leads to GRASS's own tool, and not to an addon of that name.
fn is_core(tool: &str) -> bool {
    let (Some(base), Some(path)) = (env::var_os("GISBASE"), env::var_os("PATH")) else {
        return false;
    };
    let found = env::split_paths(&path).map(|folder| folder.join(tool)).find(|it| it.is_file());
    let own = Path::new(&base).join("bin").join(tool);
    found.is_some_and(|found| found == own || found.canonicalize().ok() == own.canonicalize().ok())
}
