//! The map of observations, and the cells of it that take part.

use std::io;

use grass_kit::Result;
use grass_kit::raster::{CellType, Raster, Rasters, Row, Value};

use super::buffer::Buffer;
use super::histogram::Class;
use super::plane::{Bits, Plane};
use super::prevalence::Prevalence;

/// A type that cells are read as.
pub(super) trait Number: Value + Copy + PartialOrd + From<f32> + Into<f64> {
    /// The number that is exactly `code`, or else NaN, which equals no cell.
    fn from_code(code: i32) -> Self;
}

impl Number for f32 {
    fn from_code(code: i32) -> Self {
        Some(code as f32).filter(|&near| f64::from(near) == f64::from(code)).unwrap_or(f32::NAN)
    }
}

impl Number for f64 {
    fn from_code(code: i32) -> Self {
        code.into()
    }
}

/// An integer map of two values.
pub struct Reference {
    pub(super) map: Raster,
    presence: i32,
    absence: i32,
}

impl Reference {
    pub fn new(map: Raster, presence: i32, absence: i32) -> Result<Self> {
        if presence == absence {
            Err(format!("<presence> and <absence> must differ, and both are {presence}"))?;
        }
        if map.cell_type() != CellType::Cell {
            Err(format!("The reference <{}> must be an integer (CELL) map", map.name()))?;
        }
        Ok(Self { map, presence, absence })
    }

    /// Whether reading the map as `f32` keeps its values apart.
    pub(super) fn fits_f32(&self) -> bool {
        let fits = |value: f64| value.abs() < f64::from(1 << f32::MANTISSA_DIGITS);
        matches!(self.map.range(), Ok(Some((min, max))) if fits(min) && fits(max))
    }

    /// Gives each cell of a row its class. A value of neither class is an error.
    pub(super) fn classify<T: Number>(&self, cells: &[T], classes: &mut Vec<Class>) -> Result<()> {
        let [presence, absence] = [self.presence, self.absence].map(T::from_code);
        let is_stray = |cell: T| (cell != presence) & (cell != absence) & !cell.is_null();
        classes.clear();
        classes.extend(cells.iter().map(|&cell| {
            let other = if cell == absence { Class::Absence } else { Class::Unused };
            if cell == presence { Class::Presence } else { other }
        }));
        // Without an early exit this check runs on vectors, and the search hardly ever runs.
        if cells.iter().fold(false, |found, &cell| found | is_stray(cell))
            && let Some(&stray) = cells.iter().find(|&&cell| is_stray(cell))
        {
            let (Self { map, presence, absence }, stray): (_, f64) = (self, stray.into());
            Err(format!(
                "The reference <{}> holds {stray}, which is neither presence={presence} nor \
                 absence={absence}. Give its two values, or make the others NULL",
                map.name()
            ))?;
        }
        Ok(())
    }

    /// Fails unless `count` finds both classes. `place` says where it looked.
    pub(super) fn require_both(
        &self,
        place: &str,
        count: impl Fn(Class) -> io::Result<u64>,
    ) -> Result<()> {
        for (class, word, code) in [
            (Class::Presence, "presence", self.presence),
            (Class::Absence, "absence", self.absence),
        ] {
            if count(class)? == 0 {
                let name = self.map.name();
                Err(format!("The reference <{name}> has no {word} (value {code}) {place}"))?;
            }
        }
        Ok(())
    }
}

/// The presences and absences that are left after the buffer and the sampling.
pub(super) struct Selection {
    presences: Plane,
    absences: Plane,
}

impl Selection {
    pub fn new(
        rasters: &Rasters,
        reference: &Reference,
        buffer: Option<Buffer>,
        prevalence: Option<Prevalence>,
    ) -> Result<Self> {
        let plane = || Plane::new(rasters.region().rows, rasters.region().cols);
        let selection = Self { presences: plane()?, absences: plane()? };
        let Self { presences, absences } = &selection;
        super::fold(rasters, &[&reference.map], Vec::new, |classes, row: &Row<f64>| {
            reference.classify(row.input(0), classes)?;
            presences.write(row.index(), &Bits::of(classes, |&class| class == Class::Presence))?;
            absences.write(row.index(), &Bits::of(classes, |&class| class == Class::Absence))?;
            Ok(())
        })?;

        let count = |class| if class == Class::Presence { presences } else { absences }.count();
        reference.require_both("in the region", count)?;
        if let Some(buffer) = buffer {
            buffer.restrict(presences, absences)?;
            reference.require_both(&format!("within {} m of a presence", buffer.meters), count)?;
        }
        if let Some(prevalence) = prevalence {
            prevalence.impose(presences, absences)?;
        }
        Ok(selection)
    }

    pub fn classify(&self, row: usize, classes: &mut Vec<Class>) -> Result<()> {
        classes.clear();
        classes.resize(self.presences.cols, Class::Unused);
        self.presences.read(row)?.for_each(|col| classes[col] = Class::Presence);
        self.absences.read(row)?.for_each(|col| classes[col] = Class::Absence);
        Ok(())
    }
}
