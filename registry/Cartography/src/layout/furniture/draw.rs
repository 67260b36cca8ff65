//! The few strokes that all furniture is made of.

use grass_kit::page::{Color, Font, Item, Line, Point, Stroke, Text};

use crate::description::Lettering;

pub const INCH: f64 = 72.0;

#[derive(Debug, Clone, Copy)]
pub struct Rect {
    pub left: f64,
    pub bottom: f64,
    pub right: f64,
    pub top: f64,
}

impl Rect {
    pub fn new([left, bottom]: Point, [width, height]: [f64; 2]) -> Self {
        Self { left, bottom, right: left + width, top: bottom + height }
    }

    pub fn of(frame: &super::Frame) -> Self {
        Self { left: frame.left, bottom: frame.bottom, right: frame.right, top: frame.top }
    }

    pub fn grown(self, by: f64) -> Self {
        let Self { left, bottom, right, top } = self;
        Self { left: left - by, bottom: bottom - by, right: right + by, top: top + by }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            bottom: self.bottom.min(other.bottom),
            right: self.right.max(other.right),
            top: self.top.max(other.top),
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.left.max(other.left) + SLACK < self.right.min(other.right)
            && self.bottom.max(other.bottom) + SLACK < self.top.min(other.top)
    }

    pub fn holds(self, other: Self) -> bool {
        let Self { left, bottom, right, top } = self.grown(SLACK);
        left <= other.left && other.right <= right && bottom <= other.bottom && other.top <= top
    }

    pub fn outline(self) -> Line {
        Line::rectangle([self.left, self.bottom], [self.right, self.top])
    }

    pub fn paint(self, fill: Option<Color>, stroke: Option<Stroke>) -> Option<Item> {
        let shows = fill.is_some() || stroke.is_some();
        shows.then(|| Item::Shape { path: vec![self.outline()], fill, stroke })
    }
}

/// Edges that meet differ by rounding alone.
const SLACK: f64 = 0.01;

pub fn solid(color: Color, width: f64) -> Stroke {
    Stroke { color, width, ..Stroke::default() }
}

pub fn open(points: impl Into<Vec<Point>>) -> Line {
    Line { points: points.into(), closed: false }
}

pub fn stroked(path: Vec<Line>, stroke: Stroke) -> Item {
    Item::Shape { path, fill: None, stroke: Some(stroke) }
}

/// A [`Lettering`] whose font has been looked up.
#[derive(Debug, Clone, Copy)]
pub struct Type {
    pub font: Font,
    pub size: f64,
    pub color: Color,
}

impl Type {
    pub fn new(lettering: &Lettering) -> Self {
        Self { font: Font::named(&lettering.font), size: lettering.size, color: lettering.color }
    }

    pub fn width(self, text: &str) -> f64 {
        self.font.width(text, self.size)
    }

    pub fn widest(self, texts: impl IntoIterator<Item = impl AsRef<str>>) -> f64 {
        texts.into_iter().map(|text| self.width(text.as_ref())).fold(0.0, f64::max)
    }

    pub fn cap_height(self) -> f64 {
        self.font.cap_height(self.size)
    }

    /// Smaller, if what is `width` long at this size would not fit in `room`. It stays legible.
    pub fn fitted(self, width: f64, room: f64) -> Self {
        if width <= room {
            return self;
        }
        Self { size: (self.size * room / width).max(4.0).min(self.size), ..self }
    }

    pub fn text(self, text: &str, at: Point) -> Text {
        let Self { font, size, color } = self;
        Text { text: text.into(), at, font, size, degrees: 0.0, color, halo: None }
    }

    pub fn left(self, text: &str, at: Point) -> Item {
        Item::Text(self.text(text, at))
    }

    pub fn centered(self, text: &str, [x, y]: Point) -> Item {
        self.left(text, [x - self.width(text) / 2.0, y])
    }
}

/// Turns tabs into the spaces that reach the next of every eight columns.
pub fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for character in line.chars() {
        let (character, count) =
            if character == '\t' { (' ', 8 - column % 8) } else { (character, 1) };
        expanded.extend(std::iter::repeat_n(character, count));
        column += count;
    }
    expanded
}

pub fn shift(items: &mut [Item], by: Point) {
    let carry = |point: &mut Point| *point = [point[0] + by[0], point[1] + by[1]];
    let carry_all = |path: &mut [Line]| {
        path.iter_mut().flat_map(|line| &mut line.points).for_each(carry);
    };
    for item in items {
        match item {
            Item::Shape { path, .. } => carry_all(path),
            Item::Text(text) => carry(&mut text.at),
            Item::Image(image) => carry(&mut image.lower_left),
            Item::Clipped { path, items } => {
                carry_all(path);
                shift(items, by);
            }
            Item::PostScript { matrix, .. } => {
                matrix[4] += by[0];
                matrix[5] += by[1];
            }
            _ => {}
        }
    }
}
