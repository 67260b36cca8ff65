//! Many processes in one prefix.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::package::Package;
use crate::world::World;

#[test]
fn sixteen_writers_lose_no_update_and_readers_never_see_half_a_change() {
    let world =
        World::new().env("GRASS_GEM_GRASS", "none").env("GRASS_ADDON_BASE", ".grass8/addons");
    for n in 0..16 {
        world.add(Package::new(&format!("Left{n}"), "1"));
        world.add(Package::new(&format!("Right{n}"), "1"));
    }
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let read = || {
            while !done.load(Ordering::Relaxed) {
                let all = world.installed();
                let side = |start: &str| {
                    all.iter().filter_map(|name| name.strip_prefix(start)).collect::<Vec<_>>()
                };
                assert_eq!(side("Left"), side("Right"));
            }
        };
        (0..2).for_each(|_| drop(scope.spawn(read)));
        let round = "$GEM install ./Left$n-1 ./Right$n-1";
        let writer = format!(
            "{round}; $GEM uninstall Left$n Right$n; {round}; [ $((n % 2)) = 0 ] || $GEM uninstall Left$n Right$n"
        );
        let run = world.sh(&format!("for n in $(seq 0 15); do ({writer}) & all+=($!); done; for one in ${{all[@]}}; do wait $one; done"));
        done.store(true, Ordering::Relaxed);
        run.succeeds();
    });
    assert_eq!(world.installed().len(), 16);
    assert_eq!(world.gem("history --json").json().as_array().unwrap().len(), 56);
    world.gem("doctor").succeeds();
}

#[test]
fn a_waiting_process_says_for_whom_and_a_reader_does_not_wait() {
    let world = World::new();
    world.install(Package::new("Base", "1"));
    world.add(
        Package::new("Slow", "1")
            .file("post", "touch $HOME/inside; until [ -e $HOME/go ]; do sleep 0.02; done"),
    );
    let script = "$GEM install ./Slow-1 > /dev/null & first=$!; until [ -e inside ]; do sleep 0.02; done; $GEM query
        $GEM uninstall Base > /dev/null 2> said & until grep -q \"(process $first) to finish with $HOME\" said; do sleep 0.02; done; touch go; wait";
    world.write("script", script);
    assert_eq!(
        world.sh("timeout 60 bash -e script").succeeds().stdout,
        "Base  1.0.0  About Base\n"
    );
    assert_eq!(world.installed(), ["Slow 1.0.0"]);
}

#[test]
fn a_user_who_can_only_read_queries_and_runs_even_after_a_crash() {
    let world = World::new();
    world.install(Package::new("Base", "1"));
    world.add(Package::new("Terrain", "1"));
    let as_reader =
        "unshare -rm bash -ec 'mount --bind -o ro .grass8 .grass8; $GEM query; $GEM run r.base'";
    assert_eq!(world.sh(as_reader).succeeds().stderr, "");
    for point in ["moved in", "committing"] {
        world
            .sh(&format!("GRASS_GEM_CRASH_AT='{point}' $GEM install ./Terrain-1"))
            .says("crashing");
        let run = world.sh(as_reader).succeeds().says("unfinished");
        assert_eq!(run.stdout, "Base  1.0.0  About Base\nBase 1\n");
    }
}
