//! A raster map reads back as it was written, to the last bit. No GRASS is needed.
//!
//! This file holds one test, because the session is chosen by the process's environment.

use std::{env, fs};

use fastrand::Rng;
use grass_kit::message::{self, Verbosity};
use grass_kit::raster::{CellType, NewMap, Rasters, Value};

/// Rows of noise, of runs and of NULLs, since each is stored in a way of its own.
fn random_row<T: Value>(rng: &mut Rng, cols: usize, ends: &[T], any: fn(&mut Rng) -> T) -> Vec<T> {
    let (style, mut last) = (rng.u8(..6), any(rng));
    let cell = |_| {
        last = match (style, rng.u8(..20)) {
            (0, _) | (1 | 2, 0) => T::NULL,
            (1, _) | (2, 1) => ends[rng.usize(..ends.len())],
            (3, _) | (2 | 4, 2) => any(rng),
            _ => last,
        };
        last
    };
    (0..cols).map(cell).collect()
}

fn bits<T: Value>(row: &[T]) -> Vec<Option<u64>> {
    row.iter().map(|cell| (!cell.is_null()).then(|| (*cell).into().to_bits())).collect()
}

fn round_trip<T: Value>(seed: u64, cell_type: CellType, ends: &[T], any: fn(&mut Rng) -> T) {
    let rng = &mut Rng::with_seed(seed);
    let rasters = Rasters::current().unwrap().threads(rng.usize(1..4));
    let (rows, cols) = (rasters.region().rows, rasters.region().cols);
    let cells: Vec<Vec<T>> = (0..rows).map(|_| random_row(rng, cols, ends, any)).collect();
    let name = format!("{cell_type}{seed}");
    let written = rasters.rows::<T>(&[]).write(NewMap::new(&name), |row, out: &mut [T]| {
        out.copy_from_slice(&cells[row.index()]);
    });
    written.unwrap();

    let map = rasters.open(&name).unwrap();
    assert_eq!(map.cell_type(), cell_type);
    let mut reader = map.reader::<T>().unwrap();
    let mut order: Vec<usize> = (0..rows).collect();
    rng.shuffle(&mut order);
    for row in order {
        assert_eq!(bits(reader.row(row).unwrap()), bits(&cells[row]), "{name}, row {row}");
    }
    let values = || cells.iter().flatten().filter(|cell| !cell.is_null()).map(|c| (*c).into());
    let range = values().reduce(f64::min).zip(values().reduce(f64::max));
    assert_eq!(map.range().unwrap(), range, "{name}");
}

#[test]
fn write_then_read_is_the_identity_for_each_cell_type_and_compressor() {
    let home = tempfile::tempdir().unwrap();
    let (mapset, gisrc) = (home.path().join("project/PERMANENT"), home.path().join("gisrc"));
    fs::create_dir_all(&mapset).unwrap();
    let base = home.path().display();
    fs::write(&gisrc, format!("GISDBASE: {base}\nLOCATION_NAME: project\nMAPSET: PERMANENT\n"))
        .unwrap();
    message::set_verbosity(Verbosity::Quiet);
    let mut seed = 0;
    for compressor in ["RLE", "ZLIB", "LZ4", "BZIP2", "ZSTD"] {
        // SAFETY: this is the only test here, and the threads of each write end with it.
        #[expect(unsafe_code)]
        unsafe {
            env::set_var("GISRC", &gisrc);
            env::set_var("GRASS_COMPRESSOR", compressor);
            for name in ["GRASS_REGION", "WIND_OVERRIDE", "GRASS_MASK"] {
                env::remove_var(name);
            }
        }
        for (rows, cols) in [(1, 1), (70, 7), (9, 8), (20, 9), (12, 257), (6, 1500)] {
            seed += 1;
            let region = format!(
                "proj: 0\nzone: 0\nnorth: 10\nsouth: 0\neast: 7\nwest: 0\nrows: {rows}\ncols: {cols}\n"
            );
            fs::write(mapset.join("WIND"), region).unwrap();
            let ends = [0, -1, 255, 256, 65_535, 65_536, 1 << 24, i32::MAX, -i32::MAX];
            round_trip(seed, CellType::Cell, &ends, |rng| rng.i32(..) >> rng.u8(..32));
            let ends = [0.0, -0.0, f32::MIN, f32::MAX, 1e-45, f32::INFINITY, f32::NEG_INFINITY];
            round_trip(seed, CellType::Fcell, &ends, |rng| f32::from_bits(rng.u32(..)));
            let ends = [0.0, -0.0, f64::MIN, f64::MAX, 5e-324, f64::INFINITY, f64::NEG_INFINITY];
            round_trip(seed, CellType::Dcell, &ends, |rng| f64::from_bits(rng.u64(..)));
        }
    }
}
