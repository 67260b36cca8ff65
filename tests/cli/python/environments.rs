//! What an environment holds, who sees it, and how it follows its addon.

use std::os::unix::fs::MetadataExt;

use super::{Wheel, addon, has_shared_files, world};
use crate::package::{Package, makefile};

#[test]
fn two_addons_have_two_versions_and_a_third_sees_neither() {
    let world = world();
    ["1.0", "2.0"].into_iter().for_each(|version| Wheel::new("kit", version).publish(&world));
    world.add(addon("r.one", "kit", "kit==1.0"));
    world.add(addon("r.two", "kit", "kit==2.0"));
    world.add(Package::python(
        "r.none",
        "import importlib.util as u\nprint('seen' if u.find_spec('kit') else 'unseen')",
    ));
    world.add(Package::python(
        "r.calls",
        "import kit\ngs.run_command('r.none', quiet=True)\ngs.run_command('r.one', quiet=True)",
    ));
    world
        .gem("install ./r.one ./r.two ./r.none ./r.calls --with-python-deps")
        .succeeds()
        .prints("python kit 1.0");
    let run = world.in_grass("r.one --q; r.two --q; r.calls --q; ln -s $(which r.two) link; ./link --q; python3 $(which r.one) --q");
    assert_eq!(run.succeeds().stdout, "kit 1.0\nkit 2.0\nunseen\nkit 1.0\nkit 2.0\nkit 1.0\n");
    world.sh("test ! -e .local; $GEM doctor").succeeds();
    assert_eq!(world.installed().len(), 4);
    world.gem("install ./r.one --with-python-deps").succeeds().prints("already installed");
}

#[test]
fn an_installed_addon_that_is_called_gets_its_modules_too() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.install(addon("r.called", "kit", "kit"));
    world.add(Package::python("r.a", "gs.run_command('r.called', quiet=True)"));
    world
        .in_grass("$GEM install ./r.a --with-python-deps >&2; r.a --q")
        .succeeds()
        .prints("kit 1.0\n");
    assert_eq!(world.gem("history --json").json().as_array().unwrap().len(), 2);
}

#[test]
fn the_workers_that_an_addon_starts_have_its_modules() {
    let world = world();
    Wheel::new("kit", "1.0")
        .file(
            "kit/work.py",
            "import os\nprint('worker', os.environ['PYTHONPATH'].count('environments'))",
        )
        .publish(&world);
    let body = "import kit, multiprocessing, subprocess, sys\nif __name__ == '__main__':\n  \
        subprocess.run([sys.executable, '-m', 'kit.work'], check=True)\n  \
        print(multiprocessing.get_context('spawn').Pool(1).apply(eval, ['__import__(\"kit\").__version__']))";
    world.add(Package::python("r.a", body));
    world.gem("install ./r.a --with-python-deps").succeeds();
    assert_eq!(world.in_grass("r.a --q").succeeds().stdout, "worker 0\n1.0\n");
}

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
        .says("r.a was written for scikit-learn<1.8, and Python");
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

#[test]
fn equal_files_are_stored_once_and_the_second_addon_needs_no_pip() {
    let world = world();
    for version in ["1.0", "2.0"] {
        Wheel::new("kit", version).file("kit/table.dat", [7; 100_000]).publish(&world);
    }
    for (name, requirement) in [("r.a", "kit<2"), ("r.b", "kit<2"), ("r.c", "kit")] {
        world.add(addon(name, "kit", requirement));
        let run = world.gem(&format!("install ./{name} --with-python-deps")).succeeds();
        assert_eq!(run.stderr.contains("Resolving"), name != "r.b", "{run:?}");
    }
    let tables = world.sh("find .grass8 -name table.dat").stdout;
    let inodes: Vec<u64> =
        tables.lines().map(|file| world.path(file).metadata().unwrap().ino()).collect();
    assert!(matches!(inodes[..], [one, other] if one == other), "{tables}");
    world
        .in_grass("$GEM uninstall r.a; $GEM history --forget; r.b --q")
        .succeeds()
        .prints("kit 1.0");
}

#[test]
fn an_environment_is_upgraded_rolled_back_and_removed_with_its_addon() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.gem("install ./r.a --with-python-deps").succeeds();
    Wheel::new("kit", "2.0").publish(&world);
    for (script, version) in [
        ("echo >>r.a/r.a.py; $GEM upgrade; $GEM autoremove", "1.0"),
        ("echo 'kit>1' >r.a/requirements.txt; $GEM upgrade", "2.0"),
        ("rm -r wheels/* .cache; $GEM rollback; $GEM doctor", "1.0"),
    ] {
        let run = world.in_grass(&format!("({script}) >&2; r.a --q")).succeeds();
        assert_eq!(run.stdout, format!("kit {version}\n"));
    }
    world.gem("uninstall r.a").succeeds();
    assert!(world.files().is_empty() && !has_shared_files(&world));
    world
        .in_grass("$GEM rollback --quiet; r.a --q; $GEM uninstall r.a; $GEM history --forget")
        .succeeds()
        .prints("kit 1.0\n");
    assert_eq!(world.sh("find .grass8 -name 'kit*'").stdout, "");
}

#[test]
fn the_cache_serves_offline_even_other_requirements_and_built_sources() {
    let world = world();
    Wheel::new("kit", "1.0").requires("small").publish(&world);
    Wheel::new("small", "1.0").publish_source(&world, "");
    world.add(addon("r.a", "kit", "kit"));
    world.add(addon("r.b", "small", "small>=1"));
    world.add(addon("r.c", "other", "other"));
    world.sh("$GEM install ./r.a --with-python-deps; $GEM lock; rm -r wheels/* .grass8").succeeds();
    world
        .in_grass("$GEM install ./r.a ./r.b --with-python-deps --offline; r.a --q; r.b --q")
        .succeeds()
        .prints("kit 1.0\nsmall 1.0\n");
    world.gem("sync --offline --prefix other").succeeds();
    world.refuses("install ./r.c --with-python-deps --offline", "the cache lacks other");
}

#[test]
fn doctor_finds_and_repairs_damage_in_a_shared_folder() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit"));
    world.gem("install ./r.a --with-python-deps").succeeds();
    for (damage, finding) in
        [("echo 1/0 >python/kit-*/kit/__init__.py", "was changed"), ("rm -r python", "is missing")]
    {
        world
            .sh(&format!("cd .grass8/addons/etc/gem; {damage}; $GEM doctor"))
            .fails_with("1 fault")
            .prints(finding);
        world.in_grass("$GEM doctor --fix; r.a --q").succeeds().prints("kit 1.0\n");
    }
    world
        .in_grass("rm .grass8/addons/etc/gem/extensions.db; $GEM doctor --fix; r.a --q")
        .succeeds()
        .prints("kit 1.0\n");
}

#[test]
fn wheels_with_a_shared_package_data_folders_and_path_files_work() {
    let world = world();
    Wheel::new("kit", "1.0").requires("kit-more").publish(&world);
    Wheel::of("kit-more", "more", "1.0")
        .file("kit_more-1.0.data/purelib/kit/part.py", "import inner")
        .file("deep/inner.py", "print('inner')")
        .file("more.pth", "deep\n")
        .publish(&world);
    world.add(Package::python("r.a", "import kit.part").file("requirements.txt", "kit"));
    world
        .in_grass("$GEM install ./r.a --with-python-deps; $GEM doctor; r.a --q")
        .succeeds()
        .prints("inner\n");
}

#[test]
fn a_makefile_that_runs_pip_changes_nothing_outside_the_addon() {
    let world = world();
    ["kit", "inline", "linter"]
        .into_iter()
        .for_each(|name| Wheel::new(name, "1.0").publish(&world));
    let rules = "PIP = python3 -m pip\nmodules:\n\tpip install -r deps.txt\n\t@$(PIP) install --user --break-system-packages 'inline>=1' && true\n\
        \t/usr/bin/pip3 install --user --break-system-packages kit\n\tpython3 -I -m pip install --user --break-system-packages kit || true\n\
        lint:\n\tpip install linter\n";
    let addon = Package::python("r.a", "print(__import__('ki' + 't'), __import__('in' + 'line'))")
        .file("deps.txt", "kit");
    world
        .install(addon.file("Makefile", makefile("r.a", "", "Script", "modules script") + rules))
        .says("lacks: kit, inline>=1\n");
    world
        .in_grass("$GEM rebuild r.a --with-python-deps; r.a --q; test ! -e .local")
        .succeeds()
        .prints("python inline 1.0, kit 1.0\n");
}

#[test]
fn one_setting_makes_pip_the_default_also_for_g_gem_and_doctor() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    ["r.a", "r.b", "r.c"].into_iter().for_each(|name| drop(world.add(addon(name, "kit", "kit"))));
    world.sh("$GEM install ./r.a; $GEM doctor --fix").fails_with("1 fault");
    assert!(!has_shared_files(&world));
    let world = world.env("GRASS_GEM_WITH_PYTHON_DEPS", "1");
    world.gem("install ./r.b --no-python-deps").succeeds().says("r.b needs what");
    world
        .in_grass("g.gem r.c url=$HOME/r.c; r.c --q; $GEM doctor --fix; r.a --q; r.b --q")
        .succeeds()
        .prints("kit 1.0\nkit 1.0\n");
    world.env("GRASS_GEM_WITH_PYTHON_DEPS", "maybe").gem("install ./r.a").fails_with("not 1 or 0");
}

#[test]
fn a_packages_tests_run_in_its_environment() {
    let world = world();
    Wheel::new("kit", "1.0").publish(&world);
    world.add(addon("r.a", "kit", "kit").file("testsuite/test_a.py", "import kit"));
    world.gem("test ./r.a").fails_with("fault");
    world.gem("test ./r.a --with-python-deps").succeeds().prints("test_a.py passed");
    assert!(!has_shared_files(&world));
}
