//! The Xtns menu, as a marked block in each of the user's two toolbox files.
//!
//! GRASS 8.2 to 8.4 cannot write their cache of these files: they leave it empty, and die
//! reading it at the next start. So gem writes the cache. The GUI's addon dialog deletes it,
//! so `main_menu.xml` is dated in the future: the empty cache that follows is then never new
//! enough to be read, and only the menu is lost until `gem restore`.

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use super::menu_cache;
use super::pen::Pen;
use super::user_file::UserFile;
use crate::error::Result;
use crate::host::Host;
use crate::package::Record;
use crate::package::menu::{self, Entry};
use crate::xml::{self, Element};

/// In the cache: the user had a working cache before gem wrote one.
const HAD_CACHE: &str = "<!-- gem: replaces an earlier cache -->\n";
const GEMS_CACHE: &str = "<!-- gem: written from main_menu.xml and toolboxes.xml -->\n";
const NO_TOOLBOXES: &str =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<toolboxes>\n</toolboxes>\n";
const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 3600);

/// A package's part of the Xtns menu: its own entries, or else its tools.
pub fn of(record: &Record) -> Vec<Entry> {
    let mut entries = record.facts.menu.clone();
    if entries.is_empty() {
        let entry = |name: &String| Entry::Command { label: name.clone(), command: name.clone() };
        entries = record.tools.iter().map(|tool| entry(&tool.name)).collect();
    }
    let name = record.facts.name.to_string();
    match entries.as_slice() {
        [Entry::Command { label, .. }] if *label == name => {}
        all if all.iter().all(|entry| matches!(entry, Entry::Menu { .. })) => {}
        _ => entries = vec![Entry::Menu { label: name, entries }],
    }
    entries
}

pub fn write(pen: &Pen, host: &Host, installed: &[Record]) -> Result<()> {
    let stock = host.gisbase.join("gui/wxpython/xml");
    let (Some(settings), Ok(stock_menu)) =
        (host.settings(), fs::read_to_string(stock.join("main_menu.xml")))
    else {
        return Ok(());
    };
    let folder = settings.join("toolboxes");
    let toolboxes = Toolboxes::of(installed);
    let files = ["main_menu.xml", "toolboxes.xml", "menudata.xml"].map(|name| folder.join(name));
    let mentions_gem =
        |path: &PathBuf| fs::read_to_string(path).is_ok_and(|text| text.contains("<!-- gem: "));
    if toolboxes.is_empty() && !files.iter().any(mentions_gem) {
        // A crash may have come between the last file's removal and the folder's.
        pen.prune(&folder);
        return Ok(());
    }
    let [main_path, boxes_path, cache] = files;
    let (main, boxes) =
        (UserFile::read(main_path, &stock_menu)?, UserFile::read(boxes_path, NO_TOOLBOXES)?);
    let old_cache = fs::read_to_string(&cache).unwrap_or_default();
    let had_cache =
        old_cache.contains(HAD_CACHE) || !old_cache.is_empty() && !old_cache.contains(GEMS_CACHE);
    let future = SystemTime::now() + TEN_YEARS;
    let write_cache = |ours: &[Element], notes: &str, time| {
        let quick = (main.created && boxes.created).then(|| menu_cache::of_stock(&stock, ours));
        let expanded = || menu_cache::expand(&stock, &main.tree, &boxes.tree, ours);
        let menudata = quick.flatten().map_or_else(expanded, Ok)?;
        pen.replace(&cache, &format!("{}{notes}{menudata}", xml::DECLARATION), time)
    };

    if toolboxes.is_empty() {
        let both_stay = !main.created && !boxes.created;
        // With both files and no cache, the user's GUI needs the guard as much as ours did.
        main.withdraw(pen, (both_stay && !had_cache).then_some(future))?;
        boxes.withdraw(pen, None)?;
        if both_stay && had_cache {
            return write_cache(&[], "", Some(SystemTime::now() + Duration::from_secs(1)));
        }
        if main.created && boxes.created {
            // The GUI caches its tool tree too while there is a toolbox file.
            pen.remove(&folder.join("module_tree_menudata.xml"))?;
        }
        pen.remove(&cache)?;
        crate::crash::point("menu withdrawn");
        pen.prune(&folder);
        return Ok(());
    }
    // The cache first: at no moment are both files there without it.
    let notes = if had_cache { [GEMS_CACHE, HAD_CACHE].concat() } else { GEMS_CACHE.to_owned() };
    write_cache(&toolboxes, &notes, Some(future + Duration::from_secs(60)))?;
    main.insert(pen, &reference(menu_cache::XTNS).render(2), Some(future))?;
    boxes.insert(pen, &toolboxes.iter().map(|toolbox| toolbox.render(1)).collect::<String>(), None)
}

fn reference(toolbox: &str) -> Element {
    Element::new("subtoolbox").set("name", toolbox)
}

/// Menus as GRASS's toolboxes, which refer to each other by name and do not nest.
#[derive(Default)]
struct Toolboxes(Vec<Element>);

impl Toolboxes {
    fn of(installed: &[Record]) -> Vec<Element> {
        let mut all = Self::default();
        let mut top = Vec::new();
        for record in installed {
            for entry in of(record) {
                let (Entry::Menu { label, .. } | Entry::Command { label, .. }) = &entry else {
                    continue;
                };
                top.extend(all.item(&entry, record).map(|item| (label.to_lowercase(), item)));
            }
        }
        top.sort_by(|a, b| a.0.cmp(&b.0));
        if !top.is_empty() {
            all.add(menu_cache::XTNS, "&Xtns", top.into_iter().map(|(_, item)| item).collect());
        }
        all.0
    }

    fn add(&mut self, name: &str, label: &str, items: Vec<Element>) {
        let parts = [Element::leaf("label", label), Element::new("items").with(items)];
        self.0.push(Element::new("toolbox").set("name", name).with(parts));
    }

    fn item(&mut self, entry: &Entry, record: &Record) -> Option<Element> {
        // In a label, a single `&` marks the shortcut key.
        let literal = |label: &str| label.replace('&', "&&");
        match entry {
            Entry::Separator => Some(Element::new("separator")),
            // The GUI crashes on an empty menu, and on an empty label.
            Entry::Menu { entries, .. } if menu::programs(entries).is_empty() => None,
            Entry::Menu { label, entries } => {
                let items = entries.iter().filter_map(|entry| self.item(entry, record)).collect();
                let name = format!("{}{}", menu_cache::XTNS, self.0.len() + 1);
                let label = if label.is_empty() { record.facts.name.as_str() } else { label };
                self.add(&name, &literal(label), items);
                Some(reference(&name))
            }
            Entry::Command { label, command } => {
                let (program, arguments) =
                    command.split_at(command.find(' ').unwrap_or(command.len()));
                let tool = record.tool(program);
                let program = tool.map_or(program, |tool| tool.reachable_name());
                Some(Element::new("module-item").set("name", program).with([
                    Element::leaf("label", literal(label)),
                    Element::leaf("module", format!("{program}{arguments}")),
                    Element::leaf("description", tool.map_or(label, |tool| &tool.description)),
                    Element::leaf(
                        "keywords",
                        tool.map(|tool| tool.keywords.join(",")).unwrap_or_default(),
                    ),
                ]))
            }
        }
    }
}
