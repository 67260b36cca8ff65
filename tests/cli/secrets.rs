//! What stays out of archives, prefixes and messages.

use crate::package::{Package, python_tool};
use crate::servers::Nginx;
use crate::world::World;

/// A package of one loose script, all of whose other files are installed as its data.
fn working_folder(world: &World) {
    let package = Package::empty("work").file("r.a.py", python_tool("A", "")).file("version", "1");
    world.add(package.file("table.csv", "1"));
}

fn names(world: &World, archive: &str) -> String {
    world
        .sh(&format!("tar -tzf {archive} | cut -d/ -f2- | xargs"))
        .succeeds()
        .stdout
        .trim()
        .to_owned()
}

#[test]
fn pack_leaves_out_what_git_ignores_says_so_and_takes_it_on_request() {
    let world = World::new();
    working_folder(&world);
    world.write(".config/git/ignore", "*.global\n");
    let script = "git init -q .; printf '*.log\\n!keep.log\\n' > .gitignore; echo '*.local' > .git/info/exclude
        cd work; printf '\\xef\\xbb\\xbf.env\\r\\ndata/\\r\\n' > .gitignore; mkdir data
        touch .env a.log keep.log a.local a.global data/{big,tracked}; ln -s .env settings; git add -f data/tracked";
    world.sh(script).succeeds();
    let run = world.gem("pack work -o a.tar.gz --json").succeeds();
    assert_eq!(run.json()["left_out"][0], serde_json::json!({"path": ".env", "reason": "ignored"}));
    run.says("git ignores: .env, a.global, a.local, a.log, data/big, settings (--include-ignored");
    assert_eq!(
        names(&world, "a.tar.gz"),
        ".gitignore data/tracked keep.log r.a.py table.csv version"
    );
    world.gem("pack work -o a.tar.gz --include-ignored").succeeds();
    assert!(
        names(&world, "a.tar.gz").starts_with(".env .gitignore a.global a.local a.log data/big")
    );

    // A repository that ignores the whole folder has no say in it.
    world.sh("echo '*' > .gitignore; $GEM pack work -o a.tar.gz").succeeds();
    assert!(names(&world, "a.tar.gz").ends_with("r.a.py table.csv version"));
}

#[test]
fn no_secret_key_is_packed_whatever_its_name_form_or_place() {
    let world = World::new().env("GRASS_GEM_KEY_PASSWORD", "sesame");
    working_folder(&world);
    let script = "$GEM keygen lab.key --no-password; $GEM keygen locked.key; cd work; mkdir -p deep/er; cd deep/er
        cp ~/lab.key notes.txt; cp ~/locked.key locked; tail -n 1 ~/lab.key | iconv -t UTF-16 > wide
        { seq 300000; echo \"KEY=$(tail -n 1 ~/lab.key)\"; } > long.yml
        openssl genpkey -algorithm ed25519 -out pem; openssl genpkey -algorithm rsa -outform der -out der 2>/dev/null
        base64 -w0 pem > pem64; base64 ~/lab.key > lab64; echo \"{\\\"kty\\\": \\\"OKP\\\", \\\"d\\\": \\\"$(openssl rand -hex 32)\\\"}\" > jwk
        gpg -q --batch --passphrase '' --quick-gen-key test@localhost ed25519; gpg --export-secret-keys > gpg.bin
        cp ~/.gnupg/private-keys-v1.d/*.key gpg.agent; gpgconf --kill all
        tar -czf old.bin notes.txt; zip -q old.zip old.bin; cd ../..; git init -q; git add -A";
    world.sh(script).succeeds();
    for command in
        ["pack . -o ../a.tar.gz", "pack . -o ../a.tar.gz --include-ignored --force --quiet"]
    {
        world
            .sh(&format!("cd work; $GEM {command}"))
            .succeeds()
            .says("warning: left out what holds a secret key: deep/er/der,");
        assert_eq!(names(&world, "a.tar.gz"), "r.a.py table.csv version");
    }
    world
        .sh("cd work; for _ in 1 2; do $GEM publish . --to public --key deep/er/notes.txt; done")
        .succeeds()
        .prints("already published");
    assert_eq!(names(&world, "work/public/packages/r.a/*.tar.gz"), "r.a.py table.csv version");

    world
        .sh("cat lab.key | sed 's/^/# /' >> work/r.a.py; $GEM pack work")
        .fails_with("there is a secret key in");
    world.sh("rm -r work/.git; $GEM pack work").fails_with("r.a.py");
    world.gem("install ./work").succeeds();
}

#[test]
fn an_archive_that_holds_a_key_is_published_without_it() {
    for name in ["lab.key", "lab.key~"] {
        let world = World::new();
        world.add(Package::new("Terrain", "1"));
        let script = format!(
            "$GEM keygen lab.key --no-password; cp lab.key Terrain-1/{name}; tar -czf a.tar.gz Terrain-1
            $GEM publish a.tar.gz --to www --key lab.key"
        );
        world.sh(&script).succeeds().says("secret key");
        assert!(!names(&world, "www/packages/Terrain/*.tar.gz").contains("lab.key"));
    }
}

#[test]
fn a_working_folder_installs_without_its_environments_build_trees_and_secrets() {
    let world = World::new();
    working_folder(&world);
    let script = "cd work; python3 -m venv --without-pip my-env; mkdir -p conda/conda-meta out node_modules/x run
        ln -s /usr/bin/python3 conda/python; touch out/CMakeCache.txt node_modules/x/y; cp r.a.py out/r.b.py
        mkfifo run/pipe; ln -s /nowhere result; echo TOKEN=1 > token.txt; printf 'run/\\nresult\\ntoken.txt\\n' > .gitignore
        $GEM keygen lab.key --no-password; rm lab.pub";
    world.sh(script).succeeds();
    world
        .gem("install ./work")
        .succeeds()
        .says("environments: conda/, my-env/")
        .says("caches: node_modules/, out/");
    let data = || world.sh("ls .grass8/addons/etc/r.a | xargs").stdout;
    assert_eq!(data(), "table.csv\n");
    world
        .sh("$GEM test ./work; $GEM lock; date > work/out/more; $GEM sync --prefix other")
        .succeeds();

    world.sh("rm -r work/{run,result}; $GEM install ./work --include-ignored; $GEM lock; $GEM sync --prefix other").succeeds();
    assert!(data().contains("token.txt") && world.path("other/etc/r.a/token.txt").exists());
}

#[test]
fn no_password_is_printed_or_stored_however_the_address_is_written() {
    let world = World::new().env("GRASS_GEM_TIMEOUT", "2");
    world.add(Package::python("r.a", ""));
    world.sh("mkdir www; tar -czf www/a.tar.gz r.a; $GEM restore").succeeds();
    let server = Nginx::start(&world, "", "");
    let host = format!("127.0.0.1:{}", server.port);
    let odd = [
        "http://ann:SESAME@HOST/a.tar.gz",
        "http://SESAME@HOST/a.tar.gz#token=SESAME",
        "HTTP://ann:SESAME@SESAME@HOST/absent.git",
        "http://ann:SESAME/SESAME@HOST/a.tar.gz",
        "http://ann:12#SESAME@HOST/a.git",
        "http://ann:SESAME ?SESAME@HOST/a.tar.gz",
        "git+http://ann:SESAME%2F@HOST/absent?key=SESAME",
        "http://ann:SESAME@HOST999/a.tar.gz",
        "http:/ann:SESAME@HOST/a.tar.gz",
        "ann:SESAME@HOST/a.tar.gz",
        "ftp://ann:SESAME@HOST/a.tar.gz;key=SESAME",
    ];
    let commands = "for u; do
        $GEM install -v -f \"$u\"; $GEM install -k --json \"$u\" absent; $GEM query --json \"$u\"; $GEM pack \"$u\"
        $GEM search a --from \"$u\"; GRASS_GEM_OFFICIAL=$u $GEM install r.b; $GEM uninstall \"$u\"; $GEM rollback \"$u\"
        $GEM publish r.a --unsigned --to \"http://ann:SESAME@${u##*@}\"; $GEM registry add lab \"$u\" --unsigned; .grass8/addons/bin/g.gem r.a \"url=$u\"
        .grass8/addons/bin/g.gem r.a \"$u\"; $GEM lock; $GEM query --json
        done 2>&1";
    let mut shell = world.command("bash");
    shell.args(["-c", commands, "sh"]).args(odd.map(|address| address.replace("HOST", &host)));
    let run = crate::world::Run::of(&mut shell).prints("Installed r.a").prints("write / as %2F");
    let leaks: Vec<&str> =
        run.stdout.lines().filter(|line| line.to_uppercase().contains("SESAME")).collect();
    assert_eq!(leaks, [""; 0]);
    let stored = world
        .sh("grep -rli SESAME . --exclude='*.log' --exclude-dir=tmp; find . -iname '*SESAME*'");
    assert_eq!(stored.stdout, "");
}

#[test]
fn a_password_in_a_requirement_or_in_a_builds_output_is_not_shown_or_recorded() {
    let world = World::new();
    let line = "helper @ https://ann:SESAME@127.0.0.1:9/helper.zip\n";
    world.add(Package::python("r.a", "").file("requirements.txt", line));
    world.add(
        Package::empty("b")
            .file("name", "B")
            .file("src/Makefile", "all:\n\techo https://ann:SESAME@host/x; false"),
    );
    let script = "{ $GEM install r.a; $GEM query r.a --json; $GEM query ./r.a; $GEM doctor --json || $GEM install -v ./b || true; } 2>&1";
    let run = world
        .sh(script)
        .succeeds()
        .prints("https://127.0.0.1:9/helper.zip")
        .prints("https://host/x");
    assert!(!run.stdout.contains("SESAME"), "{run:?}");
    assert_eq!(world.sh("grep -rl SESAME .grass8 .cache/grass-gem/logs").stdout, "");
}

#[test]
fn a_library_that_a_pattern_names_is_installed_from_a_checkout_and_from_a_download() {
    let world = World::new();
    working_folder(&world);
    let script = "cd work; mkdir lib build; touch {lib,build}/helper.py; printf 'lib/\\nbuild/\\n' > .gitignore
        cp -r . ../download; git init -q; git add -f lib; cd ../download; python3 -m venv --without-pip ../work/.venv";
    world.sh(script).succeeds();
    for folder in ["work", "download"] {
        world.gem(&format!("install --force ./{folder}")).succeeds().says("git ignores: build/ (");
        assert!(world.prefix("etc/r.a/lib/helper.py").exists(), "{folder}");
    }
    world.gem("pack download").succeeds().says("git ignores: build/, lib/");
    world.gem("pack work").succeeds().says("environments: .venv/");
    world
        .sh("cd download; rm -r lib; python3 -m venv --without-pip .; $GEM install .")
        .succeeds()
        .says("environments: bin/");
}

#[test]
fn a_password_that_was_written_into_a_lock_file_goes_no_further() {
    let world = World::new();
    world.publish([Package::new("Terrain", "1")]);
    let server = Nginx::start(&world, "", "");
    let script = format!(
        "$GEM registry add lab {} --key key.pub; $GEM install Terrain --prefix first; $GEM lock --prefix first
        sed -i s,//,//ann:SESAME@, gem.lock .config/grass-gem/registries.toml; rm -r .cache
        {{ $GEM sync -v; $GEM registry list; $GEM upgrade; $GEM query --json; $GEM lock; }} 2>&1",
        server.url("")
    );
    let run = world.sh(&script).succeeds().prints("Installed Terrain");
    assert!(!run.stdout.contains("SESAME"), "{run:?}");
    assert_eq!(world.sh("grep -rl SESAME .grass8 .cache gem.lock").stdout, "");
}

#[test]
fn a_folders_git_settings_cannot_make_gem_run_a_command() {
    let world = World::new();
    working_folder(&world);
    let script = "cd work; mkdir sub; touch sub/file junk; echo junk > .gitignore; git init -q; git add -A; git commit -qm a
        git sparse-checkout set --cone --sparse-index; tree=$(git rev-parse HEAD:sub); rm -f .git/objects/${tree:0:2}/${tree:2}
        git config core.repositoryformatversion 1; git config extensions.partialClone origin; git config remote.origin.url /absent
        git config remote.origin.uploadpack 'touch ~/fetched; false'; git config core.fsmonitor 'touch ~/monitored; false'";
    world.sh(script).succeeds();
    world.gem("query ./work").succeeds();
    assert!(!world.path("fetched").exists() && !world.path("monitored").exists());
    // git alone does run both.
    world.sh("git -C work ls-files || true").succeeds();
    assert!(world.path("fetched").exists() && world.path("monitored").exists());
}

#[test]
fn a_password_in_a_failing_tools_message_is_not_recorded() {
    let world = World::new();
    let script =
        "#!/bin/sh\n#%module\n#% description: A\n#%end\necho cannot reach $SERVER >&2; false";
    world.write("r.a.sh", script);
    let world = world.env("SERVER", "https://ann:SESAME@host/x");
    world.gem("install r.a.sh").succeeds().says("cannot reach https://host/x");
    assert_eq!(world.sh("grep -rl SESAME .grass8").stdout, "");
}
