//! Every kind of server and repository that git can clone from, and git hosts without git.

use crate::git::commit;
use crate::package::Package;
use crate::servers::{Daemon, Nginx};
use crate::trees::toolset;
use crate::world::World;

/// Serves the repositories in `www` as GitHub, GitLab and Gitea do: through git's own program,
/// under both of their names, and with the archives that `git archive` makes.
struct GitHost {
    nginx: Nginx,
    _programs: Daemon,
}

impl GitHost {
    /// `archives` matches the repository and the commit in the address of an archive.
    fn start(world: &World, archives: &str) -> Self {
        let archive = "#!/bin/sh\ngit -C \"$REPOSITORY\" archive --prefix=top/ -o ~/$$.tar.gz \"$REF\" \
                       || { printf 'Status: 404\\n\\n'; exit; }\nprintf 'Status: 200\\n\\n'; cat ~/$$.tar.gz";
        world.write("archive.cgi", archive);
        let programs = Daemon::start(world, "exec /usr/sbin/fcgiwrap -s tcp:127.0.0.1:$PORT");
        let (home, port) = (world.path("").display().to_string(), programs.port);
        let pass = format!(
            "include /etc/nginx/fastcgi_params; fastcgi_pass 127.0.0.1:{port}; fastcgi_param"
        );
        let places = format!(
            "location ~ /(info/refs|git-upload-pack)$ {{ {pass} SCRIPT_FILENAME /usr/lib/git-core/git-http-backend; \
               fastcgi_param GIT_PROJECT_ROOT {home}www; fastcgi_param GIT_HTTP_EXPORT_ALL 1; fastcgi_param PATH_INFO $uri; }} \
             location ~ ^{archives}\\.tar\\.gz$ {{ {pass} SCRIPT_FILENAME {home}archive.cgi; \
               fastcgi_param REPOSITORY {home}www$1.git; fastcgi_param REF $2; }} \
             location / {{ default_type text/html; return 200 '<!doctype html>'; }}"
        );
        Self { nginx: Nginx::start(world, "", &places), _programs: programs }
    }
}

const AS_GITHUB: &str = "(/[^/]+/[^/]+)/archive/(.+)";
const AS_GITLAB: &str = "(/.+)/-/archive/(.+)/[^/]+";

fn says(world: &World, tool: &str) -> String {
    world.read(world.prefix(&format!("scripts/{tool}"))).lines().last().unwrap().to_owned()
}

#[test]
fn every_repository_format_installs_over_every_transport_at_its_tip_and_at_an_old_commit() {
    let world = World::new();
    // This stands in for ssh, and runs the server's side here.
    world.write("ssh", "#!/bin/sh\nfor last; do :; done; cd ~/www; exec sh -c \"$last\"");
    let ssh = world.path("ssh").display().to_string();
    let world = world.env("GIT_SSH", &ssh).env("GIT_SSH_VARIANT", "simple");
    let filter = "git config uploadpack.allowFilter true";
    let kinds = [
        ("plain", "sha1", "true".to_owned()),
        ("long", "sha256", filter.to_owned()),
        ("filter", "sha1", filter.to_owned()),
        ("banned", "sha1", format!("{filter}; git config uploadpackfilter.allow false")),
        ("headless", "sha1", "git symbolic-ref HEAD refs/heads/master".to_owned()),
        ("shallow", "sha1", "git rev-parse HEAD~1 > shallow".to_owned()),
    ];
    let mut old = Vec::new();
    for (name, format, setting) in &kinds {
        world.sh(&format!("git init -qb trunk --object-format={format} {name}")).succeeds();
        let commits = ["# first", "# old", "# new"].map(|word| {
            let Package { files, .. } = Package::python("r.a", word);
            commit(&world, &world.add(Package { folder: (*name).into(), files }), "")
        });
        old.push(commits[1].clone());
        let script = format!(
            "git -C {name} bundle create -q ../{name}.bundle --all; git clone -q --bare {name} www/{name}.git
             cd www/{name}.git; {setting}; git update-server-info"
        );
        world.sh(&script).succeeds();
    }
    let daemon = "exec git daemon --listen=127.0.0.1 --port=$PORT --export-all --base-path=www";
    let (daemon, host) = (Daemon::start(&world, daemon), GitHost::start(&world, AS_GITHUB));
    let check = |spec: &str, old: &str| {
        for (option, word) in [(String::new(), "# new"), (format!("--ref {old}"), "# old")] {
            world.sh(&format!("rm -rf .cache; $GEM install {spec} {option}")).succeeds();
            assert_eq!(says(&world, "r.a"), word, "{spec}");
        }
    };
    for ((name, ..), old) in kinds.iter().zip(&old) {
        check(&host.nginx.url(name), old);
        check(&format!("git://127.0.0.1:{}/{name}", daemon.port), old);
        // Its simple form of ssh makes git speak the first version of its protocol.
        check(&format!("server:{name}"), old);
        check(&format!("www/{name}.git"), old);
        check(&format!("{name}.bundle"), old);
    }
    drop(host);
    let files_only = Nginx::start(&world, "", "");
    for ((name, ..), old) in kinds.iter().zip(&old) {
        check(&files_only.url(&format!("{name}.git")), old);
    }
    world.sh("git init -q --bare none; git -C www/headless.git branch other trunk").succeeds();
    world.refuses("install ./none", "is an empty repository");
    world.refuses("install www/headless.git", "no default branch; its branches are other, trunk");
}

/// `lab/all` is a collection, with the branch `fix/it` and the tag `v1`.
fn world_with_collection() -> World {
    let world = World::new();
    toolset(&world, "all/tools/r.pair");
    world.add(Package::python("all/my tools/r.other", ""));
    for (word, more) in
        [("# v1", "git tag -am one v1;"), ("# fix", "git branch fix/it;"), ("# trunk", "")]
    {
        world.add(Package::python("all/tools/r.a", word));
        commit(&world, "all", more);
    }
    world.sh("cd all; git tag both v1; git branch both trunk; cd ..; git clone -q --bare all www/lab/all.git").succeeds();
    world
}

#[test]
fn an_address_from_the_browser_installs_the_addon_that_its_page_shows_with_git_and_without() {
    for (has_git, archives) in [(true, AS_GITHUB), (false, AS_GITHUB), (false, AS_GITLAB)] {
        let world = world_with_collection();
        let old = world.sh("git -C all rev-parse v1^{}").stdout.trim().to_owned();
        let host = GitHost::start(&world, archives);
        let world = if has_git { world } else { world.with_only(&["grass", "python3"]) };
        let page = |rest: &str| format!("'{}'", host.nginx.url(&format!("lab/all{rest}")));
        for (rest, word) in [
            ("/tree/trunk/tools/r.a", "# trunk"),
            ("/blob/fix/it/tools/r.a/r.a.py#L3", "# fix"),
            ("/-/tree/v1/tools/r.a?ref_type=tags", "# v1"),
            ("/src/branch/both/tools/r.a", "# trunk"),
            ("/-/tree/both/tools/r.a?ref_type=heads", "# trunk"),
            ("/src/tag/both/tools/r.a", "# v1"),
            ("/src/branch/fix/it/tools/r.a/", "# fix"),
            (&format!("/src/commit/{old}/tools/r.a"), "# v1"),
        ] {
            world.gem(&format!("install {}", page(rest))).succeeds();
            assert_eq!(says(&world, "r.a"), word);
        }
        let source = &world.gem("query r.a --json").json()["source"];
        assert_eq!((&source["commit"], &source["path"]), (&old.into(), &"tools/r.a".into()));
        world
            .gem(&format!("install {}", page("/tree/trunk/my%20tools")))
            .succeeds()
            .prints("r.other");
        world.gem(&format!("query {}", page("/tree/v1/tools/r.pair/r.pair.a"))).prints("r.pair 0");
        world.gem(&format!("install r.a --from {}", page("/tree/fix/it/tools"))).succeeds();
        assert_eq!(says(&world, "r.a"), "# fix");
        world.refuses(&format!("install {}", page("?tab=readme")), "holds 3 addons");
        world.refuses(&format!("install {}", page("/tree/v1/tools")), "holds 2 addons");
        world.refuses(&format!("install {}", page("/tree/v1/r.b")), "no file or folder r.b at v1");
        world.refuses(&format!("install {}", page("/tree/v2/r.a")), "no branch, tag or commit v2");
    }
}

#[test]
fn without_git_the_official_branch_is_downloaded_once_and_its_commit_is_recorded() {
    let world = crate::git::world_with_official();
    world.sh("git clone -q --bare official www/lab/addons.git").succeeds();
    let host = GitHost::start(&world, AS_GITHUB);
    let world = world.env("GRASS_GEM_OFFICIAL", &host.nginx.url("lab/addons.git"));
    let world = world.with_only(&["grass", "python3"]);
    let with_git = |script: &str| world.sh(&format!("PATH=/usr/bin; {script}")).succeeds();
    let downloads = || world.read("access.log").matches(".tar.gz").count();

    world
        .sh("$GEM install r.a; $GEM install r.basin; $GEM search basin; $GEM upgrade; $GEM lock")
        .succeeds();
    assert_eq!((says(&world, "r.a").as_str(), downloads()), ("# for 8", 1));
    let commit = with_git("git -C official rev-parse grass8").stdout;
    assert_eq!(world.gem("query r.a --json").json()["source"]["commit"], commit.trim());
    world.gem("sync --offline --prefix offline").succeeds();
    with_git("$GEM sync --prefix with-git; git -C www/lab/addons.git branch -f grass8 trunk");

    world.gem("upgrade").succeeds();
    assert_eq!((says(&world, "r.a").as_str(), downloads()), ("# for 9", 2));
    with_git("rm -r .cache");
    world.gem("sync").succeeds();
    assert_eq!(says(&world, "r.a"), "# for 8");
    world.refuses(&format!("install {}", host.nginx.url("lab/private.git")), "needs git");
}

#[test]
fn without_git_a_server_of_archives_alone_is_enough_and_a_submodule_is_refused_by_name() {
    let world = World::new();
    world.add(Package::python("r.a", ""));
    let archive = "git archive --prefix=r.a-HEAD/ -o ../www/lab/r.a/archive/HEAD.tar.gz HEAD;";
    world.write("www/lab/r.a/archive/other", "");
    let first = commit(&world, "r.a", archive);
    let server = Nginx::start(&world, "", "");
    let install = format!(
        "PATH=/nowhere $GEM install --grass none --prefix .grass8/addons {}",
        server.url("lab/r.a.git")
    );
    world.sh(&format!("{install}; {install}")).succeeds();
    assert_eq!(world.gem("query r.a --json").json()["source"]["commit"], first);
    assert_eq!(world.read("access.log").matches(".tar.gz HTTP/1.1\" 200").count(), 1);

    world.write("r.a/.gitmodules", "[submodule \"core\"]\n\tpath = core\n\turl = ../core\n");
    commit(&world, "r.a", archive);
    world.sh(&install).fails_with("core is a git submodule; getting it needs git");
}
