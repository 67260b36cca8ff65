//! What can be shown without GRASS.

mod scene;

use imagery_tools::cutlines::edges::{self, Tiling};
use imagery_tools::cutlines::friction::Ground;
use imagery_tools::cutlines::grid::Grid;
use imagery_tools::cutlines::merge::{CellSizes, merge_small};
use imagery_tools::cutlines::tiles::Tiles;
use scene::{CANNY, WHOLE, ZC, edges_of, fields};

fn image(value: impl Fn(usize, usize) -> f64) -> Grid<f64> {
    Grid { rows: 60, cols: 60, cells: (0..3600).map(|at| value(at / 60, at % 60)).collect() }
}

#[test]
fn a_step_is_an_edge_and_the_outline_of_null_cells_is_not() {
    let image = image(|row, col| match (row, col) {
        (20..30, 2..8) => f64::NAN,
        (_, ..35) => 100.0,
        _ => 200.0,
    });
    for detector in [ZC, CANNY] {
        for row in edges_of(&image, detector, WHOLE).cells.chunks(60) {
            let found: Vec<_> = (0..60).filter(|&col| row[col] == Ground::Edge).collect();
            assert!(matches!(found[..], [34] | [35] | [34, 35]), "{detector:?}: {found:?}");
        }
    }
}

#[test]
fn the_zero_crossing_threshold_is_the_height_of_a_step() {
    for (height, is_edge) in [(0.9, false), (1.1, true)] {
        let step = image(|_, col| if col < 30 { 0.0 } else { height });
        assert_eq!(edges_of(&step, ZC, WHOLE).cells.contains(&Ground::Edge), is_edge);
    }
}

#[test]
fn canny_keeps_a_faint_edge_only_where_it_leads_to_a_strong_one() {
    let step = |growth: f64| image(|row, col| f64::from(col > 30) * (25.0 + growth * row as f64));
    assert!(edges_of(&step(0.0), CANNY, WHOLE).cells.iter().all(|&cell| cell == Ground::Plain));
    assert!(edges_of(&step(1.0), CANNY, WHOLE).cells[..60].contains(&Ground::Edge));
}

#[test]
fn tiling_threads_and_memory_do_not_change_the_edges() {
    let image = fields(1, 70, 90);
    for detector in [ZC, CANNY] {
        let whole = edges_of(&image, detector, WHOLE);
        let small = Tiling { width: 23, height: 17, threads: 3, ..WHOLE };
        for tiling in [small, Tiling { overlap: 40, ..small }, Tiling { memory: 130_000, ..WHOLE }]
        {
            assert!(edges_of(&image, detector, tiling) == whole, "{detector:?} {tiling:?}");
        }
    }
}

#[test]
fn memory_bounds_the_rows_held_at_once() {
    let read = |rows: std::ops::Range<usize>| {
        assert!(rows.len() * 100 * 33 <= 200_000, "{rows:?}");
        Ok(vec![0.0; rows.len() * 100])
    };
    edges::detect((300, 100), read, ZC, Tiling { memory: 200_000, ..WHOLE }).unwrap();
    let refusal = edges::detect((300, 100), read, ZC, Tiling { memory: 999, ..WHOLE }).unwrap_err();
    assert!(refusal.to_string().contains("needs memory=1 or more"), "{refusal}");
}

#[test]
fn a_small_tile_joins_the_neighbour_with_the_longest_border() {
    #[rustfmt::skip]
    let cells = vec![
        0, 0, 0, 0,
        0, 0, 0, 0,
        1, 2, 2, 0,
        1, 2, 2, 0,
    ];
    let mut tiles = Tiles { of_cell: Grid { rows: 4, cols: 4, cells }, count: 3 };
    merge_small(&mut tiles, &CellSizes { height: 1.0, widths: vec![1.0; 4] }, 3.0);
    assert_eq!((tiles.count, &tiles.of_cell.cells[8..]), (2, &[1, 1, 1, 0, 1, 1, 1, 0][..]));
}

#[test]
fn a_tile_inside_another_has_a_ring_for_its_boundary() {
    let cells = vec![0, 0, 0, 0, 1, 0, 0, 0, 0];
    let tiles = Tiles { of_cell: Grid { rows: 3, cols: 3, cells }, count: 2 };
    assert_eq!(tiles.boundaries().unwrap()[4..], [[(1, 1), (1, 2), (2, 2), (2, 1), (1, 1)]]);
    assert_eq!(tiles.middles(), [(0, 1), (1, 1)]);
}
