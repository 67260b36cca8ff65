//! On clean input, the output is that of GRASS's own m.cogo, byte for byte.

mod program;

use fastrand::Rng;
use grass_kit::testing::Session;
use program::{printed, run};

#[track_caller]
fn assert_same(arguments: &str, input: &str) -> String {
    let session = Session::new("XY");
    let theirs = run(session.command("m.cogo"), arguments, input);
    assert_eq!((theirs.code, theirs.stderr.as_str()), (Some(0), ""));

    let ours = printed(arguments, input);
    for (ours, theirs) in ours.lines().zip(theirs.stdout.lines()) {
        assert_eq!(ours, theirs);
    }
    assert_eq!(ours.len(), theirs.stdout.len());
    ours
}

/// Legs of about `size`, a third of them on whole minutes, where rounding shows most.
fn legs(random: &mut Rng, size: f64, labelled: bool) -> String {
    let leg = |number| {
        let label = if labelled { format!("P{number} ") } else { String::new() };
        let (from, to) = (["N", "S"][random.usize(..2)], ["E", "W"][random.usize(..2)]);
        let seconds = [0.0, f64::from(random.u8(..60)), random.f64() * 59.9][random.usize(..3)];
        let angle = format!("{:02}:{:02}:{seconds:02}", random.u8(..90), random.u8(..60));
        format!("{label}{from} {angle} {to} {}\n", random.f64() * size)
    };
    (0..3000).map(leg).collect()
}

#[test]
fn random_traverses_agree_forward_in_reverse_and_forward_again() {
    let mut random = Rng::with_seed(2);
    for (size, flags) in [
        (500.0, "-l"),
        (500.0, "-c"),
        (1e-7, "-lc"),
        (1e15, "-"),
        (30.0, "-l coord=637500.25,-4220000"),
    ] {
        let points = assert_same(flags, &legs(&mut random, size, flags.contains('l')));
        let legs = assert_same(&format!("-r {flags}"), &points);
        assert_same(flags, &legs);
    }
}

#[test]
fn a_traverse_long_enough_for_several_threads_keeps_its_order() {
    let legs = legs(&mut Rng::with_seed(4), 500.0, true).repeat(9);
    assert_same("-rc", &assert_same("-lc", &legs));
}

#[test]
fn the_axes_and_legs_of_no_length_agree() {
    let legs =
        "# axes\n\nN 00:00:00 E 10\nN 90:00:00 W 10\nS 0-0-0 W 10\nS 90.00.00 E 10\nN 1:2:3 E 0\n";
    assert_same("-c", legs);
    assert_same("-rc", "0 10 a remark\n0 0\n10 0\n10 0\n0 0\n-0 -0\n1e3 -1E-3 b\n+.5 5.\n");
}

#[test]
fn the_shortest_abbreviations_keep_their_meaning() {
    assert_same("i=- o=- c=5,6 --q", "N 10:20:30 E 40\n");
}
