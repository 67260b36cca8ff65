//! Git sources and collections of addons.

use crate::package::Package;
use crate::servers::Nginx;
use crate::world::World;

pub fn commit(world: &World, folder: &str, more: &str) -> String {
    let script = format!(
        "cd {folder}; git init -qb trunk; git add -A; git commit -qm change; {more} git rev-parse HEAD"
    );
    world.sh(&script).succeeds().stdout.trim().to_owned()
}

fn says(world: &World, tool: &str) -> String {
    world.sh(&format!("tail -n 1 .grass8/addons/scripts/{tool}")).stdout.trim().to_owned()
}

/// The default branch is for another GRASS.
pub fn world_with_official() -> World {
    let world = World::new();
    world.add(Package::python("official/src/raster/r.a", "# for 8"));
    world.add(Package::python("official/src/raster/r.basin", "gs.run_command('r.a')"));
    world.add(Package::c("official/src/vector/v.b", "not C").file("large", "only in v.b"));
    world.add(Package::python("official/src/raster/r.bitpattern", ""));
    world.write("official/src/Makefile", "");
    world.write(
        "official/src/toolboxes.xml",
        "<addons><toolbox name='Water' code='HY'><task name='r.a'/></toolbox></addons>",
    );
    commit(&world, "official", "git branch grass8; git config uploadpack.allowFilter true;");
    world.add(Package::python("official/src/raster/r.a", "# for 9"));
    commit(&world, "official", "");
    let url = format!("file://{}", world.path("official").display());
    world.env("GRASS_GEM_OFFICIAL", &url)
}

#[test]
fn a_repository_installs_from_its_default_branch_or_any_ref_and_the_commit_is_recorded() {
    let world = World::new();
    let mut commits = Vec::new();
    for (word, more) in [
        ("first", ""),
        ("tagged", "git tag -am one v1;"),
        ("branched", "git branch side;"),
        ("newest", ""),
    ] {
        world.add(Package::python("r.a", &format!("# {word}")));
        commits.push(commit(&world, "r.a", more));
    }
    let url = format!("file://{}", world.path("r.a").display());
    let references = [
        ("", 3, "newest"),
        ("--ref v1", 1, "tagged"),
        ("--ref side", 2, "branched"),
        (&format!("--ref {}", &commits[0][..9]), 0, "first"),
    ];
    for (reference, number, word) in references {
        world.gem(&format!("install {url} {reference}")).succeeds();
        assert_eq!(says(&world, "r.a"), format!("# {word}"));
        assert_eq!(world.gem("query r.a --json").json()["source"]["commit"], commits[number]);
    }
    world.refuses(&format!("install {url} --ref nowhere"), "has no branch, tag or commit nowhere");
}

#[test]
fn a_server_that_wants_a_token_gets_it_from_git_and_none_is_stored_or_printed() {
    let world = World::new();
    world.add(Package::python("r.a", "# first"));
    let first = commit(
        &world,
        "r.a",
        "git clone -q --bare . ../www/tool; git -C ../www/tool update-server-info;",
    );
    world.write("users", "me:{PLAIN}s3cret\n");
    let server = Nginx::start(&world, "", "auth_basic private; auth_basic_user_file users;");
    let url = server.url("tool");
    world.refuses(&format!("install git+{url}"), "cannot fetch");
    let wrong = world.refuses(&format!("install {}", url.replace("//", "//me:wr0ng@")), "401");
    let right =
        world.gem(&format!("install -v git+{}", url.replace("//", "//me:s3cret@"))).succeeds();
    assert!(
        !format!("{wrong:?}{right:?}").contains("wr0ng")
            && !format!("{right:?}").contains("s3cret")
    );
    world.sh("! grep -r s3cret .cache .grass8").succeeds();

    world.add(Package::python("r.a", "# second"));
    commit(&world, "r.a", "git push -q ../www/tool trunk; git -C ../www/tool update-server-info;");
    assert_eq!(world.gem("query r.a --json").json()["source"]["commit"], first);
    world.sh("git config --global credential.helper '!f() { echo username=me; echo password=s3cret; }; f'").succeeds();
    world.gem(&format!("install {url}")).succeeds();
    assert_eq!(says(&world, "r.a"), "# second");
    drop(server);
    world.gem(&format!("install {url} --offline --prefix other")).succeeds();
}

#[test]
fn a_name_is_found_in_the_official_branch_for_this_grass_and_nothing_else_is_fetched() {
    let world = world_with_official();
    world
        .gem("install R.Basin")
        .succeeds()
        .prints("Installed r.a 0.0.0+")
        .prints(", which r.basin calls");
    assert_eq!(says(&world, "r.a"), "# for 8");
    let here = world
        .sh("git --git-dir $(ls -d .cache/grass-gem/git/*/) cat-file --batch-all-objects --batch")
        .succeeds();
    assert!(here.stdout.contains("# for 8") && !here.stdout.contains("only in v.b"));
    world.refuses("install r.basn", "did you mean r.basin?");
    world.gem("install r.bitpattern --dry-run --grass none").says("RasterTools");
    world.gem("install r.bitpattern --from official").succeeds().prints("Installed r.bitpattern");
}

#[test]
fn from_takes_any_repository_or_folder_and_a_transport_failure_is_not_a_missing_addon() {
    let world = world_with_official().env("GRASS_GEM_OFFICIAL", "");
    let url = format!("file://{}", world.path("official").display());
    world.gem(&format!("install r.a --from {url}")).succeeds();
    assert_eq!(says(&world, "r.a"), "# for 9");
    world.gem("install r.a --from official --ref grass8").fails_with("turned off");
    world.gem("install r.a --from ./official --ref grass8").succeeds();
    assert_eq!(says(&world, "r.a"), "# for 8");
    world.add(Package::new("Terrain", "1.0"));
    world.gem("install r.basin r.terrain --from .").succeeds().prints("Installed Terrain 1.0.0");
    world.refuses("install Cogo --from ./official", "has no package or tool of that name");
    world.refuses(&format!("install {url}"), "holds 4 addons");
    let server = Nginx::start(&world, "", "return 503;");
    let run = world.refuses(&format!("install r.a --from {}", server.url("addons.git")), "503");
    assert!(!run.stderr.contains("no package"), "{run:?}");
}

#[test]
fn search_covers_names_descriptions_and_keywords_from_a_cached_index() {
    let world = world_with_official();
    let names = |words: &str| {
        let found = world.gem(&format!("search {words} --json")).succeeds().json();
        found
            .as_array()
            .unwrap()
            .iter()
            .map(|f| f["name"].as_str().unwrap())
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(names("BASIN"), "r.basin");
    std::fs::remove_dir_all(world.path("official")).unwrap();
    assert_eq!(names("counts cells"), "v.b");
    assert_eq!(names("hydrology --from official"), "r.a r.basin r.bitpattern");
    assert_eq!(names("traverse"), "Cogo");
    world.gem("search r.bitpattern").prints("RasterTools").prints("(needs --from official)");
    world.gem("search zebra").succeeds().says("No package matches zebra");
}

#[test]
fn a_public_hosts_address_needs_no_scheme() {
    let world = World::new();
    world.add(Package::python("lab/r.a", "# here"));
    commit(
        &world,
        "lab/r.a",
        "git config --global url.file://$HOME/.insteadOf https://github.com/;",
    );
    world.gem("install github.com/lab/r.a").succeeds();
    assert_eq!(says(&world, "r.a"), "# here");
}

#[test]
fn a_hundred_local_addons_install_without_one_request() {
    let world = World::new();
    let server = Nginx::start(&world, "", "return 403;");
    let world = world.env("GRASS_GEM_OFFICIAL", &server.url("addons.git"));
    for n in 0..100 {
        world.add(Package::python(
            &format!("local/r.t{n}"),
            "gs.run_command('r.info'); name = 'v.csv'",
        ));
    }
    world.sh("$GEM install local/*").succeeds().prints("Installed 100 packages");
    assert_eq!(world.read("access.log"), "");
}
