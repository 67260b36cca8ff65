//! Kills gem at every step and at random moments. After the next command all must be wholly old
//! or wholly new. CI runs a seeded share; `GRASS_GEM_TEST_ALL=1` runs all.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::package::Package;
use crate::python::{self, Wheel};
use crate::world::{GEM, Run, World};

fn is_thorough() -> bool {
    std::env::var_os("GRASS_GEM_TEST_ALL").is_some()
}

type State = (BTreeMap<PathBuf, String>, usize);

struct Scene {
    world: World,
    command: &'static str,
    old: State,
    new: State,
    duration: Duration,
}

impl Scene {
    /// Terrain 2 changes, drops and adds a file, and has a folder where version 1 has a file.
    fn new(command: &'static str) -> Self {
        let world = World::with_registry([
            Package::new("Base", "1"),
            Package::new("Terrain", "1").binary("etc/t/gone", "1").binary("etc/t/shape", "1"),
            Package::new("Terrain", "2").binary("etc/t/shape/inner", "2").depends("Base", "1"),
            Package::new("Other", "1"),
        ]);
        world.sh("$GEM install Terrain --prefix locked; $GEM lock --prefix locked; $GEM install Other; $GEM install Terrain@1").succeeds();
        world
            .gem(match command {
                "rollback" => "upgrade",
                _ => "query",
            })
            .succeeds();
        Self::starting_from(world, command)
    }

    /// The upgrade changes one of two distributions, and so does its rollback.
    fn with_environment(command: &'static str) -> Self {
        let world = python::world();
        for (name, version) in [("kit", "1.0"), ("kit", "2.0"), ("small", "1.0")] {
            Wheel::new(name, version).publish(&world);
        }
        for version in ["2.0", "1.0"] {
            world.add(python::addon(
                &format!("{version}/r.a"),
                "kit",
                &format!("small\nkit=={version}"),
            ));
        }
        let undone = if command == "rollback" { "" } else { "$GEM rollback" };
        world
            .sh(&format!("$GEM install 1.0/r.a --with-python-deps; $GEM install 2.0/r.a; {undone}"))
            .succeeds();
        Self::starting_from(world, command)
    }

    fn starting_from(world: World, command: &'static str) -> Self {
        world.sh("cp -a .grass8 saved").succeeds();
        let (old, start) = (state(&world), Instant::now());
        world.gem(command).succeeds();
        let (duration, new) = (start.elapsed(), state(&world));
        assert_ne!(old, new);
        Self { world, command, old, new, duration }
    }

    fn reset(&self, from: &str) {
        self.world.sh(&format!("rm -r .grass8; cp -a {from} .grass8")).succeeds();
    }

    /// Says whether there was a point of that number.
    fn crash(&self, command: &str, point: usize) -> bool {
        let mut gem = self.world.command(GEM);
        let run =
            Run::of(gem.args(command.split(' ')).env("GRASS_GEM_CRASH_AT", point.to_string()));
        assert_eq!(run.code.is_none(), run.stderr.contains("crashing at"), "{run:?}");
        run.code.is_none()
    }

    /// Says whether the state is the new one.
    #[track_caller]
    fn is_whole(&self, moment: &str) -> bool {
        self.world.gem("query").succeeds();
        let now = state(&self.world);
        let differs = |other: &State| {
            now.0
                .keys()
                .chain(other.0.keys())
                .filter(|k| now.0.get(*k) != other.0.get(*k))
                .collect::<Vec<_>>()
                .len()
        };
        assert!(
            now == self.old || now == self.new,
            "{} at {moment}: {} and {} differences in {:#?}",
            self.command,
            differs(&self.old),
            differs(&self.new),
            now.0.keys()
        );
        assert_eq!(
            std::fs::read_dir(self.world.path(".cache/grass-gem/scratch")).unwrap().count(),
            0,
            "{moment}"
        );
        now == self.new
    }
}

/// Files, records and views, and the number of files that are kept for a rollback.
fn state(world: &World) -> State {
    let mut files = world.snapshot();
    files.remove(&world.prefix("etc/gem/lock"));
    (files, walkdir::WalkDir::new(world.prefix("etc/gem/history")).into_iter().flatten().count())
}

fn at_every_point(scene: Scene) {
    let command = scene.command;
    let (mut random, mut outcomes, mut crashes) =
        (fastrand::Rng::with_seed(command.len() as u64), Vec::new(), 0);
    for point in 1.. {
        scene.reset("saved");
        if !scene.crash(command, point) {
            break;
        }
        scene.world.sh("rm -rf crashed; cp -a .grass8 crashed").succeeds();
        outcomes.push(scene.is_whole(&format!("point {point}")));
        crashes += 1;
        let again = if is_thorough() {
            1..=usize::MAX
        } else {
            {
                let one = random.usize(1..8);
                one..=one
            }
        };
        for second in again.filter(|_| is_thorough() || point % 2 == 0) {
            scene.reset("crashed");
            if !scene.crash("query", second) {
                break;
            }
            crashes += 1;
            assert_eq!(
                Some(&scene.is_whole(&format!("points {point} and {second}"))),
                outcomes.last()
            );
        }
    }
    println!("{command}: {} points, {crashes} crashes", outcomes.len());
    assert!(
        outcomes.len() > 12 && outcomes.is_sorted() && outcomes.first() != outcomes.last(),
        "{outcomes:?}"
    );
}

const COMMANDS: [&str; 6] =
    ["install Base", "install Terrain@2", "upgrade", "uninstall Terrain Other", "rollback", "sync"];

#[test]
fn install() {
    at_every_point(Scene::new(COMMANDS[0]));
}

#[test]
fn replace() {
    at_every_point(Scene::new(COMMANDS[1]));
}

#[test]
fn upgrade() {
    at_every_point(Scene::new(COMMANDS[2]));
}

#[test]
fn uninstall() {
    at_every_point(Scene::new(COMMANDS[3]));
}

#[test]
fn rollback() {
    at_every_point(Scene::new(COMMANDS[4]));
}

#[test]
fn sync() {
    at_every_point(Scene::new(COMMANDS[5]));
}

#[test]
fn upgrade_of_an_environment() {
    at_every_point(Scene::with_environment("install 2.0/r.a"));
}

#[test]
fn rollback_of_an_environment() {
    at_every_point(Scene::with_environment("rollback"));
}

#[test]
fn sigkill_at_seeded_moments() {
    let mut random = fastrand::Rng::with_seed(1);
    let (each, mut new) = (if is_thorough() { 167 } else { 9 }, 0);
    for scene in COMMANDS.map(Scene::new) {
        let mut killed = 0;
        while killed < each {
            scene.reset("saved");
            let mut gem = scene.world.command(GEM);
            let mut child =
                gem.args(scene.command.split(' ')).stdout(Stdio::null()).spawn().unwrap();
            let moment = scene.duration.mul_f64(random.f64());
            std::thread::sleep(moment);
            child.kill().unwrap();
            if child.wait().unwrap().signal().is_some() {
                killed += 1;
                new += usize::from(scene.is_whole(&format!("{moment:?}")));
            }
        }
    }
    println!("{} kills, of which {new} ended in the new state", each * COMMANDS.len());
}

#[test]
fn a_first_install_that_is_killed_leaves_nothing_installed_or_all() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1"));
    for point in 1.. {
        let run =
            world.sh(&format!("rm -rf .grass8; GRASS_GEM_CRASH_AT={point} $GEM install {folder}"));
        assert_eq!(world.installed().is_empty(), world.files().is_empty(), "{run:?}");
        world.gem("doctor").succeeds();
        if run.code == Some(0) {
            break;
        }
    }
}

#[test]
fn ctrl_c_stops_builds_and_hooks_and_leaves_no_change() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    let waits = "sleep 300 & echo $! > $HOME/child; wait";
    let builds = Package::empty("Slow")
        .file("name", "Slow")
        .file("src/Makefile", format!("all:\n\t{}", waits.replace('$', "$$")));
    let before = world.snapshot();
    for folder in [world.add(builds), world.add(Package::new("Terrain", "2").file("post", waits))] {
        let gem =
            world.command(GEM).args(["install", &folder]).stderr(Stdio::piped()).spawn().unwrap();
        let interrupt = format!("until [ -s child ]; do sleep 0.02; done; kill -INT {}", gem.id());
        world.sh(&format!("timeout 60 bash -c '{interrupt}'")).succeeds();
        let output = gem.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(2), "{output:?}");
        world.sh("if grep -s sleeping /proc/$(cat child)/status; then exit 1; fi; rm child; test ! -e .grass8/addons/etc/gem/work; rmdir .cache/grass-gem/scratch").succeeds();
        assert_eq!(world.snapshot(), before);
    }
}
