use std::fs;

use crate::package::{Package, shell_tool};
use crate::world::World;

pub const CACHE: &str = ".grass8/toolboxes/menudata.xml";

/// Each entry of a menu cache as `Menu > Label = command`.
fn entries(xml: &str) -> Vec<String> {
    let document = grass_kit::xml::parse(xml).unwrap();
    let text = |node: grass_kit::xml::Node<'_, '_>, tag: &str| {
        node.children()
            .find(|child| child.has_tag_name(tag))
            .and_then(|child| child.text())
            .unwrap_or("")
            .trim()
            .to_owned()
    };
    let items = document
        .descendants()
        .filter(|node| node.has_tag_name("menuitem") || node.has_tag_name("separator"));
    items
        .map(|item| {
            let mut path: Vec<String> = item
                .ancestors()
                .filter(|n| n.has_tag_name("menu"))
                .map(|n| text(n, "label"))
                .collect();
            path.reverse();
            let rest = ["handler", "shortcut", "id", "icon"].map(|tag| text(item, tag)).join(" ");
            format!(
                "{} > {} = {} | {rest}",
                path.join(" > "),
                text(item, "label"),
                text(item, "command")
            )
        })
        .collect()
}

fn xtns(world: &World) -> Vec<String> {
    let ours = entries(&world.read(CACHE)).into_iter();
    ours.filter_map(|entry| Some(entry.strip_prefix("&Xtns > ")?.split(" |").next()?.to_owned()))
        .collect()
}

#[test]
fn the_menu_comes_from_either_entries_file_or_else_from_the_tools() {
    let world = World::new();
    world.install(Package::new("Plain", "1"));
    world.install(Package::new("Flat", "1").file(
        "entries-gisman",
        "# menu\n[A flat one]\nRun it;execute r.flat\n-\nList;term g.list type=raster\n",
    ));
    world.install(Package::new("Nested", "1").file(
        "entries-gisman2",
        "cascad \"Z nested\" {} \"\" $tmenu {\n {cascad \"Inner #1\" {} \"\" $tmenu { # starts { here\n\
         {command \"Go {on}\" {} \"help\" {} -command { execute r.nested }} # an entry\n {separator}}\n}\n\
         {command \"Shell\" {} \"\" {} -command {$execom g.region }}\n}\n",
    ));
    let expected = [
        "A flat one > Run it = r.flat",
        "A flat one >  = ",
        "A flat one > List = g.list type=raster",
        "Plain > r.plain = r.plain",
        "Z nested > Inner #1 > Go {on} = r.nested",
        "Z nested > Inner #1 >  = ",
        "Z nested > Shell = g.region",
    ];
    assert_eq!(xtns(&world), expected);
}

#[test]
fn grasses_own_menus_stay_entry_for_entry() {
    // With a toolbox file of the user's, gem expands the menus itself.
    for has_own in [false, true] {
        let world = World::new();
        if has_own {
            world.write(".grass8/toolboxes/toolboxes.xml", "<toolboxes></toolboxes>");
        }
        world.install(Package::new("Terrain", "1"));
        let stock =
            world.sh("cat $(grass --config path)/gui/wxpython/xml/menudata.xml").succeeds().stdout;
        // Later versions lack this handler, and open v.clean's ordinary dialog.
        let stock = stock.replace("OnVectorCleaning", "OnMenuCmd");
        let (xtns, others): (Vec<_>, Vec<_>) =
            entries(&world.read(CACHE)).into_iter().partition(|entry| entry.starts_with("&Xtns"));
        assert_eq!((xtns.len(), others), (1, entries(&stock)));
    }
}

#[test]
fn removing_the_last_package_removes_all_gui_settings() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    world.install(Package::new("Other", "1"));
    world.gem("uninstall Terrain").succeeds();
    assert_eq!(xtns(&world), ["Other > r.other = r.other"]);
    world.gem("uninstall Other").succeeds();
    assert!(!world.path(".grass8/toolboxes").exists());
}

pub fn write_own_toolboxes(world: &World) -> [(&'static str, &'static str); 2] {
    let files = [
        (
            ".grass8/toolboxes/toolboxes.xml",
            "<?xml version=\"1.0\"?>\r\n<!-- mine -->\r\n<toolboxes><toolbox name=\"Mine\"><label>Mine</label><items>\
             <module-item name=\"r.info\"><label>About</label></module-item></items></toolbox></toolboxes>\r\n",
        ),
        (
            ".grass8/toolboxes/main_menu.xml",
            "<toolbox name=\"Main\"><label>Main</label><items><subtoolbox name=\"File\"/><subtoolbox name=\"Mine\"/></items></toolbox>",
        ),
    ];
    files.iter().for_each(|(path, text)| world.write(path, text));
    files
}

#[test]
fn the_users_own_toolboxes_stay_and_come_back_byte_for_byte() {
    let world = World::new();
    let files = write_own_toolboxes(&world);
    world.install(Package::new("Terrain", "1"));
    assert!(
        entries(&world.read(CACHE)).iter().any(|entry| entry.starts_with("Mine > About = r.info"))
    );
    assert_eq!(xtns(&world).len(), 1);
    world.gem("uninstall Terrain").succeeds();
    files.iter().for_each(|(path, text)| assert_eq!(world.read(path), *text));
    assert!(!world.path(CACHE).exists());
}

#[test]
fn a_toolbox_added_to_gems_own_file_outlives_the_last_package() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    let path = ".grass8/toolboxes/toolboxes.xml";
    world.write(
        path,
        world.read(path).replace("<toolboxes>", "<toolboxes><toolbox name=\"Later\"/>"),
    );
    world.gem("uninstall Terrain").succeeds();
    assert!(world.read(path).contains("Later") && !world.read(path).contains("gem"));
}

#[test]
fn a_broken_toolbox_file_is_left_alone() {
    let world = World::new();
    world.write(".grass8/toolboxes/toolboxes.xml", "<toolboxes><oops>");
    world.install(Package::new("Terrain", "1")).says("toolboxes.xml is not valid XML");
    assert_eq!(world.read(".grass8/toolboxes/toolboxes.xml"), "<toolboxes><oops>");
    assert!(!world.path(CACHE).exists());
}

#[test]
fn only_the_prefix_that_grass_uses_gets_menus() {
    let world = World::new();
    let folder = world.add(Package::new("Terrain", "1"));
    world
        .gem(&format!("install {folder} --prefix other"))
        .succeeds()
        .says("export GRASS_ADDON_BASE=");
    assert!(
        world.read("other/modules.xml").contains("r.terrain") && !world.path(".grass8").exists()
    );
    let base = world.path("other").display().to_string();
    let world = world.env("GRASS_ADDON_BASE", &base);
    world.gem("restore").succeeds();
    assert_eq!(xtns(&world).len(), 1);
}

#[test]
fn entries_of_others_stay_in_grasses_lists_even_when_g_extension_broke_them() {
    let world = World::new();
    let theirs = "<addons version=\"8\">\n<task name=\"r.theirs\">\n<description>Cut & fill</description>\n\
                  <keywords>raster</keywords>\n<libgis revision=\"1\" />\n</task>\n</addons>\n";
    world.write(".grass8/addons/modules.xml", theirs);
    world.install(Package::new("Terrain", "1")).says("modules.xml was damaged");
    assert_eq!(world.read(world.prefix("modules.xml.damaged")), theirs);
    assert_eq!(world.in_grass("g.extension -a").succeeds().stdout, "r.theirs\nr.terrain\n");
    world.gem("uninstall Terrain").succeeds();
    assert_eq!(
        world.in_grass("g.extension -ag").succeeds().stdout.lines().nth(1),
        Some("description=Cut & fill")
    );
}

#[test]
fn text_stays_text_in_xml_html_man_page_and_menu() {
    let world = World::new();
    let text = "Cut & fill <depth> \u{2013} 100%";
    let package = Package::new("Cut", "1")
        .file("description", text)
        .binary("bin/r.cut", shell_tool(text, "x"));
    world.install(package.file("entries-gisman", format!("[Cut]\n{text};execute r.cut")));
    world.gem("query").prints(text);
    world
        .in_grass("g.extension -ag; LC_ALL=C.UTF-8 man r.cut")
        .succeeds()
        .prints("description=Cut \u{ff06} fill \u{ff1c}depth\u{ff1e} \u{2013} 100%")
        .prints(&format!("r.cut - {text}"));
    for page in ["r.cut.html", "index.html"] {
        assert!(
            world
                .read(world.prefix("docs/html").join(page))
                .contains("Cut &amp; fill &lt;depth&gt; \u{2013}")
        );
    }
    assert_eq!(xtns(&world), [format!("Cut > {} = r.cut", text.replace('&', "&&"))]);
}

#[test]
fn a_manual_joins_the_interface_with_html_or_markdown_and_keeps_its_images_apart() {
    let world = World::new();
    let html = "<h2>DESCRIPTION</h2>In HTML. <IMG SRC=plot.png> See <a href=\"r.info.html#notes\">r.info</a>.";
    world.install(Package::new("One", "1").file("r.one.html", html).file("plot.png", "one"));
    let markdown =
        "## DESCRIPTION\n\nIn *Markdown*. ![a plot](plot.png)\n\n```\n.r.two depth=\\3\n```\n";
    world.install(
        Package::new("Two", "1").file("doc/r.two.md", markdown).file("doc/plot.png", "two"),
    );
    let page = |name: &str| world.read(world.prefix("docs/html").join(name));
    for part in [
        "<b>depth</b>=<em>float</em>",
        "How deep",
        "SRC=One/plot.png",
        "/docs/html/r.info.html#notes",
    ] {
        assert!(page("r.one.html").contains(part), "{part}");
    }
    assert!(page("r.two.html").contains("<em>Markdown</em>. <img src=\"Two/doc/plot.png\""));
    assert_eq!([page("One/plot.png"), page("Two/doc/plot.png")], ["one", "two"]);
    assert!(
        page("index.html").contains("href=\"r.one.html\"")
            && page("index.html").contains("About Two")
    );
    let man = world.sh("eval \"$($GEM env)\"; man --warnings r.two").succeeds();
    assert_eq!(
        man.prints("Default: 2").prints("In Markdown").prints(".r.two depth=\\3").stderr,
        ""
    );
}

#[test]
fn a_tool_that_grass_hides_gets_a_second_name() {
    let world = World::new();
    world.install(Package::new("Info", "1")).prints("inside GRASS this one is r.info.gem");
    assert_eq!(xtns(&world), ["Info > r.info = r.info.gem"]);
    world.in_grass("r.info.gem a; $GEM run r.info b").succeeds().prints("Info 1 a\nInfo 1 b");
}

#[test]
fn restore_writes_every_view_again() {
    let world = World::new();
    world.install(Package::new("Terrain", "1"));
    let before = world.snapshot();
    fs::remove_file(world.path(CACHE)).unwrap();
    world.write(CACHE, "");
    for view in
        ["modules.xml", "extensions.xml", "docs/html/index.html", "../toolboxes/main_menu.xml"]
    {
        fs::remove_file(world.prefix(view)).unwrap();
    }
    world.gem("-r").succeeds();
    assert_eq!(world.snapshot(), before);
}
