//! `gem doctor`.

use crate::make::copy_of_grass;
use crate::package::Package;
use crate::world::{World, grass_version};

fn world() -> World {
    let world = World::with_registry([Package::new("Base", "1")]).env("GRASS_GEM_GRASS", "grass");
    copy_of_grass(&world, "grass");
    world.install(Package::new("Terrain", "1").depends("Base", "1"));
    world.install(Package::python("r.script", ""));
    world.install(Package::c("r.c", ""));
    world
        .sh("rm -r Terrain-1 r.script r.c; $GEM pin Terrain; $GEM doctor")
        .succeeds()
        .prints("All is well");
    world
}

#[test]
fn each_fault_is_found_and_repaired_with_the_sources_gone() {
    let world = world();
    let files = world.files();
    for (damage, finding) in [
        (
            "rm $P/bin/r.base $P/scripts/r.script $P/bin/r.c",
            "missing  scripts/r.script, of r.script, is missing",
        ),
        ("chmod -x $P/bin/r.terrain", "is no longer executable"),
        ("$GEM uninstall Base --force", "depends  Terrain needs Base >= 1"),
        ("echo '<addons' > $P/modules.xml", "modules.xml is missing, damaged or outdated"),
        ("sed -i /r.script.html/d $P/extensions.xml", "extensions.xml is missing"),
        ("rm $P/docs/html/index.html $P/bin/g.gem", "index.html is missing"),
        ("cd .grass8/toolboxes; chmod u+w menudata.xml; : > menudata.xml", "menudata.xml is empty"),
        ("touch .grass8/toolboxes/main_menu.xml", "main_menu.xml is missing"),
        ("rm $P/etc/gem/records.json", "the copy of the records"),
        (
            "sed -i '/GRASS_HEADERS_VERSION/s/\".*\"/\"abc\"/' grass/include/grass/version.h",
            &format!("stale    r.c was built for GRASS {}", grass_version()),
        ),
    ] {
        world.sh(&format!("P=.grass8/addons; {damage}")).succeeds();
        world.refuses("doctor", "gem doctor --fix").prints(finding);
        world.gem("doctor --fix --offline").succeeds().prints("fixed ");
        world.sh("rm -f .grass8/addons/*.damaged; $GEM doctor").succeeds();
        assert_eq!(world.files(), files, "{damage}");
    }
    assert_eq!(world.gem("query Base --json").json()["requested"], false);
}

#[test]
fn changed_and_stray_files_are_never_lost() {
    let world = world();
    world.write(".grass8/addons/scripts/r.script", "edited");
    world.write(".grass8/addons/bin/r.script", "#!/bin/sh");
    world
        .refuses("doctor", "3 faults")
        .prints("was changed")
        .prints("bin/r.script belongs to no package")
        .prints("hidden by bin/r.script");
    world.gem("doctor --fix").fails_with("2 faults").says("r.script.saved");
    assert_eq!(world.read(world.prefix("scripts/r.script.saved")), "edited");
    world
        .sh("$GEM doctor --fix --force; $GEM rollback; test -e .grass8/addons/bin/r.script")
        .succeeds();
}

#[test]
fn a_tool_that_a_newer_grass_hides_gets_its_second_name_and_missing_modules_are_named() {
    let world = world();
    world.sh("cd grass; rm scripts; mkdir scripts; ln -s $(grass --config path)/scripts/* scripts; touch scripts/r.script").succeeds();
    world.install(Package::python("r.needy", "import absent_module"));
    world
        .refuses("doctor", "2 faults")
        .prints("hidden by GRASS's own")
        .prints("lacks: absent_module");
    world.gem("doctor --fix").fails_with("1 fault");
    assert!(world.prefix("scripts/r.script.gem").exists());
}

#[test]
fn a_lost_or_damaged_database_stops_other_commands_and_is_recovered_whole() {
    let world = world();
    let before = world.gem("query --json").stdout;
    world.add(Package::new("Other", "1"));
    let overwrite = "head -c 9000 /dev/zero | tr '\\0' x | dd of=$D bs=1 seek=4096 conv=notrunc";
    for damage in
        ["rm $D", ": > $D", "echo nonsense, and long enough > $D", "truncate -s 6000 $D", overwrite]
    {
        world.sh(&format!("D=.grass8/addons/etc/gem/extensions.db; {damage}")).succeeds();
        for command in ["query", "install ./Other-1", "uninstall Terrain", "restore", "doctor"] {
            world.refuses(command, "gem doctor --fix");
        }
        world.sh("GRASS_GEM_CRASH_AT='database set aside' $GEM doctor --fix").says("crashing");
        world.gem("doctor --fix").succeeds();
        assert_eq!(world.gem("query --json").stdout, before, "{damage}");
    }
    let raise = "import sqlite3; sqlite3.connect('.grass8/addons/etc/gem/extensions.db').execute('pragma user_version = 99')";
    world
        .sh(&format!("python3 -c \"{raise}\"; cp .grass8/addons/etc/gem/extensions.db newer"))
        .succeeds();
    world.gem("doctor --fix --force").fails_with("newer gem");
    world.sh("cmp newer .grass8/addons/etc/gem/extensions.db").succeeds();
}
