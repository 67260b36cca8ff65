//! r.edm.eval in a real GRASS, against brute force on the cells as GRASS prints them.
#![cfg(feature = "grass-tests")]

mod session;

use serde_json::Value;
use session::Session;

/// `seen` has 1 and 0, and each type of prediction has its own NULLs. `whole` lies on bin edges.
fn project() -> Session {
    let session = session::start("EPSG:3358");
    session.sh("g.region n=900 s=0 w=0 e=1010 res=10
        r.mapcalc seed=1 expression='double = if(rand(0, 30), sin(col() * 4) + row() / 50.0, null())'
        r.mapcalc seed=2 expression='seen = if(rand(0, 20), double + rand(-1.5, 1.5) > 1.6, null())'
        r.mapcalc seed=3 expression='single = float(if(rand(0, 9), round(double * 10 + rand(0, 20)) / 70.0, null()))'
        r.mapcalc seed=4 expression='whole = max(0, min(40, int(double * 15 + rand(0, 9))))'");
    session
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN)).collect()
}

fn cells(session: &Session, map: &str) -> Vec<f64> {
    numbers(
        &session.sh(&format!(
            "r.mapcalc --o 'exact = double({map})'; r.out.ascii -h exact precision=20"
        )),
    )
}

fn results(session: &Session, options: &str) -> Vec<Value> {
    serde_json::from_str(&session.sh(&format!("r.edm.eval {options} format=json --o"))).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12, "found {found}, expected {expected}");
}

/// Checks every row of the table and every summary figure of one prediction.
fn check(seen: &[f64], scores: &[f64], background: bool, table: &[Vec<f64>], result: &Value) {
    let scores_where = |wanted: &dyn Fn(f64) -> bool| -> Vec<f64> {
        let cells =
            seen.iter().zip(scores).filter(|(seen, score)| wanted(**seen) && !score.is_nan());
        cells.map(|(_, score)| *score).collect()
    };
    let positives = scores_where(&|seen| seen == 1.0);
    let negatives = scores_where(&|seen| seen == 0.0 || background && seen == 1.0);
    let [min, max] = [f64::min, f64::max].map(|pick| scores.iter().copied().reduce(pick).unwrap());
    let width = (max - min) / table.len() as f64;
    for (row, id) in table.iter().zip((1..).map(f64::from)) {
        let split = |scores: &[f64]| {
            let above = scores.iter().filter(|&&score| score >= row[0]).count();
            (above as f64, (scores.len() - above) as f64)
        };
        let ((tp, missed), (fp, tn)) = (split(&positives), split(&negatives));
        let (tpr, fpr, all) = (tp / (tp + missed), fp / (fp + tn), tp + missed + fp + tn);
        let chance = ((tp + fp) * (tp + missed) + (tn + missed) * (tn + fp)) / (all * all);
        let kappa = ((tp + tn) / all - chance) / (1.0 - chance);
        let (lower, distance) = (max - id * width, fpr.hypot(1.0 - tpr));
        let counts = [lower, lower + width, id, fp, tp, tn, missed];
        let expected = counts.into_iter().chain([tpr, fpr, 1.0 - fpr, tpr - fpr, kappa, distance]);
        row.iter().zip(expected).for_each(|(found, expected)| assert_close(*found, expected));
    }

    let figure = |key: &str| result[key].as_f64().unwrap();
    for (key, column, sign) in
        [("max_tss", 10, 1.0), ("max_kappa", 11, 1.0), ("min_distance", 12, -1.0)]
    {
        let best =
            table.iter().rev().max_by(|a, b| (sign * a[column]).total_cmp(&(sign * b[column])));
        assert_close(figure(key), best.unwrap()[column]);
        assert_close(figure(&format!("{key}_threshold")), best.unwrap()[0]);
    }
    // The AUC is the chance that a positive is in a higher bin than a negative, ties counting half.
    let bins = |scores: &[f64]| -> Vec<usize> {
        scores.iter().map(|&score| table.partition_point(|row| row[0] > score)).collect()
    };
    let others = bins(&negatives);
    let wins = |bin: &usize| others.iter().map(|other| other.cmp(bin) as i64 + 1).sum::<i64>();
    let doubled: i64 = bins(&positives).iter().map(wins).sum();
    assert_close(figure("auc"), doubled as f64 / (2 * positives.len() * negatives.len()) as f64);
}

#[test]
fn every_threshold_agrees_with_brute_force() {
    let session = project();
    session.sh("r.mapcalc 'coded = if(seen, 16777217, 16777216)'");
    for (setup, options, bins) in [
        ("true", "reference=seen", 200),
        ("true", "reference=coded presence=16777217 absence=16777216 n_bins=20 -b", 20),
        (
            "g.region n=603 s=203 w=105 e=805 res=7; r.mapcalc 'MASK = double < 1.9'",
            "reference=seen n_bins=7 nprocs=3",
            7,
        ),
    ] {
        session.sh(setup);
        let results =
            results(&session, &format!("{options} prediction=double,single,whole csv=t.csv"));
        let (seen, csv) = (cells(&session, "seen"), session.sh("cat t.csv"));
        assert!(
            csv.starts_with("LB,UB,ID,FP,TP,TN,FN,TPR,FPR,TNR,TSS,kappa,distance,rasterlayer\n")
        );
        for (index, name) in ["double", "single", "whole"].into_iter().enumerate() {
            let rows = csv.lines().filter_map(|line| line.strip_suffix(name));
            let table: Vec<_> = rows.map(|row| numbers(&row.replace(',', " "))).collect();
            assert_eq!((table.len(), results[index]["prediction"].as_str()), (bins, Some(name)));
            check(&seen, &cells(&session, name), options.contains("-b"), &table, &results[index]);
        }
    }
}

/// Compares the absences that `buffer=` keeps with those that `distances` puts near a presence.
/// That function gives the meters for each line, `x y x y`, of the file `pairs`.
fn check_buffers(crs: &str, region: &str, buffers: &[f64], distances: fn(&Session) -> Vec<f64>) {
    let session = session::start(crs);
    let absences = session.sh(&format!(
        "g.region {region}
         r.mapcalc seed=5 expression='seen = rand(0, 250) == 0 || col() == 2 && row() % 7 == 2 && row() < 20'
         r.mapcalc 'score = row()'
         r.stats -1g seen > cells
         awk 'NR == FNR {{ if ($3) found[++n] = $1 \" \" $2; next }}
              !$3 {{ for (i = 1; i <= n; i++) print $1, $2, found[i] }}' cells cells > pairs
         grep -c ' 0$' cells"
    ));
    let distances = distances(&session);
    let presences = distances.len() / absences.trim().parse::<usize>().unwrap();
    for meters in buffers {
        let is_near = |to: &&[f64]| to.iter().any(|distance| distance <= meters);
        let expected = distances.chunks(presences).filter(is_near).count();
        let result = &results(&session, &format!("seen prediction=score buffer={meters}"))[0];
        assert_eq!(result["absences"], expected, "{crs} {region} buffer={meters}");
        assert_eq!(result["presences"], presences);
    }
}

#[test]
fn the_buffer_is_in_meters_on_a_plane() {
    fn flat(session: &Session) -> Vec<f64> {
        let pairs = numbers(&session.sh("cat pairs"));
        pairs.chunks(4).map(|pair| (pair[0] - pair[2]).hypot(pair[1] - pair[3])).collect()
    }
    let feet =
        |session: &Session| flat(session).iter().map(|feet| feet * 1200.0 / 3937.0).collect();
    let region = "n=900 s=0 w=0 e=1010 nsres=15 ewres=10";
    check_buffers("EPSG:3358", region, &[10.0, 50.0, 137.0, 1e300], flat);
    check_buffers("EPSG:2264", region, &[4.0, 50.0], feet);
}

#[test]
fn the_buffer_follows_the_globe() {
    fn geodesics(session: &Session) -> Vec<f64> {
        let script = "awk '{ print $2, $1, $4, $3 }' pairs | geod -I +ellps=WGS84 | cut -f3";
        numbers(&session.sh(script))
    }
    let far = [9e5, 1.5e6, 3.1e6, 6e6, 1.1e7, 1.3e7, 3e7];
    check_buffers("EPSG:4326", "n=90 s=-90 w=-180 e=180 res=5", &far, geodesics);
    check_buffers("EPSG:4326", "n=88 s=-80 w=0 e=350 rows=24 cols=11", &far, geodesics);
    check_buffers("EPSG:4326", "n=61 s=60 w=10 e=11 res=0:01", &[1e3, 7.7e3, 2e4], geodesics);
}

#[test]
fn preval_draws_a_fair_sample_that_only_the_seed_changes() {
    let session = project();
    session.sh("r.mapcalc 'north = -row()'");
    let run =
        |options: &str| results(&session, &format!("seen prediction=north {options}")).remove(0);
    let counts =
        |result: &Value| ["presences", "absences"].map(|key| result[key].as_u64().unwrap());
    let all = run("");
    let [presences, absences] = counts(&all);

    let even = run("preval=0.5 nprocs=1");
    assert_eq!(counts(&even), [presences; 2]);
    assert_eq!(even, run("preval=0.5 nprocs=5"));
    assert_ne!(even, run("preval=0.5 seed=2"));
    let rare = run("preval=0.1");
    assert_eq!(counts(&rare), [absences.div_ceil(9), absences]);
    for sample in [even, rare] {
        assert!((sample["auc"].as_f64().unwrap() - all["auc"].as_f64().unwrap()).abs() < 0.025);
    }
    let [_, near] = counts(&run("buffer=10"));
    assert_eq!(counts(&run("buffer=10 preval=0.2")), [near.div_ceil(4), near]);
}

#[test]
fn files_have_the_asked_format_and_keep_names_as_text() {
    let session = project();
    let run =
        "r.edm.eval --o seen 'prediction=+a<b>&(c;,whole' csv=t.csv plot_dimensions=4,3 dpi=50";
    session.sh("g.copy 'raster=single,+a<b>&(c;'");
    let printed = session.sh(&format!("for f in png SVG pdf; do {run} figure=roc.$f; done"));
    assert!(printed.starts_with("--- performance +a<b>&(c; ---\nAUC = 0."), "{printed}");
    assert!(session.sh("sed -n 2p t.csv").ends_with(",\"'+a<b>&(c;\"\n"));
    let label = session.sh(
        "python3 -c \"import xml.etree.ElementTree as x; print(*x.parse('roc.SVG').getroot().itertext())\"",
    );
    assert!(label.contains("+a<b>&(c; (AUC 0."), "{label}");
    assert_eq!(numbers(&session.sh("od -An -j16 -N8 -tu4 --endian=big roc.png")), [200.0, 150.0]);
    session.sh("grep -aq '^%PDF' roc.pdf; grep -aqF '/MediaBox [0 0 288 216]' roc.pdf");

    let said = session.sh("r.edm.eval -p seen prediction=whole 2>&1");
    assert!(said.contains("Cannot show the figure: there is no desktop"), "{said}");
    session.sh("printf '#!/bin/sh\\ncp \"$1\" shown' > bin/xdg-open; chmod +x bin/xdg-open
        TMPDIR=$HOME DISPLAY=:none r.edm.eval -p seen prediction=whole
        for try in {1..100}; do cmp -s shown roc-*.png && exit; sleep 0.1; done; false");
}

#[test]
fn bad_input_is_refused_and_leaves_no_file() {
    let session = project();
    session
        .sh("r.mapcalc 'empty = null()'; r.mapcalc 'ones = 1'; r.mapcalc 'huge = double * exp(10.0, 307)'
        g.copy raster=single,cut; truncate -s 2000 project/PERMANENT/fcell/cut");
    let refuses = |options: &str, message| {
        let figure = if options.contains("figure=") { "" } else { "figure=project/f.png" };
        session.refuses(&format!("r.edm.eval {options} csv=project/t.csv {figure}"), message);
    };
    refuses("single prediction=double", "must be an integer");
    refuses("whole prediction=double", "neither presence=1 nor absence=0");
    refuses("ones prediction=double", "has no absence (value 0)");
    refuses("seen prediction=double,missing", "missing");
    refuses("seen prediction=double,cut", "cut");
    refuses("seen prediction=double,empty", "only NULL");
    refuses("seen prediction=huge", "too large");
    for (option, message) in [
        ("presence=0", "must differ"),
        ("presence=2 preval=0.5", "holds 1"),
        ("buffer=9", "within 9 m of a presence"),
        ("preval=1", "below 1"),
        ("n_bins=0", "n_bins"),
        ("figure=project/f.jpg", ".png, .svg or .pdf"),
        ("figure=nowhere/f.png", "nowhere/f.png"),
        ("plot_dimensions=0,3", "plot_dimensions"),
        ("dpi=9000", "pixels"),
        ("fontsize=90", "no room"),
    ] {
        refuses(&format!("seen prediction=double {option}"), message);
    }
}
