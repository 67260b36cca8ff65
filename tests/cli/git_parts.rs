//! Submodules and Git LFS.

use crate::git::commit;
use crate::package::Package;
use crate::servers::Nginx;
use crate::world::World;

/// `r.a` includes a header from the submodule `core`, which has the submodule `base`.
fn world_with_submodules() -> (World, String) {
    let world = World::new();
    world.write("base/base.h", "#define ANSWER 41\n");
    world.write("core/core.h", "#include \"base/base.h\"\n");
    world.add(Package::c("r.a", "#include \"core/core.h\"\nprintf(\"%d\", ANSWER);"));
    commit(&world, "base", "");
    for (outer, inner) in [("core", "base"), ("r.a", "core")] {
        let add = format!("git -c protocol.file.allow=always submodule add -q ../{inner} {inner};");
        commit(&world, outer, &format!("{add} git commit -qm submodule;"));
    }
    let url = format!("file://{}", world.path("r.a").display());
    (world, url)
}

fn publish(world: &World, name: &str) {
    let script =
        format!("git clone -q --bare {name} www/{name}; git -C www/{name} update-server-info");
    world.sh(&script).succeeds();
}

#[test]
fn submodules_come_at_their_commits_and_the_lock_file_names_those() {
    let (world, _) = world_with_submodules();
    let pinned = world.sh("git -C base rev-parse HEAD").stdout;
    world.write("base/base.h", "#define ANSWER 42\n");
    commit(&world, "base", "");
    ["r.a", "core", "base"].iter().for_each(|name| publish(&world, name));
    let server = Nginx::start(&world, "", "");
    world.sh(&format!("$GEM install git+{}; $GEM lock", server.url("r.a"))).succeeds();
    world.in_grass("r.a").succeeds().prints("41");
    let lock = world.read("gem.lock");
    assert!(lock.contains(&format!("\"core/base\" = \"{}\"", pinned.trim())), "{lock}");
    assert!(lock.contains("format = 2"));
    world.sh("$GEM sync --offline --prefix a; rm -r .cache; $GEM sync --prefix b").succeeds();

    world.sh("git -c protocol.file.allow=always clone -q --recurse-submodules r.a c").succeeds();
    let hash = |spec: &str| world.gem(&format!("query {spec} --json")).json()["checksum"].clone();
    assert_eq!(hash("./c"), hash("r.a"));
    world.sh("git clone -q r.a empty; $GEM query ./empty").says("the git submodule core is empty");
}

#[test]
fn a_submodule_is_held_to_gits_rules_and_to_the_limits() {
    let (world, url) = world_with_submodules();
    let install = format!("install {url}");
    let run = world.refuses(&install, "cannot get the submodule core");
    world.sh(run.stderr.split('`').nth(1).unwrap()).succeeds();
    world.gem(&format!("query {url}")).succeeds();

    let change = |script: &str| {
        world.sh(&format!("cd core; {script}")).succeeds();
        commit(&world, "core", "git -C ../r.a/core pull -q --no-recurse-submodules origin trunk;");
        commit(&world, "r.a", "");
    };
    change("head -c 60000 /dev/zero | tee big > ../r.a/big");
    world.sh(&format!("GRASS_GEM_MAX_BYTES=100000 $GEM {install}")).fails_with("more than 97");
    change("ln -s ../../etc out");
    world.refuses(&install, "core/out");
    change("rm out; git config -f .gitmodules submodule.base.url \"ext::touch $HOME/ran\"");
    world.refuses(&install, "cannot get the submodule core/base");
    assert!(!world.path("ran").exists());
}

#[test]
fn a_submodule_that_only_the_tests_need_may_be_missing_and_a_lock_file_without_any_still_syncs() {
    let world = World::new();
    world.write("data/table", "1");
    commit(&world, "data", "");
    world.add(Package::python("r.a", ""));
    world.sh("git config --global protocol.file.allow always; mv data away").succeeds();
    commit(
        &world,
        "r.a",
        "git submodule add -q ../away tests/data; git commit -qm data; mv ../away ../data;",
    );
    let url = format!("file://{}", world.path("r.a").display());
    world.gem(&format!("install {url}")).succeeds().says("cannot get the submodule tests/data");
    world
        .sh("$GEM lock; mv data away; grep 'format = 1' gem.lock; $GEM sync --prefix b")
        .succeeds();
}

fn world_with_lfs() -> World {
    let world = World::new();
    let chart: Vec<u8> = std::iter::repeat_with(|| fastrand::u8(..)).take(50_000).collect();
    let manual = "<h2>DESCRIPTION</h2><img src=\"chart.png\">";
    world.add(Package::python("r.a", "").file("chart.png", chart).file("r.a.html", manual));
    world
        .sh("cd r.a; git init -qb trunk; git lfs install --local; git lfs track '*.png'")
        .succeeds();
    commit(&world, "r.a", "");
    world
}

#[test]
fn a_file_in_git_lfs_is_fetched_and_checked() {
    let world = world_with_lfs();
    publish(&world, "r.a");
    let hash = &world.sh("sha256sum r.a/chart.png").stdout[..64];
    let batch = format!(
        "location /r.a.git/info/lfs/objects/batch {{ default_type application/vnd.git-lfs+json; return 200 \
         '{{\"objects\":[{{\"oid\":\"{hash}\",\"size\":50000,\"actions\":{{\"download\":\
         {{\"href\":\"http://$http_host/chart\"}}}}}}]}}'; }}"
    );
    let server = Nginx::start(&world, "", &batch);
    let install = format!("install git+{}", server.url("r.a"));
    world.write("www/chart", [0; 50_000]);
    world.sh("git config --global lfs.transfer.maxretries 1").succeeds();
    world.refuses(&install, "cannot get chart.png from Git LFS");
    world.sh("cp r.a/chart.png www/chart").succeeds();
    world
        .sh(&format!("GRASS_GEM_MAX_BYTES=40000 $GEM {install}"))
        .fails_with("GRASS_GEM_MAX_BYTES");
    let script = format!(
        "GIT_LFS_SKIP_SMUDGE=1 $GEM {install}; $GEM {install} --offline --prefix b
         $GEM install file://$PWD/r.a --prefix c
         for prefix in .grass8/addons b c; do cmp r.a/chart.png $(find $prefix -name chart.png); done"
    );
    world.sh(&script).succeeds();
}

#[test]
fn a_pointer_is_never_installed_in_place_of_its_file() {
    let world = world_with_lfs();
    world.sh("GIT_LFS_SKIP_SMUDGE=1 git clone -q r.a clone; tar czf a.tar.gz clone").succeeds();
    for spec in ["./clone", "a.tar.gz"] {
        world.refuses(
            &format!("install {spec}"),
            "Git LFS pointers in place of these files: chart.png",
        );
    }
    world.sh("cd clone; git lfs install; git lfs pull; $GEM query .").succeeds();
    let url = format!("file://{}", world.path("r.a").display());
    world.with_only(&["git"]).refuses(&format!("install {url}"), "needs git-lfs");
}
