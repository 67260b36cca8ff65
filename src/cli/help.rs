//! The examples in the help.

use clap::Command;
use clap::builder::Styles;

use super::program::program;

/// For each command, its examples: what follows the program's name, and what that does.
pub const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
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

pub fn with_examples(root: Command) -> Command {
    let with_examples = |command: Command| {
        let text = examples(command.get_name());
        command.after_help(text)
    };
    root.name(program())
        .bin_name(program())
        .after_help(examples("") + OLD_SPELLINGS)
        .mut_subcommands(with_examples)
}
