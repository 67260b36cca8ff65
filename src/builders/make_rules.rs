//! The folder that a Makefile sees as `MODULE_TOPDIR`: GRASS's own, with settings that work on this
//! machine, and with gem's rules if GRASS has none.

use std::fs;
use std::path::Path;

use crate::error::{IoContext, Result};
use crate::grass::{BuildSettings, Installation};
use crate::sys::{disk, os};

const STAND_INS: &str = include_str!("stand_ins/rules.make");

pub fn write(top: &Path, grass: &Installation, settings: &BuildSettings) -> Result<()> {
    let (include, rules) = (top.join("include"), top.join("include/Make"));
    disk::remove(top)?;
    link_entries(&grass.gisbase, top, "include")?;
    link_entries(&grass.include_folder(), &include, "Make")?;
    let platform = if let Some(own) = grass.make_rules() {
        link_entries(&own, &rules, "Platform.make")?;
        let packagers = fs::read(own.join("Platform.make")).unwrap_or_default();
        format!("{}\n{}", String::from_utf8_lossy(&packagers), settings.as_makefile(true))
    } else {
        let files = STAND_INS.split("\n## ").skip(1).filter_map(|part| part.split_once('\n'));
        for (name, text) in files {
            disk::write(&rules.join(format!("{name}.make")), text, false)?;
        }
        let (ending, name) = match os::IS_MACOS {
            true => (".dylib", "-Wl,-install_name,@rpath/"),
            false => (".so", "-Wl,-soname,"),
        };
        let all = settings.as_makefile(false);
        format!("{all}SHLIB_SUFFIX = {ending}\nGEM_LIBRARY_NAME = {name}\n")
    };
    disk::write(&rules.join("Platform.make"), platform, false)
}

fn link_entries(from: &Path, to: &Path, except: &str) -> Result<()> {
    fs::create_dir_all(to).failed_to("create", to)?;
    let entries = fs::read_dir(from).into_iter().flatten().flatten();
    entries.filter(|entry| entry.file_name() != except).try_for_each(|entry| {
        let link = to.join(entry.file_name());
        os::symlink(entry.path(), &link).failed_to("write", &link)
    })
}
