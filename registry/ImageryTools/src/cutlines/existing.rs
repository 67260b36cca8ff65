//! Existing cutlines: marks the cells that vector lines and boundaries pass through.

use grass_kit::Result;
use grass_kit::database::Region;
use grass_kit::vector::{Kind, Vector};

use super::friction::Ground;
use super::grid::Grid;

/// Says whether anything of `map` lies in the region.
pub fn mark(map: &Vector, region: &Region, ground: &mut Grid<Ground>) -> Result<bool> {
    let turns: &[f64] = if region.is_lat_lon() { &[-360.0, 0.0, 360.0] } else { &[0.0] };
    let mut any = false;
    for feature in map.features() {
        let feature = feature?;
        if !matches!(feature.kind, Kind::Line | Kind::Boundary) {
            continue;
        }
        for turn in turns {
            let in_cells = |[x, y, _]: [f64; 3]| {
                [(region.north - y) / region.ns_res, (x + turn - region.west) / region.ew_res]
            };
            for pair in feature.points.windows(2) {
                any |= mark_segment(in_cells(pair[0]), in_cells(pair[1]), ground);
            }
        }
    }
    Ok(any)
}

fn mark_segment(from: [f64; 2], to: [f64; 2], ground: &mut Grid<Ground>) -> bool {
    let span = [to[0] - from[0], to[1] - from[1]];
    // Clipping first keeps the work in step with the region, however long the segment is.
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (axis, size) in [ground.rows as f64, ground.cols as f64].into_iter().enumerate() {
        if span[axis] != 0.0 && span[axis].is_finite() {
            let (near, far) = (-from[axis] / span[axis], (size - from[axis]) / span[axis]);
            (enter, leave) = (enter.max(near.min(far)), leave.min(near.max(far)));
        } else if !(0.0..=size).contains(&to[axis]) || span[axis] != 0.0 {
            return false;
        }
    }
    if enter > leave {
        return false;
    }
    let length = (leave - enter) * span[0].abs().max(span[1].abs());
    let steps = (length.ceil() as usize).clamp(1, ground.rows + ground.cols);
    for step in 0..=steps {
        let share = enter + (leave - enter) * step as f64 / steps as f64;
        let [row, col] = [0, 1].map(|axis| (from[axis] + share * span[axis]) as usize);
        *ground.at_mut(row.min(ground.rows - 1), col.min(ground.cols - 1)) = Ground::Cutline;
    }
    true
}
