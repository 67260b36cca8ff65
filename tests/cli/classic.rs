//! The classic builder, for packages of GRASS 6's GEM.

use crate::package::{Package, c_tool};
use crate::world::World;

fn world_with_package() -> World {
    let rules = "-include config.mk\nall:\n\tcc -I$(GINSTALL_INC) $(GEM_C_OPTS) main.c -L$(GINSTALL_LIB) -lgrass_gis -o tool\n\
        install:\n\tcp tool $(GINSTALL_DST)/bin/r.old\n\t\
        echo $(GEM_EXT_NAME) $(GEM_EXT_VERSION) $(CHOSEN) `cat $(GEM_EXT_DESCR)` $(GINSTALL_DST) > $(GINSTALL_DST)/etc/old.txt\n";
    let world = World::new();
    world.add(
        Package::empty("Old")
            .file("id", "<GRASS extension package>\n<package version 1.0>\n")
            .file("name", "Old")
            .file("version", "1.2")
            .file("description", "Vintage")
            .file("src/configure", "echo \"CHOSEN = $*\" > config.mk\r\n")
            .file("src/other", "echo CHOSEN = other > config.mk")
            .file("src/Makefile", rules)
            .file("src/r.old/description.html", "<h2>DESCRIPTION</h2>From 2006.")
            .file("src/main.c", c_tool("printf(\"%d\\n\", DEPTH);")),
    );
    world
}

#[test]
fn it_configures_makes_and_installs_with_gems_flags_and_variables() {
    let world = world_with_package();
    let prefix = world.path(".grass8/addons");
    for (flags, chosen) in [
        ("-x '--with-a --b'", "--with-a --b "),
        ("-s", ""),
        ("-C other", "other "),
        ("-s -m 'make CHOSEN=mine'", "mine "),
    ] {
        let run = world.gem(&format!("-i Old -o -DDEPTH=7 {flags}")).succeeds();
        assert!(!run.stderr.contains("warning"), "{run:?}");
        assert_eq!(
            world.read(world.prefix("etc/old.txt")),
            format!("Old 1.2.0 {chosen}Vintage {}\n", prefix.display())
        );
    }
    world.in_grass("r.old --q").succeeds().prints("7\n");
    assert!(world.read(world.prefix("docs/html/r.old.html")).contains("From 2006"));
    assert!(!world.path("Old/src/config.mk").exists());
    world.gem("-i Old -o -DDEPTH=7 -s --prefix second").succeeds();
    assert!(world.read("second/etc/old.txt").ends_with("/second\n"));
}

#[test]
fn a_failure_at_any_stage_is_shown() {
    let world = world_with_package();
    world.refuses("install Old", "'DEPTH' undeclared");
    world.write("Old/src/configure", "echo 'configure: error: no PostgreSQL' >&2; exit 1");
    world.refuses("install Old", "no PostgreSQL");
}
