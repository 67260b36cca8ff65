//! The index page of the manuals: a section for each package.

use std::fmt::Write;
use std::path::Path;

use super::writer::ViewWriter;
use crate::error::Result;
use crate::grass::manual;
use crate::package::Record;
use crate::package::xml::escape;

pub fn write(writer: &ViewWriter, prefix: &Path, installed: &[Record]) -> Result<()> {
    let folder = prefix.join("docs/html");
    // Somebody else's index stays, and ours goes beside it.
    let pages = ["index.html", "gem-index.html"].map(|name| folder.join(name));
    let mut ours = pages.iter().filter(|page| manual::is_ours_or_absent(page));
    if installed.is_empty() {
        return ours.try_for_each(|page| writer.remove(page));
    }
    let sections: String = installed.iter().map(section).collect();
    let html = manual::page("GRASS GIS addons", &format!("<h1>GRASS GIS addons</h1>\n{sections}"));
    ours.next().map_or(Ok(()), |page| writer.replace(page, &html, None))
}

fn section(record: &Record) -> String {
    let meta = &record.meta;
    let mut html = format!("<h2 id=\"{}\">{}</h2>\n", meta.name, escape(&meta.to_string()));
    if !matches!(record.tools.as_slice(), [only] if only.description == meta.description) {
        html += &paragraphs("", &meta.description);
    }
    html += "<table>\n";
    for tool in &record.tools {
        let name = tool.installed_names().next().unwrap_or(&tool.name);
        let description = escape(&tool.description);
        let _ = writeln!(
            html,
            "<tr><td><a href=\"{name}.html\">{name}</a></td><td>{description}</td></tr>"
        );
    }
    html + "</table>\n"
        + &paragraphs("", &meta.texts.info)
        + &paragraphs("Authors: ", &meta.texts.authors)
        + &paragraphs("Bugs: ", &meta.texts.bugs)
}

fn paragraphs(lead: &str, text: &str) -> String {
    match text {
        "" => String::new(),
        _ => format!("<p>{lead}{}</p>\n", escape(text).replace("\n\n", "</p>\n<p>")),
    }
}
