//! Both gradient tools against libgrass_gpde, in real GRASS.
#![cfg(feature = "grass-tests")]

mod session;

use session::Session;

const REFERENCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/gradient/reference.c");

/// Flats, NULLs, and weights that are 0, negative or cancel their neighbour.
const MAPS: &str = "
    p = if(rand(0, 9) == 0, null(), if(rand(0, 3) == 0, 5, rand(-100.0, 100.0)))
    wa = if(rand(0, 9) == 0, null(), double(rand(-2, 4)))
    wb = float(if(rand(0, 9) == 0, null(), rand(0.0, 3.0)))
    pf = float(p)
    pc = 2000000000 + rand(0, 50)
    one = 1.0
    half = 0.5
    zero = 0.0";

/// A session with the reference program and the maps, in 2D or 3D.
struct Bench {
    session: Session,
    axes: &'static [&'static str],
    /// `r` or `r3`.
    family: &'static str,
}

impl Bench {
    fn new(family: &'static str, crs: &str, region: &str) -> Self {
        let session = session::start(crs);
        session.sh(&format!(
            "cc '{REFERENCE}' -o bin/reference -I$GISBASE/include -L$GISBASE/lib \
                -lgrass_gpde -lgrass_g3d -lgrass_raster -lgrass_gis
             g.region {region}
             seed=0
             while read -r map; do {family}.mapcalc \"$map\" seed=$((++seed)); done <<< '{}'",
            MAPS.trim()
        ));
        Self { session, axes: if family == "r" { &["x", "y"] } else { &["x", "y", "z"] }, family }
    }

    fn cells(&self, map: &str) -> Vec<f64> {
        let export = match self.family {
            "r" => format!("r.out.bin -f {map} output=cells bytes=8 null=nan --o"),
            _ => format!(
                "r3.mapcalc 'wide = double({map})' --o; r3.out.bin wide output=cells bytes=8 null=nan --o"
            ),
        };
        let text = self.session.sh(&format!("{export}; od -An -v -tf8 cells"));
        text.split_whitespace().map(|cell| cell.parse().unwrap()).collect()
    }

    /// `weights` are maps; those that are constant go to our tool as numbers.
    #[track_caller]
    fn agrees(&self, input: &str, weights: [&str; 3], options: &str, datatype: &str) {
        let Self { session, axes, family } = self;
        let mut ours = format!("{family}.gradient.field {input} {options} --o");
        for (axis, weight) in axes.iter().zip(weights) {
            ours += &format!(" {axis}=our_{axis}");
            ours += &match weight {
                "one" => String::new(),
                "half" => format!(" weight_{axis}=0.5"),
                "zero" => format!(" weight_{axis}=0"),
                map => format!(" weight_{axis}={map}"),
            };
        }
        let (weights, outputs) = (weights[..axes.len()].join(" "), axes.join(" ref_"));
        let theirs = session.sh(&format!("reference {input} {weights} ref_{outputs}"));
        let printed = session.sh(&ours);
        // A mask would hide the outputs' cells as well.
        session.sh("g.remove -f raster name=MASK");
        assert_eq!(printed.lines().count(), 5);
        for (line, expected) in printed.lines().zip(theirs.lines()) {
            let [(key, a), (name, b)] = [line, expected].map(|line| line.split_once('=').unwrap());
            let close = is_close(a.parse().unwrap(), b.parse().unwrap(), 1e-9);
            assert!(key == name && close, "{ours}: {line}, not {expected}");
        }

        let tolerance = if datatype == "FCELL" { 1e-7 } else { 1e-12 };
        for axis in *axes {
            let info = session.sh(&format!("{family}.info -g our_{axis}"));
            assert!(info.contains(datatype), "{ours}: {info}");
            let [a, b] = ["our", "ref"].map(|whose| self.cells(&format!("{whose}_{axis}")));
            assert!(!a.is_empty() && a.len() == b.len());
            for (cell, (a, b)) in a.into_iter().zip(b).enumerate() {
                assert!(is_close(a, b, tolerance), "{ours}: {axis}[{cell}] is {a}, not {b}");
            }
        }
    }
}

fn is_close(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * b.abs().max(1.0)
}

#[test]
fn a_plane_in_feet_agrees_with_the_library() {
    let bench = Bench::new("r", "EPSG:2264", "n=900 s=0 w=0 e=74 nsres=3 ewres=2");
    bench.agrees("p", ["one"; 3], "", "DCELL");
    bench.agrees("pf", ["half", "zero", ""], "", "FCELL");
    bench.agrees("pf", ["wb"; 3], "type=DCELL", "DCELL");
    bench.agrees("pc", ["one", "wb", ""], "", "FCELL");
    bench.agrees("p", ["wb", "half", ""], "type=FCELL", "FCELL");
    for threads in [1, 5] {
        bench.agrees("p", ["wa", "wb", ""], &format!("nprocs={threads}"), "DCELL");
    }
    for region in ["n=30 s=27", "n=30 s=0 e=2", "n=3", "n=920 s=850 w=-9 e=30 nsres=5 ewres=1.5"] {
        bench.session.sh(&format!("g.region {region}"));
        bench.agrees("p", ["wb", "wa", ""], "", "DCELL");
    }
    bench.session.sh("g.region raster=p; r.mapcalc 'MASK = wb > 1'");
    bench.agrees("pc", ["one"; 3], "", "FCELL");
}

#[test]
fn a_volume_in_feet_agrees_with_the_library() {
    let region = "n=27 s=0 w=0 e=22 t=10 b=-10 res=1 res3=1 tbres=4";
    let bench = Bench::new("r3", "EPSG:2264", region);
    // The 3D cells are not square, and differ from the 2D ones.
    bench.session.sh("sed -i 's/^rows3:.*/rows3: 9/; s/^cols3:.*/cols3: 11/' project/*/WIND");
    bench.agrees("p", ["wa", "wb", "wa"], "nprocs=3", "DCELL");
    bench.agrees("pf", ["one", "half", "wb"], "nprocs=1", "FCELL");
    bench.agrees("pf", ["zero", "one", "half"], "type=DCELL", "DCELL");
    for region in ["t=2 b=-2", "t=14 b=-10 n=3", "e=2"] {
        bench.session.sh(&format!("g.region {region}"));
        bench.agrees("p", ["one", "wa", "wb"], "type=FCELL", "FCELL");
    }
}

#[test]
fn a_volume_lands_in_the_current_mapset_and_region_with_its_history() {
    let session = session::start("EPSG:32617");
    let info = session.sh("g.region n=4 s=0 w=0 e=4 t=3 b=0 res=1 res3=1 tbres=1
         r3.mapcalc 'p = depth()'; GIS_LOCK=$$ g.mapset -c user
         g.region raster_3d=p; g.region -u n=2 save=part
         WIND_OVERRIDE=part r3.gradient.field p x=a y=b z=c@user
         r3.info -gh c@user; r3.info -r c@user");
    for fact in ["nonull=72", "rows=2", "min=-1.0", "max=-1.0", "z component", "z=c@user"] {
        assert!(info.contains(fact), "no {fact} in {info}");
    }
    assert_eq!(session.sh("find project/user/.tmp -mindepth 2"), "");
}

#[test]
fn latitude_and_longitude_are_per_degree_with_a_warning() {
    for (family, z) in [("r", ""), ("r3", "z=c")] {
        let region = "n=60:20N s=57N w=178E e=178W t=3 b=0 res=0:20 res3=0:20 tbres=1";
        let bench = Bench::new(family, "EPSG:4326", region);
        bench.agrees("p", ["wa", "one", "wb"], "", "DCELL");
        let command = format!("{family}.gradient.field p x=a y=b {z} format=json 2>said");
        let json: serde_json::Value = serde_json::from_str(&bench.session.sh(&command)).unwrap();
        assert_eq!(json["nonull"], 10 * 12 * if z.is_empty() { 2 } else { 3 * 3 });
        assert!(["min", "max", "mean", "sum"].iter().all(|key| json[key].is_f64()));
        assert!(bench.session.sh("cat said").contains("per degree"));
    }
}

#[test]
fn failures_name_the_cause_and_leave_nothing() {
    let session = session::start("EPSG:3358");
    session.sh("g.region n=20 s=0 w=0 e=20 t=3 b=0 res=1 res3=1 tbres=1
         for map in p cut old; do r.mapcalc -s \"$map = rand(0.0, 1)\"; r3.mapcalc -s \"$map = rand(0.0, 1)\"; done
         truncate -s 300 project/PERMANENT/{fcell/cut,grid3/cut/cell}");
    for tool in ["r.gradient.field", "r3.gradient.field z=c"] {
        for (options, cause) in [
            ("input=none x=a y=b", "none"),
            ("input=p weight_y=1,5 x=a y=b", "1,5"),
            ("input=p weight_x=cut x=a y=old --o", "cut"),
            ("input=p x=a y=a@PERMANENT", "own map"),
            ("input=p x=a y=b/c", "b/c"),
            ("input=p x=a y=old", "exists"),
        ] {
            session.refuses(&format!("{tool} {options}"), cause);
        }
    }
    let volume = "bin/r3.gradient.field p x=old y=b z=c --o";
    session.refuses(&format!("PATH=/nowhere {volume}"), "<g.tempfile> is not on PATH");
    // The last import fails, after the others have made their maps.
    session.sh(r#"printf '#!/bin/sh\n$GISBASE/bin/r3.in.bin "$@"\n! echo "$@" | grep -q output=c\n' > bin/r3.in.bin
         chmod +x bin/r3.in.bin"#);
    session.refuses(volume, "Cannot write 3D raster map <c>");
}
