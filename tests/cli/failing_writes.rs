//! Disks that fill, folders that refuse, and files that get in the way.

use crate::package::Package;
use crate::world::World;

/// Runs a script with mounts of its own.
fn with_mounts(world: &World, script: &str) -> crate::world::Run {
    world.write("script", script);
    world.sh("unshare -rm bash -euo pipefail script")
}

#[test]
fn a_disk_that_fills_at_any_point_gives_an_error_and_the_old_state() {
    let world = World::new();
    world.add(Package::new("Terrain", "1"));
    world.add(Package::new("Terrain", "2").binary("etc/t/data", vec![b'x'; 30_000]));
    // The cache is on another file system too.
    let script = r#"mkdir p; mount -t tmpfs -o size=4m none p; export GRASS_ADDON_BASE=$HOME/p GRASS_GEM_GRASS=none
        $GEM install ./Terrain-1; state() { $GEM query --json; find p -type f ! -name '*.db' -exec cksum {} + | sort; }
        old=$(state); used=$(df -k --output=used p | tail -n 1)
        for spare in $(seq 0 8 400); do
            mount -o remount,size=$((used + spare))k p
            if $GEM install ./Terrain-2 2> said; then [ ! -s said ]; echo "fits in $spare"; exec $GEM doctor; fi
            grep -E 'No space left|disk is full' said > /dev/null || { cat said; exit 2; }
            [ "$(state)" = "$old" ]; echo refused
        done"#;
    let run = with_mounts(&world, script).succeeds().prints("fits in").prints("All is well");
    assert!(run.stdout.matches("refused").count() > 5, "{run:?}");
}

#[test]
fn a_read_only_folder_in_the_prefix_gives_an_error_and_the_old_state() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    world.add(Package::new("Terrain", "2"));
    let before = world.snapshot();
    for command in ["install ./Terrain-2", "uninstall Terrain"] {
        let script = format!(
            "chmod 555 .grass8/addons/docs/man/man1; unshare --map-user=1000 --map-group=1000 $GEM {command}"
        );
        world.sh(&script).fails_with("Permission denied");
        assert_eq!(world.snapshot(), before);
    }
    world.sh("chmod 755 .grass8/addons/docs/man/man1").succeeds();
}

#[test]
fn a_file_put_in_the_way_after_the_plan_is_never_lost() {
    let world = World::new();
    let intrude = "mkdir -p $HOME/.grass8/addons/etc/t; echo mine > $HOME/.grass8/addons/etc/t/new";
    world.install(Package::new("Terrain", "1").file("uninstall", intrude));
    world.add(Package::new("Terrain", "2").binary("etc/t/new", "theirs"));
    let rules = format!(
        "all:\n\t{}\ninstall:\n\tmkdir $(GINSTALL_DST)/etc/t; echo theirs > $(GINSTALL_DST)/etc/t/new",
        intrude.replace('$', "$$")
    );
    world.add(Package::empty("Built").file("name", "Built").file("src/Makefile", rules));
    for (spec, message) in [("./Built", "no package owns it"), ("./Terrain-2", "File exists")] {
        world.gem(&format!("install {spec}")).fails_with(message);
        assert_eq!(world.read(world.prefix("etc/t/new")), "mine\n");
        world.gem("run r.terrain").prints("Terrain 1");
        assert_eq!(world.installed(), ["Terrain 1.0.0"]);
        std::fs::remove_file(world.prefix("etc/t/new")).unwrap();
    }
}

#[test]
fn where_the_file_system_cannot_lock_gem_says_so_and_stops() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    world.write(
        "nolock.c",
        "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }",
    );
    world.sh("gcc -shared -fPIC nolock.c -o nolock.so").succeeds();
    let library = world.path("nolock.so");
    let world = world.env("LD_PRELOAD", library.to_str().unwrap());
    world.refuses("uninstall Terrain", "No locks available").says("working locks");
    world.gem("run r.terrain").succeeds();
}
