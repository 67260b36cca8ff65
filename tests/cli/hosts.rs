//! Finding GRASS in each of its layouts, and working without a home folder.

use crate::make::copy_of_grass;
use crate::package::Package;
use crate::world::World;

/// A copy of GRASS that calls itself `version`.
pub fn other_grass(world: &World, folder: &str, version: &str) {
    std::fs::create_dir_all(world.path(folder).parent().unwrap()).unwrap();
    copy_of_grass(world, folder);
    let script = format!(
        "cd '{folder}'; E=$(realpath etc); rm etc; cp -rs $E etc; rm etc/VERSIONNUMBER
         printf '{version};{version} exported' >etc/VERSIONNUMBER
         sed -i '/GRASS_HEADERS_VERSION/s/\".*\"/\"{version}\"/' include/grass/version.h"
    );
    world.sh(&script).succeeds();
}

/// A launcher as 8.5's is, which fails if it is run.
fn launcher(world: &World, top: &str, python: &str, gisbase: &str) {
    let (folder, top) = (world.path(python), world.path(top));
    let line = format!("        path_from_variable = os.path.normpath(r\"{}\")", folder.display());
    world.write(
        &format!("{}/bin/grass", top.display()),
        format!("#!/bin/false\nGISBASE = None\n{line}\n"),
    );
    let settings = format!("GRASS_PREFIX = \"{}\"\nGISBASE = \"{gisbase}\"\n", top.display());
    world.write(&format!("{python}/grass/app/resource_paths.py"), settings);
}

fn built_for(world: &World, options: &str) -> String {
    world.add(Package::c("r.a", ""));
    world.gem(&format!("install r.a {options}")).succeeds();
    let package = world.gem(&format!("query r.a --json {options}")).json();
    package["built_for"].as_str().unwrap().to_owned()
}

#[test]
fn the_launcher_of_8_5_is_read_and_the_choice_among_several_is_told() {
    let world = World::new();
    other_grass(&world, "new/lib/grass85", "8.5.0");
    launcher(&world, "new", "new/lib/grass85/etc/python", "lib/grass85");
    assert!(!world.gem("query").stderr.contains("Using"));
    let path = format!("{}:/usr/bin:/bin", world.path("new/bin").display());
    let world = world.env("PATH", &path);
    assert_eq!(built_for(&world, ""), "8.5.0");
    world.gem("query").says("Using GRASS 8.5.0 in ").says("To choose, add --grass /usr/lib/grass8");
    for options in ["--quiet", "--grass new", "--grass new/bin/grass"] {
        assert_eq!(world.gem(&format!("query {options}")).succeeds().stderr, "");
    }
}

#[test]
fn a_conda_environment_is_found_and_lends_its_compiler_without_being_active() {
    let world = World::new();
    let top = "miniforge3/envs/gis";
    other_grass(&world, &format!("{top}/grass84"), "8.4.2");
    world.write(&format!("{top}/conda-meta/history"), "");
    world.write(&format!("{top}/bin/grass"), "#!/bin/false\n");
    world.write(&format!("{top}/bin/conda-cc"), "#!/bin/sh\nPATH=/usr/bin exec gcc \"$@\"\n");
    world
        .sh(&format!("echo 'CC = /gone/conda-cc' >>{top}/grass84/include/Make/Platform.make"))
        .succeeds();
    let world = world.with_only(&["true"]);
    world.gem("query").says("Using GRASS 8.4.2 in ");
    assert_eq!(built_for(&world, ""), "8.4.2");

    // Packages that were installed without GRASS stay in view.
    world
        .gem(&format!("install ./{} --grass none", world.add(Package::new("Old", "1"))))
        .succeeds();
    assert_eq!(world.installed(), ["Old 1.0.0"]);
}

#[test]
fn the_fhs_layout_builds_and_runs_addons() {
    let world = World::new();
    world
        .sh("G=$(grass --config path); mkdir -p top/{libexec/grass/etc,share/grass/etc,include,site}; cd top
             cp -rs $G/bin libexec/grass; ln -s $G/lib lib64; ln -s $G/include/grass include
             cp -rs $G/etc/python/grass site; cp $G/etc/VERSIONNUMBER share/grass/etc")
        .succeeds();
    launcher(&world, "top", "top/site", "libexec/grass");
    let world = world.env("GRASS_GEM_GRASS", "top/bin/grass");
    world.install(Package::c("r.c", ""));
    world.install(Package::python("r.py", "import grass.pygrass"));
    world.gem("run r.c --help").succeeds().says("Counts 1–2 cells");
    world.gem("run r.py --help").succeeds().says("The script r.py");
    world.gem("doctor --grass top/libexec/grass").succeeds();
}

#[test]
fn grass_config_dir_counts_from_8_5() {
    for (version, folder) in [("8.4.1", ".grass8"), ("8.5.0", "config/.grass8")] {
        let world = World::new().env("GRASS_GEM_GRASS", "grass").env("GRASS_CONFIG_DIR", "config");
        other_grass(&world, "grass", version);
        world.install(Package::python("r.a", ""));
        assert!(world.path(folder).join("addons/scripts/r.a").is_file());
        assert!(world.read(format!("{folder}/toolboxes/main_menu.xml")).contains("Xtns"));
    }
}

#[test]
fn a_prefix_of_two_versions_says_which_addon_is_for_which() {
    let world = World::new();
    other_grass(&world, "new", "8.5.0");
    world.install(Package::c("r.old", ""));
    built_for(&world, "-g new");
    let old = format!("Built for GRASS {}: r.old\n", crate::world::grass_version());
    world.gem("query -g new").says(&old).says("Built for GRASS 8.5.0, which is this one: r.a\n");
    world.gem("query r.a").prints("built for GRASS 8.5.0");
    world.gem("rebuild -g new").succeeds().says("r.old will no longer start in GRASS 8.");
}

#[test]
fn a_user_with_no_home_to_write_in_installs_and_checks() {
    let world = World::new();
    world.add(Package::c("r.c", ""));
    world.add(Package::python("r.py", "import sqlite3"));
    for home in ["HOME=/usr", "HOME=/absent/home", "-u HOME"] {
        let script = format!(
            "cp $GEM gem; mkdir -p work; mount -t tmpfs none work; mount -o remount,bind,ro /
             mount --bind work work; mount -o remount,bind,rw work; cd work
             export TMPDIR=$PWD GRASS_ADDON_BASE=$PWD/addons
             as_user() {{ unshare --map-user=4001 --map-group=4001 env {home} ../gem \"$@\"; }}
             as_user install ../r.c ../r.py; as_user doctor; as_user run r.py --help; as_user rollback
             stat -c %a grass-gem-4001; unset GRASS_ADDON_BASE; as_user install ../r.py"
        );
        world.write("container.sh", script);
        let run = world.sh("unshare -rm bash -e container.sh").fails_with("--prefix");
        run.prints("Installed r.py").prints("\n700\n").says("The script r.py");
    }
}
