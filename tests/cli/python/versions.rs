//! Which versions an addon gets.

use super::{Wheel, addon, world};
use crate::package::Package;

#[test]
fn pip_is_held_to_the_versions_that_python_has() {
    let world = world();
    Wheel::new("numpy", "99.0").publish(&world);
    Wheel::new("modern", "2.0").requires("numpy>=99").publish(&world);
    Wheel::new("modern", "1.0").requires("numpy>=1").publish(&world);
    world.add(addon("r.a", "modern", "modern\nnumpy"));
    let done = world.gem("install ./r.a --with-python-deps --json").succeeds().json();
    assert_eq!(done["installed"][0]["environment"], serde_json::json!(["modern==1.0"]));
}

#[test]
fn an_addon_that_needs_another_numpy_gets_a_whole_set_or_the_conflict_is_named() {
    let world = world();
    Wheel::of("Pillow", "PIL", "1.0")
        .file("PIL/fast.so", "\0numpy.core\0")
        .install_for_user(&world);
    Wheel::new("plugin", "1.0").file("plugin/fast.so", "\0numpy.core\0").install_for_user(&world);
    Wheel::new("numpy", "99.0").publish(&world);
    Wheel::new("modern", "1.0").requires("numpy>=99").publish(&world);
    let body = "import modern, numpy, PIL\ntry:\n  import plugin\nexcept ImportError:\n  plugin = None\nprint(numpy.__version__, PIL.__version__, plugin)";
    world.add(Package::python("r.new", body));
    world.install(addon("r.old", "numpy", ""));
    world
        .refuses("install ./r.new --with-python-deps", "modern 1.0 needs numpy>=99")
        .says("has numpy 1.")
        .says("no release of pillow");

    Wheel::of("Pillow", "PIL", "7.0").publish(&world);
    world.gem("install ./r.new --with-python-deps").succeeds();
    world
        .in_grass("r.new --q; r.old --q; $GEM doctor")
        .succeeds()
        .prints("99.0 7.0 None\nnumpy 1.");

    world.add(Package::python("r.gdal", "import modern\nfrom osgeo import gdal"));
    world
        .refuses("install ./r.gdal --with-python-deps", "need numpy 99.0, and the osgeo of Python")
        .says("is compiled for numpy 1.");
}

#[test]
fn a_wheel_that_refuses_pythons_numpy_only_when_imported_gets_its_own() {
    let world = world();
    let check = "import numpy\nif numpy.__version__ < '9': raise ImportError('needs NumPy 9')\n__version__ = numpy.__version__";
    Wheel::new("arrows", "1.0").file("arrows/__init__.py", check).publish(&world);
    world.add(addon("r.a", "arrows", "arrows"));
    world
        .gem("install ./r.a --with-python-deps")
        .succeeds()
        .says("r.a has arrows from pip, but importing it fails: ImportError: needs NumPy 9");
    world.gem("doctor").fails_with("1 fault").prints("needs NumPy 9");

    Wheel::new("numpy", "99.0").publish(&world);
    let script = "$GEM rebuild r.a --with-python-deps --force; echo >>r.a/r.a.py; $GEM upgrade; $GEM doctor; r.a --q";
    world.in_grass(script).succeeds().prints("arrows 99.0\n");
}

#[test]
fn an_addons_own_part_of_a_namespace_comes_before_pythons() {
    let world = world();
    Wheel::of("plots", "mpl_toolkits/more", "1.0")
        .file("mpl_toolkits/__init__.py", "")
        .install_for_user(&world);
    Wheel::of("plots", "mpl_toolkits/more", "2.0").publish(&world);
    world.add(addon("r.a", "mpl_toolkits.more", "plots>=2"));
    world
        .in_grass("$GEM install ./r.a --with-python-deps; r.a --q")
        .succeeds()
        .prints("mpl_toolkits.more 2.0\n");
}

#[test]
fn a_call_that_later_releases_dropped_keeps_pip_to_an_earlier_one_if_there_is_one() {
    let world = world();
    world.sh("python3 -m venv venv").succeeds();
    Wheel::of("scikit-learn", "sklearn", "1.9").publish(&world);
    world.add(Package::python(
        "r.a",
        "import sklearn\ndef model():\n  return sklearn.LogisticRegression(multi_class='auto')",
    ));
    let install = ". venv/bin/activate; $GEM install ./r.a --with-python-deps --force";
    world
        .sh(install)
        .succeeds()
        .prints("scikit-learn 1.9")
        .says("r.a was written for scikit-learn<1.8, and gets a later release");
    for version in ["1.6", "1.7"] {
        Wheel::of("scikit-learn", "sklearn", version).publish(&world);
    }
    world.sh(install).succeeds().prints("scikit-learn 1.7");
    world
        .sh(&format!("echo 'scikit-learn<1.7' >limits; export PIP_CONSTRAINT=limits; {install}"))
        .succeeds()
        .prints("scikit-learn 1.6");

    // No release has both calls, so it keeps to those that have one.
    let calls = "import sklearn\ndef model():\n  sklearn.cross_val_predict(sklearn.LogisticRegression(multi_class='auto'), fit_params={})";
    world.add(Package::python("r.a", calls));
    world
        .sh(install)
        .succeeds()
        .prints("scikit-learn 1.7")
        .says("written for scikit-learn<1.6, and");
    Wheel::of("scikit-learn", "sklearn", "1.5").publish(&world);
    let run = world.sh(install).succeeds().prints("scikit-learn 1.5");
    assert!(!run.stderr.contains("written for"), "{run:?}");
}

#[test]
fn pkg_resources_comes_from_a_setuptools_that_has_it_also_for_a_wheel_that_does_not_ask() {
    let world = world();
    world.sh("python3 -m venv venv; venv/bin/pip uninstall --yes setuptools").succeeds();
    Wheel::of("setuptools", "pkg_resources", "81.0").publish(&world);
    Wheel::new("setuptools", "82.0").publish(&world);
    Wheel::new("kit", "1.0")
        .file("kit/__init__.py", "from pkg_resources import __version__")
        .publish(&world);
    world.add(addon("r.a", "pkg_resources", ""));
    world.add(addon("r.b", "kit", "kit"));
    let script =
        "export GRASS_PYTHON=$PWD/venv/bin/python; $GEM install ./r.a ./r.b --with-python-deps
        $GEM lock; $GEM uninstall r.a r.b; $GEM sync; $GEM doctor; r.a --q; r.b --q";
    world.in_grass(script).succeeds().prints("pkg_resources 81.0\nkit 81.0\n");
}

#[test]
fn a_pure_distribution_is_replaced_alone_and_what_uses_it_is_kept_consistent() {
    let world = world();
    Wheel::new("base_kit", "1.0").install_for_user(&world);
    Wheel::new("plugin", "1.0").requires("base_kit<2").install_for_user(&world);
    Wheel::new("base_kit", "2.0").publish(&world);
    Wheel::new("plugin", "2.0").requires("base_kit>=2").publish(&world);
    let body = "import base_kit, plugin, numpy\nprint(base_kit.__version__, plugin.__version__, numpy.__file__)";
    world.add(Package::python("r.a", body).file("requirements.txt", "base_kit>=2"));
    world.gem("install ./r.a --with-python-deps").succeeds();
    world.in_grass("r.a --q").succeeds().prints("2.0 2.0 /usr/lib/");
}
