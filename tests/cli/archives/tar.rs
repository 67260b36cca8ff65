//! The formats of tar, and its kinds of entries.

use std::fs;

use super::world;
use crate::world::World;

/// A script that has Python's `tarfile` write `p`, with these arguments to `open` and to `add`.
fn python(open: &str, add: &str) -> String {
    format!("python3 -c \"from tarfile import *\nwith open('a', {open}) as t: t.add('p', {add})\"")
}

/// Changes each header of the archive `a`, and gives it the checksum that `sum` computes.
fn rewrite_headers(world: &World, change: fn(&mut [u8]), sum: fn(u8) -> i32) {
    let mut tar = fs::read(world.path("a")).unwrap();
    for header in tar.chunks_mut(512).filter(|block| &block[257..262] == b"ustar") {
        change(header);
        header[148..156].fill(b' ');
        let sum = format!("{:06o}\0", header.iter().copied().map(sum).sum::<i32>());
        header[148..155].copy_from_slice(sum.as_bytes());
    }
    world.write("changed", tar);
}

#[test]
fn every_format_of_every_program_is_read() {
    let world = world();
    world.make("echo x > $ETC/Höhe; ln $ETC/data $ETC/hard; ln -s data $ETC/soft; ln -P $ETC/soft $ETC/both");
    world.unpacks(&["tar --format=v7 -cf a p", "bsdtar --format v7 -cf a p"]);
    world.make("d=$ETC/$(printf %070d 0); mkdir $d; echo x > $d/$(printf %070d 1)");
    world.unpacks(&[
        "tar --format=ustar -cf a p",
        "bsdtar --format ustar -cf a p",
        &python("'w', format=USTAR_FORMAT", ""),
    ]);
    world.make("n=$(printf %0200d 2); echo x > $ETC/$n; ln -s $n $ETC/far; ln $ETC/$n $ETC/z$n");
    for format in ["gnu", "oldgnu", "posix"] {
        let options = ["", "-b1", "-b500", "-V label", "-g a.snar", "-G", "--owner=x:3000000"];
        world.unpacks(&options.map(|option| format!("tar --format={format} {option} -cf a p")));
    }
    world.unpacks(&[
        "bsdtar -cf a p",
        "bsdtar --format pax -cf a p",
        "bsdtar --format gnutar -cf a p",
        "7zz a -ttar -snl -snh a.tar p; mv a.tar a",
        "7zz a -ttar -mm=pax a.tar p; mv a.tar a",
        "git init -q a.git; cp -a p a.git; cd a.git; git add p; git commit -qm p; git archive @ > ../a",
        "tar cf a p p/name p/*/etc/soft",
        "tar cf a p/name; tar cf a.tar --exclude p/name p; tar Af a a.tar",
        "tar cf a --exclude p/name p; tar rf a p/name",
        "touch BZh9~; tar cf a BZh9~ p",
        "touch ._p; tar cf a ._p p",
        &python("'w:xz', format=GNU_FORMAT", ""),
        &python("'w|bz2', pax_headers={'comment': 'x'}", ""),
        &python(
            "'w'",
            r"filter=lambda i: i.pax_headers.update({'SCHILY.xattr.user.a': '\n9 path=b\n\0\udcff', 'size': str(i.size)}) or i",
        ),
    ]);
}

#[test]
fn sparse_files_get_their_holes_back() {
    let world = world();
    world.make(
        "for n in {1..60}; do echo $n | dd of=$ETC/holes bs=16k seek=$n status=none; done
        truncate -s 2M $ETC/holes $ETC/hollow; cp --sparse=always $ETC/holes $ETC/$(printf %0120d 0)",
    );
    let programs = [
        "tar -S --format=gnu",
        "tar -S --format=oldgnu --hole-detection=raw",
        "tar -S --format=posix --sparse-version=0.0",
        "tar -S --format=posix --sparse-version=0.1",
        "tar -S --format=posix --sparse-version=1.0",
        "bsdtar",
    ];
    let scripts = programs.map(|tar| format!("{tar} -cf a p; test $(stat -c %s a) -lt 1000000"));
    world.unpacks(&scripts);
    world.make("truncate -s 3G $ETC/hollow");
    for tar in programs.iter().filter(|tar| !tar.ends_with("raw")) {
        world.refuses_by_name(&format!("{tar} -cf a p"), "more than 2.00 GiB");
    }
}

#[test]
fn the_headers_of_other_systems_are_read() {
    let world = world();
    world.make("echo x > $ETC/Höhe; tar cf a p");
    let contiguous = |header: &mut [u8]| header[156] += if header[156] == b'0' { 7 } else { 0 };
    let binary_size = |header: &mut [u8]| {
        let size = u64::from_str_radix(str::from_utf8(&header[124..135]).unwrap(), 8).unwrap();
        header[124..128].copy_from_slice(&[0x80, 0, 0, 0]);
        header[128..136].copy_from_slice(&size.to_be_bytes());
    };
    for change in [contiguous, binary_size] {
        rewrite_headers(&world, change, |byte| byte.cast_signed().into());
        world.unpacks(&["cp changed a"]);
    }
    rewrite_headers(&world, |header| header[156] = b'Q', i32::from);
    world.refuses_by_name("cp changed a", "has the tar type 'Q'");
}

#[test]
fn only_an_end_marker_shows_that_an_archive_is_whole() {
    let world = world();
    world.unpacks(&["tar -b1 -c p | head -c -512 > a", "(tar c p; echo signed by me) > a"]);
    let refusal = world.refuses_by_name("tar -b1 -c p | head -c -1024 | gzip > a", "end marker");
    world.follows_advice(refusal, "tar -xf");
    let script = "(tar cz p/name; tar cz --exclude p/name p) > a";
    world.follows_advice(world.refuses_by_name(script, "concatenated"), "tar --ignore-zeros -xf");
    let script = "tar cf a p/name $ETC/data; dd if=/dev/zero of=a seek=2 count=1 conv=notrunc";
    world.make(script);
    world.refuses("install ./a", "truncated or damaged");
}

#[test]
fn a_part_of_a_package_is_never_taken_for_the_whole() {
    let world = world();
    for format in ["gnu", "posix"] {
        let tar = format!("tar --format={format}");
        for volume in 1..=2 {
            let script = format!("{tar} -cM -L 100 -f a.1 -f a.2 p; cp a.{volume} a");
            world.refuses_by_name(&script, "multi-volume");
        }
        world
            .sh("rm -rf out; mkdir out; cd out; tar -xM -f ../a.1 -f ../a.2; diff -r p ../p")
            .succeeds();
        let script = format!(
            "touch -d 2020-01-01 p/*; sleep 0.1; {tar} -g a.snar -cf a p; {tar} -g a.snar -cf a p"
        );
        world.refuses_by_name(&script, "incremental archive");
    }
}

#[test]
fn a_file_that_was_added_again_is_refused_without_blame() {
    let world = world();
    for script in ["tar cf a p; tar rf a p/version", "bsdtar cf a p p/version"] {
        world.refuses_by_name(script, "\"p/version\" is in the archive twice").says("appending");
    }
}

#[test]
fn a_hard_link_cannot_move_a_symbolic_link_to_where_it_leads_out() {
    let script = "ln -s ../../name $ETC/up; ln -P $ETC/up p/up; tar cf a $ETC/up p/up";
    world().refuses_by_name(script, "\"p/up\" is a link that leads out");
}
