//! Files as Windows, macOS and people's editors save them.

use crate::package::{Package, makefile};
use crate::servers::Nginx;
use crate::world::World;

/// `text` with a byte-order mark, with CRLF, in both UTF-16s, and in Windows-1252.
fn savings(text: &str) -> [Vec<u8>; 5] {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    [
        format!("\u{feff}{text}").into_bytes(),
        windows.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ]
}

/// `text` with the keys and table names of TOML in capitals.
fn shouted(text: &str) -> String {
    let line = |line: &str| {
        let (key, rest) = line.split_at(line.find('=').unwrap_or(line.len()));
        format!("{}{rest}\n", key.to_uppercase())
    };
    text.lines().map(line).collect()
}

#[test]
fn a_scripts_makefile_is_read_however_it_is_saved() {
    let world = World::new();
    let text =
        format!("# Jürgen\n{}", makefile("r.a", "ETCFILES = \\\n    one", "Script", "script"));
    for saved in savings(&text) {
        world.install(Package::python("r.a", "").file("Makefile", saved).file("one.py", ""));
        assert!(world.prefix("etc/r.a/one.py").exists());
        world.gem("uninstall r.a").succeeds();
    }
}

#[test]
fn requirements_are_read_however_they_are_saved() {
    let world = World::new();
    let needs = |saved: &[u8]| {
        world.add(Package::python("r.a", "").file("requirements.txt", saved));
        world.gem("query ./r.a --json").succeeds().json()["python"].to_string()
    };
    let text = "absent-thing>=1.2\n# für später\n";
    let clean = needs(text.as_bytes());
    assert!(clean.contains("absent-thing"), "{clean}");
    for saved in savings(text) {
        assert_eq!(needs(&saved), clean);
    }
}

#[test]
fn menu_files_are_read_however_they_are_saved() {
    let world = World::new();
    let nested = "Cascad \"Höhe\" {} \"\" $tmenu {\n {COMMAND \"Größe\" {} \"\" {} -command {execute r.a}}\n}\n";
    for (file, text) in
        [("ENTRIES-GISMAN", "[Höhe]\n Größe ; Execute\tr.a\n"), ("entries-gisman2", nested)]
    {
        for saved in savings(text) {
            world.install(Package::new("A", "1").file(file, saved));
            let menus = world.read(".grass8/toolboxes/toolboxes.xml");
            for part in [">Höhe<", ">Größe<", "r.a"] {
                assert!(menus.contains(part), "no {part} in {menus}");
            }
            world.gem("uninstall A").succeeds();
        }
        world.sh("rm -r A-1").succeeds();
    }
}

#[test]
fn a_lock_file_is_read_however_it_is_saved() {
    let world = World::new();
    world.install(Package::new("Terrain", "1.2"));
    world.gem("lock a.lock").succeeds();
    let text = world.read("a.lock");
    let typed = shouted(&text).replace("\"1.2.0\"", "\"v1.2\"");
    for saved in savings(&text).into_iter().chain([typed.into_bytes()]) {
        world.write("b.lock", saved);
        world
            .sh("$GEM uninstall Terrain; $GEM sync b.lock; $GEM lock c.lock; cmp a.lock c.lock")
            .succeeds();
    }
    world.write("b.lock", "format = 1\r\n[[package]]\r\nnmae = \"Terrain\"\r\n");
    world.refuses("sync b.lock", "b.lock, line 3: unknown field `nmae`");
}

#[test]
fn the_list_of_registries_is_read_however_it_is_saved() {
    let world = World::with_registry([Package::new("Terrain", "1")]);
    let path = ".config/grass-gem/registries.toml";
    let text = format!("# Büro\n{}", world.read(path));
    for saved in savings(&text).into_iter().chain([shouted(&text).into_bytes()]) {
        world.write(path, saved);
        world.gem("search Terrain").succeeds().prints("About Terrain");
    }
}

#[test]
fn key_files_are_read_however_they_are_saved() {
    let world = World::new();
    world.publish([Package::new("Terrain", "1")]);
    let [secret, public] =
        ["key", "key.pub"].map(|file| savings(&format!("{} \n", world.read(file))));
    for (version, (secret, public)) in (2..).zip(secret.into_iter().zip(public)) {
        world.write("key", secret);
        world.write("key.pub", public);
        world.publish([Package::new("Terrain", &version.to_string())]);
        world.sh("$GEM registry add lab www --key key.pub; $GEM registry remove lab").succeeds();
    }
}

#[test]
fn netrc_is_read_however_it_is_saved() {
    let world = World::new();
    world.publish([Package::new("Terrain", "1")]);
    let server = Nginx::start(
        &world,
        "",
        "if ($http_authorization != 'Basic bWU6dDBrZW4=') { return 401; }",
    );
    let add = format!("registry add lab {} --key key.pub", server.url(""));
    world.refuses(&add, ".netrc");
    for saved in savings("machine 127.0.0.1\n# Büro\n\tlogin  me\n  password t0ken\n") {
        world.write(".netrc", saved);
        world.sh(&format!("rm -rf .cache; $GEM {add}; $GEM registry remove lab")).succeeds();
    }
}

#[test]
fn litter_changes_neither_the_hash_nor_the_top_folder() {
    let world = World::new();
    world.add(Package::new("A", "1"));
    let hash =
        |spec| world.gem(&format!("query {spec} --json")).succeeds().json()["checksum"].clone();
    let clean = hash("./A-1");
    for litter in
        ["Desktop.ini", "THUMBS.DB", "name:Zone.Identifier", "Icon\r", ".AppleDouble/name"]
    {
        world.write(&format!("all/{litter}"), "x");
        world.write(&format!("A-1/{litter}"), "x");
    }
    world.sh("mv A-1 all; tar cf a.tar -C all .").succeeds();
    assert_eq!(hash("a.tar"), clean);
}
