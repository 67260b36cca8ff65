//! Cutting single lines, with no GRASS.

use geographiclib_rs::Geodesic;
use vector_tools::Point;
use vector_tools::split::{ByLength, Cut, Ruler};

fn pieces(cut: &Cut, line: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces = Vec::new();
    let keep = |piece: &[Point]| {
        pieces.push(piece.to_vec());
        Ok(())
    };
    cut.apply(line, keep).unwrap();
    pieces
}

fn by_length(ruler: Ruler, limit: f64, flags: &str) -> Cut {
    Cut::Length(ByLength { ruler, limit, exact: flags.contains('f'), whole: flags.contains('n') })
}

fn earth() -> Ruler {
    Ruler::Ellipsoid(Box::new(Geodesic::wgs84()))
}

fn length(ruler: &Ruler, line: &[Point]) -> f64 {
    line.windows(2).map(|ends| ruler.distance(ends[0], ends[1])).sum()
}

fn along_x(xs: &[f64]) -> Vec<Point> {
    xs.iter().map(|&x| [x, 0.0, 0.0]).collect()
}

#[test]
fn each_mode_cuts_where_it_says() {
    let line = along_x(&[0.0, 4.0, 8.0, 12.0]);
    let cuts = |cut, expected: &[&[f64]]| {
        assert_eq!(pieces(&cut, &line), expected.iter().map(|xs| along_x(xs)).collect::<Vec<_>>());
    };
    cuts(by_length(Ruler::Plane, 7.0, ""), &[&[0.0, 4.0, 6.0], &[6.0, 8.0, 12.0]]);
    cuts(by_length(Ruler::Plane, 7.0, "f"), &[&[0.0, 4.0, 7.0], &[7.0, 8.0, 12.0]]);
    cuts(by_length(Ruler::Plane, 7.0, "n"), &[&[0.0, 4.0, 6.0, 8.0, 12.0]]);
    cuts(by_length(Ruler::Plane, 4.0, "f"), &[&[0.0, 4.0], &[4.0, 8.0], &[8.0, 12.0]]);
    cuts(Cut::Vertices(3), &[&[0.0, 4.0, 8.0], &[8.0, 12.0]]);
}

#[test]
fn height_counts_and_is_interpolated() {
    let cut = pieces(&by_length(Ruler::Plane, 7.0, ""), &[[0.0; 3], [6.0, 0.0, 8.0]]);
    assert_eq!(cut, [[[0.0; 3], [3.0, 0.0, 4.0]], [[3.0, 0.0, 4.0], [6.0, 0.0, 8.0]]]);
}

#[test]
fn pieces_on_the_ellipsoid_are_equal_and_within_the_limit() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..40 {
        let mut place = || [random.f64() * 360.0 - 180.0, random.f64() * 170.0 - 85.0, 0.0];
        let line = [place(), place(), place()];
        let cut = pieces(&by_length(earth(), 900e3, ""), &line);
        let lengths: Vec<_> = cut.iter().map(|piece| length(&earth(), piece)).collect();
        assert!(lengths.iter().all(|it| *it < 900e3 + 1.0 && (it - lengths[0]).abs() < 1.0));
        assert!(cut.iter().flatten().all(|point| point[0].abs() <= 180.0));
    }
}

#[test]
fn a_parallel_stays_a_parallel() {
    let cut = pieces(&by_length(earth(), 1e6, "f"), &[[0.0, 60.0, 0.0], [60.0, 60.0, 0.0]]);
    assert_eq!(cut.len(), 4);
    assert!(cut[..3].iter().all(|piece| (length(&earth(), piece) - 1e6).abs() < 1e-3));
    assert!(cut.iter().flatten().all(|point| point[1] == 60.0));
}

#[test]
fn impossible_lines_and_lengths_are_errors() {
    let error = |limit, xs: &[f64]| {
        by_length(Ruler::Plane, limit, "").apply(&along_x(xs), |_| Ok(())).unwrap_err().to_string()
    };
    assert!(error(1e-12, &[0.0, 1.0]).contains("1.0e12 pieces"));
    assert!(error(1.0, &[0.0, f64::NAN]).contains("not a finite number"));
}
