//! Every pairing of an addon's build files with a GRASS, and the builder that each gets.

use crate::make::copy_of_grass;
use crate::package::{Package, c_tool, makefile, python_tool};
use crate::world::World;

/// What a direct build needs, and no make.
const COMPILERS: [&str; 6] = ["grass", "gcc", "g++", "as", "ld", "python3"];

const LIBRARY: &str = "MODULE_TOPDIR = ../..\ninclude $(MODULE_TOPDIR)/include/Make/Other.make\n\
    include $(MODULE_TOPDIR)/include/Make/Python.make\nPARTS = $(basename $(wildcard *.py))\n\
    TO = $(ETC)/r.set/lib\ndefault: $(PARTS:%=$(TO)/%.py) $(PARTS:%=$(TO)/%.pyc)\n\
    $(TO):\n\t$(MKDIR) $@\n$(TO)/%: % | $(TO)\n\t$(INSTALL_DATA) $< $@\n\
    install:\n\t$(MKDIR) $(INST_DIR)/etc/r.set\n\t@cp -rL $(TO) $(INST_DIR)/etc/r.set\n";

fn cmake(name: &str, body: &str) -> String {
    format!("cmake_minimum_required(VERSION 3.22)\nproject({name})\ninclude(build_addon)\n{body}\n")
}

/// A script with a library and data, a tool in C and one in C++, with both kinds of build file.
fn toolset(more_for_make: &str, more_for_cmake: &str) -> Package {
    let script = "gs.utils.set_path('r.set', 'lib')\nfrom lib import shared\nprint(shared.word)";
    let data = "script\n\t$(MKDIR) $(ETC)/r.set.py\n\tcp data/*.csv $(ETC)/r.set.py";
    let code =
        "#include <string>\nextern \"C\" int answer() { return std::to_string(1234).size(); }";
    let flags = "cmd\nifneq ($(strip $(CC)),)\nEXTRA_CFLAGS = -DWORD='\"a b\"'\nendif";
    let raster = "#include <grass/raster.h>\n".to_owned()
        + &c_tool("printf(\"%s %d\\n\", WORD, (int)Rast_cell_size(DCELL_TYPE));");
    let folders = format!("SUBDIRS := $(sort $(dir $(wildcard */Makefile)))\n{more_for_make}");
    Package::empty("r.set")
        .file("Makefile", makefile("r.set", &folders, "Dir", "parsubdirs htmldir\ninstall: installsubdirs"))
        .file("lib/Makefile", LIBRARY)
        .file("lib/shared.py", "word = 'shared'")
        .file("r.set.py/Makefile", makefile("r.set.py", "", "Script", data))
        .file("r.set.py/r.set.py.py", python_tool("Script", script))
        .file("r.set.py/data/rules.csv", "1,2")
        .file("r.set.c/Makefile", makefile("r.set.c", "LIBES = $(RASTERLIB) $(GISLIB)", "Module", flags))
        .file("r.set.c/main.c", raster)
        .file("r.set.cpp/Makefile", makefile("r.set.cpp", "LIBES = $(GISLIB)", "Module", "cmd\nLINK = $(CXX)"))
        .file("r.set.cpp/main.c", c_tool("printf(\"%d\\n\", answer());"))
        .file("r.set.cpp/answer.cpp", code)
        .file("CMakeLists.txt", cmake("r.set", &format!(
            "add_subdirectory(lib) # first\n{more_for_cmake}\nset(tools r.set.py r.set.c)\n\
             build_addon(${{PROJECT_NAME}} ADDONS ${{tools}} r.set.cpp NO_DOCS)")))
        .file("lib/CMakeLists.txt", "#[[ The\nlibrary ]]\nadd_files_to_etc_dir(\"r.set/lib\" FILES shared.py)")
        .file("r.set.py/CMakeLists.txt", cmake("r.set.py",
            "add_files_to_etc_dir(${PROJECT_NAME} FILES data/rules.csv)\nbuild_addon(r.set.py SOURCES r.set.py.py)"))
        .file("r.set.c/CMakeLists.txt", cmake("r.set.c",
            "find_M()\nbuild_addon(r.set.c GRASSLIBS gis DEPENDS LIBM SOURCES main.c)\n\
             target_include_directories(r.set.c PRIVATE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/h>)\n\
             target_compile_options(r.set.c PRIVATE -include word.h)"))
        .file("r.set.c/h/word.h", "#define WORD \"a b\"")
        .file("r.set.cpp/CMakeLists.txt", cmake("r.set.cpp",
            "file(GLOB all *.c *.cpp)\nbuild_addon(r.set.cpp GRASSLIBS gis SOURCES ${all})"))
}

/// A GRASS of the test's own, which has lost its rules for make unless `has_rules`.
fn with_grass(world: World, has_rules: bool) -> World {
    copy_of_grass(&world, "grass");
    if !has_rules {
        world.sh("rm -r grass/include/Make").succeeds();
    }
    world.env("GRASS_GEM_GRASS", "grass")
}

#[track_caller]
fn installs_with(world: World, mut package: Package, without: &str, builder: &str) {
    package.files.retain(|name, _| without.is_empty() || !name.ends_with(without));
    world.install(package).prints("r.set.c, r.set.cpp, r.set.py\n");
    assert_eq!(world.gem("query r.set --json").json()["builder"], builder);
    let files = world.files().into_iter().filter(|file| file.starts_with("etc/"));
    assert_eq!(files.collect::<Vec<_>>(), ["etc/r.set/lib/shared.py", "etc/r.set.py/rules.csv"]);
    let session = world.env("PATH", "/usr/bin:/bin");
    session
        .in_grass("r.set.py --q; r.set.c --q; r.set.cpp --q")
        .succeeds()
        .prints("shared\na b 8\n4\n");
}

#[test]
fn plain_build_files_need_only_a_compiler_on_any_grass() {
    for has_rules in [true, false] {
        for without in ["", "Makefile", "CMakeLists.txt"] {
            let world = with_grass(World::new(), has_rules).with_only(&COMPILERS);
            installs_with(world, toolset("", ""), without, "direct");
        }
    }
}

#[test]
fn other_build_files_go_to_make_or_cmake_on_any_grass() {
    for has_rules in [true, false] {
        for (without, builder) in [("", "make"), ("Makefile", "cmake"), ("CMakeLists.txt", "make")]
        {
            let package = toolset("TODAY := $(shell date)", "if(UNIX)\nendif()");
            installs_with(with_grass(World::new(), has_rules), package, without, builder);
        }
    }
}

#[test]
fn a_plain_cmakelists_serves_where_the_makefile_cannot() {
    let package = || toolset("TODAY := $(shell date)", "");
    installs_with(with_grass(World::new(), false), package(), "", "direct");
    installs_with(World::new().with_only(&COMPILERS), package(), "", "direct");
}

#[test]
fn the_direct_build_makes_the_same_files_as_make() {
    let world = World::new();
    world.add(toolset("", ""));
    world.gem("install r.set --prefix direct").succeeds();
    world.gem("install r.set --prefix make --make-cmd make").succeeds();
    assert_eq!(world.gem("query r.set --prefix make --json").json()["builder"], "make");
    world
        .sh("strip -R .note.gnu.build-id {direct,make}/bin/r.set.*
             diff -r -x gem -x extensions.xml direct make")
        .succeeds();
}

#[test]
fn a_toolset_of_scripts_needs_no_program_and_no_development_files() {
    let world = with_grass(World::new(), false);
    world.sh("rm -r grass/include").succeeds();
    let mut package = toolset("", "");
    package.files.retain(|name, _| !name.starts_with("r.set.c"));
    world.add(package.file("tests/test_set.py", ""));
    world.write("r.set/Makefile", makefile("r.set", "SUBDIRS = $(wildcard */)", "Dir", "subdirs"));
    let world = world.with_only(&["python3"]);
    world.gem("install r.set").succeeds().prints("tools  r.set.py\n");
    assert_eq!(world.gem("query r.set --json").json()["builder"], "script");
}

#[test]
fn gems_own_rules_build_a_library_and_several_programs() {
    let world = with_grass(World::new(), false);
    let settings = "PROGRAMS = r.many.a\nr_many_a_OBJS = main.o\nLIBES = $(GISLIB) -lgrass_many";
    world.install(
        Package::empty("r.many")
            .file("Makefile", makefile("r.many", "SUBDIRS = lib tools", "Dir", "subdirs"))
            .file(
                "lib/Makefile",
                makefile("", "LIB_NAME = grass_many.$(GRASS_LIB_VERSION_NUMBER)", "Lib", "lib"),
            )
            .file("lib/a.c", "int answer(void) { return 42; }")
            .file("tools/Makefile", makefile("", settings, "Multi", "multi"))
            .file("tools/main.c", c_tool("printf(\"%d\\n\", answer());")),
    );
    world.in_grass("r.many.a --q").succeeds().prints("42\n");
}

#[test]
fn cmake_builds_a_library_takes_options_and_names_what_it_cannot_find() {
    let world = World::new();
    let body = "add_library(part SHARED part.c)\ninstall(TARGETS part)\n\
                build_addon(r.own GRASSLIBS gis SOURCES main.c DEPENDS part)\n\
                if(WITH_MORE)\nfind_package(CGAL 99 REQUIRED)\nendif()";
    world.add(
        Package::empty("download-main")
            .file("CMakeLists.txt", cmake("r.own", body))
            .file("part.c", "int answer(void) { return NUMBER; }")
            .file("main.c", c_tool("printf(\"%d\\n\", answer());")),
    );
    world.refuses("install ./download-main -x -DWITH_MORE=1", "missing library: CGAL");
    world.gem("install ./download-main -o -DNUMBER=7").succeeds().prints("Installed r.own");
    world.in_grass("r.own --q").succeeds().prints("7\n");
    world
        .with_only(&COMPILERS)
        .refuses("install ./download-main -f", "needs cmake, which is not on PATH");
}

#[test]
fn an_install_rule_may_copy_a_manual_in_markdown() {
    let world = with_grass(World::new(), true);
    let rule = "script\ninstall:\n\tcp $(ARCH_DISTDIR)/docs/mkdocs/source/$(PGM).md $(INST_DIR)/docs/mkdocs/source/";
    world.write("r.a/Makefile", makefile("r.a", "X := $(shell :)", "Script", rule));
    world.write("r.a/r.a.py", python_tool("A", ""));
    world.gem("install r.a").succeeds().prints("tools  r.a");
}

#[test]
fn one_tool_that_does_not_compile_stops_the_toolset_unless_forced() {
    let world = World::new();
    world.add(toolset("", "").file("r.set.c/more.c", "int broken("));
    world.refuses("install r.set", "the compiler failed in r.set.c").says("more.c:1");
    world
        .gem("install r.set --force")
        .succeeds()
        .says("incomplete")
        .prints("r.set.cpp, r.set.py\n");
}

#[test]
fn a_build_file_cannot_copy_from_or_to_outside_without_make() {
    let world = World::new();
    world.write("secret", "x");
    for command in ["cp ../secret $(ETC)", "cp r.a.py $(ETC)/../../away", "cp /etc/passwd $(ETC)"] {
        let rules = makefile("r.a", "", "Script", &format!("script\n\t{command}"));
        world.add(Package::python("r.a", "").file("Makefile", rules));
        assert_eq!(world.gem("query ./r.a --json").json()["builder"], "make", "{command}");
    }
}

#[test]
fn grasss_variables_have_no_value_before_its_rules_are_included() {
    for (before, after, word) in [
        ("ifneq ($(GDALLIBS),)\nEXTRA_CFLAGS = -DWORD=1\nendif", "", "0"),
        ("EXTRA_CFLAGS := $(USE_GDAL:%=-DWORD=%)", "", "0"),
        ("USE_GDAL = 2\nEXTRA_CFLAGS = -DWORD=$(USE_GDAL)", "", "1"),
        ("", "OBJ.$(ARCH)/main.o: EXTRA_CFLAGS += -DWORD=3", "3"),
    ] {
        for has_rules in [true, false] {
            let world = with_grass(World::new(), has_rules);
            let (before, after) = (format!("LIBES = $(GISLIB)\n{before}"), format!("cmd\n{after}"));
            let code = "\n#ifndef WORD\n#define WORD 0\n#endif\nprintf(\"%d\\n\", WORD);";
            world.install(
                Package::c("r.a", code)
                    .file("Makefile", makefile("r.a", &before, "Module", &after)),
            );
            assert_eq!(world.in_grass("r.a --q").stdout.trim(), word, "{before}");
        }
    }
}

#[test]
fn cmake_finds_what_grasss_modules_would_and_needs_no_unused_compiler() {
    let world = World::new();
    let body =
        "find_package(FFTW REQUIRED)\nbuild_addon(r.a SOURCES main.c main.c DEPENDS FFTW::FFTW)";
    let code = "#include <fftw3.h>\n".to_owned() + &c_tool("fftw_cleanup();");
    world
        .add(Package::empty("r.a").file("CMakeLists.txt", cmake("r.a", body)).file("main.c", code));
    let programs = ["grass", "gcc", "as", "ld", "cmake", "make", "uname"];
    world.with_only(&programs).gem("install r.a").succeeds().prints("tools  r.a");
}
