//! Opening a map's files: from a name to a [`Source`], which any thread can decode rows from.

use std::io;

use super::CellType;
use super::compress::Compressor;
use super::file::{Layout, RowFile};
use super::recode::{Quant, Reclass};
use super::resample::Sampling;
use crate::Result;
use crate::database::{Header, Mapset, Region};
use crate::tools::Tools;

/// No row is taken to be wider, so that a corrupt header cannot ask for all memory.
pub(super) const MOST_COLUMNS: usize = 100_000_000;

#[derive(Debug)]
pub(super) enum Nulls {
    /// There is no file: an integer map's zeros are NULL, and a float map's NaNs.
    Implied,
    Plain(RowFile),
    Compressed(RowFile),
}

/// A map as the region shows it.
#[derive(Debug)]
pub(super) struct Source {
    /// With its mapset.
    pub name: String,
    /// What the user sees, which for a reclass or a linked map is not `stored_type`.
    pub cell_type: CellType,
    pub stored_type: CellType,
    pub cols: usize,
    /// The bytes to a cell. In a compressed integer map each row has its own.
    pub width: usize,
    pub compressor: Option<Compressor>,
    pub cells: RowFile,
    pub nulls: Nulls,
    pub quant: Quant,
    pub reclass: Option<Reclass>,
    pub sampling: Sampling,
}

/// What all maps of one run are opened with.
pub(super) struct Opener<'a> {
    pub current: &'a Mapset,
    pub region: &'a Region,
    pub keep_open: bool,
}

impl Opener<'_> {
    pub fn open(&self, name: &str, mapset: &Mapset) -> Result<Source> {
        let full = format!("{name}@{}", mapset.name());
        self.follow(&full, name, mapset, None).map_err(|why| unreadable(&full, why))
    }

    fn follow(
        &self,
        full: &str,
        name: &str,
        mapset: &Mapset,
        reclass: Option<Reclass>,
    ) -> Result<Source> {
        let text = mapset.read(&format!("cellhd/{name}"))?.ok_or("its header is missing")?;
        if text.starts_with("reclas") {
            let table = Reclass::parse(&text).ok_or("its reclass table is corrupt")?;
            let (base, home) = (table.name.clone(), mapset.sibling(&table.mapset));
            if reclass.is_some() {
                return Err("it is a reclass map itself".into());
            }
            let of = format!("it is a reclass of <{base}@{}>", home.name());
            if !home.has("cell", &base) {
                return Err(format!("{of}, which is missing").into());
            }
            return Ok(self
                .follow(full, &base, &home, Some(table))
                .map_err(|e| format!("{of}: {e}"))?);
        }
        let corrupt = |why| format!("its header is corrupt: {why}");
        let header = Header::parse(text.lines()).map_err(corrupt)?;
        let extent = header.region().map_err(corrupt)?;
        if extent.projection != self.region.projection {
            return Err("its projection or zone is not the region's".into());
        }
        if extent.cols > MOST_COLUMNS {
            return Err(corrupt(format!("it cannot have {} columns", extent.cols)).into());
        }
        let stored_type = stored_type(name, mapset)?;
        let cell_type = if reclass.is_some() { CellType::Cell } else { stored_type };
        let quant = self.quant(name, mapset)?;
        let misc = format!("cell_misc/{name}");
        for (file, maker) in [("gdal", "linked with r.external"), ("vrt", "made by r.buildvrt")] {
            if mapset.has(&misc, file) {
                let quant = if cell_type == CellType::Cell { Quant::Round } else { quant };
                let exported = self.export(full, cell_type, quant);
                return Ok(exported.map_err(|why| format!("it is {maker}, and {why}"))?);
            }
        }

        let (element, width) = match (stored_type, header.integer("format").map_err(corrupt)?) {
            (CellType::Cell, format @ (None | Some(0..=3))) => ("cell", format.unwrap_or(0) + 1),
            (CellType::Cell, Some(-1)) => return Err(format!("<fcell/{name}> is missing").into()),
            (CellType::Cell, Some(other)) => return Err(corrupt(format!("format {other}")).into()),
            (CellType::Fcell, _) => ("fcell", 4),
            (CellType::Dcell, _) => ("fcell", 8),
        };
        let compressor = match header.integer("compressed").map_err(corrupt)? {
            None => return Err(corrupt("the field <compressed> is missing".into()).into()),
            Some(0) => None,
            Some(1) if stored_type != CellType::Cell => Some(Compressor::Zlib),
            Some(n) => Some(Compressor::numbered(n).ok_or(format!("compressor {n} is unknown"))?),
        };
        let open = |file: String, layout| {
            RowFile::open(mapset.path().join(&file), extent.rows, layout, self.keep_open)
                .map_err(|error| format!("<{file}>: {error}"))
        };
        let (width, cols) = (width as usize, extent.cols);
        let layout = compressor.map_or(Layout::Fixed((cols * width) as u64), |_| Layout::Indexed);
        let nulls = if mapset.has(&misc, "null") {
            Nulls::Plain(open(format!("{misc}/null"), Layout::Fixed(cols.div_ceil(8) as u64))?)
        } else if mapset.has(&misc, "nullcmpr") {
            Nulls::Compressed(open(format!("{misc}/nullcmpr"), Layout::Indexed)?)
        } else {
            Nulls::Implied
        };
        Ok(Source {
            name: full.to_owned(),
            cell_type,
            stored_type,
            cols,
            width,
            compressor,
            cells: open(format!("{element}/{name}"), layout)?,
            nulls,
            quant,
            reclass,
            sampling: Sampling::new(&extent, self.region),
        })
    }

    fn quant(&self, name: &str, mapset: &Mapset) -> Result<Quant> {
        let rules = match self.current.read(&format!("quant2/{}/{name}", mapset.name()))? {
            None => mapset.read(&format!("cell_misc/{name}/f_quant"))?,
            ours => ours,
        };
        Ok(Quant::parse(&rules.unwrap_or_default()))
    }

    /// Has GRASS write the region's cells to a file that vanishes when it is closed.
    fn export(&self, full: &str, cell_type: CellType, quant: Quant) -> Result<Source> {
        let call = (Tools::new().region(self.region).call_core("r.out.bin"))
            .ok_or("only GRASS can read that: run this tool in a GRASS session")?;
        let (stored_type, width) =
            if cell_type == CellType::Fcell { (cell_type, 4) } else { (CellType::Dcell, 8) };
        let failed = |error: io::Error| format!("GRASS could not export it: {error}");
        let file = tempfile::tempfile_in(self.current.path()).or_else(|_| tempfile::tempfile());
        let file = file.map_err(failed)?;
        let call = call.flag('f').set("input", full).set("output", "-").set("bytes", width);
        (call.set("order", "big").set("null", "nan").run_into(&file))
            .map_err(|why| failed(io::Error::other(why)))?;
        let Region { rows, cols, .. } = *self.region;
        Ok(Source {
            name: full.to_owned(),
            cell_type,
            stored_type,
            cols,
            width,
            compressor: None,
            cells: RowFile::adopt(file, rows, Layout::Fixed((cols * width) as u64))
                .map_err(failed)?,
            nulls: Nulls::Implied,
            quant,
            reclass: None,
            sampling: Sampling::new(self.region, self.region),
        })
    }
}

fn stored_type(name: &str, mapset: &Mapset) -> Result<CellType> {
    if !mapset.has("fcell", name) {
        return Ok(CellType::Cell);
    }
    let file = format!("cell_misc/{name}/f_format");
    let format = mapset.read(&file)?.unwrap_or_default();
    match format.lines().find_map(|line| line.strip_prefix("type:")).map(str::trim) {
        Some("float") => Ok(CellType::Fcell),
        Some("double") => Ok(CellType::Dcell),
        _ => Err(format!("<{file}> is missing or names no type").into()),
    }
}

pub(super) fn unreadable(name: &str, why: impl std::fmt::Display) -> crate::Error {
    format!("Cannot read raster map <{name}>: {why}").into()
}
