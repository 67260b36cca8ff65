use crate::package::Package;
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
fn new_python_and_c_packages_pass_their_testsuite_and_a_wrong_result_fails_it() {
    let world = World::new();
    for (language, source, right) in
        [("python", "r.python.py", "max(0.0"), ("c", "main.c", "level ? 0")]
    {
        world.gem(&format!("new {language} --lang {language}")).succeeds();
        let run = world
            .gem(&format!("test {language}"))
            .succeeds()
            .prints("testsuite/test_depth.py passed");
        assert!(!run.stdout.contains("warning"), "{run:?}");
        let source = format!("{language}/{source}");
        world.write(&source, world.read(&source).replace(right, &right.replacen('0', "1", 1)));
        world.refuses(&format!("test {language}"), "has 1 fault").prints("AssertionError");
    }
}
