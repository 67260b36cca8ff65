//! Environments in lock files.

use super::{PYPY, TRACE, Wheel, addon, world};
use crate::servers::Nginx;
use crate::world::World;

const LOCK: &str =
    "$GEM install ./r.a --with-python-deps --prefix first; $GEM lock --prefix first; rm -r .cache";

#[test]
fn sync_takes_the_locked_versions_and_is_then_done() {
    let world = world();
    Wheel::new("kit", "1.0").requires("small").publish(&world);
    Wheel::new("small", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh(LOCK).succeeds();
    let hash = world.sh("sha256sum <wheels/small-1.0-py3-none-any.whl").stdout;
    assert!(
        world.read("gem.lock").contains(&hash[..64])
            && world.read("gem.lock").contains("format = 2")
    );
    Wheel::new("kit", "2.0").publish(&world);
    world.gem("install ./r.a --with-python-deps").succeeds().prints("kit 2.0");
    world
        .in_grass("$GEM sync; r.a --q; $GEM lock again.lock; cmp gem.lock again.lock; $GEM sync")
        .succeeds()
        .prints("kit 1.0\n")
        .prints("Nothing to do");
    world.sh("sed -i 's/^hashes = .*/hashes = []/' gem.lock").succeeds();
    world.refuses("sync", "no valid version and hashes for the Python distribution kit==1.0");
}

#[test]
fn a_dry_run_and_a_changed_source_run_no_code() {
    let world = world();
    Wheel::new("kit", "1.0").publish_source(&world, "");
    world.add(addon("r.a", "kit", "kit"));
    world.sh(&format!("{LOCK}; $GEM sync --prefix second; rm -r .cache")).succeeds();
    Wheel::new("kit", "1.0").publish_source(&world, TRACE);
    world
        .gem("install ./r.a --with-python-deps --dry-run")
        .succeeds()
        .says("r.a would get from pip: kit");
    world.gem("sync --dry-run").succeeds();
    world.refuses(
        "sync --force --with-python-deps",
        "does not have a SHA-256 that is recorded for it",
    );
    assert!(!world.path("ran").exists());
}

#[test]
fn another_python_takes_its_own_wheel_of_the_same_release_from_an_index() {
    let world = World::new().env("PIP_CONFIG_FILE", "/dev/null");
    let link = |tag: &str| {
        let wheel = Wheel::new("kit", "1.0")
            .requires("old; python_version > '3.10'")
            .tag(tag)
            .write(&world, "www/simple/kit");
        let hash = world.sh(&format!("sha256sum <www/simple/kit/{wheel}")).stdout;
        format!("<a href='{wheel}#sha256={}'>{wheel}</a>", &hash[..64])
    };
    world.write("www/simple/kit/index.html", link("cp311-none-any") + &link("py39-none-any"));
    Wheel::new("old", "1.0").tag("cp311-none-any").write(&world, "www/simple/old");
    let server = Nginx::start(&world, "", "autoindex on;");
    let world = world.env("PIP_INDEX_URL", &server.url("simple"));
    world.add(addon("r.a", "kit", "kit"));
    world.sh(LOCK).succeeds();
    world
        .sh(&format!("{PYPY}; $GEM sync; $GEM sync"))
        .succeeds()
        .prints("python kit 1.0\n")
        .prints("Nothing to do");
    world.in_grass(&format!("{PYPY}; r.a --q")).succeeds().prints("kit 1.0\n");
    assert!(world.read("access.log").contains("py39-none-any.whl HTTP"));
}

#[test]
fn a_lock_that_does_not_fit_says_why_and_its_advice_works() {
    let world = world();
    Wheel::new("small", "1.0").install_for_user(&world);
    Wheel::new("small", "1.1").publish(&world);
    Wheel::new("kit", "2.0").field("Requires-Python: >=3.10").requires("small").publish(&world);
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh(&format!("{LOCK}; rm -r .local")).succeeds();
    world
        .refuses("sync", "kit 2.0 needs small, which Python 3.11")
        .says("`gem sync --with-python-deps`");
    world.gem("sync --with-python-deps --prefix second").succeeds().prints("kit 2.0, small 1.1");

    let world = world.env("GRASS_PYTHON", "pypy3");
    world
        .refuses("sync", "the lock file do not fit Python 3.9")
        .says("requires a different Python");
    world.gem("sync --with-python-deps").succeeds().prints("kit 1.0");
}

#[test]
fn a_repository_is_pinned_by_its_commit() {
    let world = world();
    Wheel::new("kit", "1.0").publish_source(&world, "");
    let commit = crate::git::commit(&world, "kit-1.0", "");
    world.add(addon(
        "r.a",
        "kit",
        &format!("-e git+file://localhost{}#egg=kit", world.path("kit-1.0").display()),
    ));
    world.sh(&format!("rm wheels/*; {LOCK}; grep {commit} gem.lock")).succeeds();
    world.write("kit-1.0/backend.py", "1/0");
    crate::git::commit(&world, "kit-1.0", "");
    world.in_grass("$GEM sync >&2; r.a --q").succeeds().prints("kit 1.0\n");
}

#[test]
fn a_release_without_a_wheel_for_this_python_is_told_from_one_that_is_gone() {
    let world = world();
    Wheel::new("kit", "1.0").tag("cp311-none-any").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh(LOCK).succeeds();
    world
        .sh(&format!("{PYPY}; $GEM sync"))
        .fails_with("kit 1.0 has wheels, but none for Python 3.9");
    world.sh("rm wheels/*; $GEM sync").fails_with("pip finds no release of kit==1.0");
}
