//! Expands toolbox files into `menudata.xml`, by the rules of GRASS's GUI.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use crate::error::{Doing, Error, Result};
use crate::xml::Element;

/// The name of gem's top toolbox.
pub const XTNS: &str = "Xtns";

/// Toolboxes may refer to each other in a circle.
const DEEPEST: usize = 40;

struct Expander<'a> {
    /// The user's toolboxes hide GRASS's of the same name.
    toolboxes: HashMap<&'a str, &'a Element>,
    users: &'a Element,
    items: HashMap<(&'a str, &'a str), &'a Element>,
}

/// The text of `<menudata>` for a user who has no toolboxes: GRASS's own, with Xtns put in. That
/// needs no parsing, which would be a third of a small install.
pub fn of_stock(stock: &Path, ours: &[Element]) -> Option<String> {
    let mut text = fs::read_to_string(stock.join("menudata.xml")).ok()?;
    let help = text.rfind("    <menu>\n      <label>&amp;Help</label>")?;
    text.insert_str(help, &xtns(ours));
    text.starts_with("<menudata>").then_some(text)
}

fn xtns(ours: &[Element]) -> String {
    let toolboxes = ours.iter().map(|toolbox| (toolbox.attribute("name"), toolbox)).collect();
    let expander = Expander { toolboxes, users: &Element::default(), items: HashMap::new() };
    rendered(expander.toolboxes.get(XTNS).and_then(|top| expander.menu(top, &[])).as_slice())
}

fn rendered(menus: &[Element]) -> String {
    menus.iter().map(|menu| menu.render(2)).collect()
}

/// The text of `<menudata>`. `stock` is the GUI's folder of XML files. `ours` is empty, or holds
/// the toolbox `XTNS`.
pub fn expand(
    stock: &Path,
    main_menu: &Element,
    users: &Element,
    ours: &[Element],
) -> Result<String> {
    let read = |name: &str| {
        let path = stock.join(name);
        let text = fs::read_to_string(&path).doing("read", &path)?;
        Element::parse(&text)
            .map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))
    };
    let (toolboxes, modules, dialogs) =
        (read("toolboxes.xml")?, read("module_items.xml")?, read("wxgui_items.xml")?);
    let all = toolboxes.all("toolbox").chain(users.all("toolbox"));
    let items = modules.children.iter().chain(&dialogs.children).rev();
    let expander = Expander {
        toolboxes: all.map(|toolbox| (toolbox.attribute("name"), toolbox)).collect(),
        users,
        items: items.map(|item| ((item.tag.as_str(), item.attribute("name")), item)).collect(),
    };
    let top = main_menu.inside("items");
    let help = top.iter().position(|item| item.attribute("name") == "Help").unwrap_or(top.len());
    let [before, after] =
        [&top[..help], &top[help..]].map(|items| rendered(&expander.entries(items, &[])));
    Ok(format!("<menudata>\n  <menubar>\n{before}{}{after}  </menubar>\n</menudata>\n", xtns(ours)))
}

impl Expander<'_> {
    fn entries(&self, items: &[Element], within: &[&str]) -> Vec<Element> {
        let entry = |item: &Element| match item.tag.as_str() {
            "separator" => Some(Element::new("separator")),
            "toolbox" => self.menu(item, within),
            "subtoolbox" => self.menu(self.toolboxes.get(item.attribute("name"))?, within),
            "user-toolboxes-list" if within.is_empty() => {
                menu("Custom toolboxes", self.entries(&self.users.children, &[""]))
            }
            "module-item" | "wxgui-item" => self.item(item),
            _ => None,
        };
        items.iter().filter_map(entry).collect()
    }

    fn menu(&self, toolbox: &Element, within: &[&str]) -> Option<Element> {
        let name = toolbox.attribute("name");
        if within.len() > DEEPEST || within.contains(&name) {
            return None;
        }
        let label =
            Some(toolbox.text_of("label")).filter(|label| !label.is_empty()).unwrap_or(name);
        menu(label, self.entries(toolbox.inside("items"), &[within, &[name]].concat()))
    }

    fn item(&self, item: &Element) -> Option<Element> {
        let name = item.attribute("name");
        let known = self.items.get(&(item.tag.as_str(), name));
        let field = |tag: &str| {
            let found = item.child(tag).or_else(|| known?.child(tag));
            found.map(|found| found.text.as_str()).filter(|text| !text.is_empty())
        };
        let (command, handler) = if item.tag == "module-item" {
            (field("module").or(Some(name)), field("handler").unwrap_or("OnMenuCmd"))
        } else {
            let runs = field("command").map(|_| "RunMenuCmd");
            (field("command").or(field("related-module")), field("handler").or(runs)?)
        };
        let fields = [
            ("label", field("label").or(Some(name))),
            ("command", command),
            ("help", field("description").or(Some(""))),
            ("keywords", field("keywords")),
            ("handler", Some(handler)),
            ("shortcut", field("shortcut")),
            ("id", field("wx-id")),
            ("icon", field("icon")),
        ];
        let fields = fields.into_iter().filter_map(|(tag, text)| Some(Element::leaf(tag, text?)));
        Some(Element::new("menuitem").with(fields))
    }
}

fn menu(label: &str, entries: Vec<Element>) -> Option<Element> {
    let parts = |entries| [Element::leaf("label", label), Element::new("items").with(entries)];
    (!entries.is_empty()).then(|| Element::new("menu").with(parts(entries)))
}
