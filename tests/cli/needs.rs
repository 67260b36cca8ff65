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
        .says("lacks: yaml_absent\n")
        .says("-m pip install yaml_absent");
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
        .says("gettext.lgettext, which GRASS's Python no longer has");
}

/// A world whose pip sees only wheels made here: `terrain_kit`, which needs `small` and numpy.
pub fn world_with_wheels() -> World {
    let world = World::new();
    for (name, file, needs) in [
        ("terrain_kit", "terrain_kit/__init__.py", "Requires-Dist: small\nRequires-Dist: numpy\n"),
        ("small", "small.py", ""),
    ] {
        let info = format!("build/{name}/{name}-1.5.dist-info");
        world.write(
            &format!("build/{name}/{file}"),
            if needs.is_empty() { "word = 'found'" } else { "from small import word" },
        );
        world.write(
            &format!("{info}/METADATA"),
            format!("Metadata-Version: 2.1\nName: {name}\nVersion: 1.5\n{needs}"),
        );
        world.write(
            &format!("{info}/WHEEL"),
            "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        );
        world.write(&format!("{info}/RECORD"), "");
        world.sh(&format!("mkdir -p wheels; cd build/{name}; zip -qr ../../wheels/{name}-1.5-py3-none-any.whl .")).succeeds();
    }
    let wheels = world.path("wheels");
    world
        .env("PIP_NO_INDEX", "1")
        .env("PIP_FIND_LINKS", wheels.to_str().unwrap())
        .env("PIP_CONFIG_FILE", "/dev/null")
}

#[test]
fn with_python_deps_modules_go_into_the_prefix_where_tools_find_them() {
    let world = world_with_wheels();
    let package = Package::python("r.a", "import terrain_kit\nprint(terrain_kit.word)");
    world
        .install(package.file("requirements.txt", "# pinned\r\nTerrain-Kit>=1.2\r\nnumpy\r\n"))
        .says("lacks: Terrain-Kit>=1.2\n");
    world.gem("install r.a --with-python-deps").succeeds();
    assert_eq!(world.installed()[..2], ["python-small 1.5.0", "python-terrain-kit 1.5.0"]);
    world.in_grass("r.a --q").succeeds().prints("found");
    world.sh("test ! -e .local; ! python3 -c 'import small'").succeeds();
    world.gem("install r.a --with-python-deps").succeeds().prints("already installed");

    world.add(Package::python("r.b", "import nowhere_at_all"));
    world.refuses("install r.b --with-python-deps", "nowhere_at_all");
    world.gem("uninstall r.a python-small python-terrain-kit").succeeds();
    assert_eq!(world.files(), [""; 0]);
}
