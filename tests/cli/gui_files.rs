//! What gem writes into the GUI's settings, read by the GUI's own code with no window.

use crate::package::Package;
use crate::views::{CACHE, write_own_toolboxes};
use crate::world::World;

/// Loads the menu and the tool tree as a start of the GUI does, and prints their handlers.
const START: &str = r#"
import os, sys, xml.etree.ElementTree as tree
gui = os.environ["GISBASE"] + "/gui/wxpython"
sys.path.insert(0, gui)
import grass.script as gs
gs.set_raise_on_error(True)
from core import toolboxes
for root, cache in [("main_menu.xml", "menudata.xml"), ("module_tree.xml", "module_tree_menudata.xml")]:
    menu = tree.parse(toolboxes.getMenudataFile(root, cache, f"{gui}/xml/{cache}"))
    toolboxes.expandAddons(menu)
    print(root, *(label.text for label in menu.findall("menubar/menu/label")))
    print(*(f"<{handler.text}>" for handler in menu.iter("handler")))
print(*toolboxes.getMessages(), file=sys.stderr, end="")
"#;

/// Two starts, since the first may leave a cache that stops the second. Gives what they print.
#[track_caller]
pub fn starts_quietly(world: &World) -> String {
    world.write("start.py", START);
    let script = "for _ in 1 2; do python3 -B start.py 2>>said; done; cat said >&2; test ! -s said";
    world.in_grass(script).succeeds().stdout
}

/// A GRASS in the folder `old`, whose menu has two handlers that the real one lacks.
fn add_other_grass(world: &World) {
    let script = "G=$(grass --config path); mkdir -p old/gui/wxpython; ln -s $G/{bin,etc,lib,scripts,include} old
        cp -r $G/gui/wxpython/xml old/gui/wxpython
        sed -i 's/>OnPreferences</>OnGone</; s/>OnMapCalculator</>OnGoneToo</' old/gui/wxpython/xml/*.xml";
    world.sh(script).succeeds();
}

#[test]
fn the_gui_has_no_complaint_after_an_install_or_after_losing_its_cache() {
    let world = World::new();
    world.install(Package::python("r.a", ""));
    assert_eq!(starts_quietly(&world).matches("&Xtns &Help").count(), 2);
    std::fs::remove_file(world.path(CACHE)).unwrap();
    assert!(starts_quietly(&world).contains("&Temporal &Help"));
    world.gem("restore").succeeds();
    assert!(starts_quietly(&world).contains("&Xtns"));
}

#[test]
fn a_menu_for_another_grass_is_safe_beside_it_and_dropped_when_it_is_gone() {
    for has_own in [false, true] {
        let world = World::new();
        add_other_grass(&world);
        if has_own {
            world.write(".grass8/toolboxes/toolboxes.xml", "<toolboxes></toolboxes>");
        }
        let folder = world.add(Package::python("r.a", ""));
        world.gem(&format!("--grass old install {folder}")).succeeds();
        let beside = starts_quietly(&world);
        assert!(beside.contains("&Xtns") && !beside.contains("<OnGone"), "{beside}");
        assert!(beside.contains("getattr(self.parent, 'OnGone'"), "{beside}");

        world.sh("rm -r old").succeeds();
        assert!(!world.path(CACHE).exists());
        if !has_own {
            assert!(!starts_quietly(&world).contains("OnGone"));
        }
        world.gem("restore").succeeds();
        assert!(starts_quietly(&world).contains("&Xtns"));
    }
}

#[test]
fn a_tool_tree_of_the_users_own_does_not_turn_fatal() {
    let world = World::new();
    let own = "<toolbox name=\"Mine\"><label>Mine</label><items/></toolbox>";
    world.write(".grass8/toolboxes/module_tree.xml", own);
    starts_quietly(&world);
    world.install(Package::python("r.a", ""));
    starts_quietly(&world);
    world.gem("uninstall r.a").succeeds();
    starts_quietly(&world);
    assert_eq!(world.read(".grass8/toolboxes/module_tree.xml"), own);
}

#[test]
fn an_edit_of_either_file_and_a_lost_cache_do_not_stop_the_gui() {
    for file in ["main_menu.xml", "toolboxes.xml"] {
        let world = World::new();
        write_own_toolboxes(&world);
        world
            .sh("sed -i 's/<subtoolbox name=\"File\"\\/>//' .grass8/toolboxes/main_menu.xml")
            .succeeds();
        world.install(Package::python("r.a", ""));
        world.sh(&format!("touch .grass8/toolboxes/{file}; rm {CACHE}")).succeeds();
        starts_quietly(&world);
    }
}

#[test]
fn the_first_releases_menus_are_repaired_by_the_next_change_and_by_restore() {
    let as_released = "cd .grass8/toolboxes; rm -f *menudata.xml module_tree.xml; : > module_tree_menudata.xml
        { echo '<!-- gem: written from main_menu.xml and toolboxes.xml -->'
          sed s/OnPreferences/OnGone/ $(grass --config path)/gui/wxpython/xml/menudata.xml; } > menudata.xml
        touch -d '+11 years' menudata.xml";
    let world = World::new();
    world.install(Package::python("r.a", ""));
    world.add(Package::python("r.b", ""));
    for command in ["restore", "install r.b", "pin r.a", "uninstall r.b", "doctor --fix"] {
        world.sh(as_released).succeeds();
        world.gem("doctor").fails_with("gem doctor --fix");
        world.gem(command).succeeds();
        let shown = starts_quietly(&world);
        assert!(shown.contains("&Xtns") && !shown.contains("OnGone"), "{command}");
    }
}

#[test]
fn odd_menu_entries_upset_no_reader() {
    let world = World::new();
    let entries = "[\u{ffff}]\n\u{ffff};execute r.odd\nQuote;execute r.odd text=\"open\nName;execute r.\"x\n[Empty]\n-\n";
    world.install(Package::new("Odd", "1").file("entries-gisman", entries));
    let cache = world.read(CACHE);
    assert!(cache.contains("<command>r.odd text=open</command>") && !cache.contains("<label></"));
    assert!(!cache.contains("<label>Empty<"));
    std::fs::remove_file(world.path(CACHE)).unwrap();
    starts_quietly(&world);
}

#[test]
fn menus_that_are_indented_as_in_grass_8_5_give_the_same_files() {
    let world = World::new();
    add_other_grass(&world);
    world.sh("sed -i -E 's|^( *</)|  \\1|' old/gui/wxpython/xml/menudata.xml").succeeds();
    let folder = world.add(Package::python("r.a", ""));
    world.gem(&format!("--grass old install {folder}")).succeeds();
    std::fs::remove_file(world.path(CACHE)).unwrap();
    starts_quietly(&world);
}
