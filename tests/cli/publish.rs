//! `gem publish`, keys, and prebuilt packages.

use crate::make::copy_of_grass;
use crate::package::Package;
use crate::world::{Run, World, grass_version};

impl World {
    /// Publishes to the folder `www`, with a key that the real minisign made.
    pub fn publish(&self, packages: impl IntoIterator<Item = Package>) -> Run {
        self.sh("test -e key || minisign -GW -s key -p key.pub").succeeds();
        let folders: Vec<String> = packages.into_iter().map(|package| self.add(package)).collect();
        self.gem(&format!("publish {} --to www --key key", folders.join(" "))).succeeds()
    }

    pub fn with_registry(packages: impl IntoIterator<Item = Package>) -> Self {
        let world = Self::new();
        world.publish(packages);
        world.gem("registry add lab www --key key.pub").succeeds();
        world
    }
}

#[test]
fn keys_and_signatures_work_with_minisign_both_ways() {
    let world = World::new().env("GRASS_GEM_KEY_PASSWORD", "sesame");
    world.add(Package::new("Terrain", "1"));
    let script = "$GEM keygen ours.key --no-password; $GEM publish Terrain-1 --to a --key ours.key; minisign -Vm a/index.json -p ours.pub
        minisign -Sm a/index.json -s ours.key; $GEM registry add a a --key ours.pub
        printf 'sesame\\nsesame\\n' | minisign -G -s theirs -p theirs.pub; $GEM publish Terrain-1 --to b --key theirs
        minisign -Vm b/index.json -p theirs.pub; $GEM registry add b b --key $(tail -n 1 theirs.pub); stat -c %a ours.key";
    world.sh(script).succeeds().prints("600\n");
    world.gem("keygen ours.key").fails_with("is taken");
    world.gem("publish --to a --key ours.pub").fails_with("not one of minisign's");
    world.gem("registry add c a --key ours.key").fails_with("not a minisign public key");
}

#[test]
fn a_published_version_never_changes_and_a_failure_publishes_nothing() {
    let world = World::with_registry([Package::new("Terrain", "1")]);
    world.publish([Package::new("Terrain", "1")]).prints("already published");
    world.add(Package::new("Terrain", "1").file("info", "changed"));
    world.add(Package::new("Other", "1"));
    world.add(Package::python("r.bare", ""));
    let state = || world.sh("find www -type f -exec cksum {} + | sort").stdout;
    let before = state();
    world
        .gem("publish Other-1 Terrain-1 --to www --key key --force")
        .fails_with("already published, with other content");
    world.gem("publish r.bare --to www --key key").fails_with("states no version");
    world
        .sh("minisign -GW -s other -p other.pub; $GEM publish Other-1 --to www --key other")
        .fails_with("which you did not give");
    assert_eq!(state(), before);
    world
        .sh("sed -i s/About/Abouz/ www/index.json; $GEM publish --to www --key key")
        .fails_with("does not match its signature");
}

#[test]
fn a_withdrawn_version_is_not_chosen_and_a_lock_still_gets_it() {
    let world = World::with_registry([Package::new("Terrain", "1"), Package::new("Terrain", "2")]);
    world.sh("$GEM install Terrain --prefix old; $GEM lock --prefix old; $GEM publish --withdraw terrain@2 --to www --key key").succeeds();
    world.refuses("install Terrain@2", "Terrain 2.0.0 was withdrawn");
    world.gem("install r.terrain").succeeds().prints("Terrain 1.0.0");
    world.sh("rm -r .cache; $GEM sync").succeeds().prints("Terrain 2.0.0");
}

#[test]
fn the_catalogue_has_the_manuals_and_runs_nothing_of_theirs() {
    let manual = "<h2>NOTES</h2><script>alert(1)</script><img src=map.png onerror=alert(2)><a href='javascript:alert(3)'>Read on</a>";
    let package = Package::python("r.a", "")
        .file("version", "1")
        .file("description", "&lt;script&gt;alert(4)")
        .file("r.a.html", manual)
        .file("map.png", "x");
    let world = World::with_registry([package]);
    let pages = ["index.html", "packages/r.a/index.html", "packages/r.a/1.0.0/r.a.html"]
        .map(|page| world.read(format!("www/{page}")));
    assert!(
        pages[0].contains("href=\"packages/r.a/index.html\"")
            && pages[1].contains("href=\"1.0.0/r.a.html\"")
    );
    assert!(
        pages[2].contains("Read on")
            && pages[2].contains("data:image/png;base64,eA==")
            && !pages[2].contains("alert")
    );
    assert!(pages.iter().all(|page| !page.contains("<script")));
    world.gem("search hydrology").prints("r.a  1.0.0  lab");
}

#[test]
fn binaries_are_chosen_by_platform_and_grass_and_else_the_source_is_built() {
    let world = World::with_registry([Package::c("r.c", "puts(\"ran\");").file("version", "1")]);
    world.sh("$GEM pack r.c --prebuilt -o c.tar.gz; $GEM publish c.tar.gz --to www --key key; rm -r .cache").succeeds();
    copy_of_grass(&world, "newer");
    world
        .sh("sed -i '/GRASS_HEADERS_VERSION/s/\".*\"/\"abc\"/' newer/include/grass/version.h")
        .succeeds();
    for (spec, prefix) in [("./c.tar.gz", "a"), ("r.c --from lab", "b")] {
        let run = world.gem(&format!("install {spec} --grass newer --prefix {prefix}")).succeeds();
        run.says("has binaries only for ")
            .says(&format!("{} (abc): building from source", grass_version()));
        world.sh(&format!("grep -c abc {prefix}/bin/r.c")).succeeds();
    }
    let world = world.with_only(&["grass"]);
    world.gem("install r.c --from lab").succeeds();
    world.env("PATH", "/usr/bin:/bin").in_grass("r.c --q").succeeds().prints("ran");
}

#[test]
fn a_first_publish_tells_how_users_add_it_and_the_authors_folder_is_not_mistaken_for_it() {
    let world = World::new();
    world.sh("$GEM new r.depth --lang python; $GEM keygen lab.key --no-password").succeeds();
    let run = world.gem("publish r.depth --to public --key lab.key").succeeds();
    let advice = run.stdout.lines().last().unwrap().replace("gem ", "").replace("URL", "public");
    world.gem(&advice).succeeds();
    world.gem("install r.depth").succeeds().says("Taking the folder ./r.depth");
}
