//! `gem lock` and `gem sync`.

use crate::package::Package;
use crate::servers::Nginx;
use crate::world::World;

const SAME_FILES: &str = "diff -r -x gem -x extensions.xml";

#[test]
fn a_user_installs_locks_upgrades_rolls_back_and_reproduces_the_lock() {
    let author = World::new();
    let tool = |version| {
        Package::c("r.terrain", &format!("puts(\"{version}\");"))
            .file("version", version)
            .depends("Base", "1")
    };
    author.publish([Package::new("Base", "1"), tool("1.0")]);
    author.publish([tool("1.1")]);
    let server = Nginx::start(&author, "", "");

    let user = World::new();
    user.gem(&format!(
        "registry add lab {} --key {}",
        server.url(""),
        author.path("key.pub").display()
    ))
    .succeeds();
    user.sh("$GEM install r.terrain@1.0; $GEM lock a.lock; $GEM upgrade").succeeds();
    assert_eq!(user.installed(), ["Base 1.0.0", "r.terrain 1.1.0"]);
    user.sh("$GEM rollback; $GEM lock b.lock; cmp a.lock b.lock").succeeds();

    let other = World::new();
    other.gem(&format!("sync {} --prefix shared", user.path("a.lock").display())).succeeds();
    other.sh(&format!("{SAME_FILES} shared {}", user.prefix("").display())).succeeds();
}

#[test]
fn sync_makes_any_prefix_equal_in_one_change_from_every_kind_of_source() {
    let world = crate::git::world_with_official();
    world.add(Package::new("Terrain", "1"));
    world
        .sh("$GEM pack Terrain-1 -o t.tar.gz; $GEM install r.basin t.tar.gz; $GEM pin Terrain")
        .succeeds();
    world.install(Package::c("r.c", "puts(WORD);").file("main.c", "int main() { return 0; }"));
    world.gem("lock").succeeds();
    let lock = world.read("gem.lock");
    assert!(
        lock.contains("format = 1\n")
            && lock.contains("path = \"./t.tar.gz\"")
            && lock.contains("commit = "),
        "{lock}"
    );
    world.sh("git -C official branch -f grass8 trunk; rm -r .cache").succeeds();

    world.add(Package::new("Terrain", "2"));
    world.add(Package::new("Extra", "1"));
    let script = "export GRASS_ADDON_BASE=$HOME/other; $GEM install ./Terrain-2 ./Extra-1; $GEM pin Terrain; $GEM sync; $GEM lock again.lock; cmp gem.lock again.lock";
    world.sh(&format!("{script}; {SAME_FILES} other .grass8/addons")).succeeds();
    assert_eq!(world.gem("history --json --prefix other").json().as_array().unwrap().len(), 2);
    world.sh("$GEM unpin Terrain; rm .grass8/addons/scripts/r.a; $GEM sync; $GEM lock again.lock; cmp gem.lock again.lock").succeeds().prints("Installed r.a");
}

#[test]
fn sync_brings_python_modules() {
    let world = crate::python::world();
    crate::python::Wheel::new("terrain_kit", "1.5").publish(&world);
    world.add(Package::python("r.a", "import terrain_kit"));
    world.sh(&format!("$GEM install r.a --with-python-deps; $GEM lock; $GEM sync --prefix other; {SAME_FILES} other .grass8/addons")).succeeds();
}

#[test]
fn sync_fails_whole_if_content_differs_or_the_file_is_wrong() {
    let world = World::new();
    let folders =
        [world.add(Package::new("Base", "1")), world.add(Package::new("Terrain", "1"))].join(" ");
    world
        .sh(&format!("$GEM install {folders} --prefix first; $GEM lock --prefix first"))
        .succeeds();
    let lock = world.read("gem.lock");
    for (from, to, message) in [
        ("format = 1", "format = 7", "has format 7"),
        ("requested = true", "requested = yes", "gem.lock, line 8"),
        ("\"Terrain\"", "\"base\"", "lists base twice"),
        ("\"1.0.0\"", "\"1.1.0\"", "the lock file says 1.1.0"),
    ] {
        world.write("gem.lock", lock.replace(from, to));
        world.refuses("sync", message);
    }
    world.write("gem.lock", lock);
    world.write("Terrain-1/info", "changed");
    world.refuses("sync --force", "differs from the recorded hash");
    world.refuses("lock Terrain-1/info", "is not a lock file");
}
