//! `gem history` and `gem rollback`.

use crate::package::Package;
use crate::world::World;

#[test]
fn each_change_rolls_back_to_the_exact_earlier_files_with_no_source_or_cache() {
    let world = World::new();
    world.install(Package::new("Base", "1").binary("etc/base/settings", "stock"));
    world.write(".grass8/addons/bin/r.terrain", "somebody's");
    world.write(".grass8/addons/etc/base/settings", "edited");
    world.add(Package::new("Base", "2").binary("etc/base/settings", "newer"));
    world.add(Package::new("Terrain", "1").file("uninstall", "touch $HOME/hooked"));
    world.add(Package::c("r.c", ""));
    let mut states = Vec::new();
    for command in
        ["install r.c", "install ./Terrain-1 --force", "install ./Base-2", "uninstall r.c Base"]
    {
        states.push(world.snapshot());
        world.gem(command).succeeds();
    }
    world
        .gem("history")
        .prints("install    Base 1.0.0 -> 2.0.0\n")
        .prints("uninstall  -r.c 0.0.0+");
    world.sh("rm -r .cache r.c Base-? Terrain-1").succeeds();
    world.gem("rollback --dry-run").succeeds().prints("Would roll back change 5");
    let saved = world.prefix("etc/base/settings.saved");
    while let Some(mut earlier) = states.pop() {
        world.gem("rollback").succeeds();
        let mut now = world.snapshot();
        [&mut now, &mut earlier].into_iter().for_each(|state| drop(state.remove(&saved)));
        assert_eq!(now, earlier);
    }
    assert!(!world.path("hooked").exists());
    world.gem("history").prints("(rolled back)");
    world.gem("rollback").succeeds();
    world.refuses("rollback", "no change to roll back");
}

#[test]
fn the_last_ten_changes_are_kept() {
    let world = World::new();
    (1..=12).for_each(|version| drop(world.install(Package::new("Terrain", &version.to_string()))));
    assert_eq!(std::fs::read_dir(world.prefix("etc/gem/history")).unwrap().count(), 10);
    (0..10).for_each(|_| drop(world.gem("rollback").succeeds()));
    world.gem("run r.terrain").prints("Terrain 2");
    world.refuses("rollback", "no longer kept");
    world.install(Package::new("Terrain", "20"));
    world.gem("history --forget").succeeds();
    assert!(!world.prefix("etc/gem/history").exists());
}
