//! The addons that GRASS sees outside the prefix, and those that g.extension compiled.

use crate::hosts::other_grass;
use crate::make::copy_of_grass;
use crate::package::{Package, makefile};
use crate::world::World;

fn with_site(packages: impl IntoIterator<Item = Package>) -> World {
    let world = World::new();
    for package in packages {
        world.gem(&format!("install --prefix site ./{}", world.add(package))).succeeds();
    }
    let path = format!("{0}/bin:{0}/scripts", world.path("site").display());
    world.env("GRASS_ADDON_PATH", &path)
}

#[test]
fn an_addon_of_the_site_meets_a_need_by_name_tool_and_version_and_is_not_fetched_again() {
    let world = with_site([Package::new("Terrain", "1.2"), Package::python("r.site", "")]);
    world.write("site/scripts/r.loose", "#!/bin/sh\n");
    world.add(Package::python("all/r.site", ""));
    let needs = Package::python("r.mine", "gs.run_command('r.site')").depends("Terrain", "1.1");
    world.add(needs.depends("r.terrain", "").depends("r.loose", "3").depends("r.site", ""));
    let world = world.env("GRASS_GEM_OFFICIAL", "all");
    assert!(!world.gem("install r.mine").succeeds().stderr.contains("warning"));
    assert_eq!(world.installed().len(), 1);
    world.gem("doctor").succeeds();
    world.gem("query --tree").prints("Terrain (of the site)");
    world.add(Package::new("Later", "1").depends("Terrain", "2"));
    world.refuses("install Later-1", "Later needs Terrain").says("/site is version 1.2.0");
    assert_eq!(world.env("GRASS_ADDON_PATH", "").gem("doctor").code, Some(1));
}

#[test]
fn a_tool_builds_and_runs_with_a_library_of_the_site() {
    let rules = makefile("", "LIB_NAME = base", "Lib", "lib");
    let base = Package::empty("Base")
        .file("Makefile", rules)
        .file("a.c", "int answer(void) { return 42; }");
    let world = with_site([base.file("name", "Base")]);
    let rules = makefile("r.user", "LIBES = $(GISLIB) -lbase", "Module", "cmd");
    world.install(
        Package::c("r.user", "printf(\"%d\\n\", answer());")
            .file("Makefile", rules)
            .depends("Base", ""),
    );
    world.in_grass("r.user --q").succeeds().prints("42\n");

    world.gem(&format!("install --prefix site ./{}", world.add(Package::c("r.c", "")))).succeeds();
    other_grass(&world, "grass", "8.5.0");
    world.add(Package::python("r.py", "").depends("r.c", ""));
    world.refuses("install r.py -g grass", "/site was built for another GRASS");
}

#[test]
fn a_copy_on_the_addon_path_that_hides_a_tool_is_reported() {
    let world = with_site([Package::python("r.a", "print('site')")]);
    let warning = format!("r.a is hidden in GRASS by {}", world.path("site/scripts/r.a").display());
    // GRASS 8.2 searches its addon base first, unless the user changes PATH in the session.
    world.install(Package::python("r.a", "print('mine')")).says("this GRASS runs yours");
    world.in_grass("r.a --q; $GEM doctor").succeeds().prints("mine\n");
    let session = "PATH=$GRASS_ADDON_PATH:$PATH; r.a --q; $GEM install r.a";
    world.in_grass(session).succeeds().prints("site\n").says(&warning);

    other_grass(&world, "grass", "8.5.0");
    let world = world.env("GRASS_GEM_GRASS", "grass");
    world.gem("install r.a").succeeds().says(&warning);
    assert_eq!(world.gem("doctor").prints(&warning).code, Some(1));

    // 8.5 searches the last folder of the variable first, and also reads it from its settings.
    let line = "export GRASS_ADDON_PATH=\"$HOME/site/scripts:$HOME/.grass8/addons/scripts\"\n";
    world.write(".grass8/bashrc", line);
    let world = world.env("GRASS_ADDON_PATH", "");
    assert!(!world.gem("doctor").stdout.contains("hidden"));
    world.write(".grass8/bashrc", "export GRASS_ADDON_PATH=~/site/scripts\n");
    world.gem("doctor").prints(&warning);
}

#[test]
fn g_gem_installs_system_wide_where_the_user_can_write() {
    let world = World::new();
    copy_of_grass(&world, "grass");
    world.sh("cd grass; rm docs; for d in bin scripts etc; do T=$(realpath $d); rm $d; cp -rs $T $d; done; ln -s $GEM ../g.gem").succeeds();
    let folder = world.path("grass").display().to_string();
    let world = world.env("GISBASE", &folder);
    world.add(Package::new("Terrain", "1.2"));
    let read_only = "mount --bind -o ro grass grass; ./g.gem -s Terrain url=Terrain-1.2";
    world.sh(&format!("unshare -rm sh -ec '{read_only}'")).fails_with("you cannot write to");
    world.sh("./g.gem -s Terrain url=Terrain-1.2; ./g.gem -sa").succeeds().prints("r.terrain");

    world.install(Package::new("Above", "1").depends("Terrain", "1.1"));
    world.add(Package::new("Later", "1").depends("r.terrain", "2"));
    world.refuses("install Later-1", "Later needs r.terrain");
    world.gem("install Terrain-1.2").succeeds().says("grass/bin/r.terrain, a system-wide addon");
    world.sh("./g.gem -sf Terrain operation=remove; ! test -e grass/bin/r.terrain").succeeds();
}

#[test]
fn what_g_extension_compiled_is_stale_in_another_grass_and_can_be_replaced() {
    let world = World::new();
    world.write(".grass8/addons/addons_paths.json", r#"{"tree":[]}"#);
    for name in [world.add(Package::c("r.c", "")), world.add(Package::python("r.py", ""))] {
        world.in_grass(&format!("g.extension {name} url=$HOME/{name}")).succeeds();
    }
    let stale = |world: &World| {
        let all = world.gem("query --json").json();
        all.as_array().unwrap().iter().map(|one| one["stale"] == true).collect::<Vec<_>>()
    };
    assert_eq!(stale(&world), [false, false]);
    other_grass(&world, "grass", "8.4.1");
    let world = world.env("GRASS_GEM_GRASS", "grass");
    assert_eq!(stale(&world), [true, false]);
    let offer = "`gem install r.c` replaces it";
    world.gem("query").prints("(stale)").says(offer);
    world.gem("doctor --fix").prints(offer);
    world.gem("rebuild").succeeds().says(offer);
    world.refuses("rebuild r.c", offer);
    world.gem("install r.c").succeeds();
    assert_eq!(stale(&world), [false, false]);
}
