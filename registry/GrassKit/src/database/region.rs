//! A rectangle of cells, and the text that describes one in region files and raster headers.
//!
//! Where the text gives both a count of cells and a resolution, the count wins.

use std::collections::HashMap;

use super::degrees;

const LAT_LON: i32 = 3;

/// The cells that a tool works on. Row 0 is the northern one, and column 0 the western.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The northern edge.
    pub north: f64,
    /// The southern edge.
    pub south: f64,
    /// The eastern edge. It is greater than `west`, across the 180th meridian too.
    pub east: f64,
    /// The western edge.
    pub west: f64,
    /// The top, for 3D maps.
    pub top: f64,
    /// The bottom, for 3D maps.
    pub bottom: f64,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// The number of layers, for 3D maps.
    pub depths: usize,
    /// A cell's size from north to south.
    pub ns_res: f64,
    /// A cell's size from east to west.
    pub ew_res: f64,
    /// A cell's size from top to bottom, for 3D maps.
    pub tb_res: f64,
    volume_rows: usize,
    volume_cols: usize,
    /// GRASS's code for the kind of projection, and the UTM zone.
    pub(crate) projection: (i32, i32),
}

impl Region {
    /// Whether coordinates are degrees of latitude and longitude.
    pub fn is_lat_lon(&self) -> bool {
        self.projection.0 == LAT_LON
    }

    /// The same edges with the rows, columns and resolutions that 3D maps use.
    #[must_use]
    pub fn volume(&self) -> Self {
        Self {
            rows: self.volume_rows,
            cols: self.volume_cols,
            ns_res: (self.north - self.south) / self.volume_rows as f64,
            ew_res: (self.east - self.west) / self.volume_cols as f64,
            ..self.clone()
        }
    }

    /// The 2D part, a field to a line. Degrees are decimal, so that they read back to the last bit.
    #[cfg(feature = "tools")]
    pub(crate) fn header(&self) -> String {
        let Self { north, south, east, west, rows, cols, ns_res, ew_res, .. } = self;
        let (proj, zone) = self.projection;
        format!(
            "proj:       {proj}\nzone:       {zone}\nnorth:      {north}\nsouth:      {south}\n\
             east:       {east}\nwest:       {west}\ncols:       {cols}\nrows:       {rows}\n\
             e-w resol:  {ew_res}\nn-s resol:  {ns_res}\n"
        )
    }

    /// The whole region, as `GRASS_REGION` holds it.
    #[cfg(feature = "tools")]
    pub(crate) fn variable(&self) -> String {
        let Self { top, bottom, depths, tb_res, rows, cols, ns_res, ew_res, .. } = self.volume();
        format!(
            "{}top: {top};bottom: {bottom};cols3: {cols};rows3: {rows};depths: {depths};\
             e-w resol3: {ew_res};n-s resol3: {ns_res};t-b resol: {tb_res};",
            self.header().replace('\n', ";")
        )
    }
}

/// The `name: value` fields of a region file or a raster header.
pub(crate) struct Header<'a>(HashMap<String, &'a str>);

impl<'a> Header<'a> {
    pub fn parse(lines: impl Iterator<Item = &'a str>) -> Result<Self, String> {
        let mut fields = HashMap::new();
        for line in lines.map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let (name, value) =
                line.split_once(':').ok_or_else(|| format!("<{line:.40}> is not a field"))?;
            let name = name.trim().to_ascii_lowercase();
            let name = if name.starts_with("proj") { "proj".to_owned() } else { name };
            if fields.insert(name, value.trim()).is_some() {
                return Err(format!("<{line:.40}> repeats a field"));
            }
        }
        Ok(Self(fields))
    }

    fn field<T>(&self, name: &str, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>, String> {
        let read = |text: &&str| read(text).ok_or_else(|| format!("<{text:.40}> is no {name}"));
        self.0.get(name).map(read).transpose()
    }

    pub fn integer(&self, name: &str) -> Result<Option<i32>, String> {
        self.field(name, |text| text.parse().ok())
    }

    /// `signs` are the hemispheres' letters, if the number is in degrees.
    fn number(&self, name: &str, signs: Option<[char; 2]>) -> Result<Option<f64>, String> {
        self.field(name, |text| match signs {
            Some(signs) => degrees::parse(text, signs),
            None => text.parse().ok().filter(|number: &f64| number.is_finite()),
        })
    }

    /// How many cells lie along `length`, by the field `count` or else by the field `resolution`.
    fn cells(
        &self,
        length: f64,
        [count, resolution]: [&str; 2],
        signs: Option<[char; 2]>,
    ) -> Result<Option<usize>, String> {
        let cells = match (self.integer(count)?, self.number(resolution, signs)?) {
            (Some(count), _) => f64::from(count),
            (None, Some(size)) if size > 0.0 => ((length + size / 2.0) / size).max(1.0),
            (None, Some(_)) => return Err(format!("{resolution} must be above 0")),
            (None, None) => return Ok(None),
        };
        if !(1.0..=f64::from(i32::MAX)).contains(&cells) {
            return Err(format!("it cannot have {cells:.0} {count}"));
        }
        // Finite edges can still give cells of infinite size, or of none.
        if !length.is_finite() || length > 0.0 && length / cells == 0.0 {
            return Err(format!("its edges are too far apart or too close for {cells:.0} {count}"));
        }
        Ok(Some(cells as usize))
    }

    pub fn region(&self) -> Result<Region, String> {
        let missing = |name: &str| format!("the field <{name}> is missing");
        let code = |name| self.integer(name)?.ok_or_else(|| missing(name));
        let projection = (code("proj")?, code("zone")?);
        let lat_lon = projection.0 == LAT_LON;
        let (ns, ew) = (lat_lon.then_some(['N', 'S']), lat_lon.then_some(['E', 'W']));
        let edge = |name, signs| self.number(name, signs)?.ok_or_else(|| missing(name));
        let (north, south) = (edge("north", ns)?, edge("south", ns)?);
        let (mut west, mut east) = (edge("west", ew)?, edge("east", ew)?);
        if lat_lon {
            (west, east) = wrap(west, east);
        }
        if north <= south || east <= west {
            return Err("north must be greater than south, and east greater than west".into());
        }
        let (height, width) = (north - south, east - west);
        let rows = self.cells(height, ["rows", "n-s resol"], ns)?.ok_or_else(|| missing("rows"))?;
        let cols = self.cells(width, ["cols", "e-w resol"], ew)?.ok_or_else(|| missing("cols"))?;
        let top = self.number("top", None)?.unwrap_or(1.0);
        let bottom = self.number("bottom", None)?.unwrap_or(0.0);
        let depths = self.cells(top - bottom, ["depths", "t-b resol"], None)?.unwrap_or(1);
        Ok(Region {
            north,
            south,
            east,
            west,
            top,
            bottom,
            rows,
            cols,
            depths,
            ns_res: height / rows as f64,
            ew_res: width / cols as f64,
            tb_res: (top - bottom) / depths as f64,
            volume_rows: self.cells(height, ["rows3", "n-s resol3"], ns)?.unwrap_or(rows),
            volume_cols: self.cells(width, ["cols3", "e-w resol3"], ew)?.unwrap_or(cols),
            projection,
        })
    }
}

/// Puts east beyond west, and both as near to the prime meridian as GRASS does.
fn wrap(west: f64, mut east: f64) -> (f64, f64) {
    while east <= west {
        east += 360.0;
    }
    let mut shift = 0.0;
    while west + shift >= 180.0 {
        shift -= 360.0;
    }
    while east + shift <= -180.0 {
        shift += 360.0;
    }
    while east + shift > 360.0 {
        shift -= 360.0;
    }
    while west + shift <= -360.0 {
        shift += 360.0;
    }
    (west + shift, east + shift)
}

#[test]
fn refuses_cells_whose_size_is_no_number() {
    for edges in ["north: 1e308;south: -1e308", "north: 5e-324;south: 0"] {
        let text = format!("proj: 0;zone: 0;{edges};east: 1;west: 0;rows: 9;cols: 1");
        let why = Header::parse(text.split(';')).unwrap().region().unwrap_err();
        assert_eq!(why, "its edges are too far apart or too close for 9 rows");
    }
}

#[cfg(feature = "tools")]
#[test]
fn the_variable_reads_back_with_its_3d_part() {
    let read = |text: &str| Header::parse(text.split(';')).unwrap().region().unwrap();
    let region = read(
        "proj: 1;zone: 17;north: 9;south: 0;east: 1;west: 0;rows: 7;cols: 3;\
         top: 5;bottom: 1;depths: 2;rows3: 4;cols3: 6",
    );
    assert_eq!(read(&region.variable()), region);
}
