//! Expands toolbox files into `menudata.xml`, by the rules of GRASS's GUI.

use std::cell::Cell;
use std::collections::HashMap;
use std::fs;
use std::path::Path;

use super::handlers;
use crate::error::{Error, IoContext, Result};
use crate::package::Element;
use crate::package::xml::escape;
use crate::sys::TextError;

/// The name of gem's top toolbox.
pub const XTNS: &str = "Xtns";

/// Toolboxes may refer to each other in a circle.
const MAX_DEPTH: usize = 40;
/// Toolboxes that each refer twice to the next would expand almost without end.
const MOST_MENUS: usize = 100_000;

struct Expander<'a> {
    /// The user's toolboxes hide GRASS's of the same name.
    toolboxes: HashMap<&'a str, &'a Element>,
    users: &'a Element,
    items: HashMap<(&'a str, &'a str), &'a Element>,
    menus: Cell<usize>,
}

/// GRASS's own expanded menus, for a user who has no toolboxes. They are handled as text, since
/// parsing them would be a third of a small install.
pub struct StockMenus {
    text: String,
    /// Where the Help menu starts.
    help: usize,
}

impl StockMenus {
    pub fn read(stock: &Path) -> Option<Self> {
        let text = handlers::portable(&fs::read_to_string(stock.join("menudata.xml")).ok()?);
        let help = text.rfind("    <menu>\n      <label>&amp;Help</label>")?;
        text.starts_with("<menudata>").then_some(Self { text, help })
    }

    /// The text of `<menudata>`, with Xtns put in.
    pub fn with(&self, ours: &[Element]) -> String {
        [&self.text[..self.help], &xtns(ours), &self.text[self.help..]].concat()
    }

    /// The menus as toolboxes that hide those which `main_menu` names. When the GUI has to expand
    /// GRASS's own, it blames addons for each tool that this GRASS was built without.
    pub fn as_toolboxes(&self, main_menu: &Element) -> String {
        let menus = self.text.split("\n    <menu>\n").skip(1);
        // Versions of GRASS indent the closing tags differently.
        let bodies: Vec<&str> =
            menus.filter_map(|menu| Some(menu.rsplit_once("</menu>")?.0.trim_end())).collect();
        let references = main_menu.inside("items");
        let toolbox = |(reference, body): (&Element, &&str)| {
            format!(
                "  <toolbox name=\"{}\">\n{body}\n  </toolbox>\n",
                escape(reference.attribute("name"))
            )
        };
        references
            .iter()
            .zip(&bodies)
            .filter(|_| references.len() == bodies.len())
            .map(toolbox)
            .collect()
    }
}

fn xtns(ours: &[Element]) -> String {
    let toolboxes = ours.iter().map(|toolbox| (toolbox.attribute("name"), toolbox)).collect();
    let expander = Expander {
        toolboxes,
        users: &Element::default(),
        items: HashMap::new(),
        menus: Cell::new(0),
    };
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
        let text = fs::read_to_string(&path).failed_to("read", &path)?;
        Element::parse(&text).map_err(|cause| Error::from(TextError::NotText(path, cause)))
    };
    let (toolboxes, modules, dialogs) =
        (read("toolboxes.xml")?, read("module_items.xml")?, read("wxgui_items.xml")?);
    let all = toolboxes.all("toolbox").chain(users.all("toolbox"));
    let items = modules.children.iter().chain(&dialogs.children).rev();
    let expander = Expander {
        toolboxes: all.map(|toolbox| (toolbox.attribute("name"), toolbox)).collect(),
        users,
        items: items.map(|item| ((item.tag.as_str(), item.attribute("name")), item)).collect(),
        menus: Cell::new(0),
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
        self.menus.set(self.menus.get() + 1);
        if within.len() > MAX_DEPTH || self.menus.get() > MOST_MENUS || within.contains(&name) {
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
