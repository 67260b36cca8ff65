//! Every command ends, in bounded memory, and can be stopped.

use std::net::TcpListener;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::package::{Package, python_tool};
use crate::servers::Nginx;
use crate::world::{GEM, World};

fn classic(name: &str, recipe: &str) -> Package {
    let rules = format!(
        "all:\n\t{}\ninstall:\n\ttouch $(GINSTALL_DST)/etc/{name}\n",
        recipe.replace('$', "$$")
    );
    Package::empty(name).file("name", name).file("src/Makefile", rules)
}

#[test]
fn deep_or_inflating_xml_is_refused_wherever_it_is_read() {
    let deep = format!("<gxm>{}{}</gxm>", "<a>".repeat(50_000), "</a>".repeat(50_000));
    let wide = format!(
        "<!DOCTYPE gxm [<!ENTITY e '{}'>]><gxm>{}</gxm>",
        "x".repeat(100_000),
        "<a>&e;</a>".repeat(5000)
    );
    for (text, why) in
        [(deep, "nest more than 64 deep"), (wide, "entities are too many or too large")]
    {
        let world = World::new();
        for file in [
            "a.gxm",
            ".grass8/addons/modules.xml",
            ".grass8/addons/extensions.xml",
            ".grass8/toolboxes/toolboxes.xml",
            "all/toolboxes.xml",
        ] {
            world.write(file, &text);
        }
        world.add(Package::python("all/r.a", ""));
        let capped = |command: &str| world.sh(&format!("ulimit -d 300000; $GEM {command}"));
        capped("query a.gxm").fails_with(why);
        capped("search script --from all").succeeds().prints("r.a");
        assert_eq!(capped("install all/r.a").succeeds().stderr.matches(why).count(), 3);
    }
}

#[test]
fn deep_manuals_and_endless_files_end_with_an_answer() {
    let world = World::new();
    for (manual, text) in
        [("r.a.html", "<div><b>"), ("r.a.html", "<table><tr><td>"), ("r.a.md", "> - ")]
    {
        let package = Package::empty("a").file("r.a.py", python_tool("A", "")).file("version", "1");
        world.add(package.file(manual, text.repeat(100_000) + "end"));
        for command in ["install ./a", "publish a --to www --unsigned"] {
            world
                .sh(&format!("timeout 60 $GEM {command}"))
                .fails_with("more than 1000 elements deep");
        }
        world.sh("rm -r a").succeeds();
    }
    world.sh("mkfifo pipe").succeeds();
    for command in ["install /dev/zero", "query ./pipe"] {
        world.gem(command).fails_with("neither a regular file nor a folder");
    }
    for command in ["sync /dev/zero", "publish --to www --key /dev/zero"] {
        world.gem(command).fails_with("larger than 64 MiB");
    }
}

#[test]
fn a_process_that_a_hook_a_build_or_git_leaves_behind_holds_nothing_up() {
    let world = World::new();
    let linger = "sleep 100 & echo $! >> $HOME/left";
    world.add(
        Package::new("Hooked", "1")
            .file("post", format!("echo done; {linger}"))
            .file("uninstall", linger),
    );
    world.add(classic("Built", linger));
    world.add(Package::python("r.a", ""));
    world.write(
        "ssh",
        format!("#!/bin/sh\nexec 3>&1 >&2; {linger}\nexec git upload-pack $HOME/r.a >&3\n")
            .replace("sleep 100", "sleep 100 3>&-"),
    );
    let script = "cd r.a; git init -q; git add -A; git commit -qm a; cd; export GIT_SSH=$HOME/ssh GIT_SSH_VARIANT=simple
        timeout 60 $GEM install ./Hooked-1 ./Built git@localhost:r.a; timeout 60 $GEM uninstall Hooked
        kill $(cat left); wc -l < left";
    let run = world.sh(script).succeeds().says("done");
    assert!(run.stdout.lines().last().unwrap().parse::<u32>().unwrap() >= 4, "{run:?}");
}

#[test]
fn a_program_that_never_ends_or_asks_the_terminal_or_a_silent_server_is_given_up() {
    let world = World::new().env("GRASS_GEM_TIMEOUT", "1");
    world.add(Package::new("Endless", "1").file("post", "sleep 300"));
    world
        .sh("GRASS_GEM_MAX_SECONDS=1 $GEM install ./Endless-1")
        .fails_with("did not finish within 1 s")
        .says("GRASS_GEM_MAX_SECONDS");
    world.add(Package::new("Asking", "1").file("post", "read answer < /dev/tty"));
    world
        .sh("timeout 60 script -qec '$GEM install ./Asking-1' /dev/null")
        .prints("asked for input at the terminal");
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    world.refuses(
        &format!("install git://{}/a.git", silent.local_addr().unwrap()),
        "got no answer for 1 s",
    );
    assert_eq!(world.installed(), [""; 0]);
}

#[test]
fn an_interrupted_command_ends_as_interrupted_and_blames_no_package() {
    let world = World::new();
    let waits = "echo $$ > $HOME/child; exec sleep 300";
    world.install(Package::new("Base", "1"));
    world.add(Package::new("Hooked", "1").file("post", waits));
    world.add(classic("Built", waits));
    world.add(Package::new("Tested", "1").file("tests/run", format!("#!/bin/sh\n{waits}")));
    let asked = format!(
        "#!/bin/sh\n#%module\n#% description: A\n#%end\nHOME={}; {waits}",
        world.path("").display()
    );
    world.write("r.asked.sh", asked);
    let before = world.snapshot();
    for (command, signal) in [
        ("install --keep-going ./Hooked-1", 2),
        ("install --keep-going --json ./Built ./Hooked-1", 15),
        ("install r.asked.sh", 1),
        ("test ./Tested-1", 2),
        ("test ./Built", 2),
    ] {
        let mut gem = world.command("env");
        gem.args(["--default-signal", GEM]).args(command.split(' '));
        let gem = gem.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let interrupt =
            format!("until [ -s child ]; do sleep 0.02; done; kill -{signal} {}", gem.id());
        world.sh(&format!("timeout 60 bash -c '{interrupt}'")).succeeds();
        let output = gem.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            (output.status.signal(), output.stdout.len()),
            (Some(signal), 0),
            "{command}: {output:?}"
        );
        assert!(
            said.contains("Interrupted") && !said.contains("error") && !said.contains("warning"),
            "{said}"
        );
        world
            .sh("if grep -s sleeping /proc/$(cat child)/status; then exit 1; fi; rm child")
            .succeeds();
        assert_eq!(world.snapshot(), before, "{command}");
    }
}

#[test]
fn g_gem_hands_its_proxy_to_downloads() {
    let world = World::new();
    world.add(Package::python("r.a", ""));
    world.sh("mkdir www; tar -czf www/a.tar.gz r.a; $GEM restore").succeeds();
    let proxy = Nginx::start(&world, "", "");
    let command = format!("g.gem r.a url=http://127.0.0.1:9/a.tar.gz proxy=http={}", proxy.url(""));
    world.sh(&format!(".grass8/addons/bin/{command}")).succeeds();
    assert_eq!(world.installed().len(), 1);
}
