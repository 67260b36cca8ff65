//! GRASS's lists of addons hold only what all of their readers can take.

use crate::gui_files::starts_quietly;
use crate::package::{Package, python_tool, shell_tool};
use crate::views::CACHE;
use crate::world::World;

const HEADER: &str = "#%module\n#% description: Has a header\n#%end\n";

fn script(name: &str, before_parser: &str) -> Package {
    let text = python_tool("A script", "")
        .replace("gs.parser()", &format!("{before_parser}\ngs.parser()"));
    Package::python(name, "").file(&format!("{name}.py"), text)
}

fn listed(world: &World) -> String {
    world.in_grass("g.extension -a").succeeds().stdout
}

#[test]
fn a_tool_that_cannot_describe_itself_is_installed_and_left_out_with_the_reason() {
    let world = World::new();
    let prebuilt =
        |name: &str, text: String| Package::new(name, "1").binary(&format!("bin/r.{name}"), text);
    let shell = |name: &str, body: &str| {
        Package::empty(name).file(&format!("{name}.sh"), format!("#!/bin/sh\n{HEADER}{body}\n"))
    };
    let cases = [
        (
            Package::c("v.mute", "").file("main.c", "int main(void) { return 0; }"),
            "v.mute",
            "printed no XML",
        ),
        (script("r.quits", "raise SystemExit"), "r.quits", "printed no XML"),
        (script("r.chatty", "print('Loading', flush=True)"), "r.chatty", "does not start with"),
        (script("r.needy", "import absent_module"), "r.needy", "No module named 'absent_module'"),
        (script("r.newer", "from grass.script import absent"), "r.newer", "cannot import name"),
        (Package::python("r.old", "def f():\n    print 'x'"), "r.old", "SyntaxError"),
        (shell("r.never", "true"), "r.never", "printed no XML"),
        (shell("r.flood", "yes"), "r.flood", "printed more than 16 MiB"),
        (prebuilt("blank", shell_tool(" ", "")), "r.blank", "has no description"),
        (
            prebuilt("hollow", shell_tool("x", "").replace(">2<", "><")),
            "r.hollow",
            "empty <default>",
        ),
    ];
    world.install(script("r.good", "import sqlite3"));
    let mut reasons = Vec::new();
    for (package, tool, why) in cases {
        let said = format!("{tool} does not describe its interface: ");
        world.install(package).says(&said).says(why);
        assert!(!world.read(CACHE).contains(tool), "{tool}");
        reasons.push(said);
    }
    assert_eq!((world.installed().len(), listed(&world).as_str()), (11, "r.good\n"));
    starts_quietly(&world);
    world.gem("uninstall r.needy").succeeds();
    reasons.retain(|said| !said.contains("needy"));
    reasons.iter().fold(world.gem("doctor").succeeds(), |run, said| run.prints(said));
}

#[test]
fn a_tool_is_listed_once_it_answers_and_dropped_once_it_no_longer_does() {
    let world = World::new();
    let world = {
        let path = world.path("modules");
        world.env("PYTHONPATH", path.to_str().unwrap())
    };
    world.install(script("r.needy", "import helper")).says("you run `gem restore`");
    world.write("modules/helper.py", "");
    world.gem("doctor").fails_with("gem doctor --fix").prints("modules.xml is missing");
    world.gem("restore").succeeds();
    assert_eq!(listed(&world), "r.needy\n");

    world.write("modules/helper.py", "raise SystemExit");
    world.gem("doctor --fix").succeeds().prints("r.needy does not describe");
    assert_eq!(listed(&world), "");
}

#[test]
fn a_tool_may_need_its_hook_to_answer() {
    let world = World::new();
    let tool = shell_tool("Needs a file", "").replacen(
        '\n',
        "\ntest -e $GRASS_ADDON_BASE/ready || exit 1\n",
        1,
    );
    let package = Package::new("Late", "1").binary("bin/r.late", tool);
    world.install(package.file("post", "touch $INSTALL_BASE/ready"));
    assert_eq!(listed(&world), "r.late\n");
}

#[test]
fn a_silent_tool_that_the_first_release_listed_goes_with_the_next_change() {
    let world = World::new();
    world.install(script("r.quits", "raise SystemExit"));
    let forget = "import sqlite3; sqlite3.connect('.grass8/addons/etc/gem/extensions.db', isolation_level=None)\
                  .execute('UPDATE packages SET tools = json_remove(tools, ?)', ['$[0].probe'])";
    world.write("forget.py", forget);
    // g.extension drops gem's mark when it rewrites a list.
    world.write(
        ".grass8/addons/modules.xml",
        "<addons><task name=\"r.quits\"><description>x</description><keywords/></task></addons>",
    );
    world.sh("python3 forget.py").succeeds();
    world.install(Package::new("Other", "1")).says("r.quits does not describe");
    assert_eq!(listed(&world), "r.other\n");
}

#[test]
fn a_plain_script_is_not_run_and_any_other_leaves_nothing_in_the_home_folder() {
    let world = World::new();
    // Every script that runs imports GRASS's package, and so this.
    world.write("spy/sitecustomize.py", format!("open('{}', 'w')", world.path("ran").display()));
    let world = {
        let path = world.path("spy");
        world.env("PYTHONPATH", path.to_str().unwrap())
    };
    world.sh("$GEM new r.depth --lang python; $GEM install ./r.depth; $GEM doctor").succeeds();
    assert!(!world.path("ran").exists());
    world.install(script("r.busy", "import os\nopen(os.environ['HOME'] + '/litter', 'w')"));
    assert!(world.path("ran").exists() && !world.path("litter").exists());
    assert_eq!(listed(&world), "r.busy\nr.depth\n");
}

#[test]
fn every_reader_takes_the_lists_also_after_g_extension_has_rewritten_them() {
    let world = World::new();
    let bare = python_tool("Cut & fill <depth>", "").replace("# % keyword: hydrology\n", "");
    let odd = Package::empty("odd").file("r.odd.py", bare).file("data/a&b.csv", "1");
    world.install(odd);
    world.add(Package::python("r.theirs", ""));
    world.write(".grass8/addons/addons_paths.json", r#"{"tree":[]}"#);
    let readers = "g.search.modules -kg keyword=addon; g.search.modules -g keyword=depth | grep odd
        g.extension.all; g.manual -m r.odd | grep 'Cut & fill'; g.extension -ag
        xmllint --noout .grass8/addons/*.xml";
    for rewrite in ["true", "g.extension r.theirs url=$HOME/r.theirs >/dev/null"] {
        let run = world.in_grass(&format!("{rewrite}; {readers}")).succeeds();
        run.prints("r.odd\nr.odd\n")
            .prints("=Cut \u{ff06} fill \u{ff1c}depth")
            .says("Nothing to rebuild");
    }
    world.in_grass("g.extension -f r.odd operation=remove").succeeds();
    assert_eq!(world.installed(), ["r.theirs 0.0.0"]);
    assert!(!world.prefix("etc/r.odd/data/a&b.csv").exists());
}

#[test]
fn without_grass_the_installed_tools_keep_their_entries() {
    let world = World::new();
    world.install(script("r.a", "import sqlite3"));
    let folder = world.add(Package::new("Other", "1"));
    for command in ["restore", "doctor --fix", &format!("install {folder}")] {
        world.gem(&format!("--grass none --prefix .grass8/addons {command}")).succeeds();
        assert!(listed(&world).contains("r.a\n"), "{command}");
    }
}
