//! The three types of cell, and how each marks NULL.

use std::fmt;

/// How a map stores its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum CellType {
    /// Integers, as `i32`.
    Cell,
    /// Single precision, as `f32`.
    Fcell,
    /// Double precision, as `f64`.
    Dcell,
}

impl fmt::Display for CellType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Cell => "CELL",
            Self::Fcell => "FCELL",
            Self::Dcell => "DCELL",
        })
    }
}

/// A type that cells are read or written as: `i32`, `f32` or `f64`. Any map reads as any of them.
///
/// A float's NULL is NaN, so arithmetic passes it on. An integer's is `i32::MIN`: test for it.
pub trait Value: Copy + PartialOrd + Into<f64> + Send + Sync + 'static + Convert {
    /// No data.
    const NULL: Self;

    /// Whether this is NULL. `==` does not tell, since NaN equals nothing.
    fn is_null(self) -> bool;
}

/// What the codecs need of a [`Value`]. It cannot be named outside the crate, which seals `Value`.
#[doc(hidden)]
pub trait Convert {
    const TYPE: CellType;
    /// Casts a number that is not an integer's NULL.
    fn cast_i32(number: i32) -> Self;
    fn cast_f32(number: f32) -> Self;
    fn cast_f64(number: f64) -> Self;
    fn to_i32(self) -> i32;
    fn to_f32(self) -> f32;
}

macro_rules! value {
    ($type:ty, $cell_type:ident, $null:expr, $is_null:expr) => {
        impl Value for $type {
            const NULL: Self = $null;

            #[inline(always)]
            fn is_null(self) -> bool {
                $is_null(self)
            }
        }

        impl Convert for $type {
            const TYPE: CellType = CellType::$cell_type;

            #[inline(always)]
            fn cast_i32(number: i32) -> Self {
                number as Self
            }

            #[inline(always)]
            fn cast_f32(number: f32) -> Self {
                number as Self
            }

            #[inline(always)]
            fn cast_f64(number: f64) -> Self {
                number as Self
            }

            #[inline(always)]
            fn to_i32(self) -> i32 {
                self as i32
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                self as f32
            }
        }
    };
}

value!(i32, Cell, i32::MIN, |cell| cell == i32::MIN);
value!(f32, Fcell, f32::NAN, f32::is_nan);
value!(f64, Dcell, f64::NAN, f64::is_nan);
