//! gem as a release lays it out, with the bundled packages prebuilt beside it. The binaries are
//! those that cargo built for the workspace's tests; `tests/release` tries the real ones.

use std::path::Path;

use crate::package::platform;
use crate::world::{GEM, World};

pub const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Lays a release with these packages out in `release/`, and puts its `bin/` first on `PATH`.
pub fn with_release(world: World, packages: &str) -> World {
    let (built, platform) = (Path::new(GEM).parent().unwrap().display(), platform());
    let script = format!(
        "mkdir -p release/bin release/lib/grass-gem release/work; cd release/work
         cp $GEM ../bin/gem; ln -s gem ../bin/g.gem
         for package in $(cd {CHECKOUT}/registry; echo {packages}); do
             $GEM pack $package --output source.tar.gz; tar -xf source.tar.gz
             for tool in $($GEM query $package | sed -n 's/^  tools//p' | tr -d ,); do
                 install -D {built}/${{tool//./-}} $package/{platform}/bin/$tool
             done
             tar -cf ../lib/grass-gem/$package.tar.gz $package
         done
         echo $PATH"
    );
    let rest = world.sh(&script).succeeds().stdout.lines().last().unwrap().to_owned();
    let path = format!("{}:{rest}", world.path("release/bin").display());
    world.env("PATH", &path)
}

#[test]
fn with_no_compiler_every_bundled_tool_installs_and_runs_in_grass() {
    let world = with_release(World::new(), "*");
    world.sh("mkdir tools; ln -s /usr/bin/* tools; rm -f tools/{cargo,cc,gcc,make}").succeeds();
    let script = format!("PATH=~/release/bin:~/tools unshare -rn {CHECKOUT}/tests/use-release gem");
    world.sh(&script).succeeds().prints("All is well");
}

#[test]
fn a_lock_file_holds_whether_a_package_was_prebuilt_or_compiled() {
    let world = with_release(World::with_cargo(), "Cogo");
    let builder = || world.gem("query Cogo --json").json()["builder"].clone();
    world
        .sh("mkdir links; ln -s ~/release/bin/gem links; links/gem install Cogo; gem lock")
        .succeeds();
    assert_eq!(builder(), "prebuilt");
    world
        .sh("gem uninstall Cogo; $GEM sync; $GEM lock other.lock; cmp gem.lock other.lock")
        .succeeds();
    assert_eq!(builder(), "cargo");
    world.sh("gem pack Cogo --output a.tar.gz; $GEM pack Cogo --output b.tar.gz; cmp a.tar.gz b.tar.gz").succeeds();
}

#[test]
fn binaries_that_are_damaged_or_of_another_release_are_not_used() {
    let world = with_release(World::new(), "Cogo");
    world.sh("gem test Cogo").succeeds().prints("its Rust tests are not run");
    world
        .sh("cd release/work; echo 0.9 > Cogo/version; tar -cf ../lib/grass-gem/Cogo.tar.gz Cogo")
        .succeeds();
    world.sh("gem install Cogo").fails_with("`cargo` is not on PATH").says("from another release");
    world
        .sh("truncate -s 5000 release/lib/grass-gem/Cogo.tar.gz; gem install Cogo")
        .fails_with("truncated");
    assert!(world.installed().is_empty());
}
