//! Rewrites the links in an author's manual, so that they work once it is installed.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use crate::grass::installation::Installation;
use crate::package::xml::escape;
use crate::package::{Package, files};

pub struct Links<'a> {
    pub package: &'a Package,
    /// All tools of the package.
    pub siblings: &'a [String],
    pub grass: Option<&'a Installation>,
}

impl Links<'_> {
    /// Points each relative link at the package's own copy of the file, or at GRASS's manuals.
    pub fn rewrite(
        &self,
        html: &str,
        folder: &str,
        attachments: &mut BTreeMap<String, PathBuf>,
    ) -> String {
        let mut out = String::new();
        let mut done = 0;
        for range in link_values(html) {
            let link = &html[range.clone()];
            let (path, fragment) = link.split_at(link.find('#').unwrap_or(link.len()));
            if let Some(new) = self.new_link(path, folder, attachments) {
                let _ = write!(out, "{}{new}{fragment}", &html[done..range.start]);
                done = range.end;
            }
        }
        out + &html[done..]
    }

    fn new_link(
        &self,
        path: &str,
        folder: &str,
        attachments: &mut BTreeMap<String, PathBuf>,
    ) -> Option<String> {
        if path.is_empty() || path.contains(':') || path.starts_with('/') {
            return None;
        }
        if let Some(topic) = path.strip_suffix(".html").or_else(|| path.strip_suffix(".md")) {
            let page = format!("{}.html", files::split(topic).1);
            let is_sibling = self.siblings.iter().any(|tool| tool == files::split(topic).1);
            let core = self.grass.map(|grass| grass.manual_folder().join(&page));
            let core = core.filter(|page| !is_sibling && page.is_file());
            return Some(
                core.and_then(|page| reqwest::Url::from_file_path(page).ok())
                    .map_or(page, Into::into),
            );
        }
        let name = files::resolve(folder, &path.replace("%20", " "))?;
        // GRASS's own build puts all images in one folder, so pages name them from anywhere.
        let anywhere =
            || self.package.files.named(path).find(|other| files::split(other).1 == path);
        let file = self
            .package
            .files
            .get_any_case(&name)
            .or_else(|| self.package.files.get(anywhere()?))?;
        // Addons reuse image names, so each package has a folder of its own.
        let place = format!("{}/{name}", self.package.meta.name);
        attachments.insert(place.clone(), file.to_owned());
        Some(escape(&place).replace(' ', "%20"))
    }
}

/// Where the values of `src` and `href` attributes are.
fn link_values(html: &str) -> Vec<std::ops::Range<usize>> {
    let mut ranges: Vec<std::ops::Range<usize>> = Vec::new();
    let mut in_tag = false;
    for (at, mark) in html.match_indices(['<', '>', '=']) {
        in_tag = mark == "<" || in_tag && mark == "=";
        if mark != "=" || !in_tag || ranges.last().is_some_and(|last| at < last.end) {
            continue;
        }
        let before = html[..at].trim_end().as_bytes();
        let follows = |attribute: &str| {
            let (rest, word) = before.split_at(before.len().saturating_sub(attribute.len()));
            word.eq_ignore_ascii_case(attribute.as_bytes())
                && rest.last().is_some_and(u8::is_ascii_whitespace)
        };
        if !follows("src") && !follows("href") {
            continue;
        }
        let rest = html[at + 1..].trim_start();
        let (value, ends): (&str, &[char]) = match rest.chars().next() {
            Some('"') => (&rest[1..], &['"']),
            Some('\'') => (&rest[1..], &['\'']),
            _ => (rest, &[' ', '\t', '\r', '\n', '\x0c', '>']),
        };
        let start = html.len() - value.len();
        ranges.extend(value.find(ends).map(|length| start..start + length));
    }
    ranges
}
