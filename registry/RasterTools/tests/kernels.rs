//! The computations alone. These need no GRASS, so `gem test` runs them anywhere.

use grass_kit::raster::Value;
use raster_tools::bitpattern::Pattern;
use raster_tools::quantile::rank;

#[test]
fn only_the_chosen_bits_count_and_null_stays_null() {
    let mut out = [0; 4];
    Pattern { positions: 0b1100, value: 0b0100 }.test(&[0b0111, 0b1100, -12, i32::NULL], &mut out);
    assert_eq!(out, [1, 0, 1, i32::NULL]);
}

#[test]
fn quantiles_interpolate_and_ties_take_the_middle() {
    let references = [10.0, 20.0, 20.0, 20.0, 40.0].map(|value| [value; 6]);
    let references = references.each_ref().map(|row| row.as_slice());
    let mut out = [0.0; 6];
    rank(&[5.0, 15.0, 20.0, 40.0, 41.0, 99.0_f32], &references, [0.0, 50.0], &mut out);
    assert_eq!(out[..5], [-1.0, 0.125, 0.5, 1.0, 2.0]);
    assert!(out[5].is_null());
}
