//! Finding every fault of a model before anything runs.
//!
//! It goes through the model as a run would, round by round. Where only the run can know a value,
//! or a branch is not taken, it checks all that does not depend on values.

use std::collections::BTreeSet;
use std::fmt::Display;

use grass_kit::Result;
use grass_kit::database::Mapset;
use grass_kit::tools::Tools;

use crate::expression::{
    Expr, Iteration, Piece, Scope, Source, Value, pieces, substitute, undefined,
};
use crate::model::{Action, Data, Loop, Model, Node};
use crate::run::effects::{Kind, Map};
use crate::run::step::{self, Step};

/// The most actions and loop rounds in a run.
pub const MAX_STEPS: usize = 100_000;

/// Stands for a value that is not known yet. No XML file can hold this character.
const UNKNOWN: &str = "\u{1}";

/// Whether to check that inputs exist and outputs do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Maps {
    /// For a run from the start.
    Checked {
        /// Whether outputs may exist.
        overwrite: bool,
    },
    /// For a run that is resumed.
    Unchecked,
}

/// Gives the values of a sound model's variables, or an error with a line for each fault.
pub fn check(model: &Model, tools: &Tools, mapset: &Mapset, maps: Maps) -> Result<Scope> {
    let program = model.program()?;
    let (faults, seen, made) = Default::default();
    let mut check = Check { tools, mapset, maps, faults, seen, made, steps: 0 };
    let mut scope = Scope::new();
    for variable in &model.variables {
        let value = match Value::of_kind(&variable.kind, &variable.value) {
            _ if variable.value.is_empty() => Value::Text(String::new()),
            Ok(value) => value,
            Err(why) => {
                check.fault(&format!("Variable <{}>", variable.name), why);
                Value::Text(UNKNOWN.into())
            }
        };
        scope.insert(variable.name.clone(), value);
    }
    let unset = model.variables.iter().filter(|it| it.value.is_empty());
    let unset = unset.map(|it| it.name.as_str()).collect();
    check.walk(&program, &Place { scope: scope.clone(), unset, is_reached: true });
    check.cycles(model, &scope);
    match check.faults.len() {
        0 => Ok(scope),
        count => {
            let noun = if count == 1 { "fault" } else { "faults" };
            Err(format!("The model has {count} {noun}\n{}", check.faults.join("\n")).into())
        }
    }
}

pub(crate) fn too_many_steps() -> String {
    format!("The run has more than {MAX_STEPS} actions and loop rounds")
}

/// What holds at one point of the model.
#[derive(Clone)]
struct Place<'a> {
    scope: Scope,
    /// The model's variables that were given no value.
    unset: BTreeSet<&'a str>,
    /// Whether the run is sure to get here.
    is_reached: bool,
}

impl Place<'_> {
    /// The same place for a run that may not get there, so that its values prove nothing.
    fn doubtful(&self) -> Self {
        let scope = self.scope.keys().map(|name| (name.clone(), Value::Text(UNKNOWN.into())));
        Self { scope: scope.collect(), unset: BTreeSet::new(), is_reached: false }
    }
}

struct Check<'a> {
    tools: &'a Tools,
    mapset: &'a Mapset,
    maps: Maps,
    faults: Vec<String>,
    seen: BTreeSet<String>,
    made: BTreeSet<Map>,
    steps: usize,
}

impl Check<'_> {
    fn fault(&mut self, item: &str, why: impl Display) {
        let fault = format!("{item}: {why}");
        if !fault.contains(UNKNOWN) && self.seen.insert(fault.clone()) {
            self.faults.push(fault);
        }
    }

    fn or_fault<T>(&mut self, item: &str, result: Result<T>) -> Option<T> {
        result.map_err(|why| self.fault(item, why)).ok()
    }

    fn has_room(&mut self, item: &str) -> bool {
        self.steps += 1;
        if self.steps == MAX_STEPS + 1 {
            self.fault(item, too_many_steps());
        }
        self.steps <= MAX_STEPS
    }

    fn walk(&mut self, nodes: &[Node], place: &Place) {
        for node in nodes {
            match node {
                Node::Action(action) if action.enabled => self.action(action, place),
                Node::Action(_) => {}
                Node::Loop(repetition, body) => self.repetition(repetition, body, place),
                Node::If(choice, then, otherwise) => {
                    let item = format!("Condition ({})", choice.id);
                    let condition = self.or_fault(&item, Expr::parse(&choice.condition));
                    let value = condition.and_then(|it| self.value(&item, &it, place));
                    let holds = value.map(|value| value.is_true());
                    if holds.is_none() {
                        self.maps = Maps::Unchecked;
                    }
                    for (branch, when) in [(then, true), (otherwise, false)] {
                        match holds == Some(when) {
                            true => self.walk(branch, place),
                            false => self.walk(branch, &place.doubtful()),
                        }
                    }
                }
            }
        }
    }

    fn repetition(&mut self, repetition: &Loop, body: &[Node], place: &Place) {
        let item = format!("Loop ({})", repetition.id);
        let head = self.or_fault(&item, Iteration::parse(&repetition.condition));
        let values = match head.as_ref().map(|head| &head.source) {
            Some(Source::Values(values)) => self.value(&item, values, place),
            Some(Source::Command(line)) => {
                self.text(&item, line, place);
                let call = self.or_fault(&item, step::listing(line, &place.scope, self.tools));
                call.iter().flat_map(|call| call.faults()).for_each(|why| self.fault(&item, why));
                None
            }
            None => None,
        };
        let first_word = || repetition.condition.split(' ').next().unwrap_or_default().to_owned();
        let variable = head.map_or_else(first_word, |head| head.variable);
        let unknown = vec![Value::Text(UNKNOWN.into())];
        let (mut place, values) =
            match values.and_then(|values| self.or_fault(&item, step::rounds(values))) {
                Some(values) if values.is_empty() => (place.doubtful(), unknown),
                Some(values) => (place.clone(), values),
                None => {
                    self.maps = Maps::Unchecked;
                    (place.clone(), unknown)
                }
            };
        place.unset.remove(variable.as_str());
        for value in values {
            if !self.has_room(&item) {
                break;
            }
            place.scope.insert(variable.clone(), value);
            self.walk(body, &place);
        }
    }

    /// Whether a variable's value is at hand.
    fn knows(&mut self, item: &str, name: &str, place: &Place) -> bool {
        match place.scope.get(name) {
            None => self.fault(item, format_args!("There is no variable <{name}>")),
            Some(_) if place.unset.contains(name) => {
                let advice = format!("Give it one with variables={name}=VALUE");
                self.fault(item, format_args!("Variable <{name}> has no value. {advice}"));
            }
            Some(value) => return *value != Value::Text(UNKNOWN.into()),
        }
        false
    }

    fn value(&mut self, item: &str, expression: &Expr, place: &Place) -> Option<Value> {
        let names = expression.variables().into_iter();
        if names.filter(|name| !self.knows(item, name, place)).count() > 0 {
            return None;
        }
        self.or_fault(item, expression.evaluate(&place.scope))
    }

    /// Whether all the variables in a text are at hand.
    fn text(&mut self, item: &str, text: &str, place: &Place) -> bool {
        let mut names = undefined(text, place.scope.keys());
        for piece in pieces(text, place.scope.keys()) {
            if let Piece::Variable(name) = piece {
                names.push(name);
            }
        }
        names.iter().filter(|name| !self.knows(item, name, place)).count() == 0
    }

    fn action(&mut self, action: &Action, place: &Place) {
        let item = step::title(action);
        if !self.has_room(&item) {
            return;
        }
        let mut known = action.clone();
        let mut open = Vec::new();
        for setting in &mut known.parameters {
            if !self.text(&item, &setting.value, place) {
                setting.value = UNKNOWN.into();
                open.push(format!("<{}> takes ", setting.name));
            }
        }
        let step = self.or_fault(&item, Step::new(&known, &place.scope, self.tools, self.mapset));
        let Some(step) = step else { return };
        for why in step.call.faults() {
            // How many values an option has cannot be told while they are unknown.
            if !open.iter().any(|start| why.starts_with(start)) {
                self.fault(&item, why);
            }
        }
        let (Maps::Checked { overwrite }, true) = (self.maps, place.is_reached) else { return };
        for map in step.effects.needs.iter().filter(|_| step.effects.is_foreseeable) {
            if !self.made.contains(map) && map.find(self.mapset).is_none() {
                let name = &map.name;
                self.fault(
                    &item,
                    format_args!("Map <{name}> does not exist, and no earlier action makes it"),
                );
            }
        }
        for map in &step.effects.writes {
            let exists = !self.made.insert(map.clone()) || map.is_in(self.mapset);
            if exists && !overwrite && !step.overwrites {
                let name = &map.name;
                self.fault(
                    &item,
                    format_args!("Map <{name}> exists by then. --overwrite replaces it"),
                );
            }
        }
        if !step.effects.is_foreseeable {
            self.maps = Maps::Unchecked;
        }
    }

    /// Finds actions whose arrows lead back to them, with no map to start from.
    fn cycles(&mut self, model: &Model, scope: &Scope) {
        let enabled = || model.actions.iter().filter(|action| action.enabled);
        let mut stuck: BTreeSet<_> = enabled().map(|action| action.id).collect();
        let ends = |data: &Data, to_action: bool| -> BTreeSet<u32> {
            let arrows = data.relations.iter().filter(|it| it.to_action == to_action);
            arrows.map(|it| it.action).collect()
        };
        let is_absent = |data: &&Data| {
            let map = |kind| Map::new(kind, &substitute(&data.value, scope), self.mapset);
            Kind::named(&data.prompt).is_some_and(|kind| map(kind).find(self.mapset).is_none())
        };
        let links = model.data.iter().filter(is_absent);
        let links: Vec<_> = links.map(|data| (ends(data, false), ends(data, true))).collect();
        loop {
            // Keep those that wait for one that is stuck, and are waited for by one.
            let (mut waiting, mut awaited) = (BTreeSet::new(), BTreeSet::new());
            for (writers, readers) in &links {
                let readers = &(readers & &stuck) - writers;
                if !writers.is_empty() && !readers.is_empty() && writers.is_subset(&stuck) {
                    waiting.extend(readers);
                    awaited.extend(writers);
                }
            }
            let rest = &waiting & &awaited;
            if rest == stuck {
                break;
            }
            stuck = rest;
        }
        for action in enabled().filter(|action| stuck.contains(&action.id)) {
            self.fault(&step::title(action), "It is in a cycle: its input depends on its output");
        }
    }
}
