//! GRASS's lists of addons, `modules.xml` and `extensions.xml`. Entries of g.extension are kept.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::writer::ViewWriter;
use crate::error::{IoContext, Result};
use crate::grass::installation::Installation;
use crate::package::{Element, Record, Tool, xml};
use crate::report::Reporter;
use crate::sys::disk;

/// Marks our entries. g.extension drops the mark when it rewrites a list, so names count too.
const MARK: (&str, &str) = ("manager", "gem");

/// The packages and tools that a change removes, and that the lists must drop.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Retired {
    pub packages: BTreeSet<String>,
    pub tools: BTreeSet<String>,
}

pub struct Lists<'a> {
    pub(super) writer: &'a ViewWriter,
    pub prefix: &'a Path,
    pub grass: Option<&'a Installation>,
    pub reporter: &'a dyn Reporter,
}

impl Lists<'_> {
    pub fn write(&self, installed: &[Record], retired: &Retired) -> Result<()> {
        let modules = installed.iter().flat_map(|record| self.modules(record));
        let unlisted = installed.iter().flat_map(|r| &r.tools).filter(|tool| !tool.is_listed());
        let unlisted = unlisted.flat_map(Tool::installed_names).map(str::to_owned);
        let unwanted = retired.tools.iter().cloned().chain(unlisted).collect();
        self.merge("modules.xml", modules.collect(), &unwanted)?;
        let extensions = installed.iter().map(|record| {
            let files = listed_files(self.prefix, record).map(|file| Element::leaf("file", file));
            let names = record.tools.iter().flat_map(Tool::installed_names);
            let modules =
                Element::new("modules").with(names.map(|name| Element::leaf("module", name)));
            self.task(record.meta.name.as_str(), [Element::new("binary").with(files), modules])
        });
        self.merge("extensions.xml", extensions.collect(), &retired.packages)
    }

    /// g.search.modules crashes on an empty description and on empty keywords.
    fn modules(&self, record: &Record) -> Vec<Element> {
        let field = |tag, text: &str, otherwise: &str| {
            let text = without_markup(text);
            Element::leaf(tag, if xml::escape(&text).trim().is_empty() { otherwise } else { &text })
        };
        let tasks = record.tools.iter().filter(|tool| tool.is_listed()).flat_map(|tool| {
            let fields = [
                field("description", &tool.description, &tool.name),
                field("keywords", &tool.keywords.join(","), "addon"),
            ];
            tool.installed_names().map(move |name| self.task(name, fields.clone()))
        });
        tasks.collect()
    }

    /// g.extension.all reinstalls what has another revision than GRASS, so an unknown one is left
    /// out.
    fn task(&self, name: &str, children: [Element; 2]) -> Element {
        let grass = self.grass.filter(|grass| grass.has_headers);
        let revision = grass.map(|grass| Element::new("libgis").set("revision", &grass.revision));
        Element::new("task").set("name", name).set(MARK.0, MARK.1).with(children).with(revision)
    }

    fn merge(&self, name: &str, ours: Vec<Element>, unwanted: &BTreeSet<String>) -> Result<()> {
        let path = self.prefix.join(name);
        if self.writer.only_checks() {
            self.writer.note(&path, !read(&path).is_ok_and(|tasks| agree(&tasks, &ours, unwanted)));
            return Ok(());
        }
        let mut tasks = read(&path).or_else(|cause| self.set_aside(&path, &cause))?;
        let count = tasks.len();
        let taken: BTreeSet<&str> = ours.iter().map(|task| task.attribute("name")).collect();
        tasks.retain(|task| {
            let name = task.attribute("name").trim();
            !is_marked(task) && !taken.contains(name) && !unwanted.contains(name)
        });
        if ours.is_empty() && tasks.len() == count && read(&path).is_ok() {
            // A list with nothing of gem's stays as it is.
            return Ok(());
        }
        tasks.extend(ours);
        if tasks.is_empty() {
            return self.writer.remove(&path);
        }
        let major = self.grass.map_or(8, |grass| grass.version.major).to_string();
        let root = Element::new("addons").set("version", &major).with(tasks);
        let doctype = "<!DOCTYPE task SYSTEM \"grass-addons.dtd\">\n";
        self.writer.replace(
            &path,
            &format!("{}{doctype}{}", xml::DECLARATION, root.render(0)),
            None,
        )
    }

    /// Keeps a copy of a damaged list, and gives the entries in it that can still be read.
    fn set_aside(&self, path: &Path, cause: &str) -> Result<Vec<Element>> {
        let names =
            (1..).map(|n| if n == 1 { "xml.damaged".into() } else { format!("xml.damaged{n}") });
        let copy = names.map(|ending| path.with_extension(ending)).find(|copy| !disk::exists(copy));
        let copy = copy.unwrap_or_default();
        fs::copy(path, &copy).failed_to("set aside", path)?;
        self.reporter.warn(&format!(
            "{} was damaged ({cause}); it is written again, and the old one is kept as {}",
            path.display(),
            copy.display()
        ));
        Ok(salvage(path))
    }
}

/// g.extension writes the lists back without escaping, and then no reader can parse them. So the
/// characters of XML's markup are listed as their full-width forms.
fn without_markup(text: &str) -> String {
    text.replace('&', "\u{ff06}").replace('<', "\u{ff1c}").replace('>', "\u{ff1e}")
}

/// The full paths of a package's files, but for those that g.extension could not write back.
pub fn listed_files(prefix: &Path, record: &Record) -> impl Iterator<Item = String> {
    let paths = record
        .files
        .keys()
        .filter_map(|file| prefix.join(file).into_os_string().into_string().ok());
    paths.filter(|path| !path.contains(|c: char| c.is_control() || "&<>".contains(c)))
}

/// Whether a list has exactly `ours` of gem's. g.extension lays it out anew, which is no fault.
fn agree(tasks: &[Element], ours: &[Element], unwanted: &BTreeSet<String>) -> bool {
    let listed: HashMap<&str, &Element> =
        tasks.iter().map(|task| (task.attribute("name"), task)).collect();
    let names: BTreeSet<&str> = ours.iter().map(|task| task.attribute("name")).collect();
    let same = |a: &Element, b: &Element| {
        a.inside("binary") == b.inside("binary")
            && ["description", "keywords"].iter().all(|tag| a.text_of(tag) == b.text_of(tag))
    };
    ours.iter()
        .all(|task| listed.get(task.attribute("name")).is_some_and(|found| same(found, task)))
        && unwanted.iter().all(|name| !listed.contains_key(name.as_str()))
        && tasks.iter().all(|task| !is_marked(task) || names.contains(task.attribute("name")))
}

pub fn is_marked(task: &Element) -> bool {
    task.attribute(MARK.0) == MARK.1
}

/// Whether a list has `count` entries, all as gem wrote them. This is much faster than parsing.
pub fn is_all_ours(list: &[u8], count: usize) -> bool {
    let mark = format!(" {}=\"{}\">", MARK.0, MARK.1);
    ["<task ", &mark].iter().all(|text| memchr::memmem::find_iter(list, text).count() == count)
}

/// All that can be read of a list.
pub fn entries(path: &Path) -> Vec<Element> {
    read(path).unwrap_or_else(|_| salvage(path))
}

fn read(path: &Path) -> Result<Vec<Element>, String> {
    if !path.exists() {
        return Ok(Vec::new());
    }
    let text = grass_kit::text::read(path).map_err(|cause| cause.to_string())?;
    match Element::parse(&text)? {
        root if ["addons", "toolboxes"].contains(&root.tag.as_str()) => Ok(root.children),
        root => Err(format!("it holds <{}> and not <addons>", root.tag)),
    }
}

/// g.extension writes an element to a line and escapes nothing, so `Cut & fill` breaks its file.
fn salvage(path: &Path) -> Vec<Element> {
    let repair = |line: &str| {
        let escaped = ["description", "keywords", "file"].into_iter().find_map(|tag| {
            let text = line
                .trim()
                .strip_prefix(&format!("<{tag}>"))?
                .strip_suffix(&format!("</{tag}>"))?;
            Some(Element::leaf(tag, html_escape::decode_html_entities(text)).render(0))
        });
        escaped.unwrap_or_else(|| format!("{line}\n"))
    };
    let text: String =
        String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).lines().map(repair).collect();
    let task = |piece: &str| Element::parse(&piece[piece.rfind("<task ")?..]).ok();
    text.split_inclusive("</task>").filter_map(task).collect()
}
