//! Keeps a build from running pip, which would change the user's Python or be refused by it. The
//! requirements that a Makefile gives to pip go into the addon's environment instead.

use std::path::Path;
use std::process::Command;

use super::context::BuildContext;
use crate::error::Result;
use crate::sys::{disk, process};

const MESSAGE: &str = "gem does not run pip in a build";

/// Writes stand-ins for pip's programs and for its module into `folder`.
pub fn write_stand_ins(folder: &Path) -> Result<()> {
    for program in ["pip", "pip3", "pipx"] {
        disk::write(
            &folder.join("bin").join(program),
            format!("#!/bin/sh\necho {MESSAGE} >&2\n"),
            true,
        )?;
    }
    let module = format!("import os\nprint('{MESSAGE}', flush=True)\nos._exit(0)\n");
    disk::write(&folder.join("pip/__init__.py"), module, false)
}

/// Has `command` find the stand-ins in `folder`, and the addon's own modules.
pub fn confine(command: &mut Command, folder: &Path, context: &BuildContext) {
    command.env("PATH", context.search_path(Some(folder.join("bin"))));
    let modules = context.modules.iter().cloned();
    command.env(
        "PYTHONPATH",
        process::prepended("PYTHONPATH", [folder.to_owned()].into_iter().chain(modules)),
    );
    // A Python that is told to ignore PYTHONPATH starts the real pip, which these settings disarm.
    command.env("PIP_DRY_RUN", "1").env("PIP_NO_INDEX", "1").env("PYTHONDONTWRITEBYTECODE", "1");
}
