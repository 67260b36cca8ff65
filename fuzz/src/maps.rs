//! GrassKit's readers, given files in the mapset that `fuzz/run` makes.

use std::fs;
use std::path::Path;

use grass_kit::database::Mapset;
use grass_kit::raster::{Raster, Rasters, Value};

/// An input is these files of one map, with `@@` between them. An empty one is absent.
const FILES: [&str; 10] = [
    "cellhd/map",
    "cell/map",
    "fcell/map",
    "cell_misc/map/f_format",
    "cell_misc/map/null",
    "cell_misc/map/nullcmpr",
    "cell_misc/map/f_quant",
    "cell_misc/map/range",
    "cats/map",
    "colr/map",
];

pub fn region(bytes: &[u8]) {
    let mapset = Mapset::current().unwrap();
    fs::write(mapset.path().join("WIND"), bytes).unwrap();
    let Ok(flat) = mapset.region() else { return };
    for region in [flat.volume(), flat] {
        assert!(region.north > region.south && region.east > region.west, "{region:?}");
        assert!(region.rows > 0 && region.cols > 0 && region.depths > 0, "{region:?}");
        let sizes = [region.ns_res, region.ew_res];
        assert!(sizes.iter().all(|size| size.is_finite() && *size > 0.0), "{region:?}");
    }
}

pub fn raster(mut bytes: &[u8]) {
    let rasters = Rasters::current().unwrap();
    for file in FILES {
        let end = bytes.windows(2).position(|pair| pair == b"@@").unwrap_or(bytes.len());
        place(&rasters.mapset().path().join(file), &bytes[..end]);
        bytes = bytes.get(end + 2..).unwrap_or_default();
    }
    let Ok(map) = rasters.open("map") else { return };
    read::<i32>(&rasters, &map);
    read::<f32>(&rasters, &map);
    read::<f64>(&rasters, &map);
    if let Ok(Some((least, most))) = map.range() {
        assert!(least <= most);
    }
    if let Ok(categories) = map.categories() {
        categories.label(1.0);
    }
    if let Ok(Some(colors)) = map.colors() {
        colors.color(1.5);
    }
}

fn place(path: &Path, content: &[u8]) {
    if !content.is_empty() {
        fs::write(path, content).unwrap();
    } else if path.exists() {
        fs::remove_file(path).unwrap();
    }
}

fn read<T: Value>(rasters: &Rasters, map: &Raster) {
    let mut reader = map.reader::<T>().unwrap();
    for row in 0..rasters.region().rows {
        match reader.row(row) {
            Ok(cells) => assert_eq!(cells.len(), rasters.region().cols),
            Err(error) => assert!(error.to_string().contains("<map@PERMANENT>"), "{error}"),
        }
    }
}
