//! Where the axes, curves and legend go.

use super::{Anchor, Colour, Font, Mark, Page, Pen, Point, Text};
use crate::edm::statistics::{Evaluation, Negatives};

/// Okabe and Ito's colours for colour-blind readers, without the yellow.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [0, 0, 0],
];
const AXIS: Pen = Pen { colour: [0; 3], width: 0.8, dash: None };
const GRID: Pen = Pen { colour: [220; 3], width: 0.5, dash: None };
const CHANCE: Pen = Pen { colour: [140; 3], width: 0.8, dash: Some(4.0) };
/// Half the height of a digit, in units of the font's size.
const MIDLINE: f32 = 0.36;

/// The rectangle that rates from 0 to 1 span.
pub(super) struct Frame {
    left: f32,
    top: f32,
    width: f32,
    height: f32,
    font_size: f32,
}

impl Frame {
    /// `None` if the margins take up the page.
    pub fn new(page: Page, font_size: f32) -> Option<Self> {
        let [left, top, right, bottom] = [4.4, 1.2, 1.5, 3.8].map(|margin| margin * font_size);
        let (width, height) = (page.width - left - right, page.height - top - bottom);
        let frame = Self { left, top, width, height, font_size };
        (width.min(height) >= 3.0 * font_size).then_some(frame)
    }

    pub fn marks(&self, evaluations: &[Evaluation], font: &Font) -> Vec<Mark> {
        let mut marks = Vec::new();
        self.scales(&mut marks);
        let background = evaluations.iter().any(|one| one.negatives == Negatives::Background);
        self.titles(background, font, &mut marks);
        marks.push(Mark::Line(vec![self.at(0.0, 0.0), self.at(1.0, 1.0)], CHANCE));
        marks.push(outline(self.at(0.0, 1.0), self.at(1.0, 0.0), AXIS));
        for (index, evaluation) in evaluations.iter().enumerate() {
            let mut points: Vec<Point> =
                evaluation.curve().map(|(x, y)| self.at(x as f32, y as f32)).collect();
            points.dedup_by(|next, kept| (next.0 - kept.0).hypot(next.1 - kept.1) < 0.1);
            marks.push(Mark::Line(points, curve_pen(index)));
        }
        self.legend(evaluations, font, &mut marks);
        marks
    }

    fn at(&self, x: f32, y: f32) -> Point {
        (self.left + x * self.width, self.top + (1.0 - y) * self.height)
    }

    fn scales(&self, marks: &mut Vec<Mark>) {
        let (size, tick) = (0.9 * self.font_size, 0.35 * self.font_size);
        let rates = |length: f32, room: f32| {
            let steps = [10, 5, 2].into_iter().find(|&steps| length / steps as f32 >= room);
            let steps = steps.unwrap_or(1);
            (0..=steps).map(move |step| step as f32 / steps as f32)
        };
        let label = |rate: f32, at, anchor| {
            Mark::Text(Text { text: format!("{rate:.1}"), at, anchor, size, upward: false })
        };
        for rate in rates(self.width, 2.4 * size) {
            let (x, y) = self.at(rate, 0.0);
            marks.push(Mark::Line(vec![(x, y), self.at(rate, 1.0)], GRID));
            marks.push(Mark::Line(vec![(x, y), (x, y + tick)], AXIS));
            marks.push(label(rate, (x, y + tick + 1.15 * size), Anchor::Middle));
        }
        for rate in rates(self.height, 1.6 * size) {
            let (x, y) = self.at(0.0, rate);
            marks.push(Mark::Line(vec![(x, y), self.at(1.0, rate)], GRID));
            marks.push(Mark::Line(vec![(x, y), (x - tick, y)], AXIS));
            marks.push(label(rate, (x - 2.0 * tick, y + MIDLINE * size), Anchor::End));
        }
    }

    fn titles(&self, background: bool, font: &Font, marks: &mut Vec<Mark>) {
        let em = self.font_size;
        let mut title = |text: &str, at, length: f32, upward| {
            let size = em.min((length + 2.0 * em) / font.width(text));
            let text = text.to_owned();
            marks.push(Mark::Text(Text { text, at, anchor: Anchor::Middle, size, upward }));
        };
        let across = if background {
            "Fraction of all cells predicted present"
        } else {
            "False positive rate"
        };
        let (x, y) = self.at(0.5, 0.0);
        title(across, (x, y + 2.9 * em), self.width, false);
        let (x, y) = self.at(0.0, 0.5);
        title("True positive rate", (x - 2.9 * em, y), self.height, true);
    }

    /// In the lower right corner, where a useful model's curve is not. It shrinks to fit.
    fn legend(&self, evaluations: &[Evaluation], font: &Font, marks: &mut Vec<Mark>) {
        const LEADING: f32 = 1.4;
        const INDENT: f32 = 3.0;
        let label = |one: &Evaluation| {
            format!(
                "{} (AUC {:.3})",
                one.prediction.replace(char::is_control, "\u{fffd}"),
                one.auc()
            )
        };
        let labels: Vec<String> = evaluations.iter().map(label).collect();
        let width = INDENT + labels.iter().map(|text| font.width(text)).fold(0.0, f32::max) + 0.6;
        let height = LEADING * labels.len() as f32 + 0.6;
        let (across, up) = ((width + 1.4) / self.width, (height + 1.4) / self.height);
        // Its far corner may pass the diagonal by only a little.
        let size = self.font_size.min(1.0 / across.max(up)).min(1.2 / (across + up));

        let (x, y) = self.at(1.0, 0.0);
        let end = (x - 0.7 * size, y - 0.7 * size);
        let (left, top) = (end.0 - width * size, end.1 - height * size);
        marks.push(Mark::Blank((left, top), end));
        marks.push(outline((left, top), end, Pen { colour: [180; 3], ..GRID }));
        for (index, text) in labels.into_iter().enumerate() {
            let y = top + (0.3 + LEADING * (index as f32 + 0.5)) * size;
            let sample = vec![(left + 0.5 * size, y), (left + (INDENT - 0.5) * size, y)];
            marks.push(Mark::Line(sample, curve_pen(index)));
            let at = (left + INDENT * size, y + MIDLINE * size);
            marks.push(Mark::Text(Text { text, at, anchor: Anchor::Start, size, upward: false }));
        }
    }
}

fn curve_pen(index: usize) -> Pen {
    let dash = [None, Some(4.0), Some(1.5)][index / COLOURS.len() % 3];
    Pen { colour: COLOURS[index % COLOURS.len()], width: 1.5, dash }
}

fn outline((left, top): Point, (right, bottom): Point, pen: Pen) -> Mark {
    Mark::Line(
        vec![(left, bottom), (left, top), (right, top), (right, bottom), (left, bottom)],
        pen,
    )
}
