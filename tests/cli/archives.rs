//! Archives as real programs write them. Each unpacks to the right bytes or is refused by name.

mod compressions;
mod tar;
mod zip_and_7z;

use std::fs;

use crate::package::Package;
use crate::world::{Run, World};

/// A world with a package in the folder `p`. The scripts in the tests make the archive `a` from it.
fn world() -> World {
    let world = World::new();
    let mut random = fastrand::Rng::with_seed(1);
    // The bytes 0xe8 and 0xe9 are calls and jumps, which the filters for x86 programs rewrite.
    let data: Vec<u8> =
        (0..150_000).map(|_| random.choice(*b"\xe8\xe9\0\0\xffabc").unwrap()).collect();
    let package = Package::new("Terrain", "1").binary("etc/data", data).binary("etc/empty", "");
    fs::rename(world.path(&world.add(package)), world.path("p")).unwrap();
    world
}

impl World {
    /// In `script`, `$ETC` is the folder in `p` whose files are installed.
    #[track_caller]
    fn make(&self, script: &str) {
        self.sh(&format!("rm -rf a a.*; ETC=$(echo p/*/etc); {script}")).succeeds();
    }

    /// Asserts that each script makes an archive that installs the very files of `p`.
    #[track_caller]
    fn unpacks(&self, scripts: &[impl AsRef<str>]) {
        let checksum = |run: Run| run.json()["checksum"].as_str().unwrap().to_owned();
        for script in scripts.iter().map(AsRef::as_ref) {
            self.make(script);
            let run = self.gem("query ./a --json");
            assert_eq!(run.code, Some(0), "{script}: {run:?}");
            assert_eq!(
                checksum(run),
                checksum(self.gem("query ./p --json").succeeds()),
                "{script}"
            );
        }
        self.sh(
            "$GEM install ./a; diff -r -x gem p/*/etc .grass8/addons/etc; $GEM uninstall Terrain",
        )
        .succeeds();
    }

    /// Asserts that the script makes a sound archive, which is refused for `reason`.
    #[track_caller]
    fn refuses_by_name(&self, script: &str, reason: &str) -> Run {
        self.make(script);
        let run = self.gem("install ./a");
        assert!(
            run.stderr.contains(reason) && !run.stderr.contains("damaged"),
            "{script}: {run:?}"
        );
        assert!(self.files().is_empty());
        run.fails_with(reason)
    }

    /// Asserts that the advice names `command`, and that this unpacks `a` to the files of `p`.
    #[track_caller]
    fn follows_advice(&self, refusal: Run, command: &str) {
        refusal.says(&format!("`{command}`"));
        self.sh(&format!("rm -rf out; mkdir out; cd out; {command} ../a; diff -r p ../p"))
            .succeeds();
    }
}

/// One script for each format that has a checksum.
const WITH_CHECKSUMS: [&str; 13] = [
    "tar czf a p",
    "tar cjf a p",
    "tar cJf a p",
    "tar --zstd -cf a p",
    "tar --lzip -cf a p",
    "tar -I lz4 -cf a p",
    "tar cJ p | gzip > a",
    "zip -qr - p | gzip > a",
    "7zz a -tzip -mm=Deflate64 a.zip p; mv a.zip a",
    "7zz a -tzip -mm=LZMA a.zip p; mv a.zip a",
    "7zz a -tzip -mm=PPMd a.zip p; mv a.zip a",
    "7zz a a.7z p; mv a.7z a",
    "7zz a -mm=PPMd a.7z p; mv a.7z a",
];

#[test]
fn a_cut_or_a_changed_byte_never_installs_other_files() {
    let world = world();
    let right = world.gem("query ./p --json").json()["checksum"].clone();
    for script in WITH_CHECKSUMS {
        world.make(script);
        let whole = fs::read(world.path("a")).unwrap();
        let length = whole.len();
        for at in [20, length / 3, length - 30, length - 8, length - 4, length - 1] {
            world.write("cut", &whole[..at]);
            let run = world.gem("query ./cut");
            assert!(run.stderr.contains("truncated or damaged"), "{script}, {at}: {run:?}");
            let mut changed = whole.clone();
            changed[at] ^= 0x14;
            world.write("changed", changed);
            let run = world.gem("query ./changed --json");
            let is_safe = run.code == Some(1) || run.succeeds().json()["checksum"] == right;
            assert!(is_safe, "{script}, {at}");
        }
    }
}

#[test]
fn the_limits_hold_for_every_format() {
    let world = world();
    for script in WITH_CHECKSUMS {
        world.make(script);
        for (variable, limit) in [("GRASS_GEM_MAX_BYTES", 100_000), ("GRASS_GEM_MAX_ENTRIES", 5)] {
            world
                .sh(&format!("{variable}={limit} $GEM install ./a"))
                .fails_with(&format!("{variable} raises the limit"));
        }
    }
}

#[test]
fn other_formats_are_refused_by_name_with_advice_that_works() {
    let world = world();
    for (script, name, command) in [
        ("bsdtar --format cpio -cf a p", "cpio archive", "bsdtar -xf"),
        ("bsdtar --format newc -czf a p", "cpio archive", "bsdtar -xf"),
        ("bsdtar --format bin -cf a p", "cpio archive", "bsdtar -xf"),
        ("bsdtar --format iso9660 -cf a p", "ISO image", "bsdtar -xf"),
        ("bsdtar --format xar -cf a p", "xar archive", "bsdtar -xf"),
        ("bsdtar --uuencode -cf a p", "uuencoded", "bsdtar -xf"),
        ("bsdtar --b64encode -cf a p", "uuencoded", "bsdtar -xf"),
        ("tar cZf a p", "compress (.Z)", "bsdtar -xf"),
        ("tar --lzop -cf a p", "lzop", "tar -xf"),
        ("tar c p | lz4 -l > a", "legacy format of lz4", "tar -I lz4 -xf"),
        ("tar c p | pigz -z > a", "zlib stream", "tar -I 'pigz -z' -xf"),
    ] {
        world.follows_advice(world.refuses_by_name(script, name), command);
    }
    for (script, name) in [
        ("7zz a a.wim p; mv a.wim a", "WIM image"),
        ("ar rc a p/name", "ar archive"),
        ("bsdtar --format shar -cf a p", "shell archive"),
        ("bsdtar --format mtree -cf a p", "mtree"),
        ("bsdtar --format warc -cf a p/name", "WARC"),
        ("7zz a a.7z p; cat /bin/true a.7z > a", "self-extracting"),
        // No free program writes RAR, so these two are only signatures.
        (r"printf 'Rar!\32\7\1\0' > a; zip -qr - p | cat >> a", "RAR archive"),
        (r"printf 'MSCF\0\0\0\0' > a", "cabinet"),
        ("xz < p/name > a", "a single file compressed with xz"),
    ] {
        world.refuses_by_name(script, name);
    }
}

#[test]
fn an_archive_without_a_top_folder_is_named_without_its_endings() {
    let world = World::new();
    world.add(Package::python("r.flat", ""));
    world.sh("rm r.flat/Makefile; cp r.flat/r.flat.py r.flat/r.other.py").succeeds();
    for ending in ["tar.xz", "TXZ", "tar.lz", "tar.lzma", "tar.lz4", "tzst", "7z", "tar.gz.gz"] {
        world.refuses(&format!("install absent.{ending}"), "No such file");
        world.sh(&format!("tar cf r.flat.{ending} -C r.flat .")).succeeds();
        let found = world.gem(&format!("query r.flat.{ending} --json")).succeeds().json();
        assert_eq!(found["name"], "r.flat");
    }
}

#[test]
fn a_secret_key_is_found_in_every_format_that_is_read() {
    let world = world();
    world.sh("$GEM keygen key --no-password; seq 300 > text; cat text key text > notes").succeeds();
    for script in [
        "xz < notes > a",
        "lzma < notes > a",
        "lzip < notes > a",
        "(lz4 < text; lz4 < notes) > a",
        "pzstd -q < notes > a",
        "(gzip < notes; head -c 999 /dev/zero) > a",
        "bsdtar cJf - notes | cat > a",
        "7zz a a.7z text notes; mv a.7z a",
        "bsdtar --format 7zip -cf a notes",
        "7zz a -tzip -mm=Deflate64 a.zip notes; mv a.zip a",
        "7zz a -tzip -mm=LZMA a.zip notes; mv a.zip a",
    ] {
        world.make(&format!("{script}; cp a p/old.bin; xz < text > p/harmless.bin"));
        let names = world.sh("$GEM pack p -o a.tgz >&2; tar tf a.tgz").succeeds().stdout;
        assert!(names.contains("harmless.bin") && !names.contains("old.bin"), "{script}");
    }
}

#[test]
fn nameless_entries_and_long_padding_are_read() {
    world().unpacks(&[
        "tar cf - p | 7zz a -si -t7z a.7z >/dev/null; mv a.7z a",
        "tar cf - p | 7zz a -si -tzip a.zip >/dev/null; mv a.zip a",
        "python3 -c \"import tarfile\nwith tarfile.open('a', 'w:gz') as a: a.add('p', arcname='')\"",
        "bsdtar -b 1024 --format zip -cf - p | cat > a",
    ]);
}
