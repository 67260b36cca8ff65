use crate::package::Package;
use crate::world::World;

fn hooked(version: &str) -> Package {
    Package::new("Terrain", version)
        .file("post", "#!/bin/sh\r\necho $GEM_ACTION $INSTALL_BASE $INSTALL_TYPE $GEM_FORCE$GEM_VERBOSE$GEM_GUI $(cat version) >> $HOME/log\r\n")
        .file("uninstall", "echo removing $UNINSTALL_BASE >> $HOME/log; rm -f $UNINSTALL_BASE/bin/r.terrain")
}

#[test]
fn hooks_run_on_install_and_uninstall_only() {
    let world = World::new();
    let folder = world.add(hooked("1"));
    for looking in ["query", "details", "license", "test", "pack", "clean", "install --dry-run"] {
        world.gem(&format!("{looking} {folder}")).succeeds();
    }
    world.gem(&format!("install {folder} --no-hooks")).succeeds();
    world.gem("uninstall Terrain --dry-run").succeeds();
    world.gem("uninstall Terrain --no-hooks").succeeds();
    assert!(!world.path("log").exists());

    world.gem(&format!("install -f {folder}")).succeeds();
    std::fs::remove_dir_all(world.path(&folder)).unwrap();
    world.gem("uninstall Terrain").succeeds();
    let (prefix, platform) = (world.path(".grass8/addons"), crate::package::platform());
    assert_eq!(
        world.read("log"),
        format!("INSTALL {0} {platform} 100 1\nremoving {0}\n", prefix.display())
    );
}

#[test]
fn the_old_versions_hook_cannot_delete_the_new_versions_tool() {
    let world = World::new();
    world.install(hooked("1"));
    world.install(hooked("2"));
    world.gem("run r.terrain").succeeds().prints("Terrain 2");
}

#[test]
fn a_failing_post_undoes_the_install() {
    let world = World::new();
    let failing = Package::new("Terrain", "2").binary("etc/new/data", "x");
    let folder = world
        .add(failing.file("post", "rm $INSTALL_BASE/bin/r.terrain; echo no licence key; exit 3"));
    world
        .refuses(&format!("install {folder}"), "`post` hook of Terrain exited with status 3")
        .says("no licence key");
    assert!(!world.path(".grass8").exists());
    world.install(Package::new("Terrain", "1"));
    world.refuses(&format!("install {folder}"), "no licence key");
    world.gem("run r.terrain").prints("Terrain 1");
}

#[test]
fn a_failing_uninstall_hook_keeps_the_package() {
    let world = World::new();
    world.install(Package::new("Terrain", "1").file("uninstall", "exit 1"));
    world.refuses("uninstall Terrain", "--no-hooks");
    world.gem("uninstall Terrain --force").succeeds().says("`uninstall` hook");
}

#[test]
fn a_hook_may_query_but_not_change_its_prefix() {
    let world = World::new();
    world.install(Package::new("Base", "1"));
    let folder =
        world.add(Package::new("Terrain", "1").file("post", "$GEM query && $GEM uninstall Base"));
    world
        .refuses(&format!("install {folder}"), "a hook cannot change the prefix")
        .says("About Base");
}
