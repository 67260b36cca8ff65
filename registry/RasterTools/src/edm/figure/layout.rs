//! Where the axes, curves and legend go.

use grass_kit::page::{Cap, Color, Font, Item, Line, Point, Stroke, Text};

use crate::edm::statistics::{Evaluation, Negatives};

/// Okabe and Ito's colours for colour-blind readers, without the yellow.
const COLOURS: [Color; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
];
const AXIS: Stroke = pen([0; 3], 0.8);
const GRID: Stroke = pen([220; 3], 0.5);
/// Half the height of a digit, in units of the font's size.
const MIDLINE: f64 = 0.36;

/// The rectangle that rates from 0 to 1 span.
pub(super) struct Frame {
    left: f64,
    bottom: f64,
    width: f64,
    height: f64,
    font_size: f64,
}

impl Frame {
    /// `None` if the margins take up the page.
    pub fn new(page: [f64; 2], font_size: f64) -> Option<Self> {
        let [left, top, right, bottom] = [4.4, 1.2, 1.5, 3.8].map(|margin| margin * font_size);
        let (width, height) = (page[0] - left - right, page[1] - top - bottom);
        let frame = Self { left, bottom, width, height, font_size };
        (width.min(height) >= 3.0 * font_size).then_some(frame)
    }

    pub fn items(&self, evaluations: &[Evaluation]) -> Vec<Item> {
        let mut items = Vec::new();
        self.scales(&mut items);
        let background = evaluations.iter().any(|one| one.negatives == Negatives::Background);
        self.titles(background, &mut items);
        let (origin, corner) = (self.at(0.0, 0.0), self.at(1.0, 1.0));
        items.push(line(vec![origin, corner], Stroke { dashes: vec![4.0], ..pen([140; 3], 0.8) }));
        items.push(rectangle(origin, corner, None, AXIS));
        for (index, evaluation) in evaluations.iter().enumerate() {
            let mut points: Vec<Point> = evaluation.curve().map(|(x, y)| self.at(x, y)).collect();
            points.dedup_by(|next, kept| (next[0] - kept[0]).hypot(next[1] - kept[1]) < 0.1);
            items.push(line(points, curve_pen(index)));
        }
        self.legend(evaluations, &mut items);
        items
    }

    fn at(&self, x: f64, y: f64) -> Point {
        [self.left + x * self.width, self.bottom + y * self.height]
    }

    fn scales(&self, items: &mut Vec<Item>) {
        let (size, tick) = (0.9 * self.font_size, 0.35 * self.font_size);
        let rates = |length: f64, room: f64| {
            let steps = [10, 5, 2].into_iter().find(|&steps| length / f64::from(steps) >= room);
            let steps = steps.unwrap_or(1);
            (0..=steps).map(move |step| f64::from(step) / f64::from(steps))
        };
        let label = |rate: f64, at| Item::Text(Text::new(format!("{rate:.1}"), at, size));
        // All digits are equally wide.
        let width = measure("0.0") * size;
        for rate in rates(self.width, 2.4 * size) {
            let [x, y] = self.at(rate, 0.0);
            items.push(line(vec![[x, y], self.at(rate, 1.0)], GRID));
            items.push(line(vec![[x, y], [x, y - tick]], AXIS));
            items.push(label(rate, [x - width / 2.0, y - tick - 1.15 * size]));
        }
        for rate in rates(self.height, 1.6 * size) {
            let [x, y] = self.at(0.0, rate);
            items.push(line(vec![[x, y], self.at(1.0, rate)], GRID));
            items.push(line(vec![[x, y], [x - tick, y]], AXIS));
            items.push(label(rate, [x - 2.0 * tick - width, y - MIDLINE * size]));
        }
    }

    fn titles(&self, background: bool, items: &mut Vec<Item>) {
        let em = self.font_size;
        let mut title = |text: &str, [x, y]: Point, room: f64, degrees: f64| {
            let size = em.min((room + 2.0 * em) / measure(text));
            let (half, (sin, cos)) = (measure(text) * size / 2.0, degrees.to_radians().sin_cos());
            let start = [x - half * cos, y - half * sin];
            items.push(Item::Text(Text { degrees, ..Text::new(text, start, size) }));
        };
        let across = if background {
            "Fraction of all cells predicted present"
        } else {
            "False positive rate"
        };
        let [x, y] = self.at(0.5, 0.0);
        title(across, [x, y - 2.9 * em], self.width, 0.0);
        let [x, y] = self.at(0.0, 0.5);
        title("True positive rate", [x - 2.9 * em, y], self.height, 90.0);
    }

    /// In the lower right corner, where a useful model's curve is not. It shrinks to fit.
    fn legend(&self, evaluations: &[Evaluation], items: &mut Vec<Item>) {
        const LEADING: f64 = 1.4;
        const INDENT: f64 = 3.0;
        let label = |one: &Evaluation| {
            format!(
                "{} (AUC {:.3})",
                one.prediction.replace(char::is_control, "\u{fffd}"),
                one.auc()
            )
        };
        let labels: Vec<String> = evaluations.iter().map(label).collect();
        let width = INDENT + labels.iter().map(|text| measure(text)).fold(0.0, f64::max) + 0.6;
        let height = LEADING * labels.len() as f64 + 0.6;
        let (across, up) = ((width + 1.4) / self.width, (height + 1.4) / self.height);
        // Its far corner may pass the diagonal by only a little.
        let size = self.font_size.min(1.0 / across.max(up)).min(1.2 / (across + up));

        let [x, y] = self.at(1.0, 0.0);
        let (right, bottom) = (x - 0.7 * size, y + 0.7 * size);
        let (left, top) = (right - width * size, bottom + height * size);
        items.push(rectangle([left, bottom], [right, top], Some([255; 3]), pen([180; 3], 0.5)));
        for (index, text) in labels.into_iter().enumerate() {
            let y = top - (0.3 + LEADING * (index as f64 + 0.5)) * size;
            let sample = vec![[left + 0.5 * size, y], [left + (INDENT - 0.5) * size, y]];
            items.push(line(sample, curve_pen(index)));
            items.push(Item::Text(Text::new(
                text,
                [left + INDENT * size, y - MIDLINE * size],
                size,
            )));
        }
    }
}

/// A text's width, in units of the font's size.
fn measure(text: &str) -> f64 {
    Font::default().width(text, 1.0)
}

const fn pen(color: Color, width: f64) -> Stroke {
    Stroke { color, width, dashes: Vec::new(), cap: Cap::Butt }
}

fn curve_pen(index: usize) -> Stroke {
    let plain = pen(COLOURS[index % COLOURS.len()], 1.5);
    // Round caps would close the gaps between dashes.
    match index / COLOURS.len() % 3 {
        0 => Stroke { cap: Cap::Round, ..plain },
        1 => Stroke { dashes: vec![4.0], ..plain },
        _ => Stroke { dashes: vec![1.5], ..plain },
    }
}

fn line(points: Vec<Point>, stroke: Stroke) -> Item {
    Item::Shape { path: vec![Line { points, closed: false }], fill: None, stroke: Some(stroke) }
}

fn rectangle(from: Point, to: Point, fill: Option<Color>, stroke: Stroke) -> Item {
    Item::Shape { path: vec![Line::rectangle(from, to)], fill, stroke: Some(stroke) }
}
