//! Turns a model into marks, with the shapes, colours and arrows of the GUI's default settings.

use std::collections::BTreeMap;

use grass_kit::page::{Color, Font};

use super::outline::{Form, Outline};
use super::{FONT_SIZE, Mark, Pen, Point};
use crate::model::{Action, Data, Model, Place};

const ACTION: Color = [180, 234, 154];
const DISABLED: Color = [211, 211, 211];
const LOOP: Color = [234, 226, 154];
const COMMENT: Color = [255, 233, 208];
const WHITE: Color = [255; 3];
const LINE_HEIGHT: f32 = 16.0;
/// How far the arrow that closes a loop keeps from the shapes.
const DETOUR: f32 = 50.0;

struct Canvas {
    shapes: Vec<Mark>,
    arrows: Vec<Mark>,
    /// Where the next shape goes for which the file gives no place.
    spare: Point,
}

pub fn marks(model: &Model) -> Vec<Mark> {
    let mut canvas = Canvas { shapes: Vec::new(), arrows: Vec::new(), spare: (-150.0, 0.0) };
    let mut items = BTreeMap::new();
    for action in &model.actions {
        items.insert(action.id, canvas.action(action));
    }
    for it in &model.loops {
        let outline = canvas.shape(Form::Rounded, it.place, LOOP, Pen::PLAIN);
        canvas.text(outline.place, &format!("({}) {}", it.id, it.condition));
        items.insert(it.id, outline);
    }
    for it in &model.conditions {
        let outline = canvas.shape(Form::Diamond, it.place, WHITE, Pen::PLAIN);
        canvas.text(outline.place, &format!("({}) {}", it.id, it.condition));
        items.insert(it.id, outline);
    }
    for data in &model.data {
        let outline = canvas.data(data, model);
        for relation in &data.relations {
            if let Some(&action) = items.get(&relation.action) {
                let (from, to) =
                    if relation.to_action { (outline, action) } else { (action, outline) };
                canvas.arrow(from, &relation.points, to);
            }
        }
    }
    let members = |ids: &[u32]| {
        let found: BTreeMap<_, _> = ids.iter().filter_map(|id| items.get_key_value(id)).collect();
        found.into_values().copied().collect::<Vec<_>>()
    };
    for it in &model.loops {
        canvas.circuit(items[&it.id], &members(&it.items));
    }
    for it in &model.conditions {
        canvas.branch(items[&it.id], &members(&it.then), "if");
        canvas.branch(items[&it.id], &members(&it.otherwise), "else");
    }
    for it in &model.comments {
        let outline =
            canvas.shape(Form::Rectangle, it.place, COMMENT, Pen { width: 1.0, dotted: true });
        canvas.text(outline.place, &format!("({}) {}", it.id, it.text));
    }
    canvas.arrows.into_iter().chain(canvas.shapes).collect()
}

impl Canvas {
    fn action(&mut self, action: &Action) -> Outline {
        let parameterized = is_parameterized(action);
        let fill = if action.enabled { ACTION } else { DISABLED };
        let outline =
            self.shape(Form::Rectangle, action.place, fill, pen(parameterized, !action.enabled));
        let (place, label) = (outline.place, format!("({}) {}", action.id, action.label));
        if action.comment.is_empty() {
            self.text(place, &label);
        } else {
            let divide = place.y - place.height * 0.1;
            let points = [-0.5, 0.5].map(|side| (place.x + side * place.width, divide)).to_vec();
            self.shapes.push(Mark::Path { points, fill: None, pen: Pen::PLAIN });
            self.text(Place { y: place.y - place.height * 0.3, ..place }, &label);
            self.text(Place { y: place.y + place.height * 0.2, ..place }, &action.comment);
        }
        outline
    }

    fn data(&mut self, data: &Data, model: &Model) -> Outline {
        let fill = match data.prompt.as_str() {
            "raster" => [215, 215, 248],
            "raster_3d" => [215, 248, 215],
            "vector" => [248, 215, 215],
            "dbtable" => [255, 253, 194],
            _ => WHITE,
        };
        let parameterized = data.relations.iter().any(|relation| {
            model
                .actions
                .iter()
                .any(|action| action.id == relation.action && is_parameterized(action))
        });
        let outline =
            self.shape(Form::Ellipse, data.place, fill, pen(parameterized, data.intermediate));
        let names: Vec<_> = data.relations.iter().map(|it| it.parameter.as_str()).collect();
        let value = if data.value.is_empty() { "<not defined>" } else { &data.value };
        self.text(outline.place, &format!("{}\n{value}", names.join("/")));
        outline
    }

    /// Arrows from a loop through its items and back.
    fn circuit(&mut self, head: Outline, members: &[Outline]) {
        let mut last = head;
        for &member in members {
            let (from, to) = (last.place, member.place);
            let middle = (from.y + to.y) / 2.0;
            self.arrow(last, &[(from.x, middle), (to.x, middle)], member);
            last = member;
        }
        if !members.is_empty() {
            let left = head.place.x - head.place.width / 2.0 - DETOUR;
            let below = last.place.y + last.place.height / 2.0 + DETOUR;
            self.arrow(last, &[(last.place.x, below), (left, below), (left, head.place.y)], head);
        }
    }

    /// Arrows from an if-else through the items of one branch, which is named on the first.
    fn branch(&mut self, head: Outline, members: &[Outline], name: &str) {
        let mut last = head;
        for &member in members {
            self.arrow(last, &[], member);
            last = member;
        }
        if let Some(first) = members.first() {
            let (from, to) = (head.edge_towards(first.centre()), first.edge_towards(head.centre()));
            let (x, y) = ((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);
            let side = if to.0 < from.0 { -1.0 } else { 1.0 };
            self.text(Place { x: x + side * 20.0, y: y - 10.0, ..head.place }, name);
        }
    }

    fn shape(&mut self, form: Form, place: Option<Place>, fill: Color, pen: Pen) -> Outline {
        let place = place.unwrap_or_else(|| {
            self.spare.1 += 80.0;
            Place { x: self.spare.0, y: self.spare.1, width: 175.0, height: 50.0 }
        });
        let outline = Outline { form, place };
        self.shapes.push(Mark::Path { points: outline.points(), fill: Some(fill), pen });
        outline
    }

    fn text(&mut self, place: Place, text: &str) {
        let lines = wrap(text, place.width - 10.0);
        let mut y = place.y - LINE_HEIGHT * (lines.len() as f32 - 1.0) / 2.0 + FONT_SIZE * 0.35;
        for text in lines {
            let width = width_of(&text);
            self.shapes.push(Mark::Text { start: (place.x - width / 2.0, y.round()), width, text });
            y += LINE_HEIGHT;
        }
    }

    fn arrow(&mut self, from: Outline, bends: &[Point], to: Outline) {
        let mut points = vec![from.centre()];
        points.extend(bends);
        points.push(to.centre());
        points.dedup();
        let [_, second, ..] = points[..] else { return };
        let last = points.len() - 1;
        let before = points[last - 1];
        let tip = to.edge_towards(before);
        points[0] = from.edge_towards(second);
        points[last] = tip;
        self.arrows.push(Mark::Path { points, fill: None, pen: Pen::PLAIN });

        let (sin, cos) = (to.place.y - before.1).atan2(to.place.x - before.0).sin_cos();
        let barb = |side: f32| (tip.0 - 10.0 * cos + side * sin, tip.1 - 10.0 * sin - side * cos);
        let points = vec![tip, barb(3.3), barb(-3.3)];
        self.arrows.push(Mark::Path { points, fill: Some([0; 3]), pen: Pen::PLAIN });
    }
}

fn width_of(text: &str) -> f32 {
    Font::default().width(text, FONT_SIZE.into()) as f32
}

/// Breaks text between words. As in the GUI, a long word sticks out.
fn wrap(text: &str, width: f32) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_whitespace() {
            if line.is_empty() {
                line.push_str(word);
            } else if width_of(&format!("{line} {word}")) <= width {
                line.extend([" ", word]);
            } else {
                lines.push(std::mem::replace(&mut line, word.to_owned()));
            }
        }
        lines.push(line);
    }
    lines
}

fn pen(thick: bool, dotted: bool) -> Pen {
    Pen { width: if thick { 2.0 } else { 1.0 }, dotted }
}

fn is_parameterized(action: &Action) -> bool {
    action.parameters.iter().chain(&action.flags).any(|it| it.parameterized)
}
