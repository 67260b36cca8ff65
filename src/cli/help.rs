//! The examples in the help, the man pages, and the name that they call this program by.

use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::builder::Styles;
use clap::{Command, CommandFactory};

use super::console::{Console, count};
use crate::error::{Doing, Error, Result};
use crate::host::interface::Interface;
use crate::manual::Subject;
use crate::package::{Facts, Package, PackageName, version};
use crate::{disk, process};

/// For each command, its examples: what follows the program's name, and what that does.
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    (
        "",
        &[
            ("search watershed", "find addons"),
            ("install r.basin", "an official addon, with those that it calls"),
            ("install RasterTools", "a bundled package"),
            ("rollback", "undo that"),
            ("help install", "each command has examples"),
        ],
    ),
    (
        "install",
        &[
            ("install RasterTools r.basin", "by name"),
            ("install Terrain@1.2", "one version"),
            ("install ./r.mine.py", "a script, a model, a folder or an archive"),
            ("install https://example.org/r.mine.git --ref v2", "from git"),
            ("install r.learn.ml2 --with-python-deps", "with its Python modules"),
        ],
    ),
    ("uninstall", &[("uninstall r.basin", ""), ("uninstall Cogo --dry-run -v", "list the files")]),
    (
        "query",
        &[
            ("query", "what is installed"),
            ("query RasterTools", "one package, installed or not"),
            ("query --owner m.cogo", "which package has a tool"),
        ],
    ),
    ("details", &[("details Cogo", "")]),
    ("license", &[("license Terrain.tar.gz", "before you install it")]),
    ("search", &[("search stream order", ""), ("search --from bundled", "all that gem brings")]),
    ("upgrade", &[("upgrade --dry-run", "see what would move"), ("upgrade Terrain", "")]),
    ("pin", &[("pin Terrain", "")]),
    ("unpin", &[("unpin Terrain", "")]),
    ("autoremove", &[("autoremove --dry-run", "see what would go")]),
    ("history", &[("history", ""), ("history --forget", "at the end of an image's build")]),
    ("rollback", &[("rollback", "repeat it to go further back")]),
    ("lock", &[("lock", "writes gem.lock"), ("lock study.lock", "")]),
    ("sync", &[("sync", "reads gem.lock"), ("sync study.lock --prefix /shared/addons", "")]),
    (
        "registry",
        &[
            ("registry add lab https://example.org/addons --key lab.pub", ""),
            ("registry update official", "refresh what `search` reads"),
        ],
    ),
    ("rebuild", &[("rebuild", "after a GRASS upgrade")]),
    ("doctor", &[("doctor", "only look"), ("doctor --fix", "")]),
    ("cache", &[("cache", ""), ("cache prune --days 7", "")]),
    ("run", &[("run m.cogo --help", ""), ("run m.cogo -l input=traverse.txt", "")]),
    ("env", &[("env >> ~/.profile", ""), ("env --shell fish | source", "")]),
    ("restore", &[("restore", "if the Xtns menu is gone")]),
    ("new", &[("new r.depth --lang python", ""), ("new Terrain --lang rust", "")]),
    ("test", &[("test ./Terrain", "")]),
    (
        "pack",
        &[("pack ./Terrain", ""), ("pack ./Terrain --prebuilt", "for users with no compiler")],
    ),
    (
        "publish",
        &[
            ("publish ./Terrain --to public --key lab.key", ""),
            ("publish --to public --key lab.key --withdraw Terrain@1.0", ""),
        ],
    ),
    ("keygen", &[("keygen lab.key", "writes lab.key and lab.pub")]),
    ("clean", &[("clean ./Terrain", "")]),
    ("completions", &[("completions fish | source", "put that into config.fish")]),
    ("manpages", &[("manpages ~/.local/share/man/man1", "")]),
];

const OLD_SPELLINGS: &str =
    "\n\nGEM's spellings work too: -i FILE, --query=NAME, and -u -d -c -t -l -r.";

pub fn is_called(name: &str) -> bool {
    std::env::args_os().next().is_some_and(|program| Path::new(&program).ends_with(name))
}

/// Where `gem` is Ruby's, users call this program `grass-gem`, and advice must do so too.
pub fn program() -> &'static str {
    static NAME: LazyLock<&str> = LazyLock::new(|| {
        let is_behind = || process::own_program().is_some_and(|file| file.ends_with("grass-gem"));
        if is_called("grass-gem") || is_called("g.gem") && is_behind() {
            "grass-gem"
        } else {
            "gem"
        }
    });
    &NAME
}

/// `text` with the commands that it quotes under this program's name.
pub fn as_called(text: &str) -> String {
    text.replace("`gem ", &format!("`{} ", program()))
}

fn examples(command: &str) -> String {
    let rows = EXAMPLES.iter().find(|(name, _)| *name == command).map_or(&[][..], |(_, rows)| rows);
    let explained = rows.iter().filter(|(_, note)| !note.is_empty());
    let width = explained.map(|(words, _)| words.len()).max().unwrap_or(0);
    let line = |(words, note): &(&str, &str)| {
        format!("\n  {} {words:width$}   {note}", program()).trim_end().to_owned()
    };
    let heading = *Styles::default().get_header();
    format!("{heading}Examples:{heading:#}{}", rows.iter().map(line).collect::<String>())
}

/// The whole command line.
pub fn command() -> Command {
    let with_examples = |command: Command| {
        let text = examples(command.get_name());
        command.after_help(text)
    };
    super::Arguments::command()
        .name(program())
        .bin_name(program())
        .after_help(examples("") + OLD_SPELLINGS)
        .mut_subcommands(with_examples)
}

#[derive(clap::Args)]
pub struct Manpages {
    /// Where the pages go
    folder: PathBuf,
}

pub fn manpages(Manpages { folder }: &Manpages, dry_run: bool, console: &Console) -> Result<()> {
    let mut root = command().disable_help_subcommand(true);
    root.build();
    let (mut pages, mut waiting) = (vec![("g.gem.1".to_owned(), g_gem_page()?)], vec![root]);
    while let Some(command) = waiting.pop() {
        waiting.extend(command.get_subcommands().cloned());
        let page = man_page(command).doing("write in", folder)?;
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
    let program =
        process::own_program().ok_or_else(|| Error::new("cannot find this program's file"))?;
    let mut command = std::process::Command::new(&program);
    let output = command.arg0("g.gem").arg("--interface-description").output();
    let name = PackageName::parse("grass-gem").map_err(Error::new)?;
    let facts = Facts::named(name, version::parse(env!("CARGO_PKG_VERSION")).map_err(Error::new)?);
    let subject = Subject {
        tool: "g.gem",
        interface: &Interface::parse(&output.doing("run", &program)?.stdout).map_err(Error::new)?,
        package: &Package::without_files(facts, Vec::new()),
        siblings: &["g.gem".to_owned()],
        host: None,
    };
    Ok(subject.manual()?.man)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_and_each_parses() {
        for subcommand in command().get_subcommands() {
            assert!(examples(subcommand.get_name()).contains('\n'), "{subcommand}");
        }
        for (words, _) in EXAMPLES.iter().flat_map(|(_, rows)| *rows) {
            let own = words.split(' ').take_while(|word| !["|", ">>"].contains(word));
            if let Err(error) = command().try_get_matches_from(["gem"].into_iter().chain(own)) {
                assert!(!error.use_stderr(), "{words}: {error}");
            }
        }
    }
}
