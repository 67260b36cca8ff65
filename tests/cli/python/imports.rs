//! Which imports count as needs.

use crate::package::{Package, makefile};
use crate::world::World;

/// What `gem query` lists as the needs of a script, in alphabetical order.
fn needs(world: &World, package: Package) -> String {
    let found = world.gem(&format!("query ./{} --json", world.add(package))).succeeds().json();
    let mut names: Vec<&str> =
        found["python"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()).collect();
    names.sort_by_key(|name| name.to_lowercase());
    names.join(" ")
}

#[test]
fn an_import_is_a_need_unless_the_script_can_do_without() {
    let world = World::new();
    for (body, expected) in [
        (
            "'''\nimport text\n'''\nimport aa.b as c, dd  # import comment\nfrom . import near\nfrom ff.f import (g,\n h)",
            "aa dd ff",
        ),
        ("import getpass, hashlib, msvcrt, win32api, _thread, grass.pygrass.modules", ""),
        ("import sklearn.svm, cv2", "opencv-python scikit-learn"),
        (
            "from google.cloud import storage\nfrom mpl_toolkits.basemap import Basemap",
            "basemap google-cloud-storage",
        ),
        ("def work():\n  import aa\nclass B:\n  def f(self): import bb", "aa bb"),
        ("try:\n  import aa\nexcept ImportError:\n  aa = None", ""),
        ("try:\n  import aa\nexcept (OSError, ImportError):\n  gs.error('slower')", ""),
        ("try:\n  import aa\nexcept ImportError:\n  gs.fatal('no')", "aa"),
        ("try:\n  import aa\nexcept Exception as e:\n  print(e)\n  raise", "aa"),
        ("def die(m):\n  sys.exit(m)\ntry:\n  import aa\nexcept:\n  die('no')", "aa"),
        ("def main():\n  try:\n    import aa\n  except ImportError:\n    return 1", "aa"),
        (
            "try:\n  import aa\nexcept ValueError:\n  pass\ntry:\n  import bb\nfinally:\n  pass",
            "aa bb",
        ),
        (
            "try:\n  import aa\nexcept ImportError:\n  ok = False\ndef main():\n  if not ok: gs.fatal('no')",
            "aa",
        ),
        (
            "try:\n  import aa\nexcept ImportError:\n  ok = False\nif flags['p'] and not ok: gs.fatal('no')",
            "",
        ),
        ("try:\n  import aa\nexcept ImportError:\n  ok = False\nif ok:\n  import aa.more", ""),
        ("try:\n  import aa\nexcept ImportError:\n  import json as aa", ""),
        ("try:\n  import json\nexcept ImportError:\n  import aa", ""),
        ("try:\n  from osgeo import gdal\nexcept ImportError:\n  import gdal", "GDAL"),
        ("def load():\n  import aa\ntry:\n  load()\nexcept ImportError:\n  pass", ""),
        ("with contextlib.suppress(ImportError):\n  import aa", ""),
        ("if importlib.util.find_spec('aa'):\n  import aa", ""),
        ("if typing.TYPE_CHECKING:\n  import aa\nelse:\n  import bb", "bb"),
        (
            "if sys.platform.startswith('win') or os.name == 'nt':\n  import aa\nelif platform.system() == 'Linux':\n  import bb\nelse:\n  import cc",
            "bb",
        ),
        (
            "if sys.version_info[0] == 2:\n  import aa\nelif sys.version_info >= (3,):\n  import bb",
            "bb",
        ),
        (
            "importlib.import_module('aa.b')\n__import__('bb')\nimport_module(name='cc')\nimport_module(unknown)",
            "aa bb cc",
        ),
        ("def f():\n  for name in NAMES: import_module(name)\nNAMES = ('aa', 'bb')", "aa bb"),
        ("def need(name):\n  return importlib.import_module(name)\nneed('aa')\nprint('bb')", "aa"),
        (
            "def maybe(name):\n  try:\n    return __import__(name)\n  except ImportError:\n    return None\nmaybe('aa')",
            "",
        ),
        ("sys.path.append(gs.utils.get_lib_path('r.other'))\nimport other_lib, yaml", "PyYAML"),
        (
            "print 'Python 2'\nimport aa\nmatch x:\n  case 1: import bb\nf'{x[\"k\"]!r}'; import cc",
            "aa bb cc",
        ),
    ] {
        assert_eq!(needs(&world, Package::python("r.a", body)), expected, "{body}");
    }
}

#[test]
fn a_librarys_imports_count_as_much_as_the_library_does() {
    let world = World::new();
    let body = "gs.utils.set_path('r.a')\nimport used, direct\ntry:\n  import tried\nexcept ImportError:\n  tried = None";
    let package = Package::python("r.a", body)
        .file("Makefile", makefile("r.a", "ETCFILES = used inner tried unused", "Script", "script"))
        .file("used.py", "import inner\nif __name__ == '__main__':\n  import for_demo")
        .file("inner.py", "import deep, yaml")
        .file("tried.py", "import for_speed")
        .file("unused.py", "import forgotten")
        .file("examples/yaml.py", "import for_example");
    assert_eq!(needs(&world, package), "deep direct PyYAML");
}

#[test]
fn optional_modules_and_those_of_other_pythons_are_never_faults() {
    let world = World::new();
    let body = "try:\n  import tensorflow\nexcept ImportError:\n  gs.verbose('no plots')\ndef plot(): tensorflow.run()\n\
        import sys\nif sys.version_info < (3, 8):\n  import backport\n\
        try:\n  import numpy\nexcept ImportError:\n  import fallback\n\
        try:\n  from grass.tools import Tools\nexcept ImportError:\n  Tools = None";
    let run = world.install(Package::python("r.a", body)).says("r.a can also use tensorflow");
    assert!(!run.stderr.contains("warning"), "{run:?}");
    world.gem("doctor").succeeds();
}

#[test]
fn what_pip_cannot_supply_is_reported_by_its_cause() {
    let world = World::new();
    world.sh("python3 -m venv --without-pip venv").succeeds();
    for (body, cause) in [
        (
            "from grass.tools import Tools",
            "needs a newer GRASS: it uses grass.tools, which GRASS 8.5 has and 8.2.1 lacks",
        ),
        ("from grass import experimental", "it uses grass.experimental, which GRASS 8.4 has"),
        ("from grass.script import run_command, MaskManager", "it uses grass.script.MaskManager"),
        ("def work():\n  with gs.RegionManager(): pass", "it uses grass.script.RegionManager"),
        (
            "from grass.script.core import invented",
            "imports grass.script.core.invented, which GRASS 8.2.1 lacks",
        ),
        ("import urllib2", "imports urllib2, which only Python 2 has"),
        ("import annotationlib", "needs a newer Python than 3.11"),
        ("from collections import Mapping", "collections.Mapping, which Python 3.11 no longer has"),
        ("from osgeo import gdal", "the system has it, so use a virtual environment"),
    ] {
        world.add(Package::python("r.a", body));
        let run = world
            .sh("VIRTUAL_ENV=$HOME/venv $GEM install ./r.a --with-python-deps --dry-run")
            .succeeds()
            .says(cause);
        assert_eq!(run.stderr.lines().count(), 1, "{run:?}");
    }
}

#[test]
fn every_import_in_grasss_own_scripts_is_found_in_grass() {
    let world = World::new();
    let script = "mkdir all; for f in $(grep -l '^#!.*python' $(grass --config path)/scripts/*); do cp $f all/${f##*/}.py; done";
    let run = world.sh(&format!("{script}; $GEM install ./all --dry-run")).succeeds();
    assert!(!run.stderr.contains("GRASS 8.2.1 lacks") && !run.stderr.contains("guess"), "{run:?}");
}

#[test]
fn very_deep_source_is_read_without_a_crash() {
    let world = World::new();
    for deep in
        ["-".repeat(300_000) + "1", "a".to_owned() + &".b()".repeat(50_000), "[".repeat(100_000)]
    {
        assert_eq!(needs(&world, Package::python("r.a", &format!("import aa\nx = {deep}"))), "aa");
    }
}
