//! Running a model.
//!
//! Loops are unrolled into steps. Confined steps gather until one comes that must run alone, and
//! then run side by side, each after those whose maps it shares.

pub(crate) mod effects;
mod journal;
mod mapcalc;
mod report;
mod schedule;
mod settings;
pub(crate) mod step;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use grass_kit::database::Mapset;
use grass_kit::tools::{Outcome, Tools};
use grass_kit::{Result, message};

use self::effects::{Kind, Map};
use self::journal::Journal;
use self::report::{failure, show};
pub use self::settings::{set_values, set_variables};
use self::step::Step;
use crate::expression::{Expr, Iteration, Scope, Source, Value, substitute};
use crate::model::{Action, Loop, Model, Node};
use crate::validate::{self, MAX_STEPS, Maps};

/// How deep models may run one another.
pub const MAX_CALLS: u32 = 8;

const DEPTH_VARIABLE: &str = "GRASS_MODEL_DEPTH";

/// How to run a model.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// The model's file, by which an unfinished run is found again.
    pub file: &'a Path,
    /// The most actions that run at once.
    pub threads: usize,
    /// Whether maps may be replaced, even if the model does not say so.
    pub overwrite: bool,
    /// Whether to skip what the last, unfinished run has done.
    pub resume: bool,
}

/// Validates a model and runs it, passing on what its tools print.
pub fn run(model: &Model, options: Options) -> Result<()> {
    let depth = std::env::var(DEPTH_VARIABLE).ok().and_then(|it| it.parse().ok()).unwrap_or(0);
    if depth >= MAX_CALLS {
        return Err(format!("Models run one another more than {MAX_CALLS} deep").into());
    }
    let overwrite = options.overwrite || model.overwrite;
    let tools = Tools::new().overwrite(overwrite).verbosity(message::verbosity());
    let tools = tools.env(DEPTH_VARIABLE, (depth + 1).to_string());
    let mapset = Mapset::current()?;
    let (mut journal, maps) = if options.resume {
        let none = "This model has no unfinished run in this mapset. Run it without -r";
        (Journal::read(&mapset, options.file)?.ok_or(none)?, Maps::Unchecked)
    } else {
        (Journal::default(), Maps::Checked { overwrite })
    };
    let scope = validate::check(model, &tools, &mapset, maps)?;
    journal.open(&mapset, options.file, options.resume)?;
    let advice = if journal.is_kept() { "\ng.model -r resumes the run from there" } else { "" };
    let mut run = Run {
        model,
        tools,
        mapset,
        threads: options.threads,
        replaceable: journal.made.clone(),
        journal: Mutex::new(journal),
        waiting: Vec::new(),
        counts: BTreeMap::new(),
        steps: 0,
        has_run: false,
        is_stale: false,
    };
    let walked = run.walk(&model.program()?, &scope);
    // What was gathered comes before whatever stopped the walk.
    run.flush().and(walked).map_err(|why| format!("{why}{advice}"))?;
    run.clean_up()
}

struct Job<'a> {
    action: &'a Action,
    step: Step,
    /// What the journal knows it by.
    key: String,
    /// The intermediate maps that it may make.
    intermediate: Vec<Map>,
}

struct Run<'a> {
    model: &'a Model,
    tools: Tools,
    mapset: Mapset,
    threads: usize,
    journal: Mutex<Journal>,
    /// The maps made by the run that this one resumes.
    replaceable: BTreeSet<Map>,
    waiting: Vec<Job<'a>>,
    /// How often each command has come up, since a loop can repeat one exactly.
    counts: BTreeMap<String, usize>,
    steps: usize,
    has_run: bool,
    /// Whether something with unknown effects has run, so that no more can be skipped.
    is_stale: bool,
}

impl<'a> Run<'a> {
    fn walk(&mut self, nodes: &[Node<'a>], scope: &Scope) -> Result<()> {
        for node in nodes {
            match node {
                Node::Action(action) if action.enabled => self.add(action, scope)?,
                Node::Action(_) => {}
                Node::If(choice, then, otherwise) => {
                    let value = Expr::parse(&choice.condition).and_then(|it| it.evaluate(scope));
                    let value = value.map_err(|why| format!("Condition ({}): {why}", choice.id))?;
                    self.walk(if value.is_true() { then } else { otherwise }, scope)?;
                }
                Node::Loop(repetition, body) => self.repeat(repetition, body, scope)?,
            }
        }
        Ok(())
    }

    fn repeat(&mut self, repetition: &Loop, body: &[Node<'a>], scope: &Scope) -> Result<()> {
        let Iteration { variable, source } = Iteration::parse(&repetition.condition)?;
        let values = match source {
            Source::Values(values) => values.evaluate(scope).and_then(step::rounds),
            Source::Command(line) => {
                self.flush()?;
                self.list(repetition.id, &line, scope)
            }
        };
        let mut scope = scope.clone();
        for value in values.map_err(|why| format!("Loop ({}): {why}", repetition.id))? {
            self.count_step()?;
            scope.insert(variable.clone(), value);
            self.walk(body, &scope)?;
        }
        Ok(())
    }

    /// A resumed loop keeps its values, or it would also list the maps that it has made.
    fn list(&mut self, id: u32, line: &str, scope: &Scope) -> Result<Vec<Value>> {
        let call = step::listing(line, scope, &self.tools)?;
        let key = self.key(format!("{id} {call}"));
        let known = self.journal().done.get(&key).filter(|_| !self.has_run).cloned();
        let text = match known {
            Some(text) => text,
            None => call.run()?.text().to_owned(),
        };
        self.journal().note_done(&key, &text)?;
        Ok(text.lines().filter(|it| !it.is_empty()).map(|it| Value::Text(it.into())).collect())
    }

    fn count_step(&mut self) -> Result<()> {
        self.steps += 1;
        if self.steps > MAX_STEPS { Err(validate::too_many_steps().into()) } else { Ok(()) }
    }

    fn key(&mut self, command: String) -> String {
        let count = self.counts.entry(command.clone()).or_default();
        *count += 1;
        format!("{count} {command}")
    }

    fn journal(&self) -> MutexGuard<'_, Journal> {
        self.journal.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&mut self, action: &'a Action, scope: &Scope) -> Result<()> {
        self.count_step()?;
        let step = Step::new(action, scope, &self.tools, &self.mapset)?;
        let (key, is_alone) =
            (self.key(format!("{} {}", action.id, step.call)), !step.effects.is_confined);
        let mut intermediate = Vec::new();
        for data in self.model.data.iter().filter(|data| data.intermediate) {
            let Some(kind) = Kind::named(&data.prompt) else { continue };
            let names = substitute(&data.value, scope);
            let maps = names.split(',').map(|name| Map::new(kind, name, &self.mapset));
            intermediate.extend(maps.filter(|map| is_alone || step.effects.writes.contains(map)));
        }
        if is_alone {
            self.flush()?;
        }
        self.waiting.push(Job { action, step, key, intermediate });
        if is_alone {
            self.is_stale |= self.has_run;
            self.flush()?;
            self.is_stale |= self.has_run;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let jobs = std::mem::take(&mut self.waiting);
        let waits = step::waits(jobs.iter().map(|job| &job.step), &self.mapset);
        let mut skips: Vec<bool> = Vec::new();
        for (job, earlier) in jobs.iter().zip(&waits) {
            let is_done = !self.is_stale && self.journal().done.contains_key(&job.key);
            let skip = is_done && earlier.iter().all(|&earlier| skips[earlier]);
            if !skip {
                self.has_run = true;
                self.journal().note_undone(&job.key)?;
            }
            skips.push(skip);
        }
        let work = |index: usize| (!skips[index]).then(|| self.work(&jobs[index])).transpose();
        schedule::run(&waits, self.threads, work, |index, outcome| show(&jobs[index], outcome))
    }

    fn work(&self, job: &Job) -> Result<Outcome> {
        let (old, new): (Vec<_>, Vec<_>) =
            job.step.effects.writes.iter().partition(|map| map.is_in(&self.mapset));
        let mut call = job.step.call.clone();
        if !old.is_empty() && old.iter().all(|map| self.replaceable.contains(map)) {
            call = call.long_flag("overwrite");
        }
        let absent: Vec<_> = job.intermediate.iter().filter(|it| !it.is_in(&self.mapset)).collect();
        let outcome = call.run();
        // Even a tool that fails may leave maps.
        let mut journal = self.journal();
        let exists = |map: &&Map| map.is_in(&self.mapset);
        new.into_iter().filter(exists).try_for_each(|map| journal.note_made(map))?;
        absent.into_iter().filter(exists).try_for_each(|map| journal.note_intermediate(map))?;
        let outcome = outcome.map_err(|why| failure(job, &why))?;
        journal.note_done(&job.key, "")?;
        Ok(outcome)
    }

    fn clean_up(&self) -> Result<()> {
        let mut journal = self.journal();
        let mut maps: Vec<_> = journal.intermediate.iter().collect();
        maps.retain(|map| map.is_in(&self.mapset));
        // A base map cannot go before the maps that reclass it.
        maps.sort_by_cached_key(|map| (map.base(&self.mapset).is_none(), map.kind));
        for maps in maps.chunk_by(|a, b| a.kind == b.kind).flat_map(|maps| maps.chunks(200)) {
            let names: Vec<_> = maps.iter().map(|map| map.name.as_str()).collect();
            let call = self.tools.call("g.remove").set("type", maps[0].kind.name());
            if let Err(why) = call.set("name", names).flag('f').unchecked().run() {
                message::warning(why);
            }
        }
        for map in maps.iter().filter(|map| map.is_in(&self.mapset)) {
            message::warning(format_args!("Intermediate map <{}> could not be removed", map.name));
        }
        journal.close()
    }
}
