//! One rule finds the addon in a folder, an archive and a repository.

use crate::git::commit;
use crate::package::{Package, makefile, python_tool};
use crate::world::World;

/// A toolset in `folder` whose first tool imports its library.
pub fn toolset(world: &World, folder: &str) {
    let import = "import os, sys\nsys.path.append(os.environ['GRASS_ADDON_BASE'] + '/etc/r.pair')\n\
                  import pair_lib\nprint(pair_lib.word)";
    world.add(Package::python(&format!("{folder}/r.pair.a"), import));
    world.add(Package::python(&format!("{folder}/r.pair.b"), ""));
    let rules = "default:\n\tmkdir -p $(ETC)/r.pair\n\tcp pair_lib.py $(ETC)/r.pair/\n\
                 install:\n\tcp -r $(ETC)/r.pair $(INST_DIR)/etc/\n";
    let top = makefile("r.pair", "SUBDIRS = r.pair.a r.pair.b lib", "Dir", "parsubdirs");
    world.add(
        Package::empty(folder)
            .file("Makefile", top + "install: installsubdirs\n")
            .file("lib/pair_lib.py", "word = 'shared'\n")
            .file(
                "lib/Makefile",
                format!("include $(MODULE_TOPDIR)/include/Make/Other.make\n{rules}"),
            ),
    );
}

/// The folder itself, its repository, and its archives as a user and a git host make them.
fn forms(world: &World, folder: &str) -> Vec<String> {
    let archives = format!(
        "git archive --prefix={folder}-main/ -o ../main.zip HEAD; \
         git archive -o ../{folder}.tar.gz HEAD; git bundle create -q ../{folder}.bundle HEAD;"
    );
    commit(world, folder, &archives);
    let url = format!("file://{}", world.path(folder).display());
    let files = ["", ".tar.gz", ".bundle"].map(|ending| format!("./{folder}{ending}"));
    files.into_iter().chain(["main.zip".to_owned(), url]).collect()
}

#[test]
fn every_form_of_the_same_files_gives_the_same_package() {
    let world = World::new();
    toolset(&world, "set");
    toolset(&world, "wrapped/src");
    world.add(Package::c("deep/bin/grass/r.deep", ""));
    world.add(Package::python("deep/examples/r.example", ""));
    world.write("deep/Makefile", "lint:\n\truff check\n");
    for folder in ["wrapped", "deep", "kit"] {
        world.write(&format!("{folder}/README.md"), "About it");
    }
    for tool in ["r.one.py", "r.two.PY"] {
        world.write(&format!("kit/scripts/{tool}"), python_tool("A tool", "import helper"));
    }
    world.write("kit/scripts/helper.py", "");
    for (folder, name) in
        [("set", "r.pair"), ("wrapped", "r.pair"), ("deep", "r.deep"), ("kit", "kit")]
    {
        let describe = |spec: &String| {
            let found = world.gem(&format!("query {spec} --json")).succeeds().json();
            ["name", "checksum", "builder", "commands"].map(|field| found[field].to_string())
        };
        let all: Vec<_> = forms(&world, folder).iter().map(describe).collect();
        assert!(
            all[0][0] == format!("{name:?}") && all.iter().all(|one| *one == all[0]),
            "{all:?}"
        );
    }
}

#[test]
fn one_tool_of_a_toolset_brings_the_library_and_an_addon_beside_it_stays_its_own() {
    let world = World::new();
    toolset(&world, "set");
    world.add(Package::python("set/r.extra", ""));
    let url = forms(&world, "set").pop().unwrap();
    let run = world.gem(&format!("install r.pair.a --from {url}")).succeeds();
    assert!(!run.stderr.contains("pair_lib"), "{run:?}");
    world.in_grass("r.pair.a input=x; r.pair.b input=x").succeeds().prints("shared");
    world
        .gem(&format!("install r.pair r.extra --from {url}"))
        .succeeds()
        .prints("Installed r.extra");
}

#[test]
fn a_collection_lists_its_addons_and_the_advice_works_in_every_form() {
    let world = World::new();
    world.add(Package::python("all/r.a", ""));
    toolset(&world, "all/tools/pair");
    world.write("all/scripts/v.loose.py", python_tool("Loose", ""));
    world.write("all/scripts/v.loose.HTML", "<h2>DESCRIPTION</h2>Its own words");
    for spec in forms(&world, "all") {
        let run = world
            .refuses(&format!("install {spec}"), "holds 3 addons")
            .says("r.a  r.pair  v.loose");
        let advice = run.stderr.split('`').collect::<Vec<_>>();
        let script = format!(
            "gem() {{ $GEM \"$@\"; }}; {}; {}; gem install v.loose --from {spec}; gem upgrade; gem lock; \
             gem sync --prefix other; grep -q 'own words' other/docs/html/v.loose.html; \
             rm -r other .grass8",
            advice[1], advice[3]
        );
        world.sh(&script).succeeds().prints("Installed r.a").prints("r.pair");
    }
}

#[test]
fn an_addon_in_a_subfolder_of_an_archive_upgrades_and_is_published_alone() {
    let world = World::new();
    world.write("lab/README.md", "About it");
    for version in ["1", "2"] {
        let Package { files, .. } = Package::new("Terrain", version);
        world.add(Package { folder: "lab/addon".into(), files });
        world
            .sh("tar czf lab.tar.gz lab; $GEM upgrade Terrain || $GEM install lab.tar.gz")
            .succeeds();
    }
    assert_eq!(world.installed(), ["Terrain 2.0.0"]);
    world.publish([Package::new("Other", "1")]);
    let script = "$GEM publish lab.tar.gz --to www --key key; $GEM registry add lab www --key key.pub; \
                  $GEM install Terrain --prefix other";
    world.sh(script).succeeds();
}

#[test]
fn data_that_several_scripts_share_is_installed_once() {
    let world = World::new();
    let read =
        "import os\nprint(len(open(os.environ['GRASS_ADDON_BASE'] + '/etc/r.two/data/t').read()))";
    let kit = Package::empty("Kit").file("name", "Kit").file("data/t", "x".repeat(70_000));
    world.install(
        kit.file("r.one.py", python_tool("1", "")).file("r.two.py", python_tool("2", read)),
    );
    world.in_grass("r.two input=x").succeeds().prints("70000");
    assert_eq!(world.sh("find .grass8 -type f -size 70000c | wc -l").stdout.trim(), "1");
    world.sh("$GEM doctor; $GEM uninstall Kit").succeeds();
    assert!(!world.prefix("etc/r.two").exists());
}

#[test]
fn a_files_ending_counts_in_any_letter_case() {
    let world = World::new();
    let tool = python_tool("Deep", "print('deep')").replacen("#!/usr/bin/env python\n", "", 1);
    for folder in ["loose", "built"] {
        world.write(&format!("{folder}/r.depth.PY"), &tool);
        world.write(&format!("{folder}/r.depth.Html"), "<h2>DESCRIPTION</h2>Its own words");
    }
    world.write("built/Makefile", makefile("r.depth", "", "Script", "script"));
    for spec in ["./loose", "./built", "loose/r.depth.PY", "r.depth --from loose"] {
        world.gem(&format!("install {spec}")).succeeds().prints("Installed r.depth");
        world.in_grass("r.depth input=x").succeeds().prints("deep");
        assert!(world.read(world.prefix("docs/html/r.depth.html")).contains("Its own words"));
        world.gem("uninstall r.depth").succeeds();
    }
}

#[test]
fn a_subfolder_with_no_makefile_does_not_fail_a_toolset_that_lists_every_subfolder() {
    let world = World::new();
    toolset(&world, "set");
    let top = makefile("r.pair", "SUBDIRS = $(sort $(dir $(wildcard */.)))", "Dir", "parsubdirs");
    world.write("set/Makefile", top + "install: installsubdirs\n");
    world.write("set/tests/data", "");
    world.write("set/r.pair.new/notes", "");
    world.gem("install ./set").succeeds().says("no Makefile for r.pair.new");
    world.in_grass("r.pair.a input=x").succeeds().prints("shared");
}

#[test]
fn a_wrong_name_in_the_makefile_and_a_function_of_another_grass_are_named_as_causes() {
    let world = World::new();
    world.add(Package::python("r.a", "").file("Makefile", makefile("r.b", "", "Script", "script")));
    world.refuses("install ./r.a", "its Makefile has PGM = r.b, and there is no script r.b.py");
    world.add(Package::c("r.old", "G_open_cell_old(\"a\", \"b\");"));
    // GCC treats such a call as an error from version 14 on.
    let run = world.refuses(
        "install ./r.old --options=-Werror=implicit-function-declaration",
        "this GRASS has no function G_open_cell_old",
    );
    assert!(!run.stderr.contains("to let that pass"), "{run:?}");
}

#[test]
fn a_script_is_named_alone_unless_it_shares_files_and_needs_no_ending() {
    let world = World::new();
    for file in ["d.top.sh", "grass/r.a", "grass/r.b", "kit/v.a.py", "kit/v.b"] {
        world.write(&format!("box/{file}"), python_tool("A tool", ""));
    }
    world.write("box/kit/helper.py", "");
    for spec in forms(&world, "box") {
        world.refuses(&format!("install {spec}"), "d.top  kit  r.a  r.b");
        world.gem(&format!("install r.a v.b --from {spec}")).succeeds();
        assert!(
            world.prefix("etc/v.b/helper.py").exists() && !world.prefix("scripts/r.b").exists()
        );
        world.gem("uninstall r.a kit").succeeds();
    }
    world.sh("tar czf 'My tools (1).tgz' -C box/kit .").succeeds();
    world
        .gem("install box/grass 'My tools (1).tgz'")
        .succeeds()
        .prints("grass-tools")
        .prints("My-tools");
}

#[test]
fn a_name_that_a_collection_has_twice_is_not_guessed() {
    let world = World::new();
    world.add(Package::python("all/grass7/r.a", ""));
    world.add(Package::python("all/grass8/r.a", ""));
    world.refuses("install r.a --from all", "more than one r.a: grass7/r.a, grass8/r.a");
    world.gem("install r.a --from all/grass8").succeeds();
}

#[test]
fn an_addon_may_link_to_what_its_repository_tracks_and_to_nothing_else() {
    let world = World::new();
    world.add(Package::python("lab/r.a", ""));
    world.write("lab/common/LICENSE", "Share alike");
    world
        .sh("cd lab; ln -s common/LICENSE; ln -s ../LICENSE r.a/license; ln -s ../common r.a/lib")
        .succeeds();
    for spec in forms(&world, "lab") {
        world.gem(&format!("license {spec}")).succeeds().prints("Share alike");
    }
    for target in ["../.git/config", "../untracked", "../../main.zip"] {
        world.sh(&format!("cd lab; echo x > untracked; ln -sf {target} r.a/bugs")).succeeds();
        world.refuses("install ./lab", "bugs is a link that leads out");
    }
}
