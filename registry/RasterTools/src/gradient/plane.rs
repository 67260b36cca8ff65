//! The field of a 2D raster map, streamed through the kernel on all threads.

use grass_kit::Result;
use grass_kit::raster::{CellType, NewMap, Raster, Rasters, Row, Value};

use super::kernel::{Cells, Float, Kernel};
use super::{Precision, Request, Statistics};

/// Writes the x and y components in the current region.
pub fn write(request: &Request<2>) -> Result<Statistics> {
    let rasters = Rasters::current()?.threads(request.threads);
    let maps = request.inputs().0.into_iter().map(|name| rasters.open(name));
    let maps = maps.collect::<Result<Vec<_>>>()?;
    let maps: Vec<_> = maps.iter().collect();
    let precision = request.precision.unwrap_or(match maps[0].cell_type() {
        CellType::Dcell => Precision::Dcell,
        _ => Precision::Fcell,
    });
    // An f32 cannot hold every CELL.
    let all_fcell = maps.iter().all(|map| matches!(map.cell_type(), CellType::Fcell));
    match (all_fcell, precision) {
        (true, Precision::Fcell) => stream::<f32, f32>(request, &rasters, &maps),
        (true, Precision::Dcell) => stream::<f32, f64>(request, &rasters, &maps),
        (false, Precision::Fcell) => stream::<f64, f32>(request, &rasters, &maps),
        (false, Precision::Dcell) => stream::<f64, f64>(request, &rasters, &maps),
    }
}

fn stream<In: Value + Float, Out: Value + Float>(
    request: &Request<2>,
    rasters: &Rasters,
    maps: &[&Raster],
) -> Result<Statistics> {
    let names = request.outputs(rasters.mapset())?;
    let (_, [x_weights, y_weights]) = request.inputs();
    let [x_scale, y_scale] = request.scales(rasters.mapset(), rasters.region())?;
    let kernels = rasters.rows::<In>(maps).margin(1).write_with(
        [0, 1].map(|axis| NewMap::new(names[axis]).title(request.title(axis))),
        Kernel::default,
        |kernel: &mut Kernel, row: &Row<In>, [x, y]: [&mut [Out]; 2]| {
            let cells = |weights: Option<usize>, offset| Cells {
                potential: row.neighbour(0, offset),
                weights: weights.map(|map| row.neighbour(map, offset)),
            };
            kernel.along(x_scale, cells(x_weights, 0), x);
            // Rows count southwards, and y northwards.
            kernel.across(y_scale, [1, 0, -1].map(|offset| cells(y_weights, offset)), y);
        },
    )?;
    Ok(kernels
        .iter()
        .map(|kernel| kernel.statistics)
        .fold(Statistics::default(), Statistics::merge))
}
