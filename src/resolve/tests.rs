//! The solver against a catalog in memory, and against brute force.

use std::path::Path;
use std::sync::Arc;

use semver::Version;

use super::check::Check;
use super::graph::Problem;
use super::plan::{Plan, Step};
use super::request::{Keep, Request, Wanted};
use super::solution;
use crate::catalog::{Catalog, Contents, Effort, Release, Releases};
use crate::error::Result;
use crate::fetch::FetchedPackage;
use crate::grass::Installation;
use crate::package::needs::Call;
use crate::package::{
    Dependency, Metadata, Origin, Package, PackageName, Record, depends, version,
};
use crate::store::Installed;

struct Memory(Vec<Releases>);

impl Catalog for Memory {
    fn find(&self, name: &str, _: Effort) -> Result<Releases> {
        let found = self.0.iter().find(|all| all.iter().any(|release| release.provides(name)));
        Ok(found.cloned().unwrap_or_default())
    }

    fn contents(&self, _: bool) -> Result<Contents> {
        Ok(Contents::default())
    }
}

/// Reads a release such as `App 1 Lib<2 r.tool !r.called +r.own`: its name, version, declared
/// needs, calls and tools.
fn release(text: &str) -> Arc<Release> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let meta =
        Metadata::named(PackageName::parse(words[0]).unwrap(), version::parse(words[1]).unwrap());
    let mut package =
        Package::without_files(Metadata { checksum: text.to_owned(), ..meta }, Vec::new());
    for word in &words[2..] {
        match word.split_at(1) {
            ("+", tool) => package.tools.push(tool.to_owned()),
            ("!", tool) => package.calls.push(Call { tool: tool.to_owned(), is_certain: true }),
            _ => package.meta.depends.extend(depends::parse(word, &mut Vec::new())),
        }
    }
    Release::of(FetchedPackage::new(package, Origin::Bundled, None))
}

fn record(text: &str) -> Record {
    let Package { meta, tools, .. } = release(text).fetched().unwrap().package.clone();
    Record { meta, ..Record::example("A", &tools) }
}

/// Plans to install `names` into GRASS 2, and gives the plan with the verdict of its check.
fn plan(catalog: &Memory, installed: &[&str], names: &[&str]) -> (Plan, Result<Vec<String>>) {
    let installed =
        &Installed::new(Path::new(""), installed.iter().map(|text| record(text)).collect());
    let wanted = |name: &&str| {
        let releases = catalog.find(name, Effort::Full).unwrap();
        Wanted::new(&releases[0].name.clone(), releases, Keep::IfSame)
    };
    let request = &Request::of(names.iter().map(wanted).collect());
    let grass = Installation::example(Version::new(2, 0, 0));
    let solution = solution::resolve(Problem { request, installed, catalog, grass: Some(&grass) });
    let plan = Plan::between(installed, solution.unwrap(), request);
    let verdict = Check::new(&plan, installed, Some(&grass)).run(false);
    (plan, verdict)
}

fn catalog(packages: &[&[&str]]) -> Memory {
    Memory(packages.iter().map(|all| all.iter().map(|text| release(text)).collect()).collect())
}

fn steps(plan: &Plan) -> Vec<String> {
    plan.steps
        .iter()
        .map(|step| format!("{} {}", step.release.name, step.release.version.major))
        .collect()
}

#[test]
fn a_need_of_a_tool_takes_a_version_that_has_the_tool() {
    let catalog = catalog(&[&["App 1 r.old"], &["Kit 2 +r.new", "Kit 1 +r.old"]]);
    let (plan, _) = plan(&catalog, &[], &["App"]);
    assert_eq!(steps(&plan), ["Kit 1", "App 1"]);
    assert_eq!(plan.steps[1].depends[0].to_string(), "Kit");
}

#[test]
fn a_called_addon_has_a_say_in_the_versions_of_dependencies() {
    let catalog = catalog(&[&["App 1 Lib !r.aid"], &["Lib 2", "Lib 1"], &["Aid 1 Lib<2 +r.aid"]]);
    assert_eq!(steps(&plan(&catalog, &[], &["App"]).0), ["Lib 1", "Aid 1", "App 1"]);
}

#[test]
fn a_call_moves_no_installed_package_and_is_explained() {
    let catalog = catalog(&[&["App 1 !r.aid"], &["Lib 2", "Lib 1"], &["Aid 1 Lib<2 +r.aid"]]);
    let (plan, verdict) = plan(&catalog, &["Lib 2"], &["App"]);
    assert_eq!((steps(&plan), verdict.is_ok()), (vec!["App 1".to_owned()], true));
    assert!(
        plan.explanation.missing_calls[0]
            .reason
            .ends_with("Aid 1.0.0 needs Lib <2, and 2.0.0 is installed")
    );
}

#[test]
fn a_tool_that_moves_to_another_package_is_followed() {
    let catalog =
        catalog(&[&["App 1 Kit>=2 r.cut"], &["Cutter 1 +r.cut"], &["Kit 2", "Kit 1 +r.cut"]]);
    let (plan, verdict) = plan(&catalog, &["Kit 1 +r.cut"], &["App"]);
    assert_eq!(steps(&plan), ["Kit 2", "Cutter 1", "App 1"]);
    assert!(verdict.is_ok());
}

#[test]
fn a_declared_need_is_built_first_even_if_it_calls_back() {
    let catalog = catalog(&[&["Base 1 !r.top"], &["Top 1 Base +r.top"]]);
    assert_eq!(steps(&plan(&catalog, &[], &["Base"]).0), ["Base 1", "Top 1"]);
}

#[test]
fn one_hopeless_package_leaves_the_others_their_solution() {
    let catalog = catalog(&[&["Bad 1 Absent"], &["Good 2 GRASS>=9", "Good 1"]]);
    let (plan, verdict) = plan(&catalog, &[], &["Bad", "Good"]);
    assert_eq!(steps(&plan), ["Bad 1", "Good 1"]);
    let failures = verdict.unwrap_err().failures;
    assert_eq!(failures.iter().map(|one| &one.name).collect::<Vec<_>>(), ["Bad"]);
}

/// Up to five packages of up to three versions. Package `n` may have the tool `r.n`. Needs name
/// later packages or their tools, so that there is no cycle; calls go anywhere.
fn random_catalog(random: &mut fastrand::Rng) -> Memory {
    let count = random.usize(1..=5);
    let mut package = |number: usize| {
        let versions = random.u8(u8::from(number < 2)..=3);
        let one = |major| {
            let mut text = format!(
                "P{number} {major} {}",
                [format!("+r.{number}"), String::new()][usize::from(random.u8(..4) == 0)]
            );
            for _ in 0..random.usize(0..=2) {
                let range =
                    format!("{}{}", [">=", "<", "=", "<="][random.usize(0..4)], random.u8(1..=3));
                text += &match (random.usize(number + 1..=count), random.u8(..3)) {
                    (_, 0) => format!(" !r.{}", (number + random.usize(1..5)) % 5),
                    (other, _) if other == count => format!(" GRASS{range}"),
                    (other, 1) => format!(" r.{other}{range}"),
                    (other, _) => format!(" P{other}{range}"),
                };
            }
            release(&text)
        };
        (1..=versions).rev().map(one).collect()
    };
    Memory((0..count).map(&mut package).collect())
}

#[test]
fn it_agrees_with_brute_force() {
    let (mut solved, mut calls_met, mut calls_missed) = (0, 0, 0);
    for seed in 0..5000 {
        let catalog = random_catalog(&mut fastrand::Rng::with_seed(seed));
        let (all, roots) = (&catalog.0, 1 + usize::from(catalog.0.len() > 3));
        // A choice has the position of each package's release, or nothing if it is left out.
        type Choice = Vec<Option<usize>>;
        let taken = |choice: &Choice| -> Releases {
            choice.iter().zip(all).filter_map(|(at, of)| Some(of[(*at)?].clone())).collect()
        };
        let has =
            |choice: &Choice, name: &str| taken(choice).into_iter().find(|one| one.provides(name));
        let holds = |choice: &Choice| {
            let is_met = |need: &Dependency| match need.name.is_grass() {
                true => need.version.allows(&Version::new(2, 0, 0)),
                false => has(choice, need.name.as_str())
                    .is_some_and(|one| need.version.allows(&one.version)),
            };
            choice[..roots].iter().all(Option::is_some)
                && taken(choice).iter().flat_map(|one| &one.depends).all(is_met)
        };
        let mut valid: Vec<Choice> = vec![Vec::new()];
        for of in all {
            let options = || (0..of.len()).map(Some).chain([None]);
            valid = valid
                .iter()
                .flat_map(|start| options().map(move |at| [&start[..], &[at]].concat()))
                .collect();
        }
        valid.retain(holds);

        let (plan, verdict) = plan(&catalog, &[], &["P0", "P1"][..roots]);
        assert_eq!(verdict.is_ok(), !valid.is_empty(), "seed {seed}");
        if valid.is_empty() {
            continue;
        }
        let position = |of: &Releases| {
            of.iter().position(|one| plan.steps.iter().any(|step| Arc::ptr_eq(&step.release, one)))
        };
        let choice: Choice = all.iter().map(position).collect();
        assert!(holds(&choice), "seed {seed}");
        assert_eq!(
            Some(&choice[..roots]),
            valid.iter().map(|one| &one[..roots]).min(),
            "seed {seed}"
        );
        // A call stays unmet only if no further packages could meet it, and then it is reported.
        let extends = |other: &&Choice| {
            choice.iter().zip(*other).all(|(ours, theirs)| ours.is_none() || ours == theirs)
        };
        for Step { release, depends, .. } in &plan.steps {
            for Call { tool, .. } in &release.fetched().unwrap().package.calls {
                let is_reported = plan
                    .explanation
                    .missing_calls
                    .iter()
                    .any(|one| one.caller == release.name && one.tool == *tool);
                match has(&choice, tool) {
                    Some(provider) => assert!(
                        !is_reported && depends.iter().any(|need| need.name == provider.name),
                        "seed {seed}"
                    ),
                    None => assert!(
                        is_reported
                            && valid.iter().filter(extends).all(|other| has(other, tool).is_none()),
                        "seed {seed}"
                    ),
                }
                *if is_reported { &mut calls_missed } else { &mut calls_met } += 1;
            }
        }
        solved += 1;
    }
    assert!(
        (1000..4500).contains(&solved) && calls_met > 300 && calls_missed > 300,
        "{solved} {calls_met} {calls_missed}"
    );
}
