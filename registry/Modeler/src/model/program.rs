//! Puts a model's items in running order.
//!
//! As in the GUI, that is the order of their numbers, whatever the arrows say. A loop or an if-else
//! runs at its own number, and the items in it run only there.

use std::collections::{BTreeMap, BTreeSet};

use grass_kit::Result;

use super::{Action, Condition, Loop, Model};

/// How deep loops and conditions may nest.
pub const MAX_DEPTH: usize = 64;

/// A step of a model. Disabled actions are among them.
#[derive(Clone, Debug, PartialEq)]
pub enum Node<'a> {
    Action(&'a Action),
    Loop(&'a Loop, Vec<Node<'a>>),
    If(&'a Condition, Vec<Node<'a>>, Vec<Node<'a>>),
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Action(&'a Action),
    Loop(&'a Loop),
    If(&'a Condition),
}

type Items<'a> = BTreeMap<u32, Item<'a>>;

impl Model {
    /// The steps in running order, or why the items do not fit together.
    pub fn program(&self) -> Result<Vec<Node<'_>>> {
        let items = self.items()?;
        let holders = self.holders(&items)?;
        check_nesting(&items, &holders)?;
        let outermost = items.keys().filter(|id| !holders.contains_key(id));
        Ok(nodes(outermost, &items))
    }

    fn items(&self) -> Result<Items<'_>> {
        let actions = self.actions.iter().map(|it| (it.id, Item::Action(it)));
        let loops = self.loops.iter().map(|it| (it.id, Item::Loop(it)));
        let conditions = self.conditions.iter().map(|it| (it.id, Item::If(it)));
        let mut items = Items::new();
        for (id, item) in actions.chain(loops).chain(conditions) {
            if items.insert(id, item).is_some() {
                return Err(format!("two items of the model have the number {id}").into());
            }
        }
        Ok(items)
    }

    /// For each item in a block, that block. Only an action may be in several, as in the GUI.
    fn holders(&self, items: &Items) -> Result<BTreeMap<u32, u32>> {
        let loops = self.loops.iter().map(|it| ("loop", it.id, &it.items));
        let branches = self
            .conditions
            .iter()
            .flat_map(|it| [("if-else", it.id, &it.then), ("if-else", it.id, &it.otherwise)]);
        let mut holders = BTreeMap::new();
        for (kind, block, members) in loops.chain(branches) {
            for &id in members {
                let Some(item) = items.get(&id) else {
                    if self.comments.iter().any(|comment| comment.id == id) {
                        continue;
                    }
                    return Err(
                        format!("{kind} ({block}) holds item {id}, which does not exist").into()
                    );
                };
                if let Some(other) = holders.insert(id, block)
                    && !matches!(item, Item::Action(_))
                {
                    return Err(format!(
                        "block ({id}) is held twice, by ({other}) and by ({block})"
                    )
                    .into());
                }
            }
        }
        Ok(holders)
    }
}

fn check_nesting(items: &Items, holders: &BTreeMap<u32, u32>) -> Result<()> {
    for (&id, _) in items.iter().filter(|(_, item)| !matches!(item, Item::Action(_))) {
        let mut chain = vec![id];
        let mut inner = id;
        while let Some(&outer) = holders.get(&inner) {
            if chain.contains(&outer) {
                return Err(format!(
                    "loops or conditions contain each other: ({outer}) is in a cycle"
                )
                .into());
            }
            if chain.len() == MAX_DEPTH {
                return Err(format!(
                    "loops and conditions nest more than {MAX_DEPTH} deep at ({id})"
                )
                .into());
            }
            chain.push(outer);
            inner = outer;
        }
    }
    Ok(())
}

fn nodes<'a, 'i>(ids: impl Iterator<Item = &'i u32>, items: &Items<'a>) -> Vec<Node<'a>> {
    let body = |ids: &[u32]| nodes(ids.iter(), items);
    ids.collect::<BTreeSet<_>>()
        .into_iter()
        .filter_map(|id| items.get(id))
        .map(|&item| match item {
            Item::Action(it) => Node::Action(it),
            Item::Loop(it) => Node::Loop(it, body(&it.items)),
            Item::If(it) => Node::If(it, body(&it.then), body(&it.otherwise)),
        })
        .collect()
}
