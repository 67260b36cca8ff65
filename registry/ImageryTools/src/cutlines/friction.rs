//! What it costs a line to pass through a cell.

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ground {
    Plain,
    /// Between Canny's thresholds. None is left when edge detection ends.
    Faint,
    Edge,
    /// Part of an existing cutline.
    Cutline,
}

#[derive(Clone, Copy, Debug)]
pub struct Friction {
    by_ground: [f64; 4],
    /// That of the cells that part two lanes, whatever they hold.
    pub lane_border: f64,
}

impl Friction {
    /// Existing cutlines take the lowest rank, and push the others up by one.
    pub fn new(no_edge: f64, lane_border_multiplier: f64, has_cutlines: bool) -> Self {
        let (edge, plain) = if has_cutlines { (no_edge, 10.0 * no_edge) } else { (1.0, no_edge) };
        Self { by_ground: [plain, plain, edge, 1.0], lane_border: lane_border_multiplier * plain }
    }

    pub fn of(&self, ground: Ground) -> f64 {
        self.by_ground[ground as usize]
    }
}
