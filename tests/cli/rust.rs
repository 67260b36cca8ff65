use crate::package::Package;
use crate::world::World;

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

fn crate_that_runs(name: &str, body: &str) -> Package {
    let manifest =
        format!("[package]\nname = \"r-{name}\"\nversion = \"1.0.0\"\nedition = \"2021\"\n");
    Package::empty(name)
        .file("Cargo.toml", manifest)
        .file("src/main.rs", format!("fn main() {{ {body} }}"))
}

#[test]
fn cogo_goes_from_archive_to_uninstall_with_grass_and_without() {
    for grass in ["", "--grass none"] {
        let world = World::with_cargo();
        world.write("traverse.txt", "P1 N 90:00:00 E 10\n");
        world.gem(&format!("pack {CHECKOUT}/registry/Cogo --output Cogo.tar.gz")).succeeds();
        world.gem(&format!("install Cogo.tar.gz {grass}")).succeeds().prints("Installed Cogo");
        world.gem(&format!("query {grass}")).prints("Cogo").prints("GrassKit");
        world
            .gem(&format!("{grass} run m.cogo -l input=traverse.txt"))
            .succeeds()
            .prints("10 ")
            .prints(" P1\n");
        world.gem(&format!("install m.cogo {grass}")).succeeds().prints("already installed");
        world.gem(&format!("uninstall Cogo {grass}")).succeeds();
        world.gem(&format!("{grass} run m.cogo")).fails_with("no installed package");
    }
}

#[test]
fn grass_lists_the_tool_and_python_runs_it() {
    let world = World::with_cargo();
    world.gem("install cogo").succeeds();
    world.write("traverse.txt", "P1 N23-14-12W 340\n");
    let python = "import grass.script as gs; print(gs.read_command('m.cogo.gem', flags='l', input='traverse.txt'))";
    let run = world.in_grass(&format!("g.extension -a; python3 -c \"{python}\""));
    run.succeeds().prints("m.cogo\nm.cogo.gem\n").prints("-134.1402");
}

#[test]
fn a_new_package_passes_its_test_and_reuses_compiled_dependencies() {
    let world = World::with_cargo();
    world.sh("$GEM new First; $GEM install First; $GEM new MyTool --lang rust").succeeds();
    world.write("MyTool/uncached", world.path("").to_str().unwrap());
    let compiled = world.gem("install MyTool --verbose").succeeds().stderr;
    assert_eq!(compiled.matches("Compiling").count(), 1, "{compiled}");
    let run = world
        .gem("test MyTool")
        .succeeds()
        .prints("cargo test passed: 1 test ran")
        .prints("tests/test_depth.py passed");
    assert!(!run.stdout.contains("warning"), "{run:?}");
    world.sh("cd MyTool; cargo metadata --no-deps --format-version 1").succeeds();
    let session = "g.region n=1 s=0 w=0 e=4 res=1; r.mapcalc 'a = if(col() == 2, null(), col())'
                   r.mytool a output=b level=3.5; r.out.ascii -h b precision=1";
    world.in_grass(session).succeeds().prints("2.5 * 0.5 0");
}

#[test]
fn a_changed_source_under_the_same_name_and_version_never_installs_the_old_binary() {
    let world = World::with_cargo();
    for word in ["first", "other", "first"] {
        let folder = world.add(crate_that_runs("same", &format!("println!(\"{word}\")")));
        world
            .sh(&format!("$GEM pack {folder} --output s.tar.gz; $GEM install s.tar.gz"))
            .succeeds();
        assert_eq!(world.gem("run r.same").stdout, format!("{word}\n"));
    }
}

#[test]
fn a_failing_build_shows_the_compilers_error_and_keeps_the_log() {
    let world = World::with_cargo();
    world.add(crate_that_runs("broken", "let depth: u8 = \"deep\";"));
    let run = world.refuses("install ./broken", "mismatched types").says("src/main.rs:1");
    let log = run.stderr.rsplit("the full log is ").next().unwrap().trim();
    assert!(world.read(log).contains("Compiling r-broken"));
}

#[test]
fn a_failing_cargo_test_is_a_finding() {
    let world = World::with_cargo();
    world.add(
        crate_that_runs("wrong", "")
            .file("tests/t.rs", "#[test] fn sums() { assert_eq!(1 + 1, 3); }"),
    );
    world.gem("test ./wrong").fails_with("2 faults").prints("sums").prints("does not describe");
}

#[test]
fn a_build_sees_gems_variables_and_flags() {
    let world = World::with_cargo();
    world.add(crate_that_runs(
        "flags",
        "println!(\"{} {}\", env!(\"GEM_C_OPTS\"), env!(\"GEM_EXT_VERSION\"))",
    ));
    world.gem("-o -DFAST -s -i ./flags").succeeds().says("--skip-config does not apply");
    assert_eq!(world.gem("run r.flags").stdout, "-DFAST 1.0.0\n");
}

#[test]
fn without_cargo_the_message_says_how_to_get_it() {
    World::new().env("PATH", "/nowhere").refuses("install Cogo", "`cargo` is not on PATH");
}

#[test]
fn a_package_builds_on_a_library_that_an_earlier_command_installed() {
    let world = World::with_cargo().env("XDG_CACHE_HOME", "");
    let manifest = "[package]\nname = \"shared\"\nversion = \"1.0.0\"\nedition = \"2021\"\n[[test]]\nname = \"named\"\n";
    let library = Package::empty("shared").file("Cargo.toml", manifest).file("tests/named.rs", "");
    world.install(library.file("src/lib.rs", "pub const WORD: &str = \"borrowed\";"));
    let mut user = crate_that_runs("user", "println!(\"{}\", shared::WORD)").depends("shared", "1");
    user.files.get_mut("Cargo.toml").unwrap().extend(b"[dependencies]\nshared = \"1\"\n");
    world.install(user);
    assert_eq!(world.gem("run r.user").stdout, "borrowed\n");
}
