use crate::package::Package;
use crate::world::World;

#[test]
fn query_shows_a_package_before_and_after_its_install() {
    let world = World::new();
    let package = Package::new("Terrain", "1.2")
        .depends("GRASS", "8")
        .file("info", "First<p>Second <i>part</i> # a comment")
        .file("authors", "The Terrain project")
        .file("headers", "terrain.h")
        .file("license", "Free for all");
    let folder = world.add(package);
    let before = world.gem(&format!("query {folder} --json")).succeeds().json();
    assert_eq!(
        (&before["installed"], &before["commands"][0]),
        (&false.into(), &"r.terrain".into())
    );
    assert_eq!(world.gem("query --json").stdout, "[]\n");
    assert!(!world.path(".grass8").exists());

    world.gem(&format!("--install={folder}")).succeeds();
    assert_eq!(world.gem("-q").stdout, "Terrain  1.2.0  About Terrain\n");
    assert_eq!(world.gem("--json query R.TERRAIN").json()["installed"], true);
    world
        .gem("--query=terrain")
        .prints("GRASS >= 8")
        .prints("The Terrain project")
        .prints("terrain.h");
    world.gem("-d Terrain").prints("First\n\nSecond part\n");
    assert_eq!(world.gem("-license=Terrain").stdout, "Free for all\n");
    world.gem("-u Terrain").succeeds();
}

#[test]
fn a_dry_run_says_what_would_happen_and_changes_nothing() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    let (folder, before) = (world.add(Package::new("Terrain", "2")), world.snapshot());
    world
        .gem(&format!("install {folder} --dry-run"))
        .prints("Would install Terrain 2.0.0 in place of 1.0.0");
    assert_eq!(
        world.gem("--dry-run uninstall Terrain --json").json()["removed"][0]["files"][0],
        "bin/r.terrain"
    );
    world.gem(&format!("pack {folder} --output t.tar.gz --dry-run")).prints("Would pack");
    world.gem("new Fresh --dry-run").prints("Would create");
    assert_eq!(world.snapshot(), before);
    assert!(!world.path("t.tar.gz").exists() && !world.path("Fresh").exists());
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    world.refuses("install Cgoo", "did you mean Cogo?");
    world.refuses("install Cogo@7", "no version 7.0.0");
    world.refuses("uninstall Terain", "did you mean Terrain?");
    world.refuses("query terrian", "did you mean Terrain?");
    world.refuses("run r.terain", "did you mean r.terrain?");
    world.refuses("run m.cogo", "gem install Cogo");
    assert_eq!(world.gem("instal Cogo").says("install").code, Some(2));
    assert_eq!(world.gem("install").code, Some(2));
}

#[test]
fn run_hands_over_every_argument_and_the_exit_status() {
    let world = World::new();
    world.install(Package::new("Terrain", "1").binary("bin/r.fails", "#!/bin/sh\nexit 7"));
    world.gem("run r.terrain -l --help --json 'a b'").prints("Terrain 1 -l --help --json a b");
    assert_eq!(world.gem("run r.fails").code, Some(7));
}

#[test]
fn without_grass_the_prefix_is_in_the_data_folder_and_env_puts_it_on_path() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1"));
    let script = format!(
        "export XDG_DATA_HOME=\"$HOME/it's mine\"; PATH=/nowhere; $GEM install {folder} 2>&1; eval \"$($GEM env)\"; r.terrain; command -v r.terrain"
    );
    world.sh(&script).succeeds().prints("Terrain 1\n").prints("it's mine/grass-gem/bin/r.terrain");
    assert!(!world.path(".grass8").exists());
    world.refuses("query --grass /etc", "/etc is not a GRASS installation");
}

#[test]
fn a_closed_pipe_is_no_error_and_lost_output_is() {
    let world = World::new();
    world.install(Package::new("Terrain", "1").file("info", "word\n".repeat(100_000)));
    assert_eq!(world.sh("$GEM details Terrain | head -1").succeeds().stderr, "");
    world.sh("$GEM query > /dev/full").fails_with("No space left");
}
