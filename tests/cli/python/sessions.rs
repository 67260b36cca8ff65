//! Which Python runs an addon, and what happens when that changes.

use super::{PYPY, Wheel, addon, world};
use crate::package::{Package, python_tool};

const VENV: &str = "python3 -m venv --without-pip --system-site-packages";

#[test]
fn an_addon_and_gem_choose_the_same_python_in_every_kind_of_session() {
    let world = world();
    world.install(Package::python(
        "r.which",
        "import sys\nprint(sys.executable)\nif sys.argv[2:]: import absent",
    ));
    world.write("stray/python3", "#!/bin/sh\nexit 9\n");
    // One copy of GRASS stands for conda's, and another for 8.5.
    world
        .sh(&format!(
            "for name in 'my venv' chosen conda; do {VENV} \"$name\"; done; mkdir conda/conda-meta
         cp -rsL $(grass --config path) conda/grass84 || true; cp -a conda/grass84 new
         rm new/etc/VERSIONNUMBER; echo '8.5.0 abc' >new/etc/VERSIONNUMBER"
        ))
        .succeeds();
    for (variables, expected) in [
        ("PATH=$HOME/stray:$PATH", "/usr/bin/python3"),
        ("VIRTUAL_ENV=\"$HOME/my venv\"", "my venv/bin/python3"),
        ("VIRTUAL_ENV=$HOME/removed", "/usr/bin/python3"),
        ("VIRTUAL_ENV=\"$HOME/my venv\" GRASS_PYTHON=$HOME/chosen/bin/python", "chosen/bin/python"),
        ("VIRTUAL_ENV=$HOME/chosen GRASS_PYTHON=/usr/bin/python3", "/usr/bin/python3"),
        (
            "VIRTUAL_ENV=$HOME/chosen GRASS_PYTHON=/usr/bin/python3 GISBASE=$HOME/new",
            "chosen/bin/python3",
        ),
        ("GRASS_PYTHON=pypy3", "/usr/bin/pypy3"),
        ("CONDA_PREFIX=$HOME/conda CONDA_DEFAULT_ENV=lab", "conda/bin/python3"),
        ("CONDA_PREFIX=$HOME/conda CONDA_DEFAULT_ENV=base", "/usr/bin/python3"),
        ("GISBASE=$HOME/conda/grass84", "conda/bin/python3"),
    ] {
        let run = world
            .in_grass(&format!(
                "export {variables}; r.which --q; $GEM install ./r.which --force --dry-run"
            ))
            .succeeds();
        let python = run.stdout.lines().next().unwrap().to_owned();
        assert!(python.ends_with(expected), "{variables}: {run:?}");
        run.says(&format!("({python}) lacks: absent"));
    }
}

#[test]
fn a_script_keeps_its_docstring_and_its_arguments() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    let start = "#!/usr/bin/python\n\n'''Text'''\nfrom __future__ import annotations\n";
    let body = "import sys, kit\nprint(__doc__, sys._getframe().f_lineno, sys.argv[1:])";
    let script = python_tool("A", body).replacen("#!/usr/bin/env python\n", start, 1);
    let line = script.lines().count();
    world.write("r.a.py", script);
    world
        .in_grass("$GEM install r.a.py --with-python-deps; r.a 'input=a $b' --q")
        .succeeds()
        .prints(&format!("Text {} ['input=a $b', '--q']", line + 1));
    // An installed script is a fit start for a new addon, which has the first one's line numbers.
    world.sh("sed 's/, kit//' .grass8/addons/scripts/r.a >r.b.py").succeeds();
    world.in_grass("$GEM install r.b.py; r.b --q").succeeds().prints(&format!("Text {line} "));
}

#[test]
fn a_new_python_is_noticed_and_mended_and_the_old_one_still_works() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh("$GEM install ./r.a --with-python-deps; rm -r r.a .cache").succeeds();
    world
        .in_grass(&format!("{PYPY}; $GEM query; r.a --q || $GEM doctor"))
        .prints("(stale)")
        .says("r.a has its modules only for another Python")
        .prints("r.a has its Python modules for Python 3.11 in /usr, and this is Python 3.9");
    world
        .in_grass(&format!("{PYPY}; $GEM rebuild >&2; r.a --q; $GEM doctor; $GEM rebuild"))
        .succeeds()
        .prints("kit 1.0\n")
        .prints("Nothing is stale");
    world.in_grass("r.a --q; $GEM doctor").succeeds().prints("kit 1.0\n");
}

#[test]
fn a_virtual_environment_borrows_modules_and_its_own_come_first() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh(&format!("$GEM install ./r.a --with-python-deps; {VENV} venv")).succeeds();
    let script = ". venv/bin/activate; r.a --q; $GEM doctor --quiet; echo __version__ = 5 >$(echo venv/lib/*/site-packages)/kit.py; r.a --q";
    assert_eq!(world.in_grass(script).succeeds().stdout, "kit 1.0\nkit 5\n");
}

#[test]
fn a_module_that_python_loses_makes_the_environment_stale() {
    let world = world();
    Wheel::new("small", "1.0").install_for_user(&world);
    Wheel::new("small", "2.0").publish(&world);
    Wheel::new("kit", "1.0").requires("small").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.sh("$GEM install ./r.a --with-python-deps; rm -r .local").succeeds();
    assert_eq!(world.gem("query r.a --json").json()["stale"], true);
    world.gem("doctor").fails_with("1 fault").prints("r.a needs small, which neither");
    world.gem("rebuild").succeeds().prints("kit 1.0, small 2.0");
}

#[test]
fn the_command_in_the_warning_works_as_it_is_printed() {
    let world = world();
    Wheel::of("scikit-image", "skimage", "1.0").publish(&world);
    world.add(addon("r.a", "skimage", ""));
    let warning = world
        .gem("install ./r.a --prefix 'my addons'")
        .succeeds()
        .says("lacks: skimage (from scikit-image)\n")
        .stderr;
    let command = warning.split('`').nth(1).unwrap().replacen("gem", "$GEM", 1);
    // Only the installed files are left.
    world.in_grass(&format!("rm -r r.a .cache; {command}; $GEM doctor --prefix 'my addons'; 'my addons/scripts/r.a' --q")).succeeds().prints("skimage 1.0\n");
}

#[test]
fn a_bare_virtual_environment_lacks_what_grasss_library_imports() {
    let world = world();
    world.add(Package::python("r.a", "def work():\n  from grass.script import array"));
    let run =
        world.sh("python3 -m venv --without-pip venv; . venv/bin/activate; $GEM install ./r.a");
    run.succeeds().says("lacks: numpy\n").says("this Python has no pip, so first run `");
}
