//! `gem test` finds the faults that a tool's start, or a look at one file of tests, does not show.

use crate::world::{Run, World};

/// Tests a new package after `script` has changed it.
fn test_after(script: &str) -> Run {
    World::new()
        .sh(&format!("$GEM new r.depth --lang python >&2; cd r.depth; {script}; $GEM test ."))
}

#[track_caller]
fn fails(script: &str, message: &str) {
    let run = test_after(script).prints(message);
    assert_eq!(run.code, Some(1), "{run:?}");
}

#[test]
fn a_mistake_in_the_header_or_in_a_name_fails_a_tool_that_has_no_tests() {
    for (edit, message) in [
        ("0,/^# %end/{/^# %end/d}", "Unknown module parameter"),
        ("s/type: double/type: dobule/", "Unknown type"),
        ("s/key: level/key: input/", "declares the option input twice"),
        ("s/options\\[.level./options[\"levle\"/", "options['levle'], which its header"),
        ("s/raster_history/raster_histroy/", "grass.script has no raster_histroy"),
        (
            "s/gs.mapcalc/grass.mapcalc/; s/^    main()/    try: main()\\n    except KeyboardInterrupt: pass/",
            "grass is neither imported nor defined",
        ),
    ] {
        fails(&format!("rm -r tests; sed -i '{edit}' r.depth.py"), message);
    }
}

#[test]
fn no_test_is_passed_over_in_silence() {
    let late = "import unittest\nclass A(unittest.TestCase):\n    def test_a(self): pass\n\
                if __name__ == \"__main__\": unittest.main()\n\
                class B(A):\n    def test_b(self): self.fail()";
    fails(&format!("mkdir testsuite; echo '{late}' > testsuite/test_late.py"), "B.test_b");
    fails("printf '#!/bin/sh\\necho TODO' > tests/run; chmod +x tests/run", "it ran no command");
    fails("printf '#!/bin/sh\\nfalse' > tests/run", "tests/run failed");
    fails(
        "printf '[pytest]\\npython_files = check_*.py\\npython_functions = check test' > pytest.ini
         echo 'def check_it(): assert 0' > tests/check_a.py",
        "tests/check_a.py failed",
    );
    test_after("echo x > tests/a.tif; echo '*.tif' >> .gitignore")
        .succeeds()
        .prints("git ignores tests/a.tif");
    test_after("echo 'build_addon(' > CMakeLists.txt")
        .succeeds()
        .prints("cannot tell that CMakeLists.txt");
    test_after("mv tests ..; cd ..").succeeds().prints("the tests in tests are not run");
}

#[test]
fn pytests_own_settings_and_a_file_named_after_its_tool_do_not_fail_a_package() {
    let script = "printf '[pytest]\\naddopts = -m \"not slow\"\\nmarkers = slow' > pytest.ini; cd tests
        printf 'import pytest\\n@pytest.mark.slow\\ndef test_a(): assert 0' > test_slow.py
        echo 'def test_a(): assert 0' > test_old.py; echo 'collect_ignore = [\"test_old.py\"]' >> conftest.py
        echo 'def test_a(): pass' > test_r.depth.py; cd ..";
    test_after(script)
        .succeeds()
        .prints("test_slow.py is not run, because pytest's settings deselect")
        .prints("test_old.py is not run")
        .prints("passed: 2 tests ran");
}
