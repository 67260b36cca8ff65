//! The Xtns menu: its entries, as toolboxes in GRASS's format.

use super::menu_cache::XTNS;
use crate::package::{Element, MenuItem, Record, menu, xml};

/// A package's part of the Xtns menu: its own entries, or else its tools.
pub fn of(record: &Record) -> Vec<MenuItem> {
    let mut entries = record.meta.menu.clone();
    if entries.is_empty() {
        let entry =
            |name: &String| MenuItem::Command { label: name.clone(), command: name.clone() };
        entries = record.tools.iter().map(|tool| entry(&tool.name)).collect();
    }
    retain_usable(&mut entries, record);
    let name = record.meta.name.to_string();
    match entries.as_slice() {
        all if menu::programs(all).is_empty() => entries.clear(),
        [MenuItem::Command { label, .. }] if *label == name => {}
        all if all.iter().all(|entry| matches!(entry, MenuItem::Menu { .. })) => {}
        _ => entries = vec![MenuItem::Menu { label: name, entries }],
    }
    entries
}

/// Drops the entries of tools that have no dialog, and then empty menus, which crash the GUI.
fn retain_usable(entries: &mut Vec<MenuItem>, record: &Record) {
    entries.retain_mut(|entry| match entry {
        MenuItem::Separator => true,
        MenuItem::Menu { entries, .. } => {
            retain_usable(entries, record);
            !menu::programs(entries).is_empty()
        }
        MenuItem::Command { command, .. } => {
            record.tool(program_of(command).0).is_none_or(|tool| tool.is_listed())
        }
    });
}

/// A command's program, and its arguments with the space before them.
fn program_of(command: &str) -> (&str, &str) {
    command.split_at(command.find(' ').unwrap_or(command.len()))
}

pub fn reference(toolbox: &str) -> Element {
    Element::new("subtoolbox").set("name", toolbox)
}

/// The toolbox [`XTNS`] and all that it refers to, or nothing if no package has an entry.
pub fn toolboxes(installed: &[Record]) -> Vec<Element> {
    let mut all = Toolboxes::default();
    let mut top = Vec::new();
    for record in installed {
        for entry in of(record) {
            if let MenuItem::Menu { label, .. } | MenuItem::Command { label, .. } = &entry {
                top.push((label.to_lowercase(), all.item(&entry, record)));
            }
        }
    }
    top.sort_by(|a, b| a.0.cmp(&b.0));
    if !top.is_empty() {
        all.add(XTNS, "&Xtns", top.into_iter().map(|(_, item)| item).collect());
    }
    all.0
}

/// GRASS's toolboxes refer to each other by name and do not nest.
#[derive(Default)]
struct Toolboxes(Vec<Element>);

impl Toolboxes {
    fn add(&mut self, name: &str, label: &str, items: Vec<Element>) {
        let parts = [Element::leaf("label", label), Element::new("items").with(items)];
        self.0.push(Element::new("toolbox").set("name", name).with(parts));
    }

    fn item(&mut self, entry: &MenuItem, record: &Record) -> Element {
        // The GUI crashes on an empty label, and takes a single `&` for the mark of a shortcut.
        let literal = |label: &str| match xml::escape(label).trim() {
            "" => record.meta.name.to_string(),
            _ => label.replace('&', "&&"),
        };
        match entry {
            MenuItem::Separator => Element::new("separator"),
            MenuItem::Menu { label, entries } => {
                let items = entries.iter().map(|entry| self.item(entry, record)).collect();
                let name = format!("{XTNS}{}", self.0.len() + 1);
                self.add(&name, &literal(label), items);
                reference(&name)
            }
            MenuItem::Command { label, command } => {
                let (program, arguments) = program_of(command);
                let tool = record.tool(program);
                let program = tool.map_or(program, |tool| tool.reachable_name());
                // The GUI puts the name into an XPath query, and splits the command as a shell
                // would. A stray quote upsets both.
                let unquoted = |text: &str| text.replace(['"', '\'', '\\'], "");
                let command = format!("{program}{arguments}");
                let is_balanced = shlex::split(&command.replace('#', "_")).is_some();
                Element::new("module-item").set("name", &unquoted(program)).with([
                    Element::leaf("label", literal(label)),
                    Element::leaf("module", if is_balanced { command } else { unquoted(&command) }),
                    Element::leaf("description", tool.map_or(label, |tool| &tool.description)),
                    Element::leaf(
                        "keywords",
                        tool.map(|tool| tool.keywords.join(",")).unwrap_or_default(),
                    ),
                ])
            }
        }
    }
}
