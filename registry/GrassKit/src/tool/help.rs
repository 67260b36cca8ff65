//! The text of `--help`, laid out as GRASS's own tools do.

use super::opt::Kind;
use super::{Opt, Tool};

const WIDTH: usize = 79;

pub(super) fn text(tool: &Tool, name: &str) -> String {
    let mut out = String::new();
    paragraph(&mut out, "", 0, tool.description.split_whitespace());
    out.push_str("\nUsage:\n");
    paragraph(&mut out, &format!(" {name} "), 3, usage(tool));

    out.push_str("\nFlags:\n");
    let own = tool.flags.iter().map(|flag| (format!("-{}", flag.key), flag.description.as_str()));
    let shared = tool.shared_flags().map(|(name, text)| (format!("--{name}"), text));
    for (flag, description) in own.chain(shared).chain([("--ui".into(), "Open GRASS's dialog")]) {
        paragraph(&mut out, &format!("  {flag:>11}   "), 16, description.split_whitespace());
    }

    if let Some(width) = tool.options.iter().map(|opt| opt.key.len()).max() {
        out.push_str("\nParameters:\n");
        tool.options.iter().for_each(|opt| parameter(&mut out, opt, width));
    }
    out
}

fn usage(tool: &Tool) -> Vec<String> {
    let letters: String = tool.flags.iter().map(|flag| flag.key).collect();
    let flags = (!letters.is_empty()).then(|| format!("[-{letters}]"));
    let options = tool
        .options
        .iter()
        .map(|opt| if opt.required { form(opt) } else { format!("[{}]", form(opt)) });
    let shared = tool.shared_flags().map(|(name, _)| format!("[--{name}]"));
    flags.into_iter().chain(options).chain(shared).chain(["[--ui]".to_owned()]).collect()
}

/// How an option is written, such as `input=name[,name,...]`.
pub(super) fn form(opt: &Opt) -> String {
    let value = match opt.kind {
        _ if !opt.items.is_empty() => opt.items.join(","),
        Kind::Text => "string".to_owned(),
        Kind::Integer | Kind::Float => "value".to_owned(),
    };
    let more = if opt.multiple { format!("[,{value},...]") } else { String::new() };
    format!("{}={value}{more}", opt.key)
}

fn parameter(out: &mut String, opt: &Opt, width: usize) {
    let indent = width + 5;
    paragraph(
        out,
        &format!("  {:>width$}   ", opt.key),
        indent,
        opt.description.split_whitespace(),
    );
    let allowed =
        (!opt.choices.is_empty()).then(|| opt.allowed().join(", ")).or_else(|| opt.range());
    let facts = [("options", allowed.as_ref()), ("default", opt.default.as_ref())];
    let meanings =
        opt.choices.iter().map(|choice| (choice.value.as_str(), choice.meaning.as_ref()));
    for (title, text) in facts.into_iter().chain(meanings) {
        if let Some(text) = text {
            paragraph(
                out,
                &format!("{:indent$}{title}: ", ""),
                indent + 2,
                text.split_whitespace(),
            );
        }
    }
}

/// Appends `lead` and `words`, going on at `indent` whenever a line is full.
fn paragraph(
    out: &mut String,
    lead: &str,
    indent: usize,
    words: impl IntoIterator<Item: AsRef<str>>,
) {
    let mut line = lead.to_owned();
    for (index, word) in words.into_iter().enumerate() {
        let word = word.as_ref();
        if index > 0 && line.chars().count() + word.chars().count() > WIDTH {
            out.extend([line.trim_end(), "\n"]);
            line = " ".repeat(indent);
        }
        line.extend([word, " "]);
    }
    out.extend([line.trim_end(), "\n"]);
}
