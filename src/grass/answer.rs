//! Judges a tool's answer to `--interface-description` as GRASS's GUI would read it.
//!
//! The GUI asks every listed tool as it starts. It warns of one that fails or has no description.
//! It does not start at all if the answer lacks the XML declaration, is not in the encoding that it
//! declares, or has an empty element where the GUI expects a text.

use std::process::Output;

use grass_kit::xml::{self, Node};

use crate::error::Result;
use crate::package::text::one_line;
use crate::sys::process;

const TEXTS: [&str; 7] =
    ["keywords", "label", "description", "guisection", "guidependency", "default", "name"];

/// Says why the GUI could not use what a tool did.
pub fn check(output: &Output) -> Result<(), String> {
    if output.status.success() {
        return check_xml(&output.stdout);
    }
    // A traceback ends with its cause, and GRASS wraps a message over several lines.
    let said = [&output.stderr, &output.stdout].map(|stream| process::last_lines(stream, 4));
    let lines = said.into_iter().find(|lines| !lines.is_empty()).unwrap_or_default();
    let is_traceback = lines.iter().any(|line| line.starts_with("  File \""));
    let message = one_line(&lines[if is_traceback { lines.len() - 1 } else { 0 }..].join(" "));
    let message: String = message.chars().take(300).collect();
    let ending = process::ending(output.status);
    Err(if message.is_empty() { format!("it {ending}") } else { format!("it {ending}: {message}") })
}

pub fn check_xml(answer: &[u8]) -> Result<(), String> {
    let text = String::from_utf8_lossy(answer);
    if !text.contains("<task") {
        return Err("it printed no XML".to_owned());
    }
    let declaration = text.strip_prefix("<?xml").and_then(|rest| rest.split('>').next());
    let encoding = declaration.and_then(|all| all.split(" encoding=\"").nth(1)?.split('"').next());
    let encoding = encoding
        .ok_or("its output does not start with <?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
    if !is_in_encoding(answer, encoding) {
        return Err(format!("its output is not {encoding} text, as it declares"));
    }
    let document = xml::parse(&text).map_err(|why| format!("its XML is broken: {why}"))?;
    let task = document.root_element();
    let is_empty = |node: &Node| TEXTS.contains(&node.tag_name().name()) && node.text().is_none();
    if let Some(empty) = task.descendants().find(is_empty) {
        return Err(format!("its XML has an empty <{}>", empty.tag_name().name()));
    }
    let has = |tag| xml::child(task, tag).is_some_and(|node| !xml::text(node).trim().is_empty());
    if has("description") || has("label") {
        Ok(())
    } else {
        Err("it has no description".to_owned())
    }
}

fn is_in_encoding(bytes: &[u8], encoding: &str) -> bool {
    match encoding.to_ascii_uppercase().as_str() {
        // The last is what GRASS declares in the C locale, and a session is in UTF-8.
        "UTF-8" | "UTF8" | "ANSI_X3.4-1968" => str::from_utf8(bytes).is_ok(),
        "ASCII" | "US-ASCII" => bytes.is_ascii(),
        name => ["ISO-8859-", "LATIN", "WINDOWS-125", "CP125"].iter().any(|s| name.starts_with(s)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_gui_can_read_passes() {
        let start = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
        let task = "<task><description>Cuts</description></task>";
        assert_eq!(check_xml(format!("{start}{task}").as_bytes()), Ok(()));
        for (answer, why) in [
            (String::new(), "no XML"),
            (task.to_owned(), "does not start with"),
            (format!("Loading\n{start}{task}"), "does not start with"),
            (format!("{start}{task}Done"), "broken"),
            (format!("{start}{}", task.replace("Cuts", "a & b")), "broken"),
            (format!("{start}{}", task.replace("Cuts", " ")), "no description"),
            (format!("{start}{}", task.replace("<task>", "<task><keywords/>")), "empty <keywords>"),
            (format!("{}{task}", start.replace("UTF-8", "Martian")), "not Martian text"),
        ] {
            assert!(check_xml(answer.as_bytes()).unwrap_err().contains(why), "{answer}");
        }
        let latin = [start.as_bytes(), b"<task><description>\xe9</description></task>"].concat();
        assert!(check_xml(&latin).unwrap_err().contains("not UTF-8 text"));
    }
}
