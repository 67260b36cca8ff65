use crate::session;

/// Rows of every integer width, rows that compress and rows that do not, and NULLs in runs and alone.
const MAPS: &str = r#"
hole='row() == 7 || (row() % 3 == 0 && (col() / 20) % 3 == 1) || (row() > 100 && rand(0, 2))'
calc "whole = if($hole, null(), if(row() % 2, rand(0, 2 ^ (row() % 31)), col() / 50) * if(row() % 11, 1, -1))"
calc "single = if($hole, null(), float(if(row() % 2, rand(-1000.0, 1000.0), col() / 50)))"
calc "double = if($hole, null(), if(row() % 2, rand(-1000.0, 1000.0), col() / 50))"
"#;

const REGIONS: [&str; 7] = [
    "region=whole",
    "n=1400 s=200 w=130 e=1900 res=10",
    "n=1600 s=-50 w=-110 e=2200 res=10",
    "n=1505 s=5 w=5 e=2035 res=10",
    "n=1500 s=0 w=0 e=2040 res=20",
    "n=1513 s=977 w=-31 e=700 nsres=3.3 ewres=2.7",
    "n=9000 s=8000 w=5000 e=6000 res=50",
];

#[test]
fn every_type_and_compressor_reads_as_in_grass() {
    let session = session::projected();
    for (compressor, number, nulls) in
        [("RLE", 1, 0), ("ZLIB", 2, 1), ("LZ4", 3, 0), ("BZIP2", 4, 1), ("ZSTD", 5, 1)]
    {
        session.sh(&format!(
            "(export GRASS_COMPRESSOR={compressor} GRASS_COMPRESS_NULLS={nulls}; {MAPS})
             grep -q 'compressed: {number}' project/PERMANENT/cellhd/whole
             for map in whole single double; do copies $map; done"
        ));
    }
    session.sh("for map in whole single double; do r.compress -u $map; copies $map; done");
}

#[test]
fn regions_and_masks_select_the_cells_that_grass_selects() {
    let session = session::projected();
    session.sh(MAPS);
    session.sh("calc 'zones = (row() + col()) / 7 % 5'; printf '0 thru 2 = -4\\n4 = 0\\n' | r.reclass zones output=classes rules=-");
    for mask in ["", "r.mask zones maskcats='1 thru 3'", "r.mask -r; calc 'MASK = single / 900'"] {
        session.sh(&format!("g.region region=whole; {mask}"));
        for region in REGIONS {
            session.sh(&format!(
                "g.region {region}; for map in whole single double classes; do copies $map; done"
            ));
        }
    }
}

#[test]
fn longitudes_wrap() {
    let session = session::start("EPSG:4326");
    session.sh(
        "g.region n=80 s=-80 w=-180 e=180 res=2; calc 'globe = row() * 1000 + col()'
         g.region n=10:30:15.5N s=5:10S w=170:20E e=160:05:01.25W rows=40 cols=77; calc 'pacific = row() * 1000 + col()'",
    );
    for region in [
        "raster=pacific",
        "n=90 s=-90 w=0 e=360 res=4",
        "n=20 s=-20 w=150 e=-140 res=0:20",
        "n=20 s=-20 w=-200 e=-150 res=0:07:30",
        "n=20 s=-20 w=-180 e=180 res=1",
    ] {
        session.sh(&format!("g.region {region}; copies globe; copies pacific"));
    }
}

#[test]
fn types_convert_as_in_grass() {
    let session = session::projected();
    session.sh(MAPS);
    session.sh("rastercopy whole output=a type=DCELL; alike a whole
         rastercopy double output=b type=FCELL; calc 'c = float(double)'; alike b c");
    for quant in ["-r", "-t", "fprange=-500,700 range=1,255"] {
        // r.reclass reads a float map as integers.
        session.sh(&format!(
            "r.quant double {quant}; seq -1000 1000 | sed 's/.*/& = &/' | r.reclass --o double output=theirs rules=-
             rastercopy --o double output=ours type=CELL; alike ours theirs; copies theirs"
        ));
    }
}

#[test]
fn with_no_null_file_zero_is_null() {
    let session = session::projected();
    session.sh("calc 'old = col() % 3'; r.null -r old; copies old");
    assert_eq!(session.sh("r.info -r copy"), "min=1\nmax=2\n");
}

#[test]
fn linked_and_virtual_maps_are_read_through_grass_or_refused() {
    let session = session::projected();
    session.sh(MAPS);
    session.sh(
        "for map in whole single; do r.out.gdal -c $map output=$map.tif; r.external $map.tif output=linked_$map; done
         r.buildvrt input=double,single output=mosaic
         g.region n=1513 s=977 w=-31 e=700 res=7
         for map in linked_whole linked_single mosaic; do copies $map; done",
    );
    session.refuses(
        "GISBASE= rastercopy linked_whole output=out",
        "<linked_whole@PERMANENT>: it is linked with r.external",
    );
    session.refuses(
        "GISBASE= rastercopy mosaic output=out",
        "<mosaic@PERMANENT>: it is made by r.buildvrt",
    );
    session
        .refuses("rm single.tif; rastercopy linked_single output=out", "<linked_single@PERMANENT>");
}

#[test]
fn colours_and_labels_are_those_of_grass() {
    let session = session::projected();
    session.sh("calc 'height = col() * 1.5'");
    let values = "-5,1.5,2,77.7,150,304.5,999";
    for table in ["color=elevation", "-n color=viridis", "color=grey", "rules=rules"] {
        session.sh(&format!("printf '0 red\\n100 1:2:3\\n200 blue\\ndefault green\\n' > rules; r.colors height {table}"));
        let theirs =
            session.sh(&format!("r.what.color height value={values} | sed 's/: \\*$/: -/'"));
        let ours = session.sh(&format!("rastercopy height values={values}"));
        for (ours, theirs) in
            ours.lines().skip(1).zip(theirs.lines()).filter(|(_, theirs)| !theirs.ends_with('-'))
        {
            assert_eq!(
                ours.trim().rsplit(' ').next(),
                theirs.rsplit(' ').next(),
                "{table}: {ours}"
            );
        }
    }
    let described = session.sh("calc 'use = col() % 3'
         printf '1|12:30 fields\\n2|Straße\\n' | r.category use rules=- separator=pipe
         r.support use title='Land: use'
         printf '0:10:low\\n10:400:high\\n' | r.category height rules=- separator=:
         rastercopy use values=0,1,2; rastercopy height values=5,200 | cut -d' ' -f3");
    let expected = "use@PERMANENT: Land: use, Some((0.0, 2.0))\n0: 0:0:0 \n1: 0:0:0 12:30 fields\n2: 0:0:0 Straße\n";
    assert!(described.starts_with(expected) && described.ends_with("low\nhigh\n"), "{described}");
}

#[test]
fn a_damaged_map_is_named_and_nothing_is_written() {
    let session = session::projected();
    session.sh(MAPS);
    let garble =
        "head -c 3000 /dev/zero | tr '\\0' x | dd of=fcell/bad bs=1 seek=20000 conv=notrunc";
    for (map, damage, cause) in [
        ("whole", "truncate -s 5000 cell/bad", "<cell/bad>: it is cut short"),
        ("whole", ": > cell/bad", "<cell/bad>: it is cut short"),
        ("single", garble, "row "),
        ("single", "rm fcell/bad", "<fcell/bad> is missing"),
        ("single", "rm cell_misc/bad/f_format", "<cell_misc/bad/f_format> is missing"),
        (
            "single",
            "truncate -s 100 cell_misc/bad/nullcmpr",
            "<cell_misc/bad/nullcmpr>: it is cut short",
        ),
        ("double", "rm cellhd/bad", "its header is missing"),
        (
            "double",
            "sed -i /north/d cellhd/bad",
            "its header is corrupt: the field <north> is missing",
        ),
        (
            "double",
            "sed -i 's/^rows.*/rows: 99/' cellhd/bad",
            "<cell_misc/bad/nullcmpr>: its index does not fit",
        ),
        ("double", "sed -i 's/^cols.*/cols: 2000000000/' cellhd/bad", "its header is corrupt"),
        ("double", "sed -i 's/^compressed.*/compressed: 9/' cellhd/bad", "compressor 9 is unknown"),
        ("double", "sed -i 's/^zone.*/zone: 9/' cellhd/bad", "its projection or zone"),
        (
            "whole",
            "printf 'reclass\\nname: gone\\nmapset: PERMANENT\\n#1\\n1\\n' > cellhd/bad",
            "it is a reclass of <gone@PERMANENT>, which is missing",
        ),
    ] {
        session.sh(&format!("rm -rf project/PERMANENT/*/bad; g.copy raster={map},bad; cd project/PERMANENT; {damage}"));
        session.refuses(
            "rastercopy --o bad output=whole",
            &format!("raster map <bad@PERMANENT>: {cause}"),
        );
    }
}
