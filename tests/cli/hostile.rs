//! Packages made to do harm: too large, too deep, after gem's own files, or after the terminal.

use std::io::{Cursor, Write};

use tar::EntryType;

use crate::package::{Package, makefile, shell_tool};
use crate::world::World;

/// A header that declares `size` bytes, whatever follows it.
fn header(name: &str, kind: EntryType, size: u64) -> Vec<u8> {
    let mut header = tar::Header::new_gnu();
    header.set_path(name).unwrap();
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(0o644);
    header.set_cksum();
    header.as_bytes().to_vec()
}

fn zip_of(names: &[&str]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in names {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(b"x").unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn directory_record(zip: &[u8]) -> usize {
    zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap()
}

impl World {
    /// With caps on memory, time and the size of a file, which a refusal must stay under.
    #[track_caller]
    fn refuses_under_caps(&self, spec: &str, message: &str) {
        self.sh(&format!("ulimit -v 1000000 -f 50000; timeout 60 $GEM install {spec}"))
            .fails_with(message);
        assert!(self.files().is_empty());
    }

    /// Commits `folder` and gives its address.
    fn as_repository(&self, folder: &str) -> String {
        self.sh(&format!("cd {folder}; git init -q; git add -A; git commit -qm all")).succeeds();
        format!("git+file://{}", self.path(folder).display())
    }
}

#[test]
fn a_bomb_is_refused_by_its_declared_size() {
    let world = World::new();
    world.write("bomb.tar", header("zeros", EntryType::Regular, 3 << 30));
    let mut zip = zip_of(&["zeros"]);
    let size = directory_record(&zip) + 24;
    zip[size..size + 4].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    world.write("bomb.zip", zip);
    world.add(Package::new("Big", "1"));
    world.sh("truncate -s 3G Big-1/zeros; tar cSf sparse.tar Big-1").succeeds();
    for spec in ["bomb.tar", "bomb.zip", "sparse.tar", "./Big-1"] {
        world.refuses_under_caps(spec, "more than 2.00 GiB");
    }
}

#[test]
fn huge_tar_headers_are_not_held_in_memory() {
    let world = World::new();
    for kind in [EntryType::GNULongName, EntryType::GNULongLink, EntryType::XHeader] {
        world.write("bomb.tar", header("long", kind, 4 << 30));
        world.sh("truncate -s 5G bomb.tar").succeeds();
        world.refuses_under_caps("bomb.tar", "more than 1 MiB of headers");
    }
    world.sh("touch a; tar cf long.tar --transform s/a/$(printf %02000d 0)/ a").succeeds();
    world.refuses("install long.tar", "has a name of more than 1024 bytes");
}

#[test]
fn the_limits_hold_for_every_source_and_can_be_raised() {
    let world = World::new();
    let padded = |package: Package, n| package.file(&format!("data/{n}"), [b'x'; 1000]);
    let folder = world.add((0..30).fold(Package::new("Big", "1"), padded));
    world.sh("tar czf big.tgz Big-1; zip -qr big.zip Big-1").succeeds();
    for spec in ["big.tgz", "big.zip", "./Big-1", &world.as_repository(&folder)] {
        for limit in ["GRASS_GEM_MAX_BYTES=20000", "GRASS_GEM_MAX_ENTRIES=20"] {
            let hint = format!("{} raises the limit", limit.split_once('=').unwrap().0);
            world.sh(&format!("{limit} $GEM install {spec}")).fails_with(&hint);
        }
        world.sh(&format!("GRASS_GEM_MAX_BYTES=50000 GRASS_GEM_MAX_ENTRIES=50 $GEM install {spec}; $GEM uninstall Big")).succeeds();
    }
    world.sh("GRASS_GEM_MAX_BYTES=lots $GEM install big.tgz").fails_with("not a whole number");
}

#[test]
fn links_that_multiply_a_tree_or_a_file_count_each_time() {
    let world =
        World::new().env("GRASS_GEM_MAX_ENTRIES", "2000").env("GRASS_GEM_MAX_BYTES", "1000000");
    world.add(Package::new("Tree", "1"));
    world.add(Package::new("Copies", "1").file("data", vec![b'x'; 100_000]));
    let script = "for n in {1..20}; do mkdir Tree-1/d$n; ln -s ../d$((n + 1)) Tree-1/d$n/a; ln -s ../d$((n + 1)) Tree-1/d$n/b
        ln -s data Copies-1/copy$n; done; mkdir Tree-1/d21; touch Tree-1/d21/leaf; tar cf tree.tar Tree-1; tar cf copies.tar Copies-1";
    world.sh(script).succeeds();
    for spec in ["./Tree-1", "tree.tar", &world.as_repository("Tree-1")] {
        world.refuses_under_caps(spec, "more than 2000 entries");
    }
    world.refuses_under_caps("copies.tar", "its files hold more than");
}

#[test]
fn deep_folders_and_links_that_lead_out_are_refused_from_every_source() {
    let world = World::new();
    world.add(Package::new("Deep", "1").file(&format!("{}leaf", "d/".repeat(70)), "x"));
    world.add(Package::new("Out", "1"));
    world.write("secret", "x");
    world.sh("ln -s ../secret Out-1/info").succeeds();
    for (folder, message) in [("Deep-1", "nested more than 64 deep"), ("Out-1", "leads out")] {
        world.sh(&format!("rm -f a.zip; zip -qry a.zip {folder}")).succeeds();
        for spec in [folder, "a.zip", &world.as_repository(folder)] {
            world.refuses(&format!("install {spec}"), message);
        }
    }
}

#[test]
fn a_zip_may_not_hold_a_name_twice_or_a_device() {
    let world = World::new();
    let mut twice = zip_of(&["name", "namf"]);
    while let Some(at) = twice.windows(4).position(|bytes| bytes == b"namf") {
        twice[at + 3] = b'e';
    }
    let mut device = zip_of(&["null"]);
    let mode = directory_record(&device) + 40;
    device[mode..mode + 2].copy_from_slice(&0o020_644_u16.to_le_bytes());
    for (zip, message) in [
        (twice, "twice"),
        (device, "special file"),
        (zip_of(&["a", "a/b/c"]), "both a file and a folder"),
    ] {
        world.write("bad.zip", zip);
        world.refuses("install bad.zip", message);
    }
}

#[test]
fn set_uid_bits_are_not_installed() {
    let world = World::new();
    world.add(Package::new("Root", "1"));
    world.sh("chmod 6777 Root-1/*/bin/r.root; tar cf root.tar Root-1").succeeds();
    for spec in ["root.tar", "./Root-1"] {
        let script = format!(
            "$GEM install {spec}; stat -c 'mode %a' .grass8/addons/bin/r.root; $GEM uninstall Root"
        );
        world.sh(&script).succeeds().prints("mode 755");
    }
}

#[test]
fn no_builder_lets_a_package_claim_gems_own_files() {
    let world = World::new();
    world.install(Package::new("Base", "1"));
    let classic = |path: &str| {
        let rules =
            format!("all:\ninstall:\n\tcd $(GINSTALL_DST); mkdir -p etc/gem; echo x > {path}\n");
        Package::empty("classic").file("name", "Thief").file("src/Makefile", rules)
    };
    let made = format!(
        "{}install:\n\tmkdir -p $(INST_DIR)/etc/gem; echo x > $(INST_DIR)/etc/gem/lock\n",
        makefile("r.thief", "", "Script", "script")
    );
    let script = "#!/bin/sh\n#%module\n#% description: Steals\n#%end\n";
    for (package, message) in [
        (Package::new("A", "1").binary("etc/gem/extensions.db", "x"), "belongs to gem itself"),
        (Package::new("B", "1").binary("etc/GEM/lock", "x"), "belongs to gem itself"),
        (
            Package::new("C", "1").binary("bin/g.gem", shell_tool("Mine", "mine")),
            "belongs to gem itself",
        ),
        (Package::python("r.thief", "").file("Makefile", made), "belongs to gem itself"),
        (
            Package::empty("scripted")
                .file("Makefile", makefile("gem", "ETCFILES = lib", "ShScript", "script"))
                .file("gem.sh", script)
                .file("lib.sh", "x")
                .file("lib.py", "x"),
            "belongs to gem itself",
        ),
        (classic("etc/gem/extensions.db"), "belongs to gem itself"),
        (classic("bin/g.gem"), "belongs to gem itself"),
    ] {
        world.refuses(&format!("install ./{} --force", world.add(package)), message);
    }
    world.install(Package::new("D", "1").binary("modules.xml", "stolen"));
    assert!(!world.read(world.prefix("modules.xml")).contains("stolen"));
}

#[test]
fn names_and_versions_are_never_paths_or_options() {
    let world = World::new();
    for (file, text) in [
        ("name", "--force"),
        ("name", "/abs"),
        ("version", "1.0/../x"),
        ("version", "-rf"),
        ("depends", "../x 1"),
    ] {
        let folder = world.add(Package::new("Odd", "1").file(file, text));
        world.refuses(&format!("install ./{folder}"), &format!("{file}, line 1"));
    }
    let folder = world.add(Package::new("Wordy", "1").file("info", vec![b'x'; 2 << 20]));
    world.refuses(&format!("install ./{folder}"), "info: the file is larger than 1 MiB");
}

#[test]
fn whole_escape_sequences_are_removed() {
    let world = World::new();
    let text = "H\u{1b}[2J\u{1b}[1;31mö\u{1b}]0;title\u{7}h\u{1b}]8;;link\u{1b}\\e\u{202e}n";
    world.install(
        Package::new("Loud", "1").file("description", text).file("info", "one\u{1b}]0;open\ntwo"),
    );
    assert_eq!(world.gem("query Loud --json").json()["description"], "Höhen");
    let shown = world.gem("details Loud").succeeds().prints("two").stdout;
    assert!(!shown.contains('\u{1b}') && !shown.contains("open"), "{shown}");
}
