//! r.bitpattern and r.quantile.ref in real GRASS.
#![cfg(feature = "grass-tests")]

mod session;

use session::Session;

fn session() -> Session {
    let session = session::start("EPSG:3358");
    session.sh("g.region n=70 s=0 e=300 w=0 res=1");
    session
}

fn cells(session: &Session, map: &str) -> Vec<Option<f64>> {
    let text = session.sh(&format!(
        "r.mapcalc --o expression='wide = double({map})'; r.out.ascii -h wide precision=17"
    ));
    text.split_whitespace().map(|cell| cell.parse().ok()).collect()
}

#[test]
fn bit_patterns_agree_with_mapcalc_and_keep_nulls() {
    let session = session();
    session.sh("r.mapcalc seed=1 expression='qa = if(rand(0, 9), rand(-70000, 70000), null())'");
    for (pattern, value) in
        [(8_i64, 0_i64), (12, 4), (65_539, 65_537), (-1, -5), (1 << 31, 1 << 31)]
    {
        session.sh(&format!("r.bitpattern --o qa output=ours pattern={pattern} patval={value}"));
        let expected = if pattern == 1 << 31 {
            "qa < 0".into()
        } else {
            format!("(qa & {pattern}) == {value}")
        };
        assert_eq!(cells(&session, "ours"), cells(&session, &expected), "{expected}");
    }
    assert!(cells(&session, "ours").contains(&None));
    assert_eq!(session.sh("r.bitpattern -q qa output=quiet pattern=1 patval=1 2>&1"), "");
    assert!(
        session
            .sh("r.bitpattern qa output=none pattern=1 patval=2 2>&1")
            .contains("No cell can match")
    );
}

#[test]
fn bit_patterns_of_floats_are_refused() {
    let session = session();
    session.sh("r.mapcalc 'height = 1.5'");
    session.refuses(
        "r.bitpattern height output=out pattern=1 patval=1",
        "<height@PERMANENT> holds floating",
    );
    session.refuses("r.bitpattern heigth output=out pattern=1 patval=1", "Did you mean <height>?");
}

/// By sorting, as the definition reads.
fn quantile(value: f64, mut references: Vec<f64>) -> f64 {
    references.sort_by(f64::total_cmp);
    let last = (references.len() - 1) as f64;
    let equal = |other: &f64| *other == value;
    if let (Some(from), Some(to)) =
        (references.iter().position(equal), references.iter().rposition(equal))
    {
        return (from + to) as f64 / (2.0 * last);
    }
    match references.iter().position(|other| *other > value) {
        Some(0) => -1.0,
        None => 2.0,
        Some(next) => {
            let (low, high) = (references[next - 1], references[next]);
            ((next - 1) as f64 + (value - low) / (high - low)) / last
        }
    }
}

#[test]
fn quantiles_agree_with_sorting_for_every_type() {
    let session = session();
    for (formula, range) in
        [("float({}) / 10", "0.1,1.7"), ("{} + 100000000", "0,1e9"), ("double({}) / 3", "-1,6")]
    {
        let cell = formula.replace("{}", "if(rand(0, 50), rand(0, 20), null())");
        session.sh(&format!(
            "for n in 0 1 2 3 4; do r.mapcalc --o seed=$n expression=\"m$n = {cell}\"; done"
        ));
        session
            .sh(&format!("r.quantile.ref --o m0 reference=m1,m2,m3,m4 range={range} output=rank"));
        assert!(session.sh("r.info -g rank").contains("datatype=FCELL"));
        let maps: Vec<_> = (0..5).map(|n| cells(&session, &format!("m{n}"))).collect();
        let ends: Vec<f64> = range.split(',').map(|end| end.parse().unwrap()).collect();
        for (at, ours) in cells(&session, "rank").into_iter().enumerate() {
            let inside =
                |map: &Vec<Option<f64>>| map[at].filter(|cell| (ends[0]..=ends[1]).contains(cell));
            let all: Option<Vec<f64>> = maps.iter().map(inside).collect();
            let expected = all.as_ref().map(|all| quantile(all[0], all[1..].to_vec()));
            assert_eq!(ours.is_some(), expected.is_some(), "{formula}: {all:?}");
            assert!(
                (ours.unwrap_or(0.0) - expected.unwrap_or(0.0)).abs() < 1e-6,
                "{formula}: {all:?}"
            );
        }
    }
}

#[test]
fn there_may_be_more_references_than_open_files() {
    let session = session();
    session.sh("for n in $(seq 0 100); do echo \"ref$n = $n\"; done | r.mapcalc file=-; r.mapcalc 'now = 12.5'");
    for flags in ["", "-z"] {
        session.sh(&format!(
            "g.list raster pattern='ref*' > list; ulimit -n 40; r.quantile.ref --o {flags} now file=list output=rank"
        ));
        assert_eq!(session.sh("r.info -r rank"), "min=0.125\nmax=0.125\n");
    }
}

#[test]
fn a_list_reads_as_spreadsheets_save_it_and_its_faults_are_named() {
    let session = session();
    session.sh("r.mapcalc 'a = 1; b = 2; c = 5; now = 3.5'");
    session.sh(r#"printf '# years\r\n"a";;\r\n;;\r\n b \r\nc@PERMANENT' | iconv -t UTF-16 | r.quantile.ref now file=- output=rank"#);
    assert_eq!(session.sh("r.info -r rank"), "min=0.75\nmax=0.75\n");
    session.refuses(
        "printf 'a\\n\\nnope\\n' | r.quantile.ref now file=- output=out",
        "line 3: Raster map <nope> not found",
    );
    session.refuses("r.quantile.ref now reference=a output=out", "At least two reference maps");
    session.refuses("r.quantile.ref now reference=a,b range=5,1 output=out", "lower end first");
}
