//! Writing a grid's features, turned about its centre.

use grass_kit::Result;
use grass_kit::vector::{Kind, NewVector, Value};

use super::{Frame, Style};
use crate::Point;

pub(super) struct Pen {
    pub map: NewVector,
    centre: [f64; 2],
    /// The sine and cosine, unless the angle is zero.
    turn: Option<(f64, f64)>,
    category: i32,
    points: Vec<Point>,
    row: Vec<Value>,
}

impl Pen {
    /// Starts the map `name`, whose table has `columns` after the category.
    pub fn new(name: &str, frame: &Frame, style: &Style, columns: &[(&str, &str)]) -> Result<Self> {
        let mut map = NewVector::create(name, false)?;
        map.create_table(1, &[&[("cat", "integer")], columns].concat())?;
        Ok(Self {
            map,
            centre: [(frame.east + frame.west) / 2.0, (frame.north + frame.south) / 2.0],
            turn: (style.angle != 0.0).then(|| style.angle.to_radians().sin_cos()),
            category: 0,
            points: Vec::new(),
            row: Vec::new(),
        })
    }

    /// Writes a feature with no category.
    pub fn plain(&mut self, kind: Kind, points: impl IntoIterator<Item = Point>) -> Result<()> {
        self.place(points);
        self.map.write(kind, &self.points, &[])
    }

    /// Writes a feature with the next category, and its row of the table.
    pub fn numbered(
        &mut self,
        kind: Kind,
        points: impl IntoIterator<Item = Point>,
        attributes: impl IntoIterator<Item = Value>,
    ) -> Result<()> {
        self.category += 1;
        self.place(points);
        self.map.write(kind, &self.points, &[(1, self.category)])?;
        self.row.clear();
        self.row.push(Value::Integer(self.category.into()));
        self.row.extend(attributes);
        self.map.insert(1, &self.row)
    }

    fn place(&mut self, points: impl IntoIterator<Item = Point>) {
        self.points.clear();
        self.points.extend(points);
        if let Some((sine, cosine)) = self.turn {
            let [x, y] = self.centre;
            for point in &mut self.points {
                let (east, north) = (point[0] - x, point[1] - y);
                *point = [x + east * cosine - north * sine, y + east * sine + north * cosine, 0.0];
            }
        }
    }
}
