use crate::package::{Package, makefile, python_tool};
use crate::world::World;

#[test]
fn pack_gives_the_same_bytes_whatever_the_times_and_litter() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1"));
    world
        .sh(&format!(
            "$GEM pack {folder} --output a.tar.gz; cp -r {folder} copy; cd copy; touch -d 2001-01-01 name; chmod 600 id
             mkdir .git; touch .git/HEAD .DS_Store; $GEM pack .; $GEM pack .; cmp ../a.tar.gz Terrain-1.0.0.tar.gz; tar tf ../a.tar.gz"
        ))
        .succeeds()
        .prints("Terrain/version");
    world.write("notes.txt", "precious");
    world.refuses(&format!("pack {folder} --output notes.txt"), "is not an archive");
}

#[test]
fn test_reports_all_findings_and_changes_nothing() {
    let world = World::new();
    let package = Package::new("Terrain", "1.x")
        .depends("Absent", "1")
        .binary("bin/r.mute", "#!/bin/sh\necho hello")
        .file("post", "if then")
        .file("tests/run", "#!/bin/sh\nr.terrain | grep Nothing || { echo wrong height; exit 1; }")
        .file("entries-gisman", "[T]\nA;execute r.terrain\nB;execute r.info\nC;execute r.nowhere");
    let run = world.refuses(&format!("test {}", world.add(package)), "has 6 faults");
    run.prints("\"1.x\" is not a version")
        .prints("post: ")
        .prints("needs Absent")
        .prints("r.mute does not describe its interface")
        .prints("runs r.nowhere")
        .prints("wrong height")
        .prints("r.terrain has no manual");
}

#[test]
fn test_runs_a_packages_tests_against_its_own_build_and_installed_dependencies() {
    let world = World::new();
    world.install(Package::new("Base", "1"));
    world.install(Package::new("Terrain", "1"));
    let tests = "#!/bin/sh -e\nr.terrain | grep 'Terrain 2'\nr.base\ng.region -p";
    let folder =
        world.add(Package::new("Terrain", "2").depends("Base", "1").file("tests/run", tests));
    let before = world.snapshot();
    let report = world.gem(&format!("-t {folder} --json")).succeeds().json();
    assert_eq!(
        report["findings"].as_array().unwrap().last().unwrap()["message"],
        "tests/run passed"
    );
    assert_eq!(world.snapshot(), before);
}

#[test]
fn clean_removes_build_output_and_only_inside_a_package() {
    let world = World::new();
    world.gem("new Tool").succeeds();
    for file in ["Tool/target/debug/x", "Tool/src/target/keep.rs", "other/__pycache__/x"] {
        world.write(file, "x");
    }
    world.gem("-c Tool").succeeds().prints("Removed Tool/target");
    assert!(!world.path("Tool/target").exists() && world.path("Tool/src/target/keep.rs").exists());
    world.refuses("clean other", "not a GRASS addon");
    world.refuses("new Tool", "is not an empty folder");
    world.refuses("new 'My Tool'", "is not a package name");
}

#[test]
fn new_python_and_c_packages_pass_their_test_and_a_wrong_result_fails_it() {
    let world = World::new();
    for (language, source, right) in
        [("python", "r.python.py", "max(0.0"), ("c", "main.c", "level ? 0")]
    {
        world.gem(&format!("new {language} --lang {language}")).succeeds();
        let run = world
            .gem(&format!("test {language}"))
            .succeeds()
            .prints("tests/test_depth.py passed: 1 test ran");
        assert!(!run.stdout.contains("warning"), "{run:?}");
        let source = format!("{language}/{source}");
        world.write(&source, world.read(&source).replace(right, &right.replacen('0', "1", 1)));
        world.refuses(&format!("test {language}"), "has 1 fault").prints("AssertionError");
    }
}

#[test]
fn new_packages_build_from_either_build_file_and_plain_pytest_runs_their_test() {
    let world = World::with_cargo().env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
    world.write(".grass8/addons/addons_paths.json", r#"{"tree":[]}"#);
    for language in ["python", "c", "rust"] {
        let tool = format!("r.{language}");
        world.gem(&format!("new {tool} --lang {language}")).succeeds();
        let pytest = format!("env -u GISRC python3 -m pytest {tool}/tests");
        world
            .in_grass(&format!("g.extension {tool} url=$HOME/{tool}; {pytest}"))
            .succeeds()
            .prints("1 passed");
    }
    // A command that gem does not know makes it run cmake.
    for tool in ["r.python", "r.c"] {
        world.sh(&format!("rm {tool}/Makefile; $GEM test ./{tool}; echo 'message(done)' >> {tool}/CMakeLists.txt")).succeeds();
        assert_eq!(world.gem(&format!("query ./{tool} --json")).json()["builder"], "cmake");
        world.gem(&format!("test ./{tool}")).succeeds().prints("1 test ran");
    }
    let cmake =
        "cd r.rust; cmake -B build; cmake --build build; cmake --install build --prefix made";
    world.sh(&format!("{cmake}; made/bin/r.rust --help")).succeeds();
}

#[test]
fn test_fails_a_script_that_cannot_work_although_its_header_is_good() {
    let world = World::new();
    let before_parser = |code: &str| {
        python_tool("Greets", "").replace("gs.parser()", &format!("{code}\ngs.parser()"))
    };
    let with_library = makefile("r.hi", "ETCFILES = lib", "Script", "script");
    let in_main = |code: &str| python_tool("Greets", &format!("def main():\n    {code}\nmain()"));
    let uses_library = in_main("gs.utils.set_path('r.hi')\n    from lib import greet");
    for (files, message) in [
        (vec![("r.hi.py", before_parser("from os import path,"))], "r.hi.py:10: SyntaxError"),
        (vec![("r.hi.py", before_parser("from os import nothing"))], "r.hi does not describe"),
        (vec![("r.hi.py", in_main("import absent_module"))], "absent_module"),
        (vec![("r.hi.py", in_main("from grass.script import nothing"))], "nothing"),
        (vec![("r.hi.py", in_main("import os.nothing"))], "No module named 'os.nothing'"),
        (vec![("r.hi.py", in_main("print(os.getcwd())"))], "r.hi.py:12: os is neither imported"),
        (
            vec![("r.hi.py", uses_library.clone()), ("lib.py", "greet = 1".into())],
            "must install it",
        ),
        (
            vec![
                ("r.hi.py", uses_library.clone()),
                ("lib.py", String::new()),
                ("Makefile", with_library.clone()),
            ],
            "cannot import name 'greet'",
        ),
        (
            vec![("lib.py", "print 'old'".into()), ("Makefile", with_library.clone())],
            "lib.py:1: SyntaxError",
        ),
        (vec![("step.sh", "#!/bin/sh\nall=(a b)\n".into())], "step.sh: 2: Syntax error"),
        (vec![("step", "#!/usr/bin/env bash\nif then\n".into())], "step: line 2: syntax error"),
    ] {
        world.sh("rm -rf r.hi").succeeds();
        world.add(
            files
                .iter()
                .fold(Package::python("r.hi", ""), |one, (name, text)| one.file(name, text)),
        );
        world.gem("test ./r.hi").fails_with("fault").prints(message);
    }

    let guarded = "\ntry:\n    import absent_module\nexcept ImportError:\n    pass\nif not gs:\n    unicode('a')\n";
    world.sh("rm -r r.hi").succeeds();
    let package = Package::python("r.hi", "")
        .file("r.hi.py", uses_library + guarded)
        .file("lib.py", "greet = 1")
        .file("Makefile", with_library)
        .file("step.sh", "#!/usr/bin/env bash\r\nall=(a b)\r\nif true; then\r\n:\r\nfi\r\n")
        .file("examples/old.py", "print 'old'");
    let run = world.gem(&format!("test ./{}", world.add(package))).succeeds();
    run.prints("warning  scripts    examples/old.py:1").prints("unicode is neither imported");
}

#[test]
fn test_starts_the_installed_binary_although_an_earlier_build_described_it() {
    let world = World::new();
    let starts = "#include <stdlib.h>\n__attribute__((constructor)) static void start(void) { if (getenv(\"BREAK\")) abort(); }\n";
    world.add(Package::c("r.count", "").file("start.c", starts));
    world.gem("test ./r.count").succeeds();
    world
        .env("BREAK", "1")
        .gem("test ./r.count")
        .fails_with("1 fault")
        .prints("r.count does not describe");
}
