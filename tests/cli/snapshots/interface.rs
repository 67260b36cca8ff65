//! Commands, flags, and all their other spellings.

use super::{pin, world};

const COMMANDS: &str = "install, uninstall, query, details, license, search, upgrade, pin, unpin, \
    autoremove, history, rollback, lock, sync, registry, registry add, registry remove, \
    registry list, registry update, rebuild, doctor, cache, cache show, cache prune, cache clean, \
    run, env, restore, new, test, pack, publish, keygen, clean, completions, manpages";

#[test]
fn a_user_reads_the_help_of_every_command() {
    let world = world();
    let mut lines = "gem --help\ngem --version\ngem -V\ngem\ngrass-gem help pin\n".to_owned();
    lines += "diff <(gem --help) <(gem -h)\ndiff <(gem --help) <(gem help)\n";
    for command in COMMANDS.split(", ") {
        lines += &format!(
            "gem {command} --help
            diff <(gem {command} --help) <(gem help {command}) && diff <(gem {command} --help) <(gem {command} -h)\n"
        );
    }
    pin("help", &world, &lines);
}

#[test]
fn a_user_types_what_the_help_does_not_show() {
    let lines = "
        gem add ./Base-1
        gem list
        gem list --owns r.base
        gem info Base
        gem show Base
        gem licence Base
        gem update
        gem remove Base
        + gem cache clean
        gem cache info
        gem cache list
        gem cache clear
        gem env --shell bash
        gem env --shell zsh
        gem search flow --from official --include-ignored
        + gem publish Base-1 --to www --unsigned
        gem publish --to www --unsigned --yank Base@1
        gem registry add lab www --allow-unsigned
        gem query --verbose --quiet
        gem query --quiet --verbose";
    pin("aliases", &world(), lines);
}

#[test]
fn a_user_sets_variables() {
    let lines = "
        + gem pack Base-1 -o base.tar.gz
        GRASS_ADDON_BASE=$HOME/shared gem env
        GRASS_GEM_GRASS=nowhere gem install ./Base-1
        GRASS_GEM_GRASS=nowhere gem install ./Base-1 --grass none --prefix bare
        GRASS_GEM_OFFICIAL= gem install r.flow.a
        GRASS_GEM_MAX_BYTES=10 gem install base.tar.gz
        GRASS_GEM_MAX_ENTRIES=1 gem install base.tar.gz
        GRASS_GEM_MAX_SECONDS=soon gem install ./Hooked-1
        GRASS_GEM_KEY_PASSWORD=sesame gem keygen lab.key
        XDG_CACHE_HOME=$HOME/elsewhere gem cache
        GRASS_GEM_COMPLETE=fish gem -- gem un
        + echo 'env | grep -E \"^(GEM_|(UN)?INSTALL_)\" | sort > $HOME/seen' | tee Base-1/post > Base-1/uninstall
        + gem install ./Base-1
        cat seen
        + gem uninstall Base
        cat seen";
    pin("variables", &world(), lines);
}

#[test]
fn a_user_gets_the_usage_wrong() {
    let lines = "
        gem instal Base
        gem install
        gem install Base --frce
        gem query --tree --outdated
        gem query Base --owner r.base
        gem registry add lab www --key lab.pub --unsigned
        gem publish Base-1
        gem publish --to www --key lab.key --unsigned
        gem new r.x --lang perl
        gem cache prune --days many
        gem --json uninstall";
    pin("usage", &world(), lines);
}

#[test]
fn a_user_sets_up_a_shell() {
    let lines = "gem completions bash\ngem completions ZSH\ngem completions fish";
    pin("completions", &world(), lines);
}

#[test]
fn a_user_of_grass_6_types_gems_flags() {
    let lines = "
        gem -i Base-1
        gem -fi Base-1 -s
        gem -install=Base-1 -force -skip-config -grass=$(grass --config path)
        gem --dry-run -x --with-x -o -lm -C true -m make --install=Terrain-1
        gem --dry-run -config-opts=--with-x -options=-lm -config-cmd=true -make-cmd=make -i Terrain-1
        gem -b other -i Terrain-1
        gem -binary=other -i Terrain-1
        gem -q
        gem -qBase -verbose
        gem -g none -prefix bare --query
        gem --query=Base
        gem -d Terrain-1
        gem -details=Base
        gem -l Terrain-1
        gem --license Base
        gem -t Base-1
        gem --test=Base-1
        gem -c Base-1
        gem -clean=Base-1
        gem -r
        gem --restore
        gem --dry-run --uninstall=Base
        gem -u Base
        gem -version
        diff <(gem -help) <(gem --help)";
    pin("legacy", &world(), lines);
}

#[test]
fn a_user_of_g_extension_types_g_gem() {
    let lines = "
        g.gem --help
        g.gem --interface-description
        g.gem -l
        g.gem -c
        g.gem -g
        g.gem -lt
        g.gem -gt
        g.gem -j
        g.gem -a
        g.gem r.flow.b
        g.gem extension=Base url=Base-1
        g.gem -a
        g.gem -ag
        g.gem -at
        g.gem Base operation=remove
        g.gem Base operation=remove -f
        g.gem -l -c
        g.gem r.unknown";
    pin("g_gem", &world(), lines);
}
