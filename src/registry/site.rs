//! A registry's pages for people. Manuals come from strangers, so their markup is filtered and
//! their images are embedded: the site serves no file of theirs that a browser would run.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use base64::Engine;

use super::index::{Header, Listing};
use crate::error::Result;
use crate::grass::manual::{self, ManualSource};
use crate::grass::{Interface, header};
use crate::package::xml::escape;
use crate::package::{Kind, Package, script};
use crate::sys::disk;

const GRASS_MANUALS: &str = "https://grass.osgeo.org/grass-stable/manuals/";

pub fn write_front(folder: &Path, header: &Header, listings: &[Listing]) -> Result<()> {
    let trust =
        header.keys.first().map_or("--unsigned".to_owned(), |key| format!("--key {}", escape(key)));
    let mut html = format!(
        "<h1>GRASS GIS addons</h1>\n<p>To use this registry, with the address of this page:</p>\n\
         <pre>gem registry add NAME ADDRESS {trust}</pre>\n<table>\n"
    );
    for (Listing { name, .. }, current) in listings.iter().filter_map(|l| Some((l, l.current()?))) {
        let (version, description) = (&current.version, escape(&current.description));
        let _ = writeln!(
            html,
            "<tr><td><a href=\"packages/{name}/index.html\">{name}</a></td><td>{version}</td><td>{description}</td></tr>"
        );
    }
    disk::write_atomically(
        &folder.join("index.html"),
        manual::page("GRASS GIS addons", &(html + "</table>\n")).as_bytes(),
    )
}

pub fn write_listing(folder: &Path, Listing { name, releases }: &Listing) -> Result<()> {
    let mut html = format!("<h1>{name}</h1>\n<pre>gem install {name}</pre>\n");
    for release in releases {
        let (version, state) =
            (&release.version, if release.withdrawn { " (withdrawn)" } else { "" });
        let _ = writeln!(
            html,
            "<h2>{version}{state}</h2>\n<p>{}</p>\n<table>",
            escape(&release.description)
        );
        let link =
            |to: String, text: &str| format!("<a href=\"{}\">{}</a>", escape(&to), escape(text));
        let archives = release.archives.iter().map(|archive| {
            let what = if archive.platforms.is_empty() {
                "source".to_owned()
            } else {
                archive.platforms.join(", ")
            };
            link(format!("../../{}", archive.file), &what)
        });
        let rows: [(&str, Vec<String>); 3] = [
            (
                "Manuals",
                release
                    .tools
                    .iter()
                    .map(|tool| link(format!("{version}/{tool}.html"), tool))
                    .collect(),
            ),
            ("Needs", release.depends.iter().map(|need| escape(&need.to_string())).collect()),
            ("Archives", archives.collect()),
        ];
        for (label, items) in rows.iter().filter(|(_, items)| !items.is_empty()) {
            let _ = writeln!(html, "<tr><td>{label}</td><td>{}</td></tr>", items.join(", "));
        }
        html += "</table>\n";
    }
    html += "<footer><a href=\"../../index.html\">All addons</a></footer>\n";
    disk::write_atomically(
        &folder.join(format!("packages/{name}/index.html")),
        manual::page(name.as_str(), &html).as_bytes(),
    )
}

/// Nothing is built or run, so only a script's manual has its parameters.
pub fn write_manuals(folder: &Path, package: &Package) -> Result<()> {
    let meta = &package.meta;
    for tool in &package.tools {
        let source = ManualSource {
            tool,
            interface: &interface(package, tool),
            package,
            siblings: &package.tools,
            grass: None,
        };
        let manual = source.manual()?;
        let images = manual
            .attachments
            .iter()
            .filter_map(|(place, file)| Some((place.replace(' ', "%20"), embedded(file)?)));
        let body = filtered(manual::body_of(&manual.html), images.collect(), package.tools.clone());
        let page = folder.join(format!("packages/{}/{}/{tool}.html", meta.name, meta.version));
        disk::write_atomically(&page, manual::page(tool, &body).as_bytes())?;
    }
    Ok(())
}

pub fn interface(package: &Package, tool: &str) -> Interface {
    let (Kind::Script(layout) | Kind::Direct(layout)) = &package.kind else {
        return Interface::default();
    };
    let text = layout
        .scripts
        .iter()
        .find(|(name, _)| name == tool)
        .and_then(|(_, file)| package.files.text(file));
    header::without_grass(&script::header(&text.unwrap_or_default()))
}

fn embedded(image: &Path) -> Option<String> {
    let kind = match image.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "png" => "png",
        "jpg" | "jpeg" => "jpeg",
        "gif" => "gif",
        "svg" => "svg+xml",
        _ => return None,
    };
    Some(format!(
        "data:image/{kind};base64,{}",
        base64::engine::general_purpose::STANDARD.encode(fs::read(image).ok()?)
    ))
}

fn filtered(html: &str, images: HashMap<String, String>, siblings: Vec<String>) -> String {
    let mut filter = ammonia::Builder::default();
    filter.attribute_filter(move |tag, attribute, value| {
        let is_local_page = value.contains(".html") && !value.contains([':', '/']);
        match (tag, attribute) {
            ("img", "src") => images.get(value).cloned().map(Cow::Owned),
            ("a", "href") if value == "index.html" => Some("../../../index.html".into()),
            ("a", "href")
                if is_local_page
                    && !siblings.iter().any(|tool| value.starts_with(&format!("{tool}.html"))) =>
            {
                Some(format!("{GRASS_MANUALS}{value}").into())
            }
            _ => Some(value.into()),
        }
    });
    filter.clean(html).to_string()
}
