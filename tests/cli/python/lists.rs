//! requirements.txt and pyproject.toml.

use super::{Wheel, addon, world};
use crate::package::Package;

#[test]
fn markers_extras_and_included_lists_are_followed() {
    let world = world();
    Wheel::new("kit", "1.0")
        .field("Provides-Extra: fast")
        .requires("speed; extra == 'fast'")
        .requires("docs; extra == 'docs'")
        .install_for_user(&world);
    ["speed", "more"].into_iter().for_each(|name| Wheel::new(name, "1.0").publish(&world));
    let list = "Kit[fast] >= 1  # ours\nwindows-only; sys_platform == 'win32'\nold ; python_version < '3.8'\n-r lists/more.txt\n";
    world
        .install(
            addon("r.a", "kit", list)
                .file("lists/more.txt", "-r ../requirements.txt\nmore \\\n ==1.0"),
        )
        .says("lacks: Kit[fast] >= 1, more ==1.0\n");
    world
        .sh("$GEM install ./r.a --with-python-deps; $GEM doctor")
        .succeeds()
        .prints("python more 1.0, speed 1.0\n");
}

#[test]
fn a_line_that_cannot_be_used_is_named() {
    let world = world();
    let list = "numpy=1.2\nkit-\nkit[a-]\n./vendor/kit\n--pre\n-r gone.txt\nkit==99999999999999999999999\ngood";
    world
        .install(addon("r.a", "os", list).file("pyproject.toml", "\n[project"))
        .says("r.a: requirements.txt, line 1: the requirement `numpy=1.2` is ignored")
        .says("line 3: the requirement `kit[a-]` is ignored: a name must end")
        .says("`./vendor/kit` is ignored: write it as NAME @ ADDRESS")
        .says("line 5: `--pre` is ignored")
        .says("gone.txt is not in the package")
        .says("pyproject.toml is ignored: line 2")
        .says("lacks: good\n");
}

#[test]
fn pyproject_gives_needed_and_optional_requirements_and_pythons_version() {
    let world = world();
    let project = "[project]\nname = 'r-a'\nrequires-python = '>=3.30'\ndependencies = ['kit>=1', 'other; os_name == \"nt\"']\n\
        [project.optional-dependencies]\nplots = ['plotter', 'vital']\nall = ['r-a[plots]']\n[dependency-groups]\ndev = ['linter']";
    world
        .install(
            Package::python("r.a", "import vital\ndef plot():\n  import plotter")
                .file("pyproject.toml", project),
        )
        .says("lacks: kit>=1, vital\n")
        .says("needs python>=3.30, and this is Python 3.11");
}

#[test]
fn poetrys_ranges_become_pips() {
    let world = world();
    let project = "[tool.poetry.dependencies]\npython = '^3.8'\na = '^0.2.1'\nb = '~1.4'\nc = '*'\nd = '2.0'\n\
        e = { version = '>= 1, < 3', extras = ['x'], python = '<3.12' }\nf = { version = '1', optional = true }";
    world.add(Package::python("r.a", "").file("pyproject.toml", project));
    let expected =
        ["a>=0.2.1,<0.3", "b>=1.4,<1.5", "c", "d==2.0", "e[x]>=1,<3 ; python_version < '3.12'"];
    assert_eq!(
        world.gem("query ./r.a --json").succeeds().json()["python"],
        serde_json::json!(expected)
    );
}

#[test]
fn a_listed_module_and_another_version_of_gdal_are_explained() {
    let world = world();
    Wheel::of("scikit-image", "skimage", "1.0").publish(&world);
    world.add(addon("r.a", "skimage", "skimage\nogr\nGDAL==99.0"));
    world
        .gem("install ./r.a --with-python-deps")
        .succeeds()
        .says("`skimage` names a module, so gem takes its distribution, scikit-image")
        .says("asks for GDAL==99.0, and gets the gdal 3.")
        .prints("python scikit-image 1.0\n");
    world.gem("doctor").succeeds();
}
