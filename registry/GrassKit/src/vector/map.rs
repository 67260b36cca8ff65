//! Reading a map. Only its features are trusted: areas are worked out anew, so a map whose
//! topology is missing or out of date reads as well as any.

use std::path::{Path, PathBuf};
use std::{io, iter};

use tempfile::TempPath;

use super::topology::{Builder, index};
use super::{Area, Feature, Kind, Link, Table, coor, external, metadata, tables};
use crate::database::Mapset;
use crate::{Error, Result};

/// A vector map, open for reading.
#[derive(Debug)]
pub struct Vector {
    name: String,
    mapset: Mapset,
    title: String,
    is_3d: bool,
    links: Vec<Link>,
    coor: PathBuf,
    /// Keeps the copy of a linked map until this is dropped.
    _fetched: Option<TempPath>,
}

impl Vector {
    /// Opens `name` from the search path, or `name@mapset`.
    pub fn open(name: &str) -> Result<Self> {
        let (name, mapset) = Mapset::current()?.find("vector", name)?;
        let full_name = format!("{name}@{}", mapset.name());
        let folder = mapset.path().join("vector").join(name);
        let head = mapset.bytes(&format!("vector/{name}/head"))?;
        let head = head.ok_or_else(|| damaged(&full_name, "head", "it is missing"))?;
        let head =
            crate::text::decode_owned(head).map_err(|why| damaged(&full_name, "head", why))?;
        let fetched = folder.join("frmt").exists().then(|| external::fetch(&full_name));
        let fetched = fetched.transpose().map_err(|why| {
            format!("Vector map <{full_name}> is a link to OGR or PostGIS data: {why}")
        })?;
        let coor = fetched.as_deref().map_or_else(|| folder.join("coor"), Path::to_owned);
        let reader = coor::Reader::open(&coor).map_err(|why| damaged(&full_name, "coor", why))?;
        Ok(Self {
            name: name.to_owned(),
            title: metadata::title(&head).to_owned(),
            is_3d: reader.is_3d,
            links: tables::read_links(&mapset, name)?,
            mapset,
            coor,
            _fetched: fetched,
        })
    }

    /// The name, without `@mapset`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The mapset that holds the map.
    pub fn mapset(&self) -> &Mapset {
        &self.mapset
    }

    /// Whether points have heights.
    pub fn is_3d(&self) -> bool {
        self.is_3d
    }

    /// The title, which may be empty.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The features in order, read one at a time. Nothing follows an error.
    pub fn features(&self) -> impl Iterator<Item = Result<Feature>> + '_ {
        let mut state = Some(coor::Reader::open(&self.coor));
        let features = iter::from_fn(move || -> Option<io::Result<Feature>> {
            let feature = match state.as_mut()? {
                Ok(reader) => reader.read(),
                Err(_) => return state.take()?.err().map(Err),
            };
            if feature.is_err() {
                state = None;
            }
            feature.transpose()
        });
        let full_name = format!("{}@{}", self.name, self.mapset.name());
        features.map(move |feature| feature.map_err(|why| damaged(&full_name, "coor", why)))
    }

    /// All areas, those with no centroid included.
    pub fn areas(&self) -> Result<Vec<Area>> {
        let mut builder = Builder::new(self.is_3d);
        let mut features = Vec::new();
        for feature in self.features() {
            let feature = feature?;
            if matches!(feature.kind, Kind::Boundary | Kind::Centroid) && !feature.points.is_empty()
            {
                builder.add(feature.kind, &feature.points, 0)?;
                features.push(feature);
            }
        }
        let topology = builder.finish();
        let ring = |sides: &[i32]| {
            let mut ring: Vec<[f64; 3]> = Vec::new();
            for &side in sides {
                let points = features[index(side)].points.iter();
                ring.pop();
                if side > 0 { ring.extend(points) } else { ring.extend(points.rev()) }
            }
            // Boundaries join whatever their heights, so the last may end above or below the first.
            ring.pop();
            ring.extend(ring.first().copied());
            ring
        };
        let areas = topology.areas.ids().map(|area| {
            let isles = topology.isles_of(area).map(|isle| topology.isles.sides(isle));
            let centroid = topology.centroid_of(area).map(|id| &features[index(id)]);
            Area {
                rings: iter::once(topology.areas.sides(area)).chain(isles).map(ring).collect(),
                categories: centroid.map(|found| found.categories.clone()).unwrap_or_default(),
            }
        });
        Ok(areas.collect())
    }

    /// The links from layers to attribute tables.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The attribute table of a layer, if it has one.
    pub fn table(&self, layer: i32) -> Result<Option<Table>> {
        self.links.iter().find(|link| link.layer() == layer).map(tables::read_table).transpose()
    }

    pub(super) fn history(&self) -> Result<Vec<u8>> {
        Ok(self.mapset.bytes(&format!("vector/{}/hist", self.name))?.unwrap_or_default())
    }
}

fn damaged(map: &str, file: &str, why: impl std::fmt::Display) -> Error {
    format!("Vector map <{map}> is damaged: cannot read its file <{file}>: {why}").into()
}
