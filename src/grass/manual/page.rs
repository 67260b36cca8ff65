//! Joins a tool's interface and its author's text into a manual.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::PathBuf;

use grass_kit::tools::{Interface, Parameter};

use super::links::Links;
use super::{man, nesting};
use crate::error::{IoContext, Result, bail};
use crate::grass::installation::Installation;
use crate::package::text::one_line;
use crate::package::xml::escape;
use crate::package::{Package, files};
use crate::sys::disk;

/// The endings of an author's text, best first.
const FORMATS: [&str; 3] = ["html", "htm", "md"];

/// A text is held in memory several times over.
const LARGEST_TEXT: u64 = 16 << 20;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
enum ManualError {
    #[error("{0}: the manual is larger than 16 MiB")]
    TooLarge(String),
    #[error("{0}: {1}")]
    NotText(String, String),
    #[error("{0}: the manual nests more than {limit} elements deep", limit = nesting::MAX_NESTING)]
    TooDeep(String),
}

pub struct Manual {
    pub html: String,
    pub man: String,
    /// Files that the page shows or links to: their paths from the page, and where they are.
    pub attachments: BTreeMap<String, PathBuf>,
}

pub struct ManualSource<'a> {
    pub tool: &'a str,
    pub interface: &'a Interface,
    pub package: &'a Package,
    /// All tools of the package.
    pub siblings: &'a [String],
    pub grass: Option<&'a Installation>,
}

pub fn page(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Type\" content=\"text/html; charset=utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta name=\"generator\" content=\"grass-gem\">\n<title>{}</title>\n\
         <style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        escape(title),
        include_str!("manual.css"),
    )
}

/// The file that holds the author's text for `tool`: the one nearest the top.
pub fn text_file<'a>(package: &'a Package, tool: &str) -> Option<&'a str> {
    let rank = |name: &str| {
        let (folder, file) = files::split(name);
        let (stem, extension) = file.rsplit_once('.')?;
        let format = FORMATS.iter().position(|known| known.eq_ignore_ascii_case(extension))?;
        let own_folder = folder.ends_with(&format!("/{tool}/")) || folder.is_empty();
        let is_gem_style = stem == "description" && own_folder;
        (stem.eq_ignore_ascii_case(tool) || is_gem_style)
            .then(|| (is_gem_style, name.matches('/').count(), format))
    };
    let names = [tool, "description"]
        .into_iter()
        .flat_map(|stem| FORMATS.map(|format| format!("{stem}.{format}")));
    names
        .flat_map(|file| package.files.named(&file))
        .filter_map(|name| Some((rank(name)?, name)))
        .min()
        .map(|(_, name)| name)
}

/// The pages that are about several of a package's tools, such as `i.sentinel.html`.
pub fn topics<'a>(package: &'a Package, tools: &[String]) -> BTreeSet<&'a str> {
    let stems = package.files.names().filter_map(|name| {
        let file = files::split(name).1;
        files::without_ending(file, ".html").or_else(|| files::without_ending(file, ".md"))
    });
    let is_topic = |stem: &&str| {
        let is_over =
            |tool: &String| tool.strip_prefix(*stem).is_some_and(|rest| rest.starts_with('.'));
        stem.starts_with(package.meta.name.as_str())
            && !tools.iter().any(|tool| tool == stem)
            && (package.meta.name.is(stem) && !tools.is_empty() || tools.iter().any(is_over))
    };
    stems.filter(is_topic).collect()
}

impl ManualSource<'_> {
    pub fn manual(&self) -> Result<Manual> {
        let mut attachments = BTreeMap::new();
        let text = match text_file(self.package, self.tool) {
            Some(file) => {
                let links =
                    Links { package: self.package, siblings: self.siblings, grass: self.grass };
                links.rewrite(&self.authors_html(file)?, files::split(file).0, &mut attachments)
            }
            None => String::new(),
        };
        let meta = &self.package.meta;
        let body = format!(
            "{}{}\n{text}\n<footer>Part of {} | <a href=\"index.html\">All addons</a></footer>\n",
            self.heading(),
            self.usage(),
            escape(&meta.to_string()),
        );
        let man = man::page(self.tool, &self.summary(), meta, &format!("{}{text}", self.usage()));
        Ok(Manual {
            html: page(&format!("{} - GRASS GIS manual", self.tool), &body),
            man,
            attachments,
        })
    }

    pub fn summary(&self) -> String {
        let Interface { label, description, .. } = self.interface;
        let texts = [label, description, &self.package.meta.description].map(|text| one_line(text));
        texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
    }

    fn authors_html(&self, file: &str) -> Result<String> {
        let path = self.package.files.get(file).unwrap_or(file.as_ref());
        let bytes = self.package.files.read(path, LARGEST_TEXT).failed_to("read", file)?;
        let bytes = bytes.ok_or_else(|| ManualError::TooLarge(file.to_owned()))?;
        let text = grass_kit::text::decode(&bytes)
            .map_err(|cause| ManualError::NotText(file.to_owned(), cause.to_string()))?;
        let mut html = String::new();
        if files::has_ending(file, ".md") {
            use pulldown_cmark::{Options, Parser};
            let options = Options::ENABLE_TABLES | Options::ENABLE_YAML_STYLE_METADATA_BLOCKS;
            pulldown_cmark::html::push_html(&mut html, Parser::new_ext(&text, options));
        } else {
            html += body_of(&text);
        }
        if nesting::is_too_deep(&html) {
            bail!(ManualError::TooDeep(file.to_owned()));
        }
        Ok(html)
    }

    fn heading(&self) -> String {
        let Interface { label, description, .. } = self.interface;
        let mut html = format!(
            "<h2>NAME</h2>\n<p><em><b>{}</b></em> - {}",
            self.tool,
            escape(&self.summary())
        );
        if !label.is_empty() && !description.is_empty() {
            let _ = write!(html, "<br>\n{}", escape(&one_line(description)));
        }
        html + "</p>\n"
    }

    fn usage(&self) -> String {
        let Interface { keywords, parameters, flags, .. } = self.interface;
        let mut html = String::new();
        if !self.siblings.iter().any(|tool| tool == self.tool) {
            return html;
        }
        if self.grass.is_some_and(|grass| grass.has_tool(self.tool)) {
            let tool = self.tool;
            let _ = writeln!(
                html,
                "<p>GRASS has its own {tool}. Inside GRASS, type <b>{tool}.gem</b> for this one.</p>"
            );
        }
        if !keywords.is_empty() {
            let _ = writeln!(html, "<h2>KEYWORDS</h2>\n<p>{}</p>", escape(&keywords.join(", ")));
        }
        let _ = write!(html, "<h2>SYNOPSIS</h2>\n<p><b>{}</b>", self.tool);
        let (short, long): (Vec<_>, Vec<_>) = flags.iter().partition(|flag| flag.name.len() == 1);
        if !short.is_empty() {
            let letters: String = short.iter().map(|flag| flag.name.as_str()).collect();
            let _ = write!(html, " [<b>-{}</b>]", escape(&letters));
        }
        for parameter in parameters {
            let (open, close) = if parameter.required { ("", "") } else { ("[", "]") };
            let _ = write!(html, " {open}{}{close}", assignment(parameter));
        }
        for flag in &long {
            let _ = write!(html, " [<b>--{}</b>]", escape(&flag.name));
        }
        html.push_str("</p>\n");
        let flag_rows = flags.iter().map(|flag| {
            let dashes = if flag.name.len() == 1 { "-" } else { "--" };
            (
                format!("<b>{dashes}{}</b>", escape(&flag.name)),
                texts(&flag.label, &flag.description),
            )
        });
        html + &definitions("Flags", flag_rows.collect())
            + &definitions("Parameters", parameters.iter().map(parameter_row).collect())
    }
}

fn texts(label: &str, description: &str) -> Vec<String> {
    [label, description]
        .into_iter()
        .filter(|text| !text.is_empty())
        .map(|text| escape(&one_line(text)))
        .collect()
}

/// What stands after `name=` in a synopsis.
pub fn placeholder(parameter: &Parameter) -> String {
    if parameter.items.is_empty() { parameter.kind.to_string() } else { parameter.items.join(",") }
}

fn assignment(parameter: &Parameter) -> String {
    let value = escape(&placeholder(parameter));
    let more = if parameter.multiple { format!("[,<em>{value}</em>,...]") } else { String::new() };
    format!("<b>{}</b>=<em>{value}</em>{more}", escape(&parameter.name))
}

fn parameter_row(parameter: &Parameter) -> (String, Vec<String>) {
    let mut lines = texts(&parameter.label, &parameter.description);
    if !parameter.values.is_empty() {
        let names: Vec<&str> = parameter.values.iter().map(|(name, _)| name.as_str()).collect();
        lines.push(format!("Options: <em>{}</em>", escape(&names.join(", "))));
    }
    lines.extend(
        parameter.default.iter().map(|value| format!("Default: <em>{}</em>", escape(value))),
    );
    let described = parameter.values.iter().filter(|(_, text)| !text.is_empty());
    lines.extend(
        described
            .map(|(name, text)| format!("<b>{}</b>: {}", escape(name), escape(&one_line(text)))),
    );
    (assignment(parameter) + if parameter.required { " <b>[required]</b>" } else { "" }, lines)
}

fn definitions(title: &str, rows: Vec<(String, Vec<String>)>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let rows = rows
        .iter()
        .map(|(term, lines)| format!("<dt>{term}</dt>\n<dd>{}</dd>\n", lines.join("<br>\n")));
    format!("<h3>{title}</h3>\n<dl>\n{}</dl>\n", rows.collect::<String>())
}

/// Authors' files are mostly fragments, but some are whole pages.
pub fn body_of(html: &str) -> &str {
    let lower = html.to_ascii_lowercase();
    let start =
        lower.find("<body").and_then(|at| Some(at + lower[at..].find('>')? + 1)).unwrap_or(0);
    &html[start..lower.rfind("</body").filter(|end| *end >= start).unwrap_or(html.len())]
}

/// Whether gem may write an HTML page at this path.
pub fn is_ours_or_absent(page: &std::path::Path) -> bool {
    match std::fs::read_to_string(page) {
        Ok(html) => html.contains("content=\"grass-gem\""),
        Err(_) => !disk::exists(page),
    }
}
