//! The formats that have a list of their entries at the end.

use super::world;

/// A script that has 7-Zip write `p`.
fn seven_zip(options: &str) -> String {
    format!("7zz a {options} a.out p; mv a.out a")
}

/// A script that has Python's `zipfile` write `p`. The statements `change` may alter each entry `i`.
fn python(method: &str, change: &str) -> String {
    format!(
        r#"python3 - <<'END'
import pathlib, struct, zlib
from zipfile import *
class Info(ZipInfo):
    raw = None
    def _encodeFilenameFlags(self):
        return (self.raw, self.flag_bits) if self.raw else super()._encodeFilenameFlags()
with ZipFile('a', 'w') as z:
    for path in pathlib.Path('p').rglob('*'):
        i = Info.from_file(path)
        {change}
        z.writestr(i, path.read_bytes() if path.is_file() else b'', {method})
END"#
    )
}

#[test]
fn every_method_and_layout_of_zip_is_read() {
    let world = world();
    world.make("echo x > $ETC/Höhe; ln -s data $ETC/soft");
    let methods = ["Copy", "Deflate", "Deflate64", "BZip2", "LZMA", "LZMA:eos=off", "XZ", "PPMd"];
    world.unpacks(&methods.map(|method| seven_zip(&format!("-tzip -snl -mm={method}"))));
    let options = ["-0", "-y", "-fz", "-fd", "-D", "-X", "-Z bzip2", "-s 1m"];
    world.unpacks(&options.map(|option| format!("zip -qr {option} a.zip p; mv a.zip a")));
    let methods = ["ZIP_STORED", "ZIP_DEFLATED", "ZIP_BZIP2", "ZIP_LZMA"];
    world.unpacks(&methods.map(|method| python(method, "")));
    world.unpacks(&[
        "zip -qr - p | cat > a",
        &python("ZIP_STORED", "if path.name == 'name': z.writestr('/', '')"),
        "echo a comment | zip -qrz a.zip p; mv a.zip a",
        "bsdtar --format zip -cf - p | cat > a",
        "bsdtar --format zip --options zip64,compression=store -cf a p",
        "zip -qr a.zip p; cat /bin/true a.zip > a",
        "zip -qr a.zip p; cat /bin/true a.zip > a.exe; zip -qA a.exe; mv a.exe a",
        "zip -qr a.zip p; (cat a.zip; echo signed by me) > a",
        "touch p/__main__.py; python3 -m zipapp p -p python3 -o a",
    ]);
}

#[test]
fn a_zip_entry_may_be_compressed_with_zstd() {
    // Neither Debian's 7-Zip nor its Python writes this method.
    let world = world();
    let mut zip = zip::ZipWriter::new(std::fs::File::create(world.path("made")).unwrap());
    let options = zip::write::SimpleFileOptions::default();
    for name in world.sh("find p -type f").succeeds().stdout.lines() {
        zip.start_file(name, options.compression_method(zip::CompressionMethod::Zstd)).unwrap();
        std::io::copy(&mut std::fs::File::open(world.path(name)).unwrap(), &mut zip).unwrap();
    }
    zip.finish().unwrap();
    world.unpacks(&["cp made a"]);
}

#[test]
fn the_names_and_attributes_of_windows_are_understood() {
    let world = world();
    world.make("echo x > $ETC/Höhe; echo y > $ETC/Hühe");
    let changes = [
        r"i.filename = i.filename.replace('/', '\\')",
        "i.filename = i.filename.rstrip('/')",
        "i.raw = i.filename.encode('cp437')",
        "i.raw = i.filename.encode()",
        "i.raw = i.filename.encode('ascii', 'replace'); name = i.filename.encode(); \
         i.extra = struct.pack('<HHBI', 0x7075, 5 + len(name), 1, zlib.crc32(i.raw)) + name",
    ];
    let windows = "i.create_system = 0; i.external_attr = 0x10 if path.is_dir() else 0x20";
    world.unpacks(&changes.map(|change| python("ZIP_DEFLATED", &format!("{windows}; {change}"))));
}

#[test]
fn every_method_of_7z_is_read() {
    let world = world();
    world.make("echo x > $ETC/Höhe; ln -s data $ETC/soft");
    let options = [
        "",
        "-mx9",
        "-mx0",
        "-ms=off",
        "-mhc=off",
        "-snl",
        "-mm=LZMA",
        "-mm=PPMd",
        "-mm=BZip2",
        "-mm=Deflate",
        "-mf=BCJ",
        "-mf=BCJ2",
        "-mf=ARM",
        "-mf=Delta:4",
        "-md=1g",
    ];
    world.unpacks(&options.map(|option| seven_zip(&format!("-t7z {option}"))));
    let methods = ["store", "deflate", "bzip2", "lzma1", "lzma2", "ppmd"];
    world.unpacks(
        &methods.map(|it| format!("bsdtar --format 7zip --options compression={it} -cf a p")),
    );
    world.unpacks(&["bsdtar --format 7zip -cf - p | cat > a"]);
    world.sh("$GEM install ./a; $GEM run r.terrain").succeeds().prints("Terrain 1");
}

#[test]
fn encrypted_and_split_archives_and_rare_methods_are_named() {
    let world = world();
    for options in ["-tzip -px", "-tzip -px -mem=AES256", "-t7z -px", "-t7z -px -mhe"] {
        world.refuses_by_name(&seven_zip(options), "is encrypted");
    }
    world.refuses_by_name("zip -qr -P x - p > a", "is encrypted");
    world.refuses_by_name(&seven_zip("-t7z -mm=Deflate64"), "DEFLATE64");
    for part in ["z01", "zip"] {
        world.refuses_by_name(&format!("zip -qr0 -s 64k a.zip p; mv a.{part} a"), "split archive");
    }
    world.make(
        "7zz a -v20k a.7z p; 7zz a -v20k a.zip p; 7zz a -v20k a.tar p; zip -qr0 -s 64k a.z.zip p",
    );
    for part in ["a.7z.001", "a.7z.002", "a.zip.001", "a.tar.001", "a.z.z02"] {
        world.refuses(&format!("install {part}"), "split archive");
    }
}

#[test]
fn a_zip_that_is_cut_short_is_not_taken_for_a_zip_inside_it() {
    let world = world();
    world.make("zip -qr a.inner p; zip -q0 a.zip a.inner $ETC/data; head -c -140000 a.zip > a");
    world.refuses("install ./a", "truncated or damaged");
}

#[test]
fn a_changed_name_in_a_zips_directory_is_damage() {
    let world = world();
    world.make("zip -qr - p > a");
    let mut zip = std::fs::read(world.path("a")).unwrap();
    let at = zip.windows(8).rposition(|bytes| bytes == b"etc/data").unwrap();
    zip[at] = b'x';
    world.write("a", zip);
    world.refuses("install ./a", "truncated or damaged");
}

#[test]
fn a_7z_archive_keeps_the_rules_for_hostile_archives() {
    let world = world();
    for (entries, message) in [
        ("-P -s ,p/name,../name, p/name", "outside the package"),
        ("-P $PWD/p/name", "outside the package"),
        ("p/name p/name", "twice"),
        ("out", "leads out"),
        ("@a.mtree", "special file"),
    ] {
        let set_up = r"ln -sf ../secret out; printf '#mtree\n./null type=char\n' > a.mtree";
        world.refuses_by_name(&format!("{set_up}; bsdtar --format 7zip -cf a {entries}"), message);
    }
    let script = r"(echo '#mtree'; seq -f './%0200g type=dir' 11000) > a.mtree
        bsdtar --format 7zip -cf a @a.mtree";
    world.refuses_by_name(script, "list of entries takes more than 4 MiB");
}
