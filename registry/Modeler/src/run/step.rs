//! An action with its variables filled in, and the order that such steps must keep.

use std::collections::{BTreeMap, BTreeSet};

use grass_kit::Result;
use grass_kit::database::Mapset;
use grass_kit::tools::{Call, Tools};

use super::effects::{Effects, Map, mask};
use crate::expression::{Scope, Value, substitute};
use crate::model::Action;

pub struct Step {
    pub call: Call,
    pub effects: Effects,
    /// Whether the action itself allows overwriting.
    pub overwrites: bool,
}

/// How messages name an action.
pub fn title(action: &Action) -> String {
    match action.label == action.tool {
        true => format!("Action ({}) {}", action.id, action.tool),
        false => format!("Action ({}) {} [{}]", action.id, action.label, action.tool),
    }
}

impl Step {
    pub fn new(action: &Action, scope: &Scope, tools: &Tools, mapset: &Mapset) -> Result<Self> {
        let mut call = tools.call(&action.tool);
        let interface = call.interface()?;
        let values: Vec<_> = (action.parameters.iter())
            .map(|setting| (setting.name.as_str(), substitute(&setting.value, scope)))
            .filter(|(_, value)| !value.is_empty())
            .collect();
        for (key, value) in &values {
            call = call.set(key, value);
        }
        let mut overwrites = false;
        for flag in action.flags.iter().filter(|flag| flag.is_on()) {
            overwrites |= flag.name == "overwrite";
            call = flag.name.parse().map_or(call.clone().long_flag(&flag.name), |it| call.flag(it));
        }
        Ok(Self {
            call,
            effects: Effects::of(&action.tool, &interface, &values, mapset),
            overwrites,
        })
    }
}

/// The call in a loop's backquotes. A value is filled in after the line is cut into words, so
/// that it stays within one argument whatever it holds.
pub fn listing(line: &str, scope: &Scope, tools: &Tools) -> Result<Call> {
    let words = shlex::split(line).ok_or("The command has an unfinished quote")?;
    let words: Vec<_> = words.iter().map(|word| substitute(word, scope)).collect();
    tools.parse(&shlex::try_join(words.iter().map(String::as_str))?)
}

/// What a loop goes through.
pub fn rounds(values: Value) -> Result<Vec<Value>> {
    match values {
        Value::List(items) => Ok(items),
        other => Err(format!("<{other}> is not a list").into()),
    }
}

/// For each of some confined steps, the earlier ones that it must wait for.
///
/// It looks at the maps as they are now, so all before these steps must have run.
pub fn waits<'a>(steps: impl Iterator<Item = &'a Step>, mapset: &Mapset) -> Vec<BTreeSet<usize>> {
    // By map, or `None` for files: the last writer, and the readers since.
    let mut uses: BTreeMap<Option<Map>, (Option<usize>, Vec<usize>)> = BTreeMap::new();
    let mask_base = mask(mapset).base(mapset);
    let (mut all, mut barrier) = (Vec::new(), None);
    for (index, Step { effects, .. }) in steps.enumerate() {
        let mut earlier = BTreeSet::from_iter(barrier);
        if effects.reads.iter().any(|map| map.is_link(mapset)) {
            earlier.extend(barrier.unwrap_or(0)..index);
            barrier = Some(index);
        }
        let bases = effects.reads.iter().filter_map(|map| map.base(mapset));
        let reads = effects.reads.iter().cloned().chain(bases).chain(mask_base.clone());
        for read in reads.map(Some).chain(effects.reads_files.then_some(None)) {
            let (writer, readers) = uses.entry(read).or_default();
            earlier.extend(*writer);
            readers.push(index);
        }
        let writes = effects.writes.iter().cloned().map(Some);
        for written in writes.chain(effects.writes_files.then_some(None)) {
            let (writer, readers) = uses.entry(written).or_default();
            earlier.extend(writer.replace(index).into_iter().chain(readers.drain(..)));
        }
        earlier.remove(&index);
        all.push(earlier);
    }
    all
}
