//! What may lie around an archive.

use super::world;

const COMPRESSORS: [&str; 7] = ["gzip", "bzip2", "xz", "zstd", "lzma", "lzip", "lz4"];

#[test]
fn every_compression_may_have_members_padding_and_garbage() {
    let world = world();
    world.sh("tar cf whole p; head -c 1536 whole > first; tail -c +1537 whole > rest").succeeds();
    for with in COMPRESSORS {
        world.unpacks(&[
            format!("{with} < whole > a"),
            format!("({with} < first; {with} < /dev/null; {with} < rest) > a"),
            format!("({with} < first; head -c 512 /dev/zero; {with} < rest) > a"),
            format!("({with} < whole; head -c 70001 /dev/zero) > a"),
            format!("({with} < whole; echo signed by me) > a"),
            format!("bsdtar --{with} -cf - p | cat > a"),
            format!("{with} < whole | gzip > a"),
            format!("zip -qr - p | {with} > a"),
        ]);
        world.make(&format!("({with} < first; echo lost) > a"));
        world.gem("install ./a").fails_with("archive");
    }
}

#[test]
fn the_options_of_the_compressors_make_no_difference() {
    let options = [
        "pigz -i -b 32",
        "gzip --rsyncable",
        "pbzip2 -b1",
        "xz -9e",
        "xz -T2 --block-size=20000",
        "xz --check=none",
        "xz --check=crc32",
        "xz --check=sha256",
        "xz --x86 --lzma2",
        "xz --arm64 --lzma2",
        "xz --delta=dist=4 --powerpc --x86=start=16 --lzma2=lc=0,lp=2",
        "xz -F lzma --lzma1=lc=0,lp=0,pb=0,dict=4096",
        "lzip -9",
        "lzip -0 -b 100kB",
        "lz4 -BD -B4 -BX",
        "lz4 --no-frame-crc",
        "pzstd -q",
        "zstd --long=28",
        "zstd --no-check",
        "7zz a -si -so -tgzip x",
        "7zz a -si -so -tbzip2 x",
        "7zz a -si -so -txz -mf=BCJ x",
    ];
    let world = world();
    world.unpacks(&options.map(|with| format!("tar c p | {with} > a")));
    world.unpacks(&[
        "tar cf a.tar p; zstd --long=31 a.tar -o a",
        r"(tar c p | zstd; printf '\x5e\x2a\x4d\x18\3\0\0\0abc') > a",
        r"(printf '\x50\x2a\x4d\x18\3\0\0\0abc'; tar c p | lz4) > a",
        "7zz a a.7z p; gzip < a.7z > a",
        "tar cf a.tar p; 7zz a a.7z a.tar; mv a.7z a",
        "tar czf a.tgz p; zip -q - a.tgz > a",
        "tar c p | pigz --zip > a",
    ]);
}

#[test]
fn what_would_take_too_much_memory_or_time_is_refused() {
    let world = world();
    for script in [
        "tar c p | xz --lzma2=dict=1GiB,mf=hc3 > a",
        "tar c p | lzma --lzma1=dict=1GiB,mf=hc3 > a",
        "tar c p | zstd --long=29 > a",
        r"tar c p | lzip > a; printf '\35' | dd of=a bs=1 seek=5 conv=notrunc",
    ] {
        world.refuses_by_name(script, "dictionary or window of more than 256 MiB");
    }
    world.refuses_by_name("tar cz p | gzip | gzip | gzip > a", "more than 3 times");
    let world = world.env("GRASS_GEM_MAX_BYTES", "200000").env("GRASS_GEM_MAX_ENTRIES", "50");
    for inner in ["tar c p", "tar cz p", "zip -qr - p"] {
        let script = format!("({inner}; head -c 9M /dev/zero) | zstd > a");
        world.refuses_by_name(&script, "GRASS_GEM_MAX_BYTES raises the limit");
    }
}

#[test]
fn a_zstd_dictionary_is_named() {
    let script =
        "seq 30000 > a.txt; zstd -q --train -B1000 a.txt -o a.dict; tar c p | zstd -D a.dict > a";
    world().refuses_by_name(script, "zstd dictionary");
}
