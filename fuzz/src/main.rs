//! One libFuzzer program for all parsers. `FUZZ_TARGET` chooses, and the current folder is scratch.

#![no_main]
// Most of what gem's modules offer is not a parser.
#![allow(dead_code, unused_imports)]

// gem's parsers are private to it, so they are compiled from its own files.
#[path = "../../src/error.rs"]
mod error;
mod maps;
#[path = "../../src/package/mod.rs"]
mod package;
mod printing;
#[path = "../../src/report/mod.rs"]
mod report;
#[path = "../../src/sys/mod.rs"]
mod sys;
mod texts;

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("FUZZ_TARGET").expect("start this with fuzz/run"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = || String::from_utf8_lossy(bytes);
    match TARGET.as_str() {
        "depends" => texts::depends(&text()),
        "menus" => texts::menus(&text()),
        "dialogs" => texts::dialogs(&text()),
        "makefile" => texts::makefile(&text()),
        "script" => texts::script(&text()),
        "traverse" => texts::traverse(&text()),
        "instructions" => printing::instructions(&text()),
        "labels" => printing::labels(&text()),
        "sheet" => printing::sheet(&text()),
        "region" => maps::region(bytes),
        "raster" => maps::raster(bytes),
        other => panic!("{other} is no target"),
    }
});
