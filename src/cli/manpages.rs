//! `gem manpages`.

use std::path::PathBuf;

use clap::Command;

use super::console::{Console, count};
use crate::error::{IoContext, Result};
use crate::grass::Interface;
use crate::grass::manual::ManualSource;
use crate::package::{Metadata, Package, PackageName, version};
use crate::sys::{disk, os, process};

#[derive(clap::Args)]
pub struct Arguments {
    /// Where the pages go
    folder: PathBuf,
}

pub fn run(
    Arguments { folder }: &Arguments,
    root: Command,
    dry_run: bool,
    console: &Console,
) -> Result<()> {
    let mut root = root.disable_help_subcommand(true);
    root.build();
    let (mut pages, mut waiting) = (vec![("g.gem.1".to_owned(), g_gem_page()?)], vec![root]);
    while let Some(command) = waiting.pop() {
        waiting.extend(command.get_subcommands().cloned());
        let page = man_page(command).failed_to("write in", folder)?;
        pages.push(page);
    }
    if !dry_run {
        pages.iter().try_for_each(|(name, text)| disk::write(&folder.join(name), text, false))?;
    }
    let names: Vec<&String> = pages.iter().map(|(name, _)| name).collect();
    console.json(&serde_json::json!({ "pages": names }))?;
    let verb = console.verb("Wrote", "Would write");
    console.done(verb, &format!("{} in {}", count(pages.len(), "man page"), folder.display()));
    Ok(())
}

/// A command's page and its file name. clap_mangen would run the examples together as prose.
fn man_page(command: Command) -> std::io::Result<(String, String)> {
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let page = clap_mangen::Man::new(command.after_help(None::<&str>))
        .source(concat!("grass-gem ", env!("CARGO_PKG_VERSION")))
        .manual("GRASS GIS addons");
    let (mut text, mut section) = (Vec::new(), roff::Roff::new());
    page.render(&mut text)?;
    if let Some((_heading, lines)) = examples.split_once('\n') {
        section.control("SH", ["EXAMPLES"]).control("nf", []);
        for line in lines.lines() {
            section.text([roff::roman(line.trim_start())]);
        }
    }
    Ok((page.get_filename(), String::from_utf8_lossy(&text).into_owned() + &section.to_roff()))
}

/// `g.gem` is a GRASS tool, so its page is made as any tool's is.
fn g_gem_page() -> Result<String> {
    let program = process::own_program()?;
    let output = os::command_named(&program, "g.gem").arg("--interface-description").output();
    let meta = Metadata::named(
        PackageName::parse("grass-gem")?,
        version::parse(env!("CARGO_PKG_VERSION"))?,
    );
    let source = ManualSource {
        tool: "g.gem",
        interface: &Interface::parse(&output.failed_to("run", &program)?.stdout)
            .unwrap_or_default(),
        package: &Package::without_files(meta, Vec::new()),
        siblings: &["g.gem".to_owned()],
        grass: None,
    };
    Ok(source.manual()?.man)
}
