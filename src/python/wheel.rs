//! Unpacks a wheel into the folder from which Python imports it.

use std::fs;
use std::path::Path;

use itertools::Itertools;

use super::error::PipError;
use crate::error::{ErrorContext, IoContext, Result, bail};
use crate::fetch::archive;
use crate::package::python::{Pin, known, requirement};
use crate::store::distributions::{Manifest, Unpacked};
use crate::sys::disk;

/// A wheel's programs and headers are left out, because an addon imports only its modules.
pub fn unpack(wheel: &Path, folder: &Path, pin: Pin) -> Result<Unpacked> {
    archive::unpack(wheel, folder).with_context(|| format!("cannot unpack the wheel of {pin}"))?;
    let tops = fs::read_dir(folder).failed_to("read", folder)?.flatten().map(|entry| entry.path());
    for data in tops
        .filter(|top| top.extension().is_some_and(|end| end == "data") && top.is_dir())
        .collect_vec()
    {
        for (name, file) in
            ["purelib", "platlib", "data"].iter().flat_map(|part| disk::tree(&data.join(part)))
        {
            let place = folder.join(name);
            disk::make_parent(&place)?;
            fs::rename(file, &place).failed_to("write", place)?;
        }
        disk::remove(&data)?;
    }
    read(folder, pin)
}

/// Describes the files of one distribution, which `folder` holds, and seals them.
pub fn read(folder: &Path, pin: Pin) -> Result<Unpacked> {
    let files = disk::tree(folder);
    let is_metadata = |name: &str| {
        name.split_once('/')
            .is_some_and(|(top, rest)| top.ends_with(".dist-info") && rest == "METADATA")
    };
    let Some((_, metadata)) = files.iter().find(|(name, _)| is_metadata(name)) else {
        bail!(PipError::InvalidWheel(pin.to_string(), "it has no METADATA"));
    };
    let metadata =
        String::from_utf8_lossy(&fs::read(metadata).failed_to("read", metadata)?).into_owned();
    let field = |wanted: &'static str| {
        let fields = metadata
            .lines()
            .take_while(|line| !line.is_empty())
            .filter_map(|line| line.split_once(':'));
        fields
            .filter(move |(name, _)| name.eq_ignore_ascii_case(wanted))
            .map(|(_, value)| value.trim())
    };
    if field("Name").next().map(requirement::name).as_ref() != Some(&pin.name) {
        bail!(PipError::InvalidWheel(pin.to_string(), "it holds another distribution"));
    }
    let module = |(name, _): &(String, _)| {
        let (stem, ending) = name.split_once('.')?;
        let is_code = !ending.contains('/')
            && ["py", "pyc", "so", "pyd"].contains(&ending.rsplit('.').next()?);
        let path = stem.trim_end_matches("/__init__").replace('/', ".");
        is_code.then(|| known::unit(&path).to_owned())
    };
    let modules = files.iter().filter_map(module).unique().collect();
    let requires = field("Requires-Dist").map(str::to_owned).collect();
    Unpacked::seal(folder, Manifest::new(pin, requires, modules))
}
