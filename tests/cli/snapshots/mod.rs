//! What users and their scripts rely on, word for word: commands, flags, JSON and formats.
//!
//! A mismatch fails, and leaves a `.snap.new` beside the snapshot in `pinned/`. To accept a change
//! that is meant, run the tests with `INSTA_UPDATE=always` and read `git diff`.

mod formats;
mod interface;
mod stories;

use crate::package::{Package, platform};
use crate::world::{GEM, Run, World};

/// What differs between runs and machines, as commands of `sed -E`.
const PLACEHOLDERS: &str = include_str!("placeholders.sed");

const FAILING_MAKEFILE: &str = "MODULE_TOPDIR = ../..\nPGM = r.unbuilt\ndefault:\n\t@echo no luck; exit 3\n\
    include $(MODULE_TOPDIR)/include/Make/Module.make\n";

/// A user with `gem` on PATH, some packages' folders, and an official collection of their own.
fn world() -> World {
    let world = World::new();
    let terrain = |version| {
        Package::new("Terrain", version)
            .depends("Base", "1")
            .file("info", "Slopes and more.")
            .file("license", "GPL-2.0-or-later")
            .file("authors", "A. Surveyor")
            .file("bugs", "None known.")
    };
    let failing = "#!/bin/sh\necho no luck; exit 3\n";
    for package in [
        Package::new("Base", "1"),
        terrain("1"),
        terrain("2"),
        Package::new("Rival", "1").binary("bin/r.base", "#!/bin/sh\n"),
        Package::new("Hooked", "1").file("post", failing),
        Package::python("r.broken", "").file("version", "1").file("r.broken.py", "def (:\n"),
        Package::c("r.unbuilt", "").file("version", "1").file("Makefile", FAILING_MAKEFILE),
        Package::python("r.depth", "").file("version", "1.2"),
        Package::python("official/src/raster/r.flow.a", ""),
        Package::python("official/src/raster/r.flow.b", "gs.run_command('r.flow.a')"),
    ] {
        world.add(package);
    }
    world.write(
        "official/src/toolboxes.xml",
        "<addons><toolbox name='Water' code='HY'><task name='r.flow.a'/></toolbox></addons>",
    );
    let url = format!("file://{}", world.path("official").display());
    let world = world
        .env("GRASS_GEM_OFFICIAL", &url)
        .env("GIT_AUTHOR_DATE", "2020-01-01T00:00:00Z")
        .env("GIT_COMMITTER_DATE", "2020-01-01T00:00:00Z");
    world
        .sh("mkdir bin; ln -s $GEM bin/gem; ln -s $GEM bin/g.gem; ln -s $GEM bin/grass-gem
            cd official; git init -qb grass8; git add -A; git commit -qm first")
        .succeeds();
    let path = format!("{}:/usr/bin:/bin", world.path("bin").display());
    world.env("PATH", &path)
}

/// Types each line into a shell, and notes what comes back. A line that starts with `+` only sets
/// the scene: it must succeed, and its output is left out.
fn transcript(world: &World, lines: &str) -> String {
    let mut text = String::new();
    for line in lines.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if let Some(scene) = line.strip_prefix("+ ") {
            world.sh(scene).succeeds();
            text += &format!("{line}\n\n");
            continue;
        }
        let Run { code, stdout, stderr } = world.sh(line);
        text += &format!("$ {line}\nstatus: {}\n", code.expect("no signal ends it"));
        for (name, output) in [("stdout", stdout), ("stderr", stderr)] {
            if !output.is_empty() {
                let end = if output.ends_with('\n') { "" } else { "\n[no newline]\n" };
                text += &format!("--- {name}\n{output}{end}");
            }
        }
        text += "\n";
    }
    text
}

fn with_placeholders(world: &World, text: &str) -> String {
    static GRASS: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        World::new().sh("grass --config path; grass --config version").succeeds().stdout
    });
    let (gisbase, version) = GRASS.trim().split_once('\n').unwrap();
    let text = text
        .replace(GEM, "[gem]")
        .replace(world.path("").to_str().unwrap().trim_end_matches('/'), "[home]")
        .replace(gisbase, "[gisbase]")
        .replace(version, "[grass version]")
        .replace(&platform(), "[platform]")
        .replace(concat!("gem ", env!("CARGO_PKG_VERSION")), "gem [version]");
    world.write("transcript", text);
    Run::of(world.command("sed").args(["-E", PLACEHOLDERS, "transcript"])).succeeds().stdout
}

fn pin_text(name: &str, text: &str) {
    insta::with_settings!(
        { snapshot_path => "pinned", prepend_module_to_snapshot => false, omit_expression => true },
        { insta::assert_snapshot!(name, text) }
    );
}

/// Compares what `lines` print with the snapshot `name`.
fn pin(name: &str, world: &World, lines: &str) {
    pin_text(name, &with_placeholders(world, &transcript(world, lines)));
}
