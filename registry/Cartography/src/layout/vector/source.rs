//! A vector map opened for one layer of the description: what is selected, and its attributes.

use grass_kit::Result;
use grass_kit::page::Color;
use grass_kit::vector::{Table, Value, Vector};

use crate::description::{Column, VectorLayer, color, spelling};

pub struct Source<'a> {
    pub map: Vector,
    layer: &'a VectorLayer,
    table: Option<Table>,
    /// The categories that meet `where`, in rising order.
    matching: Option<Vec<i32>>,
    rgb_column: Option<usize>,
}

impl<'a> Source<'a> {
    pub fn open(layer: &'a VectorLayer) -> Result<Self> {
        let mut source = Self::whole(layer)?;
        source.matching = layer.condition.as_ref().map(|sql| source.meeting(sql)).transpose()?;
        source.rgb_column = layer.rgb_column.as_ref().map(|name| source.named(name)).transpose()?;
        Ok(source)
    }

    /// Takes no notice yet of `where` and `rgbcolumn`.
    pub fn whole(layer: &'a VectorLayer) -> Result<Self> {
        let map = Vector::open(&layer.map)?;
        Ok(Self { map, layer, table: None, matching: None, rgb_column: None })
    }

    pub fn meeting(&mut self, condition: &str) -> Result<Vec<i32>> {
        let table = self.table()?;
        table.select(condition).map_err(|error| {
            // Only SQLite's own words tell which part of the condition it took for a column.
            let said = error.to_string();
            let unknown =
                said.rsplit_once("no such column: ").and_then(|(_, rest)| rest.split(' ').next());
            let advice = unknown.map(|name| spelling::advice(name, column_names(table)));
            // SQLite goes on to quote the whole query, most of which is ours.
            let said = said.split(" in SELECT DISTINCT ").next().unwrap_or(&said);
            format!("{said}{}", advice.unwrap_or_default()).into()
        })
    }

    pub fn has_table(&self) -> bool {
        self.map.links().iter().any(|link| link.layer() == self.layer.layer)
    }

    /// Opened only on demand, since another driver's table has to be copied.
    fn table(&mut self) -> Result<&Table> {
        let VectorLayer { map, layer, .. } = self.layer;
        if self.table.is_none() {
            self.table = self.map.table(*layer)?;
        }
        Ok(self.table.as_ref().ok_or_else(|| format!("<{map}> has no table for layer {layer}"))?)
    }

    pub fn named(&mut self, name: &str) -> Result<usize> {
        let map = &self.layer.map;
        let table = self.table()?;
        let found = column_names(table).position(|column| column.eq_ignore_ascii_case(name));
        let advice = || spelling::advice(name, column_names(table));
        Ok(found.ok_or_else(|| format!("<{map}> has no column <{name}>{}", advice()))?)
    }

    pub fn column(&mut self, column: &Column) -> Result<usize> {
        match column {
            Column::Named(name) => self.named(name),
            Column::Numbered(number) => {
                let found = self.of_type(false)?.get(number.wrapping_sub(1)).copied();
                let map = &self.layer.map;
                Ok(found.ok_or_else(|| format!("<{map}> has no numeric attribute {number}"))?)
            }
        }
    }

    /// The text columns, or else the numeric ones other than the key.
    pub fn of_type(&mut self, text: bool) -> Result<Vec<usize>> {
        let link = self.map.links().iter().find(|link| link.layer() == self.layer.layer);
        let key = link.map_or("", |link| link.key()).to_owned();
        let marks: &[&str] =
            if text { &["CHAR", "TEXT"] } else { &["INT", "REAL", "DOUB", "FLOA", "NUM"] };
        let columns = self.table()?.columns().iter().enumerate().filter(|(_, (name, kind))| {
            !name.eq_ignore_ascii_case(&key)
                && marks.iter().any(|mark| kind.to_uppercase().contains(mark))
        });
        Ok(columns.map(|(index, _)| index).collect())
    }

    /// `None` for a feature that is not selected, and otherwise its category if it has one.
    pub fn select(&self, categories: &[(i32, i32)]) -> Option<Option<i32>> {
        let VectorLayer { cats, layer, .. } = self.layer;
        let mut own = categories.iter().filter(|pair| pair.0 == *layer).map(|pair| pair.1);
        if cats.is_empty() && self.matching.is_none() {
            return Some(own.next());
        }
        let selected = |category: &i32| {
            (cats.is_empty() || cats.iter().any(|span| span.contains(category)))
                && self.matching.as_ref().is_none_or(|all| all.binary_search(category).is_ok())
        };
        own.find(selected).map(Some)
    }

    pub fn value(&self, category: Option<i32>, column: usize) -> Result<Value> {
        let (Some(table), Some(category)) = (&self.table, category) else { return Ok(Value::Null) };
        Ok(table.row(category)?.and_then(|row| row.into_iter().nth(column)).unwrap_or(Value::Null))
    }

    pub fn number(&self, category: Option<i32>, column: usize) -> Result<Option<f64>> {
        let number = match self.value(category, column)? {
            Value::Integer(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            Value::Text(text) => text.trim().parse().ok(),
            _ => None,
        };
        Ok(number.filter(|number| number.is_finite()))
    }

    /// What `rgbcolumn` gives, if that is a colour.
    pub fn color(&self, category: Option<i32>) -> Result<Option<Color>> {
        let Some(column) = self.rgb_column else { return Ok(None) };
        let Value::Text(text) = self.value(category, column)? else { return Ok(None) };
        Ok(color::parse(text.trim()))
    }
}

fn column_names(table: &Table) -> impl Iterator<Item = &str> {
    table.columns().iter().map(|(name, _)| name.as_str())
}
