//! The script builder.

use crate::package::{Package, makefile, python_tool};
use crate::world::World;

#[test]
fn with_no_build_tools_scripts_install_and_the_rest_names_all_that_is_missing() {
    let world = World::new();
    world.add(Package::python("r.a", "print('a')"));
    world.add(Package::python("r.b", "print('b')"));
    world.add(Package::c("r.c", ""));
    world.sh("zip -qr b.zip r.b").succeeds();
    let world = world.with_only(&["grass"]);
    world.gem("install r.a b.zip").succeeds();
    world.refuses("install r.c", "r.c needs gcc, which is not on PATH");
    world.refuses("install r.c -m make", "needs make, which").says("needs gcc, which");
    world.refuses("install git://127.0.0.1:9/r.d.git", "it needs git, which is not on PATH");
    assert_eq!(world.installed().len(), 2);
}

#[test]
fn a_script_that_never_reaches_the_parser_still_gets_its_manual() {
    let world = World::new();
    let script = python_tool("Cut & fill <depth>", "").replace(
        "import grass",
        "import os\nopen(os.environ['HOME'] + '/marker', 'w')\nraise SystemExit\nimport grass",
    );
    for (folder, more) in [("plain", ""), ("by_make", "EXTRA = 1")] {
        let package =
            Package::empty(folder).file("Makefile", makefile("r.a", more, "Script", "script"));
        world.install(package.file("r.a.py", &script));
        let page = world.read(world.prefix("docs/html/r.a.html"));
        assert!(
            page.contains("Cut &amp; fill &lt;depth&gt;")
                && page.contains("Name of input raster map")
        );
    }
    world.gem("--grass none --prefix alone install plain").succeeds();
    assert!(world.read("alone/docs/man/man1/r.a.1").contains("Cut & fill <depth>"));
    assert!(!world.path("marker").exists());
    world.gem("query r.a").prints("Cut & fill <depth>");
    assert_eq!(world.in_grass("g.extension -ag").succeeds().stdout, "");
}

#[test]
fn any_shebang_line_ends_and_encoding_run_in_grass() {
    let world = World::new();
    let clean = python_tool("Relevé", "print('été')");
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let shell = "#!/opt/old/bin/bash\r\n#%module\r\n#% description: Shell\r\n#%end\r\necho été";
    let scripts: [(&str, Vec<u8>); 7] = [
        ("r.crlf.py", format!("\u{feff}{}", clean.replace('\n', "\r\n").trim_end()).into()),
        ("r.none.py", clean.split_once('\n').unwrap().1.into()),
        ("r.windows.py", clean.replace("/usr/bin/env python", "C:\\Python27\\python.exe").into()),
        ("r.wide.py", utf16),
        ("r.latin.py", latin(&clean)),
        ("r.declared", latin(&clean.replacen('\n', "\r\n# coding: latin-1\r\n", 1))),
        ("r.shell.sh", shell.into()),
    ];
    for (file, content) in &scripts {
        world.write(file, content);
        world.gem(&format!("install {file}")).succeeds();
    }
    let run =
        world.in_grass("for t in crlf none windows wide latin declared shell; do r.$t --q; done");
    assert_eq!(run.succeeds().stdout, "été\n".repeat(7));
}

#[test]
fn libraries_data_and_images_land_where_grass_looks_and_leave_nothing_behind() {
    let world = World::new();
    let body = |tool| format!("gs.utils.set_path('{tool}')\nimport helper\nprint(helper.word)");
    let listed = Package::python("r.listed", &body("r.listed"))
        .file("Makefile", makefile("r.listed", "ETCFILES = helper", "Script", "script"))
        .file("r.listed.html", "<img src=\"map.png\">")
        .file("map.png", "picture");
    let loose =
        Package::empty("download-main").file("r.loose.py", python_tool("Loose", &body("r.loose")));
    world.install(listed.file("helper.py", "word = 'one'"));
    world.install(loose.file("helper.py", "word = 'two'").file("data/table.csv", "1"));
    world.in_grass("r.listed --q; r.loose --q").succeeds().prints("one\ntwo\n");
    for file in
        ["etc/r.loose/data/table.csv", "docs/html/r.listed/map.png", "etc/r.loose/__pycache__"]
    {
        assert!(world.prefix(file).exists(), "{file}");
    }
    world.gem("uninstall r.listed r.loose").succeeds();
    assert_eq!(world.files(), [""; 0]);
    assert!(!world.prefix("etc/r.loose").exists());
}

#[test]
fn grass_s_own_scripts_install_under_new_names() {
    let world = World::new();
    let copy = "mkdir copies; for f in $(grass --config path)/scripts/*; do cp $f copies/${f##*/}.x.py; done; ls copies | wc -l";
    let count: usize = world.sh(copy).succeeds().stdout.trim().parse().unwrap();
    let run = world.sh("$GEM install copies/*").succeeds();
    assert!(count > 100 && !run.stderr.contains("does not describe"), "{run:?}");
    assert_eq!(world.installed().len(), count);
    world.gem("query r.mask.x").prints("Creates a MASK");
    let masked = "g.region n=4 s=0 w=0 e=1 res=1; r.mapcalc 'a = row()'; r.mask.x a maskcats=2; r.univar -g a";
    world.in_grass(masked).succeeds().prints("n=1\n");
}

#[test]
fn an_image_build_fails_whole_then_succeeds_then_has_nothing_to_do() {
    let world = World::new();
    world.add(Package::python("r.one", ""));
    world.add(Package::c("r.two", "not C"));
    world.add(Package::python("r.three", ""));
    world.refuses("install r.one r.two r.three", "r.two 0.0.0+").says("error: ");
    world.add(Package::c("r.two", ""));
    world.gem("install r.one r.two r.three").succeeds();
    let before = world.snapshot();
    assert_eq!(
        world.gem("install r.one r.two r.three").succeeds().stdout.matches("already").count(),
        3
    );
    assert_eq!(world.snapshot(), before);
}

#[test]
fn keep_going_installs_those_that_succeed_and_lists_the_rest() {
    let world = World::new();
    world.write(".grass8/addons/scripts/r.blocked", "mine");
    let folders = [
        world.add(Package::python("r.good", "")),
        world.add(Package::c("r.broken", "not C")),
        world.add(Package::new("Above", "1").depends("r.broken", "")),
        world.add(Package::new("Unmet", "1").depends("Absent", "1")),
        world.add(Package::python("r.blocked", "")),
        world.add(Package::new("Hooked", "1").file("post", "exit 3")),
    ];
    let run = world
        .gem(&format!("install --keep-going --json nowhere {}", folders.join(" ")))
        .fails_with("6 packages failed");
    let failed = run.json()["failed"]
        .as_array()
        .unwrap()
        .iter()
        .map(|f| f["name"].to_string())
        .collect::<Vec<_>>();
    assert_eq!(failed.join(" ").replace('"', ""), "nowhere Unmet r.broken Above r.blocked Hooked");
    assert!(matches!(world.installed().as_slice(), [only] if only.starts_with("r.good ")));
}

#[test]
fn eight_installs_at_once_each_keep_their_own_files() {
    let world = World::new();
    (0..8).for_each(|n| drop(world.add(Package::python(&format!("r.t{n}"), ""))));
    world.sh("for n in $(seq 0 7); do $GEM install r.t$n & done; wait").succeeds();
    assert_eq!(world.in_grass("g.extension -a").stdout.lines().count(), 8);
    for package in world.gem("query --json").json().as_array().unwrap() {
        let files = package["files"].as_array().unwrap();
        let name = package["name"].as_str().unwrap();
        assert!(files.len() == 3 && files.iter().all(|file| file.as_str().unwrap().contains(name)));
    }
}

#[test]
fn after_a_new_version_manual_menu_and_xml_describe_it() {
    let world = World::new();
    let version = |text: &str, block: &str| {
        let script = python_tool(text, "").replace(
            "import grass",
            &format!("# %{block}\n# % key: z\n# % description: Zed\n# %end\nimport grass"),
        );
        world.install(Package::python("r.a", "").file("r.a.py", script));
    };
    version("The first", "flag");
    version("The second", "option");
    let page = world.read(world.prefix("docs/html/r.a.html"));
    assert!(page.contains("<b>z</b>=") && !page.contains("<b>-z</b>"));
    for view in [world.prefix("modules.xml"), world.path(crate::views::CACHE)] {
        assert!(
            world.read(&view).contains("The second") && !world.read(&view).contains("The first")
        );
    }
}
