//! The choice of compilers and flags, and the advice when something is missing.

use crate::make::copy_of_grass;
use crate::package::{Package, c_tool, makefile};
use crate::world::World;

/// The options that send a plain addon to the direct builder and to make.
const BUILDERS: [&str; 2] = ["", "--make-cmd make"];

fn with_settings(lines: &str) -> World {
    let world = World::new().env("GRASS_GEM_GRASS", "grass");
    copy_of_grass(&world, "grass");
    let file = "grass/include/Make/Platform.make";
    world.write(file, world.read(file) + lines);
    world.add(Package::c("r.a", "puts(WORD);"));
    world
}

/// A compiler that defines WORD as its own name.
fn compiler(world: &World, path: &str) -> String {
    world.write(path, "#!/bin/sh\nexec /usr/bin/gcc -DWORD=\"\\\"${0##*/}\\\"\" \"$@\"\n");
    world.path(path).display().to_string()
}

#[test]
fn the_compiler_is_the_users_else_grasss_else_the_one_on_path() {
    for option in BUILDERS {
        let world = with_settings("CC = $(GRASS_HOME)/../absent");
        let prints = |script: &str, word: &str| {
            world.sh(&format!("{script} $GEM install r.a --force {option}")).succeeds();
            world.in_grass("r.a --q").succeeds().prints(word);
        };
        compiler(&world, "path/cc");
        prints("PATH=$HOME/path:$PATH", "cc\n");
        let (file, own) = ("grass/include/Make/Platform.make", compiler(&world, "packagers"));
        world.write(file, format!("{}\nCC = {own}\n", world.read(file)));
        prints("PATH=$HOME/path:$PATH", "packagers\n");
        prints(&format!("CC='env {}'", compiler(&world, "mine")), "mine\n");
        world.env("CC", "/gone/cc").refuses("install r.a --force", "/gone/cc, which CC names");
    }
}

#[test]
fn the_packagers_vanished_paths_and_unknown_flags_are_dropped() {
    for option in BUILDERS {
        let world = with_settings(
            "CFLAGS = -specs=/gone/hardened -DWORD='\"kept\"' --sysroot=/gone -fnew-in-gcc-99\n\
             LINK_FLAGS = -Wl,-dT,/gone/note.ld /gone/notes.o -Wl,--new-in-ld-9\n",
        );
        world.gem(&format!("install r.a {option}")).succeeds();
        world.in_grass("r.a --q").succeeds().prints("kept\n");
        world.refuses(&format!("install r.a {option} --force -o -fmy-typo"), "-fmy-typo");
    }
}

#[test]
fn a_makefile_that_asks_for_a_part_of_grass_gets_the_true_answer() {
    for option in BUILDERS {
        let world = with_settings("USE_PDAL =\n");
        // The settings of GRASS 8.5 have no such lines.
        world.sh("sed -i '/^USE_GDAL/d; /^USE_OGR/d' grass/include/Make/Platform.make").succeeds();
        let add = |name: &str, feature: &str| {
            let rules = makefile(name, "LIBES = $(GISLIB)", "Module", "cmd").replace(
                "default: cmd",
                &format!("ifneq ($({feature}),)\ndefault: cmd\nelse\ndefault:\nendif"),
            );
            world.add(Package::c(name, "puts(\"built\");").file("Makefile", rules));
        };
        for (name, feature) in [("r.b", "USE_GDAL"), ("r.c", "USE_OGR")] {
            add(name, feature);
            world.gem(&format!("install {name} {option}")).succeeds();
            world.in_grass(&format!("{name} --q")).succeeds().prints("built\n");
        }
        add("r.d", "USE_PDAL");
        let cause = "its Makefile asks for USE_PDAL, and this GRASS was built without that";
        world.refuses(&format!("install r.d {option}"), cause);
    }
}

#[test]
fn older_c_is_built_with_a_warning_but_an_undeclared_function_is_not() {
    for option in BUILDERS {
        // These flags make GCC 12 as strict as GCC 14 is by default.
        let world = with_settings(
            "CFLAGS = -Werror=implicit-int -Werror=implicit-function-declaration -DWORD='\"a\"'",
        );
        world.write("r.a/old.c", "old(x) { return x; }");
        world.gem(&format!("install r.a {option}")).succeeds().says("r.a is written in an older C");
        world.write("r.a/old.c", "old(x) { return G_verbose(); }");
        let advice = "--options=-Wno-error=implicit-function-declaration";
        world.refuses(&format!("install r.a {option}"), advice);
        world.gem(&format!("install r.a {option} {advice}")).succeeds();
    }
}

#[test]
fn headers_and_libraries_that_a_makefile_leaves_out_are_found() {
    let world = World::new();
    let code = "#include <grass/gprojects.h>\n#include <grass/vector.h>\n".to_owned()
        + &c_tool(
            "printf(\"%d\\n\", Vect_new_line_struct()->n_points + !OSRNewSpatialReference(0));",
        );
    world.install(Package::c("r.a", "").file("main.c", code));
    world.in_grass("r.a --q").succeeds().prints("0\n");
    world.add(Package::c("r.a", "answer();"));
    world.refuses("install r.a", "no library here has answer");
}

#[test]
fn a_makefiles_own_compiler_and_objects_count() {
    let world = World::new();
    let after = format!("cmd\nCC = {}", compiler(&world, "special"));
    let rules = makefile("r.a", "LIBES = $(GISLIB)\nMOD_OBJS = main.o", "Module", &after);
    world.install(
        Package::c("r.a", "puts(WORD);").file("Makefile", rules).file("unused.c", "broken("),
    );
    assert_eq!(world.gem("query r.a --json").json()["builder"], "direct");
    world.in_grass("r.a --q").succeeds().prints("special\n");
}

#[test]
fn advice_names_no_installed_package_and_fits_the_system() {
    let world = World::new();
    let needs = |header: &str| world.add(Package::c("r.a", &format!("\n#include <{header}>\n")));
    needs("gdal_absent.h");
    assert!(
        !world
            .refuses("install r.a", "missing header: gdal_absent.h\n")
            .stderr
            .contains("libgdal-dev")
    );

    needs("ft2build.h");
    world.refuses("install r.a", "add --options=-I/usr/include/freetype2\n");
    world.gem("install r.a --options=-I/usr/include/freetype2").succeeds();

    needs("CGAL/Absent.h");
    for (id, advice) in [("fedora", "dnf install CGAL-devel`"), ("arch", "CGAL/Absent.h\n")] {
        world.write("os-release", format!("ID={id}\n"));
        let script = "mount --bind os-release /etc/os-release; $GEM install r.a";
        world.sh(&format!("unshare -rm sh -ec '{script}'")).fails_with(advice);
    }

    world.write("env/conda-meta/gsl-2.8-h1_0.json", "{}");
    copy_of_grass(&world, "env/grass84");
    let folder = world.path("env").display().to_string();
    let advice = format!("`conda install --prefix {folder} --channel conda-forge cgal-cpp`");
    world.refuses("install r.a -g env/grass84", &advice);
    needs("gsl/absent.h");
    world.refuses("install r.a -g env/grass84", "missing header: gsl/absent.h\n");
}

#[test]
fn a_tool_is_described_alike_whatever_it_calls_before_the_parser() {
    for before in ["", "if (Rast_cell_size(DCELL_TYPE) == 8)"] {
        let world = World::new();
        let code = c_tool("Rast_window_rows();")
            .replace("G_add_keyword", &format!("{before} G_add_keyword"));
        let rules = makefile("r.a", "LIBES = $(RASTERLIB) $(GISLIB)", "Module", "cmd");
        let code = format!("#include <grass/raster.h>\n{code}");
        world.install(Package::c("r.a", "").file("Makefile", rules).file("main.c", code));
        let manual = || world.read(world.prefix("docs/html/r.a.html"));
        let first = manual();
        assert!(first.contains("statistics"), "{first}");
        // With --force, gem asks the tool itself.
        world.gem("install r.a --force").succeeds();
        assert_eq!(manual(), first);
    }
}
