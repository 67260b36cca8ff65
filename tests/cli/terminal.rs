//! gem at a terminal: colour, completion in real shells, help and man pages.

use std::time::Duration;

use crate::git::world_with_official;
use crate::package::Package;
use crate::world::World;

fn with_links(world: World) -> World {
    world.sh("mkdir bin; ln -s $GEM bin/gem; ln -s $GEM bin/grass-gem").succeeds();
    let path = format!("{}:/usr/bin:/bin", world.path("bin").display());
    world.env("PATH", &path).env("TERM", "xterm")
}

/// A shell in tmux.
struct Shell<'a>(&'a World);

impl Shell<'_> {
    fn tmux(&self, words: &[&str]) -> String {
        let output = self.0.command("tmux").args(["-S", "socket"]).args(words).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    #[track_caller]
    fn shows(&self, text: &str) {
        let screen = || self.tmux(&["capture-pane", "-p"]);
        let mut turns = (0..600).inspect(|_| std::thread::sleep(Duration::from_millis(50)));
        assert!(turns.any(|_| screen().contains(text)), "no {text:?} in:\n{}", screen());
    }

    #[track_caller]
    fn completes(&self, typed: &str, line: &str) {
        self.tmux(&["send-keys", "C-u", typed, "Tab"]);
        self.shows(line);
    }
}

impl Drop for Shell<'_> {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn bash_zsh_and_fish_complete_commands_packages_tools_and_files() {
    for (shell, setup) in [
        ("bash --norc", "source <(gem completions bash)"),
        (
            "zsh -f",
            "mkdir f; gem completions zsh > f/_gem; fpath=(~/f $fpath); autoload compinit; compinit -u",
        ),
        ("zsh -f", "autoload compinit; compinit -u; source <(gem completions zsh)"),
        ("fish -N", "set fish_autosuggestion_enabled 0; gem completions fish | source"),
    ] {
        let world = with_links(world_with_official());
        world.install(Package::new("Terrain", "1"));
        world
            .gem(&format!("install ./{} --prefix other", world.add(Package::new("Water", "1"))))
            .succeeds();
        world.gem("search").succeeds();
        world.write("download.zip", "");
        let terminal = Shell(&world);
        terminal.tmux(&["new-session", "-d", "-x", "200", shell]);
        terminal.tmux(&["send-keys", &format!("{setup}; printf '%s%s\\n' rea dy"), "Enter"]);
        terminal.shows("ready");
        terminal.completes("gem install Raster", "gem install RasterTools");
        terminal.completes("gem unins", "gem uninstall");
        terminal.completes("gem install r.bas", "gem install r.basin");
        terminal.completes("gem install ./downl", "gem install ./download.zip");
        terminal.completes("gem uninstall Te", "gem uninstall Terrain");
        terminal.completes("gem run r.te", "gem run r.terrain");
        terminal.completes("gem --prefix other pin W", "gem --prefix other pin Water");
        terminal.completes("gem search --from bu", "gem search --from bundled");
    }
}

#[test]
fn completion_fetches_nothing_and_is_silent_about_a_broken_prefix() {
    let (url, requests) = crate::servers::faulty(&World::new(), |_, _, _| None);
    let world = World::new().env("GRASS_GEM_OFFICIAL", &format!("{url}/addons.git"));
    world.write(".grass8/addons/etc/gem/extensions.db", "no database");
    let run = world.sh("GRASS_GEM_COMPLETE=fish $GEM -- gem query cog").succeeds().prints("Cogo\t");
    assert_eq!((run.stderr.as_str(), requests.lock().unwrap().len()), ("", 0));
}

#[test]
fn colour_is_for_terminals_and_no_color_turns_it_off() {
    let world = with_links(World::new());
    let folder = world.add(Package::new("Terrain", "1"));
    let story =
        format!("gem install -f ./{folder}; gem test ./{folder}; gem uninstall x; gem --help");
    let at_terminal =
        |setting: &str| world.sh(&format!("{setting} script -qc '{story}' /dev/null")).stdout;
    let is_styled = |text: &str| {
        let mut sequences = text.split("\x1b[").skip(1);
        sequences.any(|rest| {
            rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';').starts_with('m')
        })
    };
    let coloured = at_terminal("");
    assert!(coloured.contains("32mInstalled") && coloured.contains("31merror"), "{coloured:?}");
    for plain in [at_terminal("NO_COLOR=1"), world.sh(&format!("set +e; ({story}) 2>&1")).stdout] {
        assert!(plain.contains("Installed Terrain") && !is_styled(&plain), "{plain:?}");
    }
}

#[test]
fn work_that_lasts_gets_a_spinner() {
    let world = with_links(World::new());
    // The hook ends only once the spinner has been seen.
    let hook = "for n in $(seq 600); do grep -q 'Changing the prefix' ~/screen && exit; sleep 0.1; done; exit 1";
    let folder = world.add(Package::new("Terrain", "1").file("post", hook));
    world.sh(&format!("script -qefc 'gem install ./{folder}' screen")).succeeds();
}

#[test]
fn called_grass_gem_it_advises_that_name() {
    let world = with_links(World::new());
    let folder = world.add(Package::new("Terrain", "1"));
    world.sh(&format!("grass-gem install ./{folder}")).prints("Try: grass-gem run r.terrain");
    world.sh("grass-gem uninstall Nothing").fails_with("`grass-gem query`");
    world
        .sh("grass-gem help lock")
        .prints("Usage: grass-gem lock")
        .prints("  grass-gem lock study.lock");
    world.sh("grass-gem completions fish").prints("--command grass-gem");
}

#[test]
fn every_command_has_a_man_page_that_man_shows_without_complaint() {
    let world = World::new();
    world.gem("manpages man/man1").succeeds();
    let show = |page: &str| world.sh(&format!("man --warnings -M man {page}")).succeeds();
    show("gem").prints("gem-install(1)").prints("gem search watershed");
    show("gem-registry-add").prints("--unsigned");
    show("g.gem").prints("extension=");
    let all = world.sh("for page in man/man1/*; do man --warnings -l $page; done").succeeds();
    assert_eq!(all.stderr, "");
}
