//! `gem test` runs a package's suites with the real gunittest and pytest.

use serde_json::{Value, json};

use crate::package::Package;
use crate::world::World;

const GUNITTEST: &str =
    "from grass.gunittest.case import TestCase\nfrom grass.gunittest.main import test\n";
const MAIN: &str = "if __name__ == '__main__':\n    test()\n";

fn addon() -> Package {
    Package::python("r.hi", "print('hello')")
}

/// A gunittest file with a test for each statement, and no `__main__` block.
fn cases(statements: &[&str]) -> String {
    let method = |(at, statement)| format!("    def test_{at}(self):\n        {statement}\n");
    let methods: String = statements.iter().enumerate().map(method).collect();
    format!("{GUNITTEST}class Hi(TestCase):\n{methods}")
}

/// `FILE RUNNER LEVEL RAN/FAILED/SKIPPED` for each file that was run.
fn files(report: &Value) -> Vec<String> {
    let line = |one: &Value| {
        let ([file, runner, level], tests) =
            (["file", "runner", "level"].map(|k| &one[k]), &one["tests"]);
        let counts = format!("{}/{}/{}", tests["ran"], tests["failed"], tests["skipped"]);
        Some(format!("{} {} {} {counts}", file.as_str()?, runner.as_str()?, level.as_str()?))
    };
    report["findings"].as_array().unwrap().iter().filter_map(line).collect()
}

fn xpath(world: &World, expression: &str) -> String {
    world
        .sh(&format!("xmllint --xpath '{expression}' out/junit.xml"))
        .succeeds()
        .stdout
        .trim()
        .into()
}

#[test]
fn each_kind_of_file_runs_once_with_its_runner_in_either_folder_and_helpers_do_not() {
    let world = World::new();
    let (reads, starts) =
        ("assert open('data/a').read() == 'a'", "self.assertModule('r.hi', quiet=True)");
    let with_data = format!(
        "import pytest\n@pytest.mark.parametrize('n', [1, 2])\ndef test_it(n, answer):\n    {reads}\n"
    );
    let fixture = "import pytest\n@pytest.fixture\ndef answer():\n    return 42\n";
    let mut package = addon();
    for folder in ["tests", "testsuite"] {
        for (name, text) in [
            ("test_main.py", cases(&[starts, reads, "self.skipTest('later')"]) + MAIN),
            (
                "test_bare.py",
                cases(&["import helpers, os; os.remove(test_path('a'))"])
                    + "def test_path(name):\n    return 'data/' + name\n",
            ),
            ("values_test.py", with_data.clone()),
            ("test_mixed.py", cases(&[starts]) + "def test_function():\n    pass\n"),
            ("test_shell.sh", "#!/bin/bash\n. ./common.sh\n[[ $(r.hi --q) = hello ]]\n".into()),
            ("conftest.py", fixture.into()),
            ("helpers.py", "print('loaded')\n".into()),
            ("unused.py", "def add(a, b):\n    return a + b\n".into()),
            ("common.sh", "word=hello\n".into()),
            ("data/a", "a".into()),
            ("data/test_sample.py", "raise SystemExit(1)\n".into()),
        ] {
            package = package.file(&format!("{folder}/{name}"), text);
        }
    }
    world.add(package);
    let report = world.gem("test ./r.hi --json").succeeds().json();
    let expected = ["tests", "testsuite"].map(|folder| {
        [
            "test_bare.py gunittest ok 1/0/0",
            "test_main.py gunittest ok 2/0/1",
            "test_mixed.py pytest ok 2/0/0",
            "values_test.py pytest ok 2/0/0",
            "test_shell.sh shell ok 1/0/0",
        ]
        .map(|line| format!("{folder}/{line}"))
    });
    assert_eq!(files(&report), expected.concat());
    assert_eq!(report["tests"], json!({"ran": 16, "passed": 16, "failed": 0, "skipped": 2}));
    assert_eq!(world.sh("find r.hi -newer r.hi/testsuite/values_test.py -type f").stdout, "");
}

#[test]
fn a_file_in_which_no_test_ran_or_one_failed_is_no_pass_whatever_its_status() {
    let world = World::new();
    let ignores_result = "import unittest\nunittest.main(exit=False)\n";
    let subtest = "with self.subTest(n=1): self.fail('inner')";
    let broken_class =
        "    @classmethod\n    def setUpClass(cls):\n        raise OSError('no maps')\n";
    let all = [
        (
            "a_test.py",
            "import pytest\npytest.importorskip('absent')\ndef test_a(): pass".into(),
            "pytest error 0/0/1",
        ),
        ("check.py", "print('fine')".into(), "gunittest error 0/0/0"),
        ("misnamed.py", cases(&["pass"]).replace("test_0", "check"), "gunittest error 0/0/0"),
        ("test_bare.py", cases(&["pass", "self.fail()"]), "gunittest error 2/1/0"),
        ("test_class.py", cases(&["pass"]) + broken_class + MAIN, "gunittest error 0/0/0"),
        (
            "test_dies.py",
            cases(&["import os; os._exit(0)", "pass"]) + MAIN,
            "gunittest error 1/1/0",
        ),
        (
            "test_early.py",
            "raise SystemExit(0)\n".to_owned() + &cases(&["pass"]),
            "gunittest error 0/0/0",
        ),
        ("test_empty.py", GUNITTEST.to_owned() + MAIN, "gunittest error 0/0/0"),
        ("test_function.py", "def test_a():\n    assert 1 + 1 == 3".into(), "pytest error 1/1/0"),
        ("test_ignored.py", cases(&["self.fail()"]) + ignores_result, "gunittest error 1/1/0"),
        ("test_import.py", "import absent\ndef test_a(): pass".into(), "pytest error 0/0/0"),
        (
            "test_skipped.py",
            cases(&["self.skipTest('no licence')"]) + MAIN,
            "gunittest error 0/0/1",
        ),
        ("test_subtest.py", cases(&[subtest]) + MAIN, "gunittest error 1/1/0"),
        ("test_first.sh", "false\ntrue".into(), "shell error 1/1/0"),
        ("test_idle.sh", "check() { r.hi; }\necho 1+1 done\nexit 0".into(), "shell error 0/0/0"),
    ];
    let add = |package: Package, (name, text, _): &(_, String, _)| {
        package.file(&format!("testsuite/{name}"), text)
    };
    world.add(all.iter().fold(addon(), add).file("test_stray.py", "def test_a(): pass"));
    let report = world.gem("test ./r.hi --json").fails_with("has 15 faults").json();
    assert_eq!(files(&report), all.map(|(name, _, result)| format!("testsuite/{name} {result}")));
    world
        .gem("test ./r.hi")
        .prints("every test in it was skipped: no licence")
        .prints("gunittest found no test in it")
        .prints("OSError: no maps")
        .prints("No module named 'absent'")
        .prints("File \"testsuite/test_bare.py\", line 7")
        .prints("test_stray.py is not run")
        .prints("failed: 7 tests ran, 6 failed, 2 skipped");
}

#[test]
fn the_suites_of_a_toolsets_tools_run_with_all_of_its_tools() {
    let world = World::new();
    let rules = crate::package::makefile("r.x", "SUBDIRS = r.x.a r.x.b", "Dir", "parsubdirs");
    world.add(Package::empty("r.x").file("Makefile", rules));
    world.add(
        Package::python("r.x/r.x.a", "")
            .file("testsuite/test_it.py", cases(&["self.assertModule('r.x.b', quiet=True)"])),
    );
    let relative = "import unittest\nfrom .base import Base\nclass It(Base):\n    pass\n";
    let base = "import unittest\nclass Base(unittest.TestCase):\n    def test_a(self): pass\n";
    let package = Package::python("r.x/r.x.b", "").file("tests/__init__.py", "");
    world.add(package.file("tests/test_it.py", relative).file("tests/base.py", base));
    assert_eq!(
        files(&world.gem("test ./r.x --json").succeeds().json()),
        [
            "r.x.a/testsuite/test_it.py gunittest ok 1/0/0",
            "r.x.b/tests/test_it.py gunittest ok 2/0/0"
        ]
    );
}

#[test]
fn a_test_that_hangs_is_named_and_stopped_with_its_children_and_the_others_still_run() {
    let world = World::new();
    let hangs = "import os; os.system('echo $$ > $HOME/child; exec sleep 300')";
    let package = addon().file("testsuite/test_a.py", cases(&["pass", hangs]));
    world.add(package.file("testsuite/test_b.sh", "sleep 300 & echo $! >> $HOME/child; r.hi"));
    world
        .gem("test ./r.hi --timeout 8")
        .fails_with("has 1 fault")
        .prints("Hi.test_1:")
        .prints("did not finish within 8 s")
        .prints("--timeout")
        .prints("test_b.sh passed");
    world.sh("for id in $(cat child); do if grep -qs '^State:.[RS]' /proc/$id/status; then exit 1; fi; done").succeeds();
}

#[test]
fn a_named_project_gives_its_maps_and_stays_as_it_is_even_if_a_test_writes_to_permanent() {
    let world = World::new();
    let make = "g.region n=3 s=0 w=0 e=3 res=1 -s; r.mapcalc 'elevation = 7'; g.mapset -c lab; r.mapcalc 'own = 1'";
    world.in_grass(make).succeeds();
    let reads = "self.assertRasterFitsUnivar('elevation', {'n': 9, 'max': 7}); self.runModule('r.mapcalc', expression='new = 1')";
    let spoils = "g.mapset PERMANENT; r.mapcalc 'elevation = 0.5' --o; g.region res=3 -s";
    let package = addon()
        .file("testsuite/test_a.py", cases(&[reads]))
        .file("testsuite/test_b.py", cases(&[reads]));
    world.add(package.file("testsuite/test_c.sh", spoils));
    world.gem("test ./r.hi").fails_with("has 2 faults").prints("--project PATH");

    let state = || world.sh("find project -printf '%p %m %s %T@\n' | sort").succeeds().stdout;
    let before = state();
    world.gem("test ./r.hi --project project").succeeds().prints("3 tests ran");
    assert_eq!(state(), before);

    world.write("r.hi/testsuite/test_c.sh", "r.info own");
    let read_only = "mount --bind project project; mount -o remount,bind,ro project; $GEM test ./r.hi --project project/lab";
    world.sh(&format!("unshare -rm sh -ec '{read_only}'")).succeeds();
    world.refuses("test ./r.hi --project r.hi", "r.hi is not a GRASS project");
}

#[test]
fn junit_has_a_case_for_each_check_and_test_and_is_valid_whatever_they_print() {
    let world = World::new();
    let noisy = r"import os; os.write(1, b'\xff\x00\x1b[31m]]> <a>\xef\xbf\xbe'); self.fail('<b> & \x07\ud800')";
    let names = "import pytest\n@pytest.mark.parametrize('n', ['<\"&>'])\ndef test_it(n): pass";
    let package = addon()
        .file("testsuite/test_a.py", cases(&["pass", noisy, "self.skipTest('later')", "1 / 0"]));
    world.add(package.file("tests/test_b.py", names).file("tests/test_none.py", ""));
    world.gem("test ./r.hi --junit out/junit.xml").fails_with("has 2 faults");
    let totals = "concat(/*/@tests, \" \", /*/@failures, \" \", /*/@errors, \" \", /*/@skipped)";
    assert_eq!(xpath(&world, totals), "13 1 2 1");
    assert_eq!(xpath(&world, "count(//testcase[@classname=\"checks\"])"), "7");
    assert!(xpath(&world, "string(//failure/@message)").contains("<b> & "));
    assert!(xpath(&world, "string(//testcase[failure]/system-out)").contains("]]> <a>"));
    assert_eq!(xpath(&world, "string(//*[@file=\"tests/test_b.py\"]/@name)"), "test_it[<\"&>]");

    for words in ["./absent", "./r.hi --grass absent", "./r.hi --project absent"] {
        world.sh("rm out/junit.xml").succeeds();
        world.gem(&format!("test {words} --junit out/junit.xml")).fails_with("absent");
        assert_eq!(xpath(&world, totals), "1 1 0 0");
    }
    world.gem("test ./r.hi --junit out").fails_with("cannot write out");
}

#[test]
fn each_named_installation_gets_a_report_of_its_own() {
    let world = World::new();
    let other = "G=$(grass --config path); mkdir other; cd other; ln -s $G/* .; rm etc; mkdir etc
                 ln -s $G/etc/* etc; rm etc/VERSIONNUMBER; echo 8.3.9 > etc/VERSIONNUMBER";
    world.sh(other).succeeds();
    world.add(addon().file("tests/test_a.sh", "grep -v 8.3.9 $GISBASE/etc/VERSIONNUMBER"));
    let words = "test ./r.hi --grass other --grass grass";
    let run = world.gem(words).fails_with("fails in GRASS 8.3.9").prints("With GRASS 8.3.9");
    assert_eq!(run.stdout.matches("With GRASS").count(), 2, "{run:?}");

    let report = world.gem(&format!("{words} --json --junit out/junit.xml")).json();
    let each = |field: &str| json!([0, 1].map(|at| report["installations"][at].pointer(field)));
    assert_eq!((&report["passed"], each("/passed")), (&json!(false), json!([false, true])));
    assert_eq!(each("/grass/version"), json!(["8.3.9", crate::world::grass_version()]));
    assert_eq!(report["tests"]["ran"], 2);
    assert_eq!(xpath(&world, "concat(//testsuite[1]/@failures, //testsuite[2]/@failures)"), "10");
    assert_eq!(world.gem("query --grass other --grass grass").says("only `test`").code, Some(2));
}

#[test]
fn pytest_is_fetched_for_a_python_that_lacks_it_or_else_the_advice_works() {
    let world = crate::python::world();
    world.add(addon().file("tests/test_a.py", "def test_a(): pass"));
    world.sh("python3 -m venv bare").succeeds();
    let python = world.path("bare/bin/python3");
    let world = world.env("GRASS_PYTHON", python.to_str().unwrap());
    // The wheel holds the system's own pytest, and what that needs.
    let mut wheel = crate::python::Wheel::of("pytest", "filler", "7.0");
    let find = "import pytest, sys; pytest.main(['--version']); print(*{m.__file__ for m in sys.modules.values() if 'dist-packages' in (getattr(m, '__file__', '') or '')})";
    let loaded = world.sh(&format!("python3 -c \"{find}\"")).succeeds().stdout;
    let system = "/usr/lib/python3/dist-packages/";
    let tops =
        loaded.split_whitespace().filter_map(|file| file.strip_prefix(system)?.split('/').next());
    for top in tops.collect::<std::collections::BTreeSet<_>>() {
        for entry in walkdir::WalkDir::new(format!("{system}{top}")).into_iter().flatten() {
            if let Some(file) = entry.path().to_str().filter(|file| file.ends_with(".py")) {
                wheel = wheel.file(&file[system.len()..], std::fs::read(file).unwrap());
            }
        }
    }
    world.gem("test ./r.hi --offline").fails_with("1 fault").prints("--offline forbids a download");
    wheel.publish(&world);
    let refused =
        world.gem("test ./r.hi --no-python-deps").fails_with("1 fault").prints("lacks pytest");
    world.gem("test ./r.hi").succeeds().prints("test_a.py passed: 1 test ran");
    world.sh("! bare/bin/python3 -c 'import pytest' && test ! -e .grass8").succeeds();
    world
        .sh("mv wheels away; mkdir wheels; $GEM test ./r.hi --offline; mv away/* wheels")
        .succeeds();

    world.sh(refused.stdout.split("run `").nth(1).unwrap().split('`').next().unwrap()).succeeds();
    world.gem("test ./r.hi --no-python-deps").succeeds();
}
