//! What gem refuses to ask pip for, and what it says when pip fails.

use super::{TRACE, Wheel, addon, world};
use crate::package::Package;
use crate::servers::Nginx;
use crate::world::World;

const INSTALL: &str = "install ./r.a --with-python-deps";

#[test]
fn a_guess_is_shown_as_one_and_taken_only_as_a_wheel() {
    let world = world();
    Wheel::new("mystery", "1.0").publish_source(&world, TRACE);
    world.add(addon("r.a", "mystery", ""));
    world.refuses(INSTALL, "takes a guess only as a wheel");

    Wheel::new("mystery", "0.9").requires("inner").publish(&world);
    Wheel::new("inner", "1.0").publish_source(&world, TRACE);
    world.refuses(INSTALL, "takes a guess only as a wheel");

    Wheel::new("mystery", "0.9").publish(&world);
    world.gem(INSTALL).succeeds().says("gem guessed the distribution from its name: mystery 0.9");
    assert!(!world.path("ran").exists());
}

#[test]
fn a_guess_must_provide_what_is_imported() {
    let world = world();
    Wheel::of("mystery", "other", "1.0").publish(&world);
    world.add(addon("r.a", "mystery", ""));
    world.refuses(INSTALL, "does not provide mystery, so it is someone else's");
    Wheel::new("mystery", "2.0").publish(&world);
    world.add(Package::python("r.a", "from mystery.client import Client"));
    world.refuses(INSTALL, "does not provide mystery.client.Client");
}

#[test]
fn pip_never_hears_of_a_private_name_or_of_one_that_is_provided() {
    let world = World::new().env("PIP_CONFIG_FILE", "/dev/null");
    let wheel = Wheel::of("lab-tools", "labkit", "1.0").write(&world, "www/simple/lab-tools");
    let server = Nginx::start(&world, "", "autoindex on;");
    let world = world.env("PIP_INDEX_URL", &server.url("simple"));
    let body = "import labkit\ndef work():\n  import _secret, utils, ogr, sibling_lib, gui_core, tomllib, own\n  from . import near";
    world.add(
        Package::python("repository/r.a", body)
            .file("own/__init__.py", "")
            .file("requirements.txt", "lab-tools\nos\ngrass"),
    );
    world.write("repository/library/sibling_lib.py", "");
    crate::git::commit(&world, "repository", "");
    for source in [
        "./repository/r.a",
        &format!("r.a --from file://{} --force", world.path("repository").display()),
    ] {
        world
            .gem(&format!("install {source} --with-python-deps"))
            .succeeds()
            .says("imports _secret, ogr, utils, which neither");
    }
    let log = world.read("access.log");
    assert!(
        log.contains(&wheel) && log.lines().all(|line| line.contains("/simple/lab-tools/")),
        "{log}"
    );
}

#[test]
fn a_name_from_the_addons_own_index_is_not_looked_up_on_the_default_one() {
    let world = World::new().env("PIP_CONFIG_FILE", "/dev/null");
    world.add(addon(
        "r.a",
        "labkit",
        "--extra-index-url https://me:secret@lab.invalid/simple\nlabkit",
    ));
    world
        .sh(&format!("unshare -rn $GEM {INSTALL}"))
        .fails_with("takes labkit from https://lab.invalid/simple")
        .says("PIP_EXTRA_INDEX_URL");
}

#[test]
fn a_module_for_one_feature_that_cannot_be_had_does_not_stop_the_install() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(Package::python(
        "r.a",
        "import kit\ndef export():\n  import nowhere\nprint('started')",
    ));
    world.gem(INSTALL).succeeds().says("r.a needs nowhere, which pip could not supply");
    world.in_grass("r.a --q; $GEM lock; $GEM sync --prefix other").succeeds().prints("started");
    assert_eq!(world.gem("query r.a --json").json()["stale"], false);
    world.gem("doctor").fails_with("1 fault").prints("pip finds no release of nowhere");

    world.add(addon("r.b", "kit", "kit\nnowhere"));
    world
        .refuses("install ./r.b --with-python-deps", "no release of nowhere")
        .says("--force installs the addon without");
    world
        .in_grass("$GEM install ./r.b --with-python-deps --force >&2; r.b --q")
        .succeeds()
        .prints("kit 1.0\n");
}

#[test]
fn a_missing_pip_is_one_error_whose_advice_works() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh("python3 -m venv --without-pip venv").succeeds();
    let venv = world.path("venv");
    let world = world.env("VIRTUAL_ENV", venv.to_str().unwrap());
    let error = world.refuses(INSTALL, "venv/bin/python3) has no pip").stderr;
    world.sh(error.split('`').nth(1).unwrap()).succeeds();
    world.gem(INSTALL).succeeds();
}

#[test]
fn an_index_that_is_down_or_refuses_is_one_error_even_with_force() {
    let world = World::new().env("PIP_CONFIG_FILE", "/dev/null").env("PIP_RETRIES", "0");
    world.add(Package::python("r.a", "def work():\n  import mystery"));
    let server = Nginx::start(&world, "", "return 403;");
    let world = world.env("PIP_INDEX_URL", &server.url("simple"));
    world.refuses(INSTALL, "pip cannot reach its package index").says("403");
    drop(server);
    world.refuses(&format!("{INSTALL} --force"), "/simple/mystery/: Connection refused\n");
}

#[test]
fn a_failed_build_is_one_error_and_keep_going_installs_the_others() {
    let world = world();
    Wheel::new("kit", "1.0")
        .publish_source(&world, "raise SystemExit('the header lab.h is missing')");
    world.add(addon("r.a", "kit", "kit"));
    world.refuses(INSTALL, "building it from source failed").says("the header lab.h is missing");
    world.add(Package::python("r.b", ""));
    world.gem(&format!("{INSTALL} ./r.b --keep-going")).fails_with("1 package failed");
    assert_eq!(world.installed().len(), 1);
}

#[test]
fn the_hashes_in_a_list_of_requirements_are_checked_before_anything_runs() {
    let world = world();
    Wheel::new("kit", "1.0").publish_source(&world, TRACE);
    world.add(addon("r.a", "kit", &format!("kit==1.0 \\\n  --hash=sha256:{}", "0".repeat(64))));
    world.refuses(INSTALL, "does not have a SHA-256 that is recorded for it");
    assert!(!world.path("ran").exists());
    world.sh("echo kit==1.0 --hash sha256:$(sha256sum <wheels/kit-1.0.tar.gz | cut -c-64) >r.a/requirements.txt").succeeds();
    world.gem(INSTALL).succeeds().prints("python kit 1.0");
}
