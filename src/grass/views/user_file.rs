//! A toolbox file of the user's, in which gem keeps one marked block and leaves all else alone.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::writer::ViewWriter;
use crate::error::{IoContext, Result};
use crate::package::{Element, xml};
use crate::sys::hash;

const BEGIN: &str = "<!-- gem: begin. gem rewrites what stands between these marks. -->\n";
const END: &str = "<!-- gem: end -->";
const CREATED: &str = "<!-- gem: created ";

/// One of the user's files, without gem's block.
pub struct UserFile {
    path: PathBuf,
    text: String,
    pub tree: Element,
    /// gem made the file, and the user has not edited it.
    pub created: bool,
}

impl UserFile {
    pub fn read(path: PathBuf, blank: &str) -> Result<Self> {
        let mut text = if path.exists() { as_utf8(&path)? } else { blank.to_owned() };
        let begin = text.find(BEGIN.trim_end());
        if let Some((begin, length)) =
            begin.and_then(|at| Some((at, text[at..].find(END)? + END.len())))
        {
            text.replace_range(begin..begin + length, "");
        }
        let mut created = !path.exists();
        if let Some(at) = text.rfind(CREATED) {
            let note = text.split_off(at);
            created = note.trim_end() == created_note(&text).trim_end();
        }
        if created {
            blank.clone_into(&mut text);
        }
        let tree = Element::parse(&text).map_err(|cause| InvalidXml(path.to_owned(), cause))?;
        Ok(Self { path, text, tree, created })
    }

    /// Writes the file with `block` before the Help menu, or else at the end of its list.
    pub fn insert(&self, writer: &ViewWriter, block: &str, time: Option<SystemTime>) -> Result<()> {
        let document = grass_kit::xml::parse(&self.text)
            .map_err(|cause| InvalidXml(self.path.to_owned(), cause.to_string()))?;
        let root = document.root_element();
        let list = root.children().find(|node| node.has_tag_name("items")).unwrap_or(root);
        let help = list
            .children()
            .find(|n| n.has_tag_name("subtoolbox") && n.attribute("name") == Some("Help"));
        let (mut text, range) = (self.text.clone(), list.range());
        let block = format!("{BEGIN}{block}{END}");
        match (help, text[range.clone()].rfind("</")) {
            (Some(help), _) => text.insert_str(help.range().start, &block),
            (None, Some(closing)) => text.insert_str(range.start + closing, &block),
            (None, None) => {
                text.replace_range(
                    range.end - 2..range.end,
                    &format!(">{block}</{}>", list.tag_name().name()),
                );
            }
        }
        if self.created {
            text += &created_note(&self.text);
        }
        writer.replace(&self.path, &text, time)
    }

    pub fn withdraw(&self, writer: &ViewWriter, time: Option<SystemTime>) -> Result<()> {
        if self.created {
            writer.remove(&self.path)
        } else {
            writer.replace(&self.path, &self.text, time)
        }
    }
}

/// Holds a hash of the file as gem made it, to tell later whether the user edited it.
fn created_note(text: &str) -> String {
    format!("{CREATED}{} -->\n", &hash::parts([text])[..16])
}

/// UTF-8 stays byte for byte. Another encoding becomes UTF-8, and so does its declaration.
fn as_utf8(path: &Path) -> Result<String> {
    let bytes = fs::read(path).failed_to("read", path)?;
    let declares_other = |text: &str| {
        let declaration =
            text.split("?>").next().filter(|start| start.contains("<?xml")).unwrap_or("");
        declaration.contains("encoding") && !declaration.to_ascii_lowercase().contains("utf-8")
    };
    let text = match String::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => text,
        _ => grass_kit::text::read(path)
            .map_err(|cause| InvalidXml(path.to_owned(), cause.to_string()))?,
    };
    Ok(match text.split_once("?>").filter(|_| declares_other(&text)) {
        Some((_, rest)) => format!("{}{rest}", xml::DECLARATION.trim_end()),
        None => text,
    })
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the Xtns menu is not written, because {0} is not valid XML: {1}")]
struct InvalidXml(PathBuf, String);
