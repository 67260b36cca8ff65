//! Seeded properties: gem agrees with a simple model of the prefix, and packing loses nothing.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use fastrand::Rng;

use crate::package::Package;
use crate::world::World;

/// A package comes after the one that it needs. The registry has versions 1 to `NEWEST` of each.
const NAMES: [&str; 4] = ["Base", "Terrain", "Vista", "Alone"];
const NEEDS: [(&str, &str); 2] = [("Terrain", "Base"), ("Vista", "Terrain")];
const NEWEST: u8 = 3;
const CHANGES_KEPT: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Installed {
    version: u8,
    requested: bool,
    pinned: bool,
}

type Prefix = BTreeMap<&'static str, Installed>;

#[derive(Default)]
struct Model {
    prefix: Prefix,
    /// For each change, the packages that it moved, as they were. Flags alone make no change.
    earlier: Vec<Vec<(&'static str, Option<Installed>)>>,
    lock: Option<Prefix>,
}

fn need(name: &str) -> Option<&'static str> {
    NEEDS.iter().find(|(needer, _)| *needer == name).map(|(_, needed)| *needed)
}

fn is_needed(prefix: &Prefix, name: &str) -> bool {
    prefix.keys().any(|other| need(other) == Some(name))
}

fn install(mut prefix: Prefix, name: &'static str, version: u8) -> Option<Prefix> {
    let pinned = prefix.get(name).is_some_and(|old| old.pinned);
    if pinned && prefix[name].version != version {
        return None;
    }
    prefix.insert(name, Installed { version, requested: true, pinned });
    for needed in std::iter::successors(need(name), |name| need(name)) {
        let fresh = Installed { version: NEWEST, requested: false, pinned: false };
        prefix.entry(needed).or_insert(fresh);
    }
    Some(prefix)
}

fn autoremove(mut prefix: Prefix) -> Prefix {
    for name in NAMES.into_iter().rev() {
        if !is_needed(&prefix, name) {
            prefix.retain(|other, state| *other != name || state.requested || state.pinned);
        }
    }
    prefix
}

impl Model {
    /// Applies a random command, and gives it and whether it succeeds.
    fn step(&mut self, rng: &mut Rng) -> (String, bool) {
        let (name, version) = (NAMES[rng.usize(..NAMES.len())], rng.u8(1..=NEWEST));
        let mut next = self.prefix.clone();
        let (command, next) = match rng.u8(..14) {
            0..4 => (format!("install {name}@{version}"), install(next, name, version)),
            4..7 => {
                let may_go = next.remove(name).is_some() && !is_needed(&next, name);
                (format!("uninstall {name}"), may_go.then_some(next))
            }
            7 => {
                next.values_mut().filter(|old| !old.pinned).for_each(|old| old.version = NEWEST);
                ("upgrade".into(), Some(next))
            }
            8 | 9 => {
                let pinned = next.get_mut(name).map(|old| {
                    old.pinned = !old.pinned;
                    old.pinned
                });
                let verb = if pinned == Some(false) { "unpin" } else { "pin" };
                (format!("{verb} {name}"), pinned.map(|_| next))
            }
            10 => ("autoremove".into(), Some(autoremove(next))),
            11 => {
                let Some(moved) = self.earlier.pop() else { return ("rollback".into(), false) };
                for (name, old) in moved {
                    self.prefix.remove(name);
                    self.prefix.extend(old.map(|old| (name, old)));
                }
                return ("rollback".into(), true);
            }
            12 => {
                self.lock = Some(next);
                return ("lock gem.lock".into(), true);
            }
            _ => ("sync gem.lock".into(), self.lock.clone()),
        };
        let Some(next) = next else { return (command, false) };
        let old = std::mem::replace(&mut self.prefix, next);
        let version = |prefix: &Prefix, name: &str| prefix.get(name).map(|state| state.version);
        let moved = NAMES.iter().filter(|name| version(&old, name) != version(&self.prefix, name));
        let moved: Vec<_> = moved.map(|name| (*name, old.get(name).copied())).collect();
        if !moved.is_empty() {
            self.earlier.push(moved);
            self.earlier.drain(..self.earlier.len().saturating_sub(CHANGES_KEPT));
        }
        (command, true)
    }

    #[track_caller]
    fn agrees_with(&self, world: &World, story: &str) {
        let listed = world.gem("query --json").succeeds().json();
        let facts = |package: &serde_json::Value| {
            ["name", "version", "requested", "pinned"].map(|key| package[key].to_string()).join(" ")
        };
        let mut found: Vec<_> = listed.as_array().unwrap().iter().map(facts).collect();
        found.sort();
        let (mut expected, mut files) = (Vec::new(), Vec::new());
        for (name, Installed { version, requested, pinned }) in &self.prefix {
            expected.push(format!("\"{name}\" \"{version}.0.0\" {requested} {pinned}"));
            let tool = format!("bin/r.{}", name.to_lowercase());
            let says = format!("'{name} {version}'");
            assert!(world.read(world.prefix(&tool)).contains(&says), "{story}");
            files.extend([tool, format!("etc/{name}/only-in-{version}")]);
        }
        assert_eq!(found, expected, "{story}");
        files.sort();
        let mut on_disk = world.files();
        on_disk.retain(|file| file.starts_with("bin/") || file.starts_with("etc/"));
        assert_eq!(on_disk, files, "{story}");
    }
}

fn release(name: &str, version: u8) -> Package {
    let package = Package::new(name, &version.to_string())
        .binary(&format!("etc/{name}/only-in-{version}"), "data");
    need(name).into_iter().fold(package, |package, needed| package.depends(needed, "1"))
}

#[test]
fn any_sequence_of_commands_agrees_with_the_model() {
    for seed in 0..3 {
        let releases = NAMES.iter().flat_map(|name| (1..=NEWEST).map(|v| release(name, v)));
        let world = World::with_registry(releases);
        let (mut model, mut rng) = (Model::default(), Rng::with_seed(seed));
        let mut story = format!("seed {seed}");
        for _ in 0..50 {
            let (command, succeeds) = model.step(&mut rng);
            story += &format!("; {command}");
            let run = world.gem(&command);
            assert_eq!(run.code, Some(i32::from(!succeeds)), "{story}\n{run:?}");
            model.agrees_with(&world, &story);
        }
    }
}

/// Each file's content, and whether it is executable.
fn tree(root: &Path) -> BTreeMap<String, (Vec<u8>, bool)> {
    let entries = walkdir::WalkDir::new(root).into_iter().map(Result::unwrap);
    let describe = |file: walkdir::DirEntry| {
        let name = file.path().strip_prefix(root).unwrap().display().to_string();
        let is_executable = file.metadata().unwrap().permissions().mode() & 0o100 != 0;
        (name, (fs::read(file.path()).unwrap(), is_executable))
    };
    entries.filter(|entry| !entry.file_type().is_dir()).map(describe).collect()
}

fn random_path(rng: &mut Rng) -> String {
    let letters: Vec<char> = "abXY09 -_.'é水🌍".chars().collect();
    let part = |_| {
        let length = if rng.bool() { rng.usize(..6) } else { rng.usize(30..55) };
        let middle: String = (0..length).map(|_| letters[rng.usize(..letters.len())]).collect();
        format!("n{middle}{}", rng.u32(..))
    };
    let parts: Vec<String> = (0..4).map(part).collect();
    parts[rng.usize(..4)..].join("/")
}

#[test]
fn pack_then_unpack_is_the_identity() {
    for seed in 0..8 {
        let (world, mut rng) = (World::new(), Rng::with_seed(seed));
        let source = world.path(&world.add(Package::new("Tree", "1")));
        let data = format!("Tree-1/{}/etc/tree", crate::package::platform());
        for _ in 0..rng.usize(5..25) {
            let path = format!("{data}/{}", random_path(&mut rng));
            let mut content = vec![0; [0, 1, 511, 512, 513, 20_000][rng.usize(..6)]];
            rng.fill(&mut content);
            world.write(&path, content);
            let mode = if rng.bool() { 0o755 } else { 0o644 };
            fs::set_permissions(world.path(&path), Permissions::from_mode(mode)).unwrap();
        }
        let script = "$GEM pack ./Tree-1 -o a.tar.gz; $GEM pack a.tar.gz -o b.tar.gz
            cmp a.tar.gz b.tar.gz; $GEM install a.tar.gz
            mkdir by-tar; tar -xf a.tar.gz -C by-tar --strip-components=1";
        world.sh(script).succeeds();
        assert!(tree(&world.path("by-tar")) == tree(&source), "seed {seed}, unpacked by tar");
        let installed = tree(&world.prefix("etc/tree"));
        assert!(installed == tree(&world.path(&data)), "seed {seed}, unpacked by gem");
    }
}
