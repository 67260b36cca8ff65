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
    world.add(
        addon("r.a", "kit", "kit").file("testsuite/test_a.py", "def test_a():\n    import kit"),
    );
    world.gem("test ./r.a").fails_with("fault");
    world.gem("test ./r.a --with-python-deps").succeeds().prints("test_a.py passed");
    assert!(!has_shared_files(&world));
}
