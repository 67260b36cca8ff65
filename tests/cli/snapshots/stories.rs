//! Each story is told twice, in worlds of its own: as text, and with `--json`.

use super::{pin, world};

fn with_json(lines: &str) -> String {
    let line = |line: &str| match line.trim().strip_prefix("gem ") {
        Some(words) => format!("gem --json {words}\n"),
        None => format!("{line}\n"),
    };
    lines.lines().map(line).collect()
}

macro_rules! story {
    ($name:ident, $lines:literal) => {
        mod $name {
            use super::*;

            #[test]
            fn text() {
                pin(concat!(stringify!($name), ".text"), &world(), $lines);
            }

            #[test]
            fn json() {
                pin(concat!(stringify!($name), ".json"), &world(), &with_json($lines));
            }
        }
    };
}

story!(
    installing_from_folders_and_archives,
    "gem query
    gem query ./Terrain-1
    gem install ./Base-1 --dry-run
    gem install ./Base-1
    gem install ./Base-1
    gem install ./Base-1 --force --quiet
    + gem pack Terrain-1 -o terrain.tar.gz
    gem install terrain.tar.gz --verbose
    gem install ./r.depth
    gem query
    gem query Terrain --verbose
    gem query r.depth
    gem query --owner r.terrain
    gem query --owner .grass8/addons/bin/r.base
    gem details Terrain
    gem license Terrain
    gem license Base
    gem run r.terrain depth=3
    gem env
    gem env --shell fish
    gem uninstall r.depth --dry-run --verbose
    gem uninstall Terrain Base"
);

story!(
    following_a_registry,
    "+ gem keygen lab.key --no-password; gem publish Base-1 Terrain-1 --to www --key lab.key
    gem registry list
    gem registry add lab www --key lab.pub
    gem registry list
    gem search --from lab
    gem query Terrain
    gem install Terrain
    gem query --tree
    gem query --outdated
    + gem publish Terrain-2 --to www --key lab.key
    gem registry update
    gem pin Terrain
    gem query --outdated
    gem upgrade
    gem unpin Terrain
    gem upgrade --dry-run
    gem upgrade
    gem rollback --dry-run
    gem rollback
    gem uninstall Terrain
    gem autoremove --dry-run
    gem autoremove
    gem autoremove
    gem history
    gem history --forget
    gem rollback
    gem registry remove lab"
);

story!(
    taking_addons_from_a_collection,
    "gem search flow --from official
    gem search nothing-like-it
    gem install r.flow.b --no-deps --dry-run
    gem install r.flow.b
    gem query --tree
    gem query r.flow.a
    + cd official; echo '# newer' >> src/raster/r.flow.a/r.flow.a.py; git commit -qam second
    gem registry update official
    gem query --outdated
    gem upgrade r.flow.a
    gem uninstall r.flow.a
    gem install r.flow.a --from official/src --prefix other"
);

story!(
    reproducing_a_prefix,
    "+ gem install ./Base-1 ./Terrain-1; gem pin Base
    gem lock --dry-run
    gem lock
    gem sync
    + gem install ./Terrain-2 ./r.depth
    gem sync --dry-run
    gem sync
    gem sync gem.lock --prefix other
    gem sync absent.lock
    + echo changed > Base-1/info
    gem sync --prefix third"
);

story!(
    looking_after_a_prefix,
    "+ gem install ./Base-1 ./Terrain-1
    gem doctor
    + cd .grass8/addons; rm bin/r.base modules.xml; echo '# mine' >> bin/r.terrain; touch bin/r.stray
    gem doctor
    gem doctor --fix
    gem doctor --fix --force
    gem restore
    + rm .grass8/addons/etc/gem/extensions.db
    gem query
    gem doctor --fix
    gem cache
    gem cache prune --days 7
    gem cache clean --dry-run
    gem cache clean
    gem cache show"
);

story!(
    rebuilding_after_a_grass_upgrade,
    r#"+ G=$(grass --config path); mkdir older; cd older; ln -s $G/* .; rm include; cp -rL $G/include .
    + sed -i '/GRASS_HEADERS_VERSION/s/".*"/"older"/' older/include/grass/version.h
    + gem new r.count --lang c; gem install ./r.count ./Base-1 --grass older
    gem query
    gem rebuild --dry-run
    gem rebuild
    gem rebuild
    gem rebuild Base"#
);

story!(
    writing_and_publishing_a_package,
    "gem new r.mine --lang python
    gem new r.mine --lang python
    gem new Mine --lang c --dry-run
    gem test ./r.depth
    gem test ./r.broken
    gem pack ./r.depth
    gem pack ./r.depth --prebuilt --output built.tar.gz
    gem clean ./r.depth
    + mkdir r.depth/OBJ.any; touch r.depth/OBJ.any/main.o
    gem clean ./r.depth
    gem keygen lab.key --no-password
    gem publish r.depth-1.2.0.tar.gz Base-1 --to www --key lab.key --dry-run
    gem publish r.depth-1.2.0.tar.gz Base-1 --to www --key lab.key
    gem publish Base-1 --to www --key lab.key
    gem publish --to www --key lab.key --withdraw Base@1 --expires 30
    + echo changed > Base-1/info
    gem publish Base-1 --to www --key lab.key --expires never
    gem manpages man"
);

story!(
    running_into_trouble,
    "gem install r.flow.c
    gem install ./absent
    gem install ./Terrain-1
    gem install ./Terrain-1 --force
    gem install ./Base-1
    gem install ./Rival-1
    gem uninstall Base
    gem uninstall Terain
    gem query Terain
    gem query --owner r.unknown
    gem pin Unknown
    gem upgrade Unknown
    gem run r.unknown
    gem registry remove unknown
    gem registry add lab absent --unsigned
    gem install ./Hooked-1
    gem install ./Hooked-1 --no-hooks
    gem install ./r.broken
    gem install ./r.unbuilt ./r.depth
    gem install ./r.unbuilt ./r.depth --keep-going
    gem uninstall Base --force
    + echo mine > .grass8/addons/bin/r.base
    gem install ./Base-1
    gem install ./Base-1 --force"
);
