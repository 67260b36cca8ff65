//! Runs the commands in the docs and in the bundled tools' manuals, as they are written there.

use std::fs;
use std::path::{Path, PathBuf};

use crate::package::{Package, python_tool};
use crate::release::{CHECKOUT, with_release};
use crate::servers::Nginx;
use crate::world::World;

/// The starts of the lines that build or test the project itself. `tests/release` and
/// `tests/fresh` run those.
const OF_THE_PROJECT: [&str; 6] =
    ["cargo run ", "cargo install ", "tests/", ".ci/", "sudo apt ", "mkdir -p ~/.local && tar "];

fn pages(folder: &str, depth: usize) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(Path::new(CHECKOUT).join(folder))
        .max_depth(depth)
        .sort_by_file_name();
    let files = entries.into_iter().map(|entry| entry.unwrap().into_path());
    files.filter(|file| file.extension().is_some_and(|ending| ending == "md")).collect()
}

fn manual_pages() -> Vec<PathBuf> {
    [pages("", 1), pages("docs", 1)].concat()
}

/// A page's blocks of code in this language.
fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| Some(block.strip_prefix(language)?.strip_prefix('\n')?.to_owned()))
        .collect()
}

/// What the pages take for granted: an official collection, a registry, and some files.
fn furnish(world: World) -> (World, Nginx) {
    world.add(Package::python("official/src/raster/r.area", ""));
    let basin = python_tool("Describes a watershed", "gs.run_command('r.area')");
    world.add(Package::python("official/src/raster/r.basin", "").file("r.basin.py", basin));
    world.write("traverse.txt", "P1 N 90:00:00 E 10\n");
    let script = "$GEM new Terrain --lang c; $GEM pack Terrain --output Terrain.tar.gz
        $GEM keygen --no-password campus.key; $GEM publish Terrain --to www/addons --key campus.key";
    world.sh(script).succeeds();
    let server = Nginx::start(&world, "", "");
    let official = world.path("official");
    (
        world
            .env("GRASS_GEM_OFFICIAL", official.to_str().unwrap())
            .env("GRASS_GEM_KEY_PASSWORD", "secret"),
        server,
    )
}

/// Runs a page's commands in order in one GRASS session.
fn run_page(world: &World, page: &Path, before: &str, fitted: impl Fn(String) -> String) -> usize {
    let blocks = blocks(page, "sh").concat();
    let is_ours = |line: &&str| !OF_THE_PROJECT.iter().any(|start| line.starts_with(start));
    let lines: Vec<&str> = blocks.lines().filter(is_ours).collect();
    if !lines.is_empty() {
        // Unlike `set -e`, this also stops at a failure before `&&`.
        let checked: String = lines.iter().map(|line| format!("{line}\n[ $? = 0 ]\n")).collect();
        world.write("page.sh", fitted(format!("set -ex\n{before}\n{checked}")));
        let run = world.sh("grass -c EPSG:3358 project -e; grass project/PERMANENT --exec bash page.sh; rm -r project");
        assert_eq!(run.code, Some(0), "{}: {run:?}", page.display());
    }
    lines.len()
}

#[test]
fn the_commands_in_the_docs_run() {
    let mut count = 0;
    for page in manual_pages().iter().filter(|page| !blocks(page, "sh").is_empty()) {
        let (world, server) = furnish(with_release(World::with_cargo(), "Cogo RasterTools"));
        let before = match page.file_name().unwrap().to_str().unwrap() {
            "grasskit.md" => "gem new MyTool; gem install ./MyTool",
            "guide-author.md" => "r.mapcalc 'elevation = 100'",
            "versions.md" => "gem install r.basin",
            _ => "",
        };
        count += run_page(&world, page, before, |script| {
            let shared = format!("{}/", world.path("shared").display());
            script.replace("https://example.org/", &server.url("")).replace("/shared/", &shared)
        });
    }
    assert!(count > 20, "{count}");
}

#[test]
fn the_examples_in_the_manuals_run() {
    let world = with_release(World::new(), "*");
    world.sh(&format!("gem install $(ls {CHECKOUT}/registry)")).succeeds();
    for page in pages("registry", 2) {
        let (tool, package) = (page.file_stem().unwrap().to_str().unwrap(), page.parent().unwrap());
        if let Some(sample) = blocks(&page, "text").first() {
            world.write("sample.txt", sample);
        }
        let before = format!(
            "mkdir {tool}; cd {tool}; . {CHECKOUT}/tests/cli/example-data.sh {tool} {}",
            package.display()
        );
        assert!(run_page(&world, &page, &before, |script| script) > 0, "{tool} has no example");
    }
}

#[test]
fn the_commands_in_the_prose_exist_with_those_options() {
    let (world, mut count) = (World::new(), 0);
    for page in manual_pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        for span in prose.split('`').skip(1).step_by(2).filter_map(|span| span.strip_prefix("gem "))
        {
            let words: Vec<&str> =
                span.split_whitespace().map(|word| word.trim_matches(['[', ']'])).collect();
            if !words[0].starts_with('-') {
                let help = world.gem(&format!("help {}", words[0])).succeeds().stdout;
                let inner =
                    words.get(1).map(|word| world.gem(&format!("help {} {word}", words[0])).stdout);
                let help = help + &inner.unwrap_or_default();
                for option in words.iter().filter(|word| word.starts_with("--")) {
                    assert!(help.contains(option), "{}: gem {span}", page.display());
                }
                count += 1;
            }
        }
    }
    assert!(count > 50, "{count}");
}

#[test]
fn every_link_in_the_docs_leads_to_a_file_and_a_heading() {
    for page in manual_pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let content =
                fs::read(&target).unwrap_or_else(|_| panic!("{}: {link}", page.display()));
            let slug = |heading: &str| {
                let kept = heading
                    .trim_start_matches(['#', ' '])
                    .chars()
                    .filter(|c| c.is_alphanumeric() || " -".contains(*c));
                kept.collect::<String>().to_lowercase().replace(' ', "-")
            };
            let content = String::from_utf8_lossy(&content);
            let mut headings = content.lines().filter(|line| line.starts_with('#'));
            assert!(
                anchor.is_empty() || headings.any(|line| slug(line) == anchor),
                "{}: {link}",
                page.display()
            );
        }
    }
}
