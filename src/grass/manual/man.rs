//! Turns a manual's HTML into a man page.

use html2text::render::{RichAnnotation, TaggedLine};
use roff::{Inline, Roff, bold, italic, roman};

use crate::package::Metadata;
use crate::package::text::printable;

type Line = TaggedLine<Vec<RichAnnotation>>;

/// So wide that each paragraph stays one line, for `man` to fill to the reader's window.
const UNWRAPPED: usize = 20_000;

pub fn page(tool: &str, summary: &str, meta: &Metadata, html: &str) -> String {
    let mut roff = Roff::new();
    roff.control("TH", [tool, "1", "\"\"", &meta.to_string(), "GRASS GIS addons"]);
    roff.control("nh", []).control("ad", ["l"]);
    roff.control("SH", ["NAME"]).text([roman(format!("{tool} - {summary}"))]);
    // html2text knows bold only as <strong>, and draws a rule across the whole width.
    let html = html.replace("<b>", "<strong>").replace("</b>", "</strong>").replace("<hr>", "");
    let config = html2text::config::rich().allow_width_overflow().no_table_borders();
    let lines = config.lines_from_read(html.as_bytes(), UNWRAPPED).unwrap_or_default();
    let mut filling = true;
    for line in &lines {
        let text: String = line.tagged_strings().map(|piece| piece.s.as_str()).collect();
        let is_code = has(line, |tag| matches!(tag, RichAnnotation::Preformat(_)));
        if is_code == filling && !text.trim().is_empty() {
            filling = !is_code;
            roff.control(if filling { "fi" } else { "nf" }, []);
        }
        let level = text.bytes().take_while(|byte| *byte == b'#').count();
        if text.trim().is_empty() {
            roff.control("PP", []);
        } else if level > 0 && !is_code && text[level..].starts_with(' ') {
            roff.control(if level <= 2 { "SH" } else { "SS" }, [])
                .text([roman(text[level..].trim())]);
        } else if is_code {
            roff.text([roman(format!("    {}", printable(text.trim_end())))]);
        } else {
            let indent = text.len() - text.trim_start_matches(' ').len();
            let hanging = if text[indent..].starts_with("* ") { 2 } else { 0 };
            roff.control("in", [format!("+{}n", indent + hanging).as_str()]);
            roff.control("ti", [format!("-{hanging}n").as_str()])
                .text(inlines(line))
                .control("in", []);
        }
    }
    roff.render()
}

fn has(line: &Line, wanted: impl Fn(&RichAnnotation) -> bool) -> bool {
    line.tagged_strings().any(|piece| piece.tag.iter().any(&wanted))
}

fn inlines(line: &Line) -> Vec<Inline> {
    let mut inlines = Vec::new();
    for piece in line.tagged_strings() {
        let text = printable(if inlines.is_empty() { piece.s.trim_start() } else { &piece.s });
        if text.is_empty() {
            continue;
        }
        inlines.push(if piece.tag.contains(&RichAnnotation::Strong) {
            bold(text)
        } else if piece.tag.contains(&RichAnnotation::Emphasis) {
            italic(text)
        } else {
            roman(text)
        });
    }
    inlines
}
