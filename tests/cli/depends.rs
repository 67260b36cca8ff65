use crate::package::Package;
use crate::world::World;

#[test]
fn every_unmet_line_is_named_at_once_and_force_overrides() {
    let world = World::new();
    world.install(Package::new("Terrain", "1.4"));
    let viewshed = Package::new("Viewshed", "1.2")
        .depends("Terrain", "2.0")
        .depends("GRASS", "99")
        .depends("Sun", "");
    let folder = world.add(viewshed);
    world
        .refuses(&format!("install {folder}"), "cannot install Viewshed 1.2.0")
        .says("needs Terrain >= 2.0, and 1.4.0 is installed")
        .says("needs GRASS >= 99, and this is 8.")
        .says("needs Sun, which is not installed");
    world.gem(&format!("install {folder} --force")).succeeds().says("warning: Viewshed needs Sun");
}

#[test]
fn a_need_for_grass_is_unmet_without_one() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1").depends("GRASS", "6.0.1"));
    world.refuses(&format!("install {folder} --grass none"), "no GRASS was found");
    world.gem(&format!("install {folder}")).succeeds();
}

#[test]
fn packages_on_one_command_line_install_in_order_of_need() {
    let world = World::new();
    let logged = |name| Package::new(name, "1").file("post", "echo $GEM_EXT_NAME >> $HOME/order");
    let top = world.add(logged("Top").depends("Middle", ">=1, <2"));
    let middle = world.add(logged("Middle").depends("Base", "1"));
    let base = world.add(logged("Base"));
    world.gem(&format!("install {top} {base} {middle}")).succeeds();
    assert_eq!(world.read("order"), "Base\nMiddle\nTop\n");
}

#[test]
fn a_bundled_package_comes_along_when_it_is_needed() {
    let world = World::new();
    world
        .install(Package::new("Terrain", "1").depends("grasskit", "1"))
        .prints("which Terrain needs");
    assert_eq!(world.gem("query GrassKit --json").json()["requested"], false);
    world.gem("install GrassKit").succeeds().prints("already installed");
    assert_eq!(world.gem("query GrassKit --json").json()["requested"], true);
}

#[test]
fn uninstall_refuses_while_another_package_needs_it() {
    let world = World::new();
    world.install(Package::new("Terra", "1"));
    world.install(Package::new("Terrain", "1"));
    world.install(Package::new("Viewshed", "1").depends("Terrain", "1"));
    world.refuses("uninstall Terrain", "Viewshed needs it");
    world.gem("uninstall Terra").succeeds();
    world.gem("uninstall Terrain Viewshed").succeeds();
    assert!(world.installed().is_empty());
}

#[test]
fn a_new_version_may_not_break_what_is_installed() {
    let world = World::new();
    world.install(Package::new("Terrain", "1.5"));
    world.install(Package::new("Viewshed", "1").depends("Terrain", ">=1.2, <2"));
    let two = world.add(Package::new("Terrain", "2"));
    world.refuses(&format!("install {two}"), "Viewshed 1.0.0 needs Terrain >=1.2, <2, not 2.0.0");
    world.gem("uninstall Terrain -f").succeeds().says("Viewshed needs it");
}

#[test]
fn one_command_installs_all_of_its_packages_or_none() {
    let world = World::new();
    let good = world.add(Package::new("Good", "1"));
    let bad = world.add(Package::new("Bad", "1").file("commands", "r.bad\nr.promised"));
    world.refuses(&format!("install {good} {bad}"), "it promises r.promised");
}
