//! The make builder, the build cache and `gem rebuild`.

use crate::package::{Package, c_tool, makefile, python_tool};
use crate::world::World;

/// A GRASS of the test's own in `folder`: links to Debian's, with a copy of its headers.
pub fn copy_of_grass(world: &World, folder: &str) {
    let script = format!(
        "G=$(grass --config path); mkdir '{folder}'; cd '{folder}'; ln -s $G/* .; rm include; cp -rL $G/include ."
    );
    world.sh(&script).succeeds();
}

fn toolbox(subfolders: &str) -> Package {
    let rules = "parsubdirs htmldir\ninstall: installsubdirs\n\t$(INSTALL_DATA) $(PGM).html $(INST_DIR)/docs/html/";
    Package::empty("r.box")
        .file("Makefile", makefile("r.box", &format!("SUBDIRS = {subfolders}"), "Dir", rules))
        .file("r.box.html", "<h2>DESCRIPTION</h2>All about the box.")
}

#[test]
fn c_and_cpp_build_outside_the_source_whatever_the_paths_and_locale() {
    let world = World::new();
    let home = world.path("my home/é");
    let world = world.env("LC_ALL", "C").env("XDG_CACHE_HOME", home.to_str().unwrap());
    copy_of_grass(&world, "my grass");
    let rules = makefile("r.plus", "LIBES = $(GISLIB)", "Module", "cmd\nLINK = $(CXX)")
        .replace('\n', "\r\n");
    let code = "#include <string>\nextern \"C\" int answer() { return std::to_string(42).size(); }";
    world.add(
        Package::c("my addons/r.plus", "printf(\"%d\\n\", answer());")
            .file("Makefile", rules)
            .file("a.cpp", code),
    );
    let listing = || world.sh("find 'my addons/r.plus' | sort; ls /usr/lib/grass*/").stdout;
    let before = listing();
    let gem = "$GEM --grass 'my grass' --prefix 'my addons/é'";
    world
        .sh(&format!("{gem} install 'my addons/r.plus'"))
        .succeeds()
        .says("export GRASS_ADDON_BASE=");
    world.sh(&format!("{gem} query")).prints("Counts 1–2 cells");
    assert!(world.read("my addons/é/modules.xml").contains("Counts 1–2 cells"));
    world.in_grass("'my addons/é/bin/r.plus' --q").succeeds().prints("2\n");
    assert_eq!(listing(), before);
}

#[test]
fn several_tools_share_a_c_library_that_is_built_first() {
    let world = World::new();
    let library = "MODULE_TOPDIR = ../..\nLIB_NAME = grass_box.$(GRASS_LIB_VERSION_NUMBER)\n\
                   include $(MODULE_TOPDIR)/include/Make/Lib.make\ndefault: lib\n";
    let slow =
        (0..300).map(|n| format!("int f{n}(int x) {{ return x * {n}; }}\n")).collect::<String>();
    let mut package = toolbox("lib r.box.a r.box.b")
        .file("lib/Makefile", library)
        .file("lib/a.c", slow + "int answer(void) { return 42; }");
    for tool in ["r.box.a", "r.box.b"] {
        package = package
            .file(
                &format!("{tool}/Makefile"),
                makefile(tool, "LIBES = $(GISLIB) -lgrass_box", "Module", "cmd"),
            )
            .file(&format!("{tool}/main.c"), c_tool("printf(\"%d\\n\", answer());"));
    }
    world.install(package).prints("r.box.a, r.box.b");
    world.in_grass("r.box.a --q; r.box.b --q").succeeds().prints("42\n42\n");
    assert!(world.read(world.prefix("docs/html/r.box.html")).contains("All about the box"));
    world.gem("uninstall r.box.a").succeeds();
    assert_eq!(world.files(), [""; 0]);
}

#[test]
fn two_tools_share_a_python_library_and_one_that_fails_stops_both() {
    let world = World::new();
    let library = "MODULE_TOPDIR = ../..\ninclude $(MODULE_TOPDIR)/include/Make/Other.make\n\
                   default:\n\t$(MKDIR) $(ETC)/r.box\n\t$(INSTALL_DATA) shared.py $(ETC)/r.box\n\
                   install:\n\tcp -r $(ETC)/r.box $(INST_DIR)/etc\n";
    let script =
        python_tool("Boxed", "gs.utils.set_path('r.box')\nimport shared\nprint(shared.word)");
    world.add(
        toolbox("lib r.box.a g.gui.box")
            .file("lib/Makefile", library)
            .file("lib/shared.py", "word = 'shared'")
            .file("r.box.a/Makefile", makefile("r.box.a", "", "Script", "script"))
            .file("r.box.a/r.box.a.py", &script)
            .file(
                "g.gui.box/Makefile",
                makefile("g.gui.box", "", "GuiScript", "guiscript\ninstall:"),
            ),
    );
    world.write("r.box/g.gui.box/g.gui.box.py", &script);
    world.gem("install r.box").succeeds();
    world.in_grass("r.box.a --q; g.gui.box --q").succeeds().prints("shared\nshared\n");
    world.gem("uninstall r.box").succeeds();

    world.write("r.box/g.gui.box/Makefile", makefile("g.gui.absent", "", "Script", "script"));
    world.refuses("install r.box", "make failed in g.gui.box").says("No rule to make target");
    world
        .gem("install r.box --force")
        .succeeds()
        .says("r.box is incomplete")
        .prints("tools  r.box.a\n");
}

#[test]
fn a_package_builds_against_the_library_of_one_that_it_depends_on() {
    let world = World::new();
    let library = "MODULE_TOPDIR = ../..\nLIB_NAME = base\ninclude $(MODULE_TOPDIR)/include/Make/Lib.make\n\
                   default: lib $(ARCH_INCDIR)/base.h\n";
    world.add(
        Package::empty("Base")
            .file("Makefile", library)
            .file("base.h", "#define MORE 1")
            .file("a.c", "int answer(void) { return 41; }"),
    );
    let user =
        Package::c("r.user", "\n#include <grass/base.h>\nprintf(\"%d\\n\", answer() + MORE);");
    world.add(
        user.file("Makefile", makefile("r.user", "LIBES = $(GISLIB) -lbase", "Module", "cmd"))
            .depends("Base", ""),
    );
    world.gem("install r.user Base").succeeds();
    world.in_grass("r.user --q").succeeds().prints("42\n");
}

#[test]
fn what_the_machine_lacks_is_named_with_its_package() {
    let world = World::new();
    world.add(Package::c("r.a", "\n#include <CGAL/Nothing.h>\n"));
    world.refuses("install r.a", "missing header: CGAL/Nothing.h (Debian package libcgal-dev)");
    world.refuses("install r.a -o CC=mpicc-absent", "mpicc-absent (Debian package libopenmpi-dev)");
    world.refuses("install r.a --grass none", "needs GRASS");
    copy_of_grass(&world, "bare");
    world.sh("rm -r bare/include").succeeds();
    world.refuses("install r.a --grass bare", "GRASS's development files, which ");
}

#[test]
fn options_override_a_flag_of_the_packager() {
    let world = World::new();
    copy_of_grass(&world, "grass");
    world.sh("echo 'LINK_FLAGS = -lonly-theirs' >> grass/include/Make/Platform.make").succeeds();
    world.add(Package::c("r.a", "puts(WORD);"));
    let word = r#"-DWORD=\"a\\\\x21\""#;
    world
        .refuses(&format!("install r.a -g grass -o '{word}'"), "cannot find -lonly-theirs")
        .says("the full log is ");
    world.gem(&format!("install r.a -g grass -o 'LINK_FLAGS= {word}'")).succeeds();
    world.in_grass("r.a --q").succeeds().prints("a");
}

#[test]
fn a_build_is_reused_until_something_that_went_into_it_changes() {
    let world = World::new();
    world.add(Package::c("r.a", "puts(\"one\");"));
    let mut number = 0;
    let mut builds = |more: &str| {
        number += 1;
        world
            .gem(&format!("install r.a --prefix p{number} {more}"))
            .succeeds()
            .stderr
            .contains("Building")
    };
    assert!(
        builds("") && !builds("") && builds("-o -O1") && !builds("-o -O1") && builds("--force")
    );
    world.sh("cmp p1/bin/r.a p2/bin/r.a; cmp p1/bin/r.a p5/bin/r.a").succeeds();
    world.sh("for f in .cache/grass-gem/builds/*; do truncate -s -9 $f; done").succeeds();
    assert!(builds("") && !builds(""));
    world.add(Package::c("r.a", "puts(\"two\");"));
    assert!(builds(""));

    world.gem("cache").succeeds().prints("finished builds");
    world.sh("touch -d 2001-01-01 $(ls .cache/grass-gem/builds/* | head -n 1)").succeeds();
    assert_eq!(world.gem("cache prune --json").json()["parts"][0]["entries"], 1);
    world.gem("cache clean").succeeds();
    assert_eq!(world.gem("cache --json").json()["bytes"], 0);
}

#[test]
fn after_a_grass_upgrade_only_c_addons_are_stale_and_one_command_rebuilds_them() {
    let world = World::new().env("GRASS_GEM_GRASS", "grass");
    copy_of_grass(&world, "grass");
    world.add(Package::c("r.c", "puts(WORD);"));
    world.gem(r#"install r.c -o '-DWORD=__FILE__'"#).succeeds();
    world.install(Package::python("r.py", ""));
    world.gem("rebuild").succeeds().prints("Nothing is stale");
    let origin = world.gem("query r.c --json").json()["source"].clone();
    world.sh("rm -r r.c .cache; sed -i '/GRASS_HEADERS_VERSION/s/\".*\"/\"newer\"/' grass/include/grass/version.h").succeeds();
    let stale = || {
        world
            .gem("query --json")
            .json()
            .as_array()
            .unwrap()
            .iter()
            .map(|p| p["stale"] == true)
            .collect::<Vec<_>>()
    };
    assert_eq!(stale(), [true, false]);
    world.gem("query").prints("(stale)").says("gem rebuild");
    let run = world.sh("unshare -rn $GEM rebuild --offline").succeeds().prints("Rebuilt r.c");
    assert!(!run.stdout.contains("r.py"));
    assert_eq!(stale(), [false, false]);
    assert_eq!(world.gem("query r.c --json").json()["source"], origin);
    world.sh("grep -c newer .grass8/addons/bin/r.c").succeeds();
}

#[test]
fn a_user_who_is_not_root_installs_beside_a_read_only_grass() {
    let world = World::new();
    world.add(Package::c("r.html", ""));
    world.add(
        Package::empty("r.md")
            .file("r.md.py", python_tool("M", ""))
            .file("r.md.md", "## NOTES\n*Marked*"),
    );
    world.add(Package::empty("r.bare").file("r.bare.py", python_tool("B", "")));
    let script = "G=$(grass --config path); mount --bind -o ro $G $G; unshare --map-user=1000 --map-group=1000 $GEM install r.html r.md r.bare";
    world.sh(&format!("unshare -rm bash -ec '{script}'")).succeeds();
    for (tool, text) in
        [("html", "Written by hand"), ("md", "<em>Marked</em>"), ("bare", "<b>input</b>=")]
    {
        assert!(world.read(world.prefix(&format!("docs/html/r.{tool}.html"))).contains(text));
    }
}
