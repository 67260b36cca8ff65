//! The XML of `--interface-description`, from which the GUI, Python and R learn a tool.
//!
//! GRASS's DTD is narrower than what its own tools print: it has no labels, no rules under `task`
//! and no sections for flags, so none are written here. Its list of `gisprompt` elements also lacks
//! `file`, `layer` and `grid3`, which the dialog needs to see. The document stays valid by
//! declaring that one attribute again, in its own DOCTYPE.

use std::io::{self, Write};

use quick_xml::Writer;
use quick_xml::events::BytesText;

use super::opt::Kind;
use super::{Opt, Tool};

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE task SYSTEM "grass-interface.dtd" [<!ATTLIST gisprompt element CDATA #REQUIRED>]>
"#;

pub(super) fn write(out: &mut impl Write, tool: &Tool, name: &str) -> io::Result<()> {
    out.write_all(PROLOGUE.as_bytes())?;
    let mut xml = Writer::new_with_indent(&mut *out, b'\t', 1);
    xml.create_element("task").with_attribute(("name", name)).write_inner_content(|xml| {
        leaf(xml, "description", &tool.description)?;
        leaf(xml, "keywords", &tool.keywords.join(", "))?;
        tool.options.iter().try_for_each(|opt| parameter(xml, opt))?;
        tool.flags.iter().try_for_each(|own| flag(xml, &own.key.to_string(), &own.description))?;
        tool.shared_flags().try_for_each(|(name, description)| flag(xml, name, description))
    })?;
    writeln!(out)
}

fn parameter(xml: &mut Writer<impl Write>, opt: &Opt) -> io::Result<()> {
    let answer = |yes| if yes { "yes" } else { "no" };
    let kind = match opt.kind {
        Kind::Text => "string",
        Kind::Integer => "integer",
        Kind::Float => "float",
    };
    let attributes = [
        ("name", opt.key.as_str()),
        ("type", kind),
        ("required", answer(opt.required)),
        ("multiple", answer(opt.multiple)),
    ];
    xml.create_element("parameter").with_attributes(attributes).write_inner_content(|xml| {
        leaf(xml, "description", &opt.description)?;
        items(xml, opt)?;
        prompt(xml, opt)?;
        opt.default.iter().try_for_each(|value| leaf(xml, "default", value))?;
        values(xml, opt)?;
        opt.section.iter().try_for_each(|name| leaf(xml, "guisection", name))
    })?;
    Ok(())
}

fn items(xml: &mut Writer<impl Write>, opt: &Opt) -> io::Result<()> {
    if opt.items.is_empty() {
        return Ok(());
    }
    xml.create_element("keydesc").write_inner_content(|xml| {
        for (order, item) in (1..).zip(&opt.items) {
            xml.create_element("item")
                .with_attribute(("order", order.to_string().as_str()))
                .write_text_content(BytesText::new(item))?;
        }
        Ok(())
    })?;
    Ok(())
}

fn prompt(xml: &mut Writer<impl Write>, opt: &Opt) -> io::Result<()> {
    let Some(prompt) = &opt.prompt else {
        return Ok(());
    };
    let attributes = [
        ("age", if prompt.new { "new" } else { "old" }),
        ("element", &prompt.element),
        ("prompt", &prompt.widget),
    ];
    xml.create_element("gisprompt").with_attributes(attributes).write_empty()?;
    Ok(())
}

fn values(xml: &mut Writer<impl Write>, opt: &Opt) -> io::Result<()> {
    let mut values: Vec<_> =
        opt.choices.iter().map(|c| (c.value.clone(), c.meaning.as_ref())).collect();
    if values.is_empty() {
        let Some(range) = opt.range() else {
            return Ok(());
        };
        values.push((range, None));
    }
    xml.create_element("values").write_inner_content(|xml| {
        for (name, meaning) in &values {
            xml.create_element("value").write_inner_content(|xml| {
                leaf(xml, "name", name)?;
                meaning.iter().try_for_each(|meaning| leaf(xml, "description", meaning))
            })?;
        }
        Ok(())
    })?;
    Ok(())
}

fn flag(xml: &mut Writer<impl Write>, name: &str, description: &str) -> io::Result<()> {
    xml.create_element("flag")
        .with_attribute(("name", name))
        .write_inner_content(|xml| leaf(xml, "description", description))?;
    Ok(())
}

/// An element that holds only text. GRASS's Python fails on an empty one, so that is left out.
fn leaf(xml: &mut Writer<impl Write>, tag: &str, text: &str) -> io::Result<()> {
    if !text.is_empty() {
        xml.create_element(tag).write_text_content(BytesText::new(text))?;
    }
    Ok(())
}
