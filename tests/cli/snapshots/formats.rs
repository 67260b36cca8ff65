//! The files that gem writes, which other programs and other releases of gem read.

use super::{pin, pin_text, transcript, with_placeholders, world};

#[test]
fn a_prefix_holds_packages_from_every_kind_of_source() {
    let world = world();
    world
        .sh("gem keygen lab.key --no-password; gem publish Base-1 --to www --key lab.key
            gem publish Rival-1 --to open --unsigned
            gem registry add lab www --key lab.pub; gem registry add open open --unsigned
            gem pack Terrain-1 -o terrain.tar.gz
            gem install terrain.tar.gz ./r.depth r.flow.b; gem pin Base; gem lock")
        .succeeds();
    for (name, lines) in [
        ("lock", "cat gem.lock"),
        ("registries", "cat .config/grass-gem/registries.toml"),
        ("records", "jq . .grass8/addons/etc/gem/records.json"),
        ("files", "cd .grass8; find . ! -type d -printf '%y %p\\n' | sort -k 2"),
        ("addon_xml", "cat .grass8/addons/modules.xml\ncat .grass8/addons/extensions.xml"),
    ] {
        pin(&format!("format_{name}"), &world, lines);
    }

    let database = rusqlite::Connection::open(world.prefix("etc/gem/extensions.db")).unwrap();
    let mut text = String::new();
    for query in [
        "SELECT 'user_version = ' || user_version FROM pragma_user_version",
        "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name",
        "SELECT concat_ws(char(10), name, builder, source, depends, python, flags, tools, menu, texts) \
         FROM packages ORDER BY name",
        "SELECT concat_ws(char(10), number, command, changes, undo) FROM history ORDER BY number",
    ] {
        let mut rows = database.prepare(query).unwrap();
        for row in rows.query_map([], |row| row.get::<_, String>(0)).unwrap() {
            text += &format!("{}\n\n", row.unwrap());
        }
    }
    pin_text("format_database", &with_placeholders(&world, &text));
}

#[test]
fn an_author_publishes_a_registry() {
    let lines = "
        + gem new r.py --lang python; gem new r.c --lang c; gem new Rusty
        find r.py r.c Rusty -name .gem -prune -o -type f -print | sort
        + gem keygen lab.key --no-password; gem pack r.c --prebuilt -o built.tar.gz
        + gem publish Base-1 Terrain-1 Terrain-2 r.depth --to www --key lab.key
        + gem publish built.tar.gz --to www --key lab.key --withdraw Terrain@1 --expires 30
        find www -type f | sort
        cat www/index.json
        cat www/index.json.minisig lab.pub
        tar -tf built.tar.gz | sort";
    pin("format_registry", &world(), lines);
}

/// Lock files hold this checksum. A script's is the same everywhere, so it gets no placeholder.
#[test]
fn a_packages_checksum_stays() {
    pin_text("format_checksum", &transcript(&world(), "gem query ./r.depth --json | jq .checksum"));
}
