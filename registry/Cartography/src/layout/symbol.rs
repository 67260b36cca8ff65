//! GRASS's point symbols, from a mapset's `symbol` directory or else from GRASS's own.

use std::path::PathBuf;
use std::{env, fs};

use grass_kit::Result;
use grass_kit::database::Mapset;
use grass_kit::page::{Color, Item, Line, Path, Point, Stroke};

use crate::description::Pen;

const DEGREES_PER_CHORD: f64 = 10.0;

pub struct Symbol {
    /// The longer side of its box, which is what a size measures.
    extent: f64,
    parts: Vec<Part>,
}

struct Part {
    is_polygon: bool,
    path: Path,
    color: Paint,
    fill: Paint,
}

#[derive(Clone, Copy)]
enum Paint {
    Users,
    Own(Option<Color>),
}

impl Paint {
    fn parse(words: &[&str]) -> Option<Self> {
        Some(Self::Own(match words {
            [none] if none.eq_ignore_ascii_case("NONE") => None,
            [red, green, blue] => {
                Some([red.parse().ok()?, green.parse().ok()?, blue.parse().ok()?])
            }
            _ => return None,
        }))
    }

    fn or(self, users: Option<Color>) -> Option<Color> {
        match self {
            Self::Users => users,
            Self::Own(color) => color,
        }
    }
}

/// The folders that hold groups of symbols, in the order of search. `home` admits only one mapset.
pub fn folders(home: Option<&str>) -> Vec<PathBuf> {
    let mapsets = Mapset::current().and_then(|mapset| mapset.search_path()).unwrap_or_default();
    let mapsets = mapsets.iter().filter(|mapset| home.is_none_or(|home| home == mapset.name()));
    let stock = env::var_os("GISBASE").map(|base| PathBuf::from(base).join("etc"));
    mapsets.map(Mapset::path).chain(stock).map(|place| place.join("symbol")).collect()
}

/// `name` is `group/name`, perhaps with `@mapset`.
pub fn find(name: &str) -> Option<PathBuf> {
    let (file, home) = name.split_once('@').map_or((name, None), |(file, home)| (file, Some(home)));
    folders(home).iter().map(|folder| folder.join(file)).find(|path| path.is_file())
}

impl Symbol {
    pub fn read(name: &str) -> Result<Self> {
        let file = find(name).ok_or_else(|| format!("There is no symbol <{name}>"))?;
        let text =
            fs::read(file).map_err(|why| format!("Cannot read the symbol <{name}>: {why}"))?;
        let mut symbol = Self { extent: 1.0, parts: Vec::new() };
        for (index, line) in String::from_utf8_lossy(&text).lines().enumerate() {
            let words: Vec<_> = line.split('#').next().unwrap_or("").split_whitespace().collect();
            symbol.take(&words).ok_or_else(|| {
                format!("Cannot read line {} of the symbol <{name}>: {line:.40}", index + 1)
            })?;
        }
        Ok(symbol)
    }

    fn take(&mut self, words: &[&str]) -> Option<()> {
        let Some((key, rest)) = words.split_first() else { return Some(()) };
        match key.to_ascii_uppercase().as_str() {
            "VERSION" | "LINE" | "END" => {}
            "BOX" => {
                let [left, bottom, right, top] = numbers(rest)?;
                self.extent = Some((right - left).max(top - bottom)).filter(|side| *side > 0.0)?;
            }
            kind @ ("POLYGON" | "STRING") => {
                let is_polygon = kind == "POLYGON";
                let path = Vec::from_iter(
                    (!is_polygon).then(|| Line { points: Vec::new(), closed: false }),
                );
                self.parts.push(Part { is_polygon, path, color: Paint::Users, fill: Paint::Users });
            }
            "RING" => self.parts.last_mut()?.path.push(Line { points: Vec::new(), closed: true }),
            "COLOR" => self.parts.last_mut()?.color = Paint::parse(rest)?,
            "FCOLOR" => self.parts.last_mut()?.fill = Paint::parse(rest)?,
            "ARC" => {
                let clockwise = rest.get(5).is_some_and(|word| word.eq_ignore_ascii_case("C"));
                self.points()?.extend(arc(numbers(rest)?, clockwise));
            }
            _ => self.points()?.push(numbers(words)?),
        }
        Some(())
    }

    fn points(&mut self) -> Option<&mut Vec<Point>> {
        Some(&mut self.parts.last_mut()?.path.last_mut()?.points)
    }

    pub fn draw(
        &self,
        at: Point,
        size: f64,
        degrees: f64,
        pen: Pen,
        fill: Option<Color>,
    ) -> Vec<Item> {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let (sin, cos) = (sin * size / self.extent, cos * size / self.extent);
        let place = |&[x, y]: &Point| [at[0] + x * cos - y * sin, at[1] + x * sin + y * cos];
        let draw = |part: &Part| {
            let lines = part.path.iter().filter(|line| line.points.len() > 1);
            let path = lines.map(|line| Line {
                points: line.points.iter().map(place).collect(),
                closed: line.closed,
            });
            // A cross with no outline colour would otherwise vanish.
            let color = part.color.or(if part.is_polygon { pen.color } else { pen.color.or(fill) });
            Item::Shape {
                path: path.collect(),
                fill: part.fill.or(fill).filter(|_| part.is_polygon),
                stroke: color.map(|color| Stroke { color, width: pen.width, ..Stroke::default() }),
            }
        };
        self.parts.iter().map(draw).collect()
    }
}

fn numbers<const N: usize>(words: &[&str]) -> Option<[f64; N]> {
    let numbers =
        words.get(..N)?.iter().map(|word| word.parse().ok().filter(|n: &f64| n.is_finite()));
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}

fn arc([x, y, radius, from, to]: [f64; 5], clockwise: bool) -> impl Iterator<Item = Point> {
    let direction = if clockwise { -1.0 } else { 1.0 };
    let sweep = (to - from) * direction;
    let sweep = if sweep < 0.0 { sweep.rem_euclid(360.0) } else { sweep.min(360.0) };
    let chords = (sweep / DEGREES_PER_CHORD).ceil().max(1.0);
    (0..=chords as u32).map(move |chord| {
        let (sin, cos) =
            (from + direction * sweep * f64::from(chord) / chords).to_radians().sin_cos();
        [x + radius * cos, y + radius * sin]
    })
}
