//! The `python-NAME` packages that gem's first release installed, and lock files that name them.

use super::{TRACE, Wheel, addon, world};
use crate::world::World;

/// The prefix has r.kit, which uses kit 1.0, and r.new, whose `modern` brought numpy 99.
fn old_world() -> World {
    let world = world();
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1-python");
    world
        .sh(&format!(
            "cp -a '{fixture}'/. .; tar xf prefix.tar.gz; mkdir .grass8; mv prefix .grass8/addons; $GEM restore"
        ))
        .succeeds();
    world
}

fn publish(world: &World) {
    Wheel::new("kit", "1.0").publish(world);
    Wheel::new("numpy", "99.0").publish(world);
    Wheel::new("modern", "1.0").requires("numpy>=99").publish(world);
}

#[test]
fn doctor_reports_a_package_that_hides_a_system_module_and_moves_it() {
    for has_index in [true, false] {
        let world = old_world();
        if has_index {
            publish(&world);
        }
        world.install(addon("r.old", "numpy", ""));
        world
            .gem("doctor")
            .fails_with("1 fault")
            .prints("python-numpy 99.0.0 hides the numpy of Python 3.11");
        let run =
            world.in_grass("$GEM doctor --fix >&2; r.new --q; r.kit --q; r.old --q").succeeds();
        assert!(run.stdout.starts_with("numpy 99.0\nkit 1.0\nnumpy 1."), "{run:?}");
        assert_eq!(world.installed().iter().filter(|name| name.starts_with("python-")).count(), 1);
        assert_eq!(world.gem("lock").succeeds().stderr.contains("no hash is known"), !has_index);
        world.in_grass("$GEM rollback; r.old --q").succeeds().prints("numpy 99.0\n");
    }
}

#[test]
fn an_upgraded_addon_keeps_its_shared_module_and_a_new_one_can_pin_another() {
    let world = old_world();
    Wheel::new("kit", "2.0").publish(&world);
    world.add(addon("r.two", "kit", "kit==2.0"));
    let script = "echo >>r.kit/r.kit.py; $GEM install ./r.kit; $GEM autoremove; $GEM install ./r.two --with-python-deps; r.kit --q; r.two --q";
    world.in_grass(script).succeeds().prints("kit 1.0\nkit 2.0\n");
}

#[test]
fn its_lock_file_syncs_and_a_dry_run_builds_no_source() {
    let world = old_world();
    world.sh("rm -r .grass8").succeeds();
    Wheel::new("kit", "1.0").publish_source(&world, TRACE);
    world.gem("sync --dry-run").succeeds().prints("python-kit");
    publish(&world);
    world.in_grass("$GEM sync; r.kit --q; r.new --q").succeeds().prints("kit 1.0\nnumpy 99.0\n");
    assert!(!world.path("ran").exists());
}
