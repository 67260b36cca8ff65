use std::fs;
use std::io::Write;

use crate::package::{Package, shell_tool};
use crate::world::World;

#[test]
fn every_archive_format_is_known_by_content_with_or_without_a_top_folder() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1.0"));
    let checksum = world.gem(&format!("query {folder} --json")).json()["checksum"].clone();
    for pack in ["tar cf", "tar czf", "tar cjf", "tar --zstd -cf", "tar --format=v7 -cf", "zip -qr"]
    {
        for script in [format!("{pack} a.bin {folder}"), format!("cd {folder}; {pack} ../a.bin .")]
        {
            world.sh(&format!("rm -f a.bin; {script}")).succeeds();
            world.gem("install a.bin").succeeds().prints("Installed Terrain 1.0.0");
            assert_eq!(world.gem("query Terrain --json").json()["checksum"], checksum, "{script}");
            world.gem("run r.terrain").succeeds().prints("Terrain 1.0");
            world.gem("uninstall Terrain").succeeds();
        }
    }
}

#[test]
fn the_litter_of_macos_does_not_hide_the_top_folder() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1.0").file("._name", [0, 5, 22, 7]));
    world.write("__MACOSX/._x", "x");
    world.write(".DS_Store", "x");
    world.sh(&format!("zip -qr t.zip {folder} __MACOSX .DS_Store")).succeeds();
    world.gem("install t.zip").succeeds().prints("Terrain 1.0.0");
}

#[test]
fn an_archive_cut_short_anywhere_is_refused() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1.0"));
    for pack in ["tar -b1 -cf", "tar czf", "tar cjf", "tar --zstd -cf", "zip -qr"] {
        world.sh(&format!("rm -f a.bin; {pack} a.bin {folder}")).succeeds();
        let whole = fs::read(world.path("a.bin")).unwrap();
        let last = if pack.contains("-b1") { whole.len() - 1024 } else { whole.len() - 3 };
        for length in [whole.len() / 3, whole.len() / 2, last] {
            world.write("cut.bin", &whole[..length]);
            world.refuses("install cut.bin", "truncated or damaged");
        }
    }
}

#[test]
fn a_foreign_file_is_named_for_what_it_is() {
    let world = World::new();
    world.write("page.tar.gz", "<!DOCTYPE html><html>Sign in</html>");
    world.write("empty.zip", "");
    world.write("photos/a.jpg", "picture");
    world.sh("tar czf photos.tgz photos; gzip -k photos/a.jpg").succeeds();
    world.refuses("install page.tar.gz", "a web page");
    world.refuses("install empty.zip", "empty");
    world.refuses("install photos.tgz", "not a GRASS addon");
    world.refuses("install photos/a.jpg.gz", "not an archive");
    world.refuses("install absent.tar.gz", "No such file");
}

fn tar_of(entries: &[(&str, tar::EntryType, &str)]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, kind, link) in [("name", tar::EntryType::Regular, "")].iter().chain(entries) {
        let mut header = tar::Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.as_old_mut().linkname[..link.len()].copy_from_slice(link.as_bytes());
        header.set_entry_type(*kind);
        header.set_size(u64::from(kind.is_file()));
        header.set_mode(0o644);
        header.set_cksum();
        tar.append(&header, &b"x"[..usize::from(kind.is_file())]).unwrap();
    }
    tar.into_inner().unwrap()
}

#[test]
fn no_entry_lands_outside_its_folder() {
    use tar::EntryType::{Char, Link, Regular, Symlink};
    let world = World::new();
    let outside = world.path("outside").display().to_string();
    let home = world.path("").display().to_string();
    for (entries, message) in [
        (vec![("../../../../../outside", Regular, "")], "outside the package"),
        (vec![(outside.as_str(), Regular, "")], "outside the package"),
        (vec![("door", Symlink, home.as_str()), ("door/outside", Regular, "")], "leads out"),
        (vec![("a/up", Symlink, ".."), ("b", Symlink, "a/up/..")], "leads out"),
        (vec![("a/up", Symlink, ".."), ("a/up/out", Symlink, "../..")], "twice"),
        (vec![("info", Link, "../../secret")], "outside the package"),
        (vec![("null", Char, "")], "special file"),
        (vec![("name", Regular, "")], "twice"),
    ] {
        world.write("bad.tar", tar_of(&entries));
        world.refuses("install bad.tar --force", message);
    }
    let mut zip = zip::ZipWriter::new(fs::File::create(world.path("bad.zip")).unwrap());
    zip.start_file("..\\..\\outside", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(b"x").unwrap();
    zip.finish().unwrap();
    world.refuses("install bad.zip", "outside the package");
    world.sh("! find . -name outside | grep .").succeeds();
}

#[test]
fn a_link_inside_the_package_is_followed_and_one_that_leads_out_is_refused() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1.0").file("docs/about", "Linked text"));
    world.sh(&format!("ln -s docs/about {folder}/info; tar cf t.tar {folder}")).succeeds();
    world.gem("details t.tar").succeeds().prints("Linked text");
    world.write("secret", "x");
    world.sh(&format!("ln -s ../secret {folder}/bugs")).succeeds();
    world.refuses(&format!("install {folder}"), "bugs is a link that leads out");
}

#[test]
fn package_files_are_read_as_people_save_them() {
    let world = World::new();
    let utf16 = |text: &str| {
        [0xff, 0xfe]
            .into_iter()
            .chain(text.encode_utf16().flat_map(u16::to_le_bytes))
            .collect::<Vec<u8>>()
    };
    world.install(Package::new("Base", "1.2"));
    let mut untidy = Package::new("Relief", "x")
        .file("name", "\u{feff}Relief\r\n\r\n")
        .file("VERSION", utf16("v2.1 # new\r\n"))
        .file("description", b"Relief f\xfcr H\xf6hen \x96 <b>neu</b>\r\n")
        .file("depends", utf16("\r\nbase   1.2\r\ngrass\t8\r\n"));
    untidy.files.remove("version");
    world.install(untidy);
    let relief = world.gem("query relief --json").json();
    assert_eq!(relief["version"], "2.1.0");
    assert_eq!(relief["description"], "Relief für Höhen – neu");
    assert_eq!(relief["depends"][0], serde_json::json!({"name": "base", "version": "1.2"}));
}

#[test]
fn every_fault_in_a_packages_files_is_named_with_its_line() {
    let world = World::new();
    let package = Package::new("Terrain", "1.x").depends("Base", "1").depends("Other", "soon");
    let folder = world.add(package.file("entries-gisman", "[Terrain]\nNo command\n"));
    world
        .refuses(&format!("install {folder}"), "version, line 1: \"1.x\" is not a version")
        .says("depends, line 2: \"soon\"")
        .says("entries-gisman, line 2");
    world.add(Package::empty("p").file("name", "../../evil"));
    world.refuses("install ./p", "is not a package name");
}

#[test]
fn a_package_with_no_version_is_known_by_its_content() {
    let world = World::new();
    world.install(Package::empty("Bare").binary("r.bare", shell_tool("Bare", "bare")));
    let bare = world.gem("query Bare --json").json();
    assert_eq!(bare["version"], format!("0.0.0+{}", &bare["checksum"].as_str().unwrap()[..12]));
}

#[test]
fn binaries_for_another_platform_install_only_by_name() {
    let world = World::new();
    let package = Package::empty("Far").file("name", "Far").file("commands", "r.far (does things)");
    world.add(package.file("cygwin/dist.i686-cygwin/bin/r.far", shell_tool("Far", "far away")));
    world.refuses("install ./Far", "binaries only for cygwin");
    world.refuses("install ./Far --binary macosx", "it has binaries for: cygwin");
    world.gem("-b cygwin -i ./Far").succeeds();
    world.gem("run r.far").prints("far away");
}
