//! The examples in the help.

use clap::Command;
use clap::builder::Styles;
use itertools::Itertools;

use super::program::program;

/// The examples of `gem --help`. Each line has what follows the program's name, and may have a note.
pub const OVERVIEW: &str = "\
    search watershed # find addons
    install r.basin # an official addon, with those that it calls
    install RasterTools # a bundled package
    rollback # undo that
    help install # each command has examples";

/// The examples of the commands. A line belongs to the command that it starts with.
pub const EXAMPLES: &str = "\
    install RasterTools r.basin # by name
    install Terrain@1.2 # one version
    install ./r.mine.py # a script, a model, a folder or an archive
    install https://example.org/r.mine.git --ref v2 # from git
    install r.learn.ml2 --with-python-deps # with its Python modules
    uninstall r.basin
    uninstall Cogo --dry-run -v # list the files
    query # what is installed
    query RasterTools # one package, installed or not
    query --owner m.cogo # which package has a tool
    details Cogo
    license Terrain.tar.gz # before you install it
    search stream order
    search --from bundled # all that gem brings
    upgrade --dry-run # see what would move
    upgrade Terrain
    pin Terrain
    unpin Terrain
    autoremove --dry-run # see what would go
    history
    history --forget # at the end of an image's build
    rollback # repeat it to go further back
    lock # writes gem.lock
    lock study.lock
    sync # reads gem.lock
    sync study.lock --prefix /shared/addons
    registry add lab https://example.org/addons --key lab.pub
    registry update official # refresh what `search` reads
    rebuild # after a GRASS upgrade
    doctor # only look
    doctor --fix
    cache
    cache prune --days 7
    run m.cogo --help
    run m.cogo -l input=traverse.txt
    env >> ~/.profile
    env --shell fish | source
    restore # if the Xtns menu is gone
    new r.depth --lang python
    new Terrain --lang rust
    test ./Terrain
    test ./r.depth --project ~/grassdata/nc_spm_08 # with sample data
    test ./r.depth --grass grass84 --grass grass85 # in each of them
    test ./r.depth --junit report.xml # for a CI service
    pack ./Terrain
    pack ./Terrain --prebuilt # for users with no compiler
    publish ./Terrain --to public --key lab.key
    publish --to public --key lab.key --withdraw Terrain@1.0
    keygen lab.key # writes lab.key and lab.pub
    clean ./Terrain
    completions fish | source # put that into config.fish
    manpages ~/.local/share/man/man1";

const OLD_SPELLINGS: &str =
    "\n\nGEM's spellings work too: -i FILE, --query=NAME, and -u -d -c -t -l -r.";

pub fn rows(text: &str) -> impl Iterator<Item = (&str, &str)> + Clone {
    text.lines().map(str::trim).map(|line| line.split_once(" # ").unwrap_or((line, "")))
}

fn section<'a>(rows: impl Iterator<Item = (&'a str, &'a str)> + Clone) -> String {
    let explained = rows.clone().filter(|(_, note)| !note.is_empty());
    let width = explained.map(|(words, _)| words.len()).max().unwrap_or(0);
    let lines = rows.map(|(words, note)| format!("\n  {} {words:width$}   {note}", program()));
    let heading = *Styles::default().get_header();
    lines.fold(format!("{heading}Examples:{heading:#}"), |text, line| text + line.trim_end())
}

pub fn with_examples(root: Command) -> Command {
    let own = rows(EXAMPLES).into_group_map_by(|(words, _)| words.split(' ').next().unwrap_or(""));
    let root = root.name(program()).bin_name(program());
    root.after_help(section(rows(OVERVIEW)) + OLD_SPELLINGS).mut_subcommands(|command| {
        let text = section(own.get(command.get_name()).into_iter().flatten().copied());
        command.after_help(text)
    })
}
