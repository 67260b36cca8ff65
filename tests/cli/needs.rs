//! Dependencies that nobody declared.

use crate::package::Package;
use crate::world::World;

#[test]
fn called_addons_come_along_and_missing_modules_are_named() {
    let world = World::new();
    let body = "import yaml_absent, numpy\ngs.run_command(\n  'r.b')\nfor tool in ['r.c', 'v.csv']: pass\n\
                # gs.run_command('r.unused')\ngs.message('r.unused is not needed')";
    world.add(Package::python("addons/r.a", body));
    world.add(
        Package::empty("addons/r.b")
            .file("r.b.sh", "#%module\n#%end\nx=$(r.d -g) && g.region -p # r.unused"),
    );
    for name in ["r.c", "r.d", "r.unused"] {
        world.add(Package::python(&format!("addons/{name}"), ""));
    }
    let alone = world.gem("install addons/r.a --prefix alone").succeeds();
    alone
        .says("r.a calls r.b, which is not installed")
        .says("lacks: yaml_absent (its distribution's name is a guess)\n")
        .says("`gem rebuild r.a --with-python-deps --prefix ");
    world.gem("install r.a --from addons --no-deps --prefix without").succeeds().says("--no-deps");
    assert!(!world.path("without/scripts/r.b").exists());

    world.gem("install r.a --from addons").succeeds().prints(", which r.b calls");
    let names: Vec<String> = world.installed().iter().map(|line| line[..3].to_owned()).collect();
    assert_eq!(names, ["r.a", "r.b", "r.c", "r.d"]);
    world.refuses("uninstall r.b", "r.a needs it");
    assert!(!world.prefix("lib").exists());
}

#[test]
fn an_import_that_python_has_withdrawn_is_named() {
    let world = World::new();
    world
        .install(Package::python("r.a", "from gettext import lgettext"))
        .says("gettext.lgettext, which Python 3.11 no longer has");
}
