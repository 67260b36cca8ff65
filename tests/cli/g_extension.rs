//! Living with g.extension and with GRASS 6's GEM, and standing in for the former.

use crate::git::world_with_official;
use crate::make::copy_of_grass;
use crate::package::Package;
use crate::world::{Run, World};

fn g_extension_adds(world: &World, name: &str) -> Run {
    world.add(
        Package::python(name, "# theirs")
            .file("picture.png", "x")
            .file(&format!("{name}.html"), "<img src=picture.png>"),
    );
    world.write(".grass8/addons/addons_paths.json", r#"{"tree":[]}"#);
    world.in_grass(&format!("g.extension {name} url=$HOME/{name}")).succeeds()
}

#[test]
fn its_installs_are_listed_satisfy_depends_and_can_be_replaced_or_removed() {
    let world = World::new();
    g_extension_adds(&world, "r.one");
    g_extension_adds(&world, "r.two");
    world.gem("query").prints("(by g.extension) The script r.one");
    world.install(Package::new("Above", "1").depends("r.one", "2.0"));
    world.refuses("uninstall r.one", "Above needs it");

    world.install(Package::python("r.two", "# ours"));
    assert_eq!(world.gem("query r.two --json").json()["builder"], "script");
    world.gem("uninstall Above r.one r.two").succeeds();
    assert_eq!(world.installed(), [""; 0]);
    assert!(
        world.files().iter().all(|file| !file.contains("r.one")
            && !file.contains("r.two")
            && !file.contains("picture")),
        "{:?}",
        world.files()
    );
}

#[test]
fn it_lists_and_removes_ours_and_gem_notices() {
    let world = World::new();
    world.install(Package::c("r.c", ""));
    world.install(Package::python("r.stays", ""));
    world
        .in_grass("g.extension -a; g.extension -f r.c operation=remove")
        .succeeds()
        .prints("r.c\nr.stays\n");
    assert!(matches!(world.installed().as_slice(), [only] if only.starts_with("r.stays ")));
    assert!(!world.read(crate::views::CACHE).contains("[r.c]") && !world.prefix("src").exists());
    world.gem("install r.c").succeeds().prints("Installed r.c");
}

#[test]
fn an_old_gems_database_is_read_and_never_written() {
    let world = World::new().env("GRASS_GEM_GRASS", "grass");
    copy_of_grass(&world, "grass");
    world.sh("cd grass; rm etc; mkdir etc; ln -s $(grass --config path)/etc/* etc/").succeeds();
    let database = "Base\t1.2.0\tsrc\t\nViews\t0.9.1\tlinux23\t\tBase\n";
    world.write("grass/etc/extensions.db", database);
    assert_eq!(world.installed(), ["Base 1.2.0", "Views 0.9.1"]);
    world.install(Package::new("Above", "1").depends("Base", "1.1"));
    world.refuses("uninstall Views", "which gem only reads");
    world.install(Package::new("Views", "2"));
    assert_eq!(world.installed(), ["Above 1.0.0", "Base 1.2.0", "Views 2.0.0"]);
    assert_eq!(world.read("grass/etc/extensions.db"), database);
}

#[test]
fn g_gem_takes_its_parameters_and_lists_as_it_does() {
    let world = world_with_official();
    world.gem("restore").succeeds();
    let same = |flags: &str| {
        let [theirs, ours] = ["g.extension", "g.gem"]
            .map(|program| world.in_grass(&format!("{program} {flags} 2>&1")).succeeds().stdout);
        assert_eq!(ours, theirs, "{flags}");
    };
    same("-a");
    g_extension_adds(&world, "r.theirs");
    world.add(Package::python("mine/r.local", ""));
    world.in_grass("g.gem r.basin; g.gem ext=r.local url=mine/r.local; g.gem r.a url=official branch=trunk prefix=other").succeeds();
    assert!(world.path("other/scripts/r.a").exists());
    ["-a", "-ag", "-a --q"].into_iter().for_each(same);

    let listed = world.in_grass("g.gem -l; g.gem -c; g.gem -g; g.gem -lt; g.gem -at").succeeds();
    listed.prints("r.a\nr.basin\nr.bitpattern\nv.b\nr.a - The script r.a\n").prints(
        "name=v.b\ndescription=Counts 1–2 cells\nkeywords=statistics\nWater (HY)\n* r.a\nHY\n",
    );
    world
        .in_grass("g.gem r.a operation=remove; ls .grass8/addons/scripts/r.a")
        .succeeds()
        .says("not removed");
    world.in_grass("g.gem -f r.a operation=remove; g.gem -t HY; TMPDIR=$HOME g.gem -d v.b; ls g.gem*/v.b/main.c").succeeds();
    world.in_grass("g.gem -i v.b").fails_with("error");
    assert_eq!(world.installed().len(), 4);
}
