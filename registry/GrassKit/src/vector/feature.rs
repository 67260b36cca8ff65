//! The geometry that a map holds.

/// What a feature is. The numbers are those in GRASS's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// One position.
    Point = 1,
    /// A path that encloses nothing, even if it is closed.
    Line = 2,
    /// A path between areas. Boundaries join only where their ends are exactly equal in the plane.
    Boundary = 3,
    /// One position, which gives its categories to the area around it.
    Centroid = 4,
    /// A polygon in three dimensions.
    Face = 5,
    /// One position inside a volume.
    Kernel = 6,
}

impl Kind {
    pub(super) const ALL: [Self; 6] =
        [Self::Point, Self::Line, Self::Boundary, Self::Centroid, Self::Face, Self::Kernel];

    /// Whether the files leave out the number of points, because it is always one.
    pub(super) fn is_single(self) -> bool {
        matches!(self, Self::Point | Self::Centroid)
    }
}

/// One record of a map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// What it is.
    pub kind: Kind,
    /// East, north and height, which is 0 in a 2D map.
    pub points: Vec<[f64; 3]>,
    /// Pairs of layer and category.
    pub categories: Vec<(i32, i32)>,
}

/// What a ring of boundaries encloses, less its isles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Area {
    /// The outer ring, clockwise, and then the isles, counter-clockwise. Each ends where it starts.
    pub rings: Vec<Vec<[f64; 3]>>,
    /// The centroid's pairs of layer and category. An area with no centroid has none.
    pub categories: Vec<(i32, i32)>,
}
