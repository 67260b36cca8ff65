//! Declared needs, needs that name a tool, and calls in scripts are all resolved together.

use crate::git::commit;
use crate::package::{Package, makefile, python_tool, shell_tool};
use crate::world::World;

/// A folder of several tools, each in a subfolder, as the official collection has them.
pub fn toolset(folder: &str, tools: &[&str]) -> Package {
    let name = folder.rsplit('/').next().unwrap();
    let top = makefile(name, &format!("SUBDIRS = {}", tools.join(" ")), "Dir", "parsubdirs");
    tools.iter().fold(Package::empty(folder).file("Makefile", top), |package, tool| {
        package
            .file(&format!("{tool}/Makefile"), makefile(tool, "", "Script", "script"))
            .file(&format!("{tool}/{tool}.py"), python_tool(tool, ""))
            .file(&format!("{tool}/{tool}.html"), "")
    })
}

fn caller(folder: &str, tool: &str) -> Package {
    Package::python(folder, &format!("gs.run_command('{tool}')"))
}

fn with_official(packages: impl IntoIterator<Item = Package>) -> World {
    let world = World::new();
    packages.into_iter().for_each(|package| drop(world.add(package)));
    let official = world.path("official");
    world.env("GRASS_GEM_OFFICIAL", official.to_str().unwrap())
}

fn names(world: &World) -> Vec<String> {
    world.installed().iter().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn a_toolset_whose_tool_is_called_is_a_dependency_of_the_caller() {
    let world = with_official([toolset("official/src/raster/r.pair", &["r.pair.a", "r.twin"])]);
    let run = world.install(caller("r.caller", "r.twin")).prints("whose r.twin r.caller calls");
    assert!(!run.stderr.contains("warning"), "{run:?}");
    world.gem("autoremove").succeeds().prints("Every package is needed");
    world.refuses("uninstall r.pair", "r.caller needs it");
    world.sh("$GEM uninstall r.caller; $GEM autoremove").succeeds();
    assert_eq!(names(&world), [""; 0]);
}

#[test]
fn a_need_that_names_a_tool_backtracks_like_any_other() {
    let world = World::with_registry([
        Package::new("Lib", "1"),
        Package::new("Lib", "2"),
        Package::new("Extra", "1").depends("Lib", "<2"),
        Package::new("Left", "1").depends("Lib", "1"),
        Package::new("App", "1").depends("Left", "").depends("r.extra", ""),
    ]);
    world.gem("install App").succeeds();
    assert_eq!(world.installed(), ["App 1.0.0", "Extra 1.0.0", "Left 1.0.0", "Lib 1.0.0"]);
    world.refuses("uninstall Extra", "App needs it");
}

#[test]
fn a_called_addon_that_cannot_fit_is_left_out_with_the_reason() {
    let world = World::with_registry([Package::new("Helper", "1").depends("GRASS", "99")]);
    world.install(caller("r.caller", "r.helper")).says("Helper 1.0.0 needs GRASS >= 99");
    assert_eq!(names(&world), ["r.caller"]);
}

#[test]
fn from_comes_first_for_what_is_called_and_the_usual_sources_follow() {
    let world = with_official([
        caller("official/src/raster/r.helper", "r.both"),
        Package::python("official/src/raster/r.both", "# official"),
        caller("mine/r.caller", "r.helper"),
        Package::python("mine/r.both", "# mine"),
    ]);
    commit(&world, "mine", "");
    let from = format!("--from file://{}", world.path("mine").display());
    world.refuses(&format!("install r.helper {from}"), "has no package or tool of that name");
    world.gem(&format!("install r.caller {from}")).succeeds();
    assert_eq!(names(&world), ["r.both", "r.caller", "r.helper"]);
    assert!(world.read(world.prefix("scripts/r.both")).contains("# mine"));
}

fn with_tools(name: &str, version: &str, tools: &[&str]) -> Package {
    let add = |package: Package, tool: &&str| {
        package.binary(&format!("bin/{tool}"), shell_tool(tool, ""))
    };
    tools.iter().fold(Package::new(name, version), add)
}

#[test]
fn an_upgrade_keeps_a_needed_tool_or_follows_it_to_its_new_package() {
    let world = World::with_registry([
        with_tools("Kit", "1", &["r.cut"]),
        Package::new("App", "1").depends("r.cut", ""),
    ]);
    world.gem("install App").succeeds();
    world.publish([Package::new("Kit", "2")]);
    world.gem("upgrade").succeeds().says("the installed App 1.0.0 needs r.cut");
    world.refuses("install Kit@2", "the installed App 1.0.0 needs r.cut");
    assert_eq!(world.installed(), ["App 1.0.0", "Kit 1.0.0"]);

    world.publish([with_tools("Cutter", "1", &["r.cut"])]);
    world.gem("upgrade").succeeds().prints("Cutter 1.0.0, which App needs");
    world.refuses("uninstall Cutter", "App needs it");
    world
        .sh("$GEM doctor; $GEM lock; $GEM sync --prefix second; test -e second/bin/r.cut")
        .succeeds();
    world.sh("$GEM rollback; $GEM doctor; $GEM query --tree App").succeeds().prints("Kit 1.0.0");
}

#[test]
fn an_upgrade_that_drops_a_called_tool_warns_and_doctor_knows() {
    let world = World::with_registry([with_tools("Kit", "1", &["r.cut"])]);
    world.install(caller("r.caller", "r.cut"));
    world.publish([Package::new("Kit", "2")]);
    world
        .gem("upgrade")
        .succeeds()
        .says("r.caller calls r.cut")
        .says("new version of Kit lacks it");
    world.gem("doctor").fails_with("1 fault").prints("r.caller needs r.cut");
}

#[test]
fn installing_again_adds_what_no_deps_left_out() {
    let world = with_official([
        Package::python("official/src/raster/r.helper", ""),
        Package::python("official/src/raster/r.other", ""),
    ]);
    world.add(caller("mine/r.caller", "r.helper"));
    world.gem("install mine/r.caller --no-deps").succeeds();
    world.gem("install r.caller").succeeds().prints("r.helper");
    world.gem("install r.caller").succeeds().prints("is already installed");
    world.refuses("uninstall r.helper", "r.caller needs it");
}

#[test]
fn a_tool_of_grass_meets_a_need_and_other_unmet_needs_say_what_there_is() {
    let world = World::with_registry([Package::new("Old", "1")]);
    world.install(Package::new("Slopes", "1").depends("r.slope.aspect", ""));
    let run =
        world.sh("$GEM doctor; $GEM lock; $GEM sync --prefix second; $GEM query --tree").succeeds();
    assert!(!run.stderr.contains("warning") && !run.stdout.contains("missing"), "{run:?}");
    world.refuses("install r.slope.aspect", "one of GRASS's own tools");
    world.add(Package::new("App", "1").depends("Old", "2").depends("Absent", ""));
    world
        .refuses("install ./App-1", "Old >= 2, which is not installed, and there is only 1.0.0")
        .says("Absent, which is not installed, and no source has it");
    world.refuses("install Old --from labb", "did you mean lab?");
}
