//! Writes reports as JUnit XML: a suite for each installation, with a case for each check and test.

use std::path::Path;

use itertools::Itertools;

use super::report::{Case, FileRun, Level, Outcome, Report, TestFinding};
use crate::error::{IoContext, Result};
use crate::package::text::printable;
use crate::package::{Element, xml};
use crate::report::redact;
use crate::sys::disk;

pub fn write(reports: &[Report], file: &Path) -> Result<()> {
    let suites = reports.iter().map(|report| suite(report, reports.len() > 1)).collect_vec();
    let cases = suites.iter().flat_map(|suite| &suite.children).collect_vec();
    let root = with_totals(Element::new("testsuites").set("name", "gem test"), &cases);
    let text = xml::DECLARATION.to_owned() + &root.with(suites).render(0);
    disk::make_parent(file)?;
    std::fs::write(file, text).failed_to("write", file)
}

fn suite(report: &Report, is_one_of_several: bool) -> Element {
    // CI services take cases of one class and name for the same test.
    let class = |name: &str| match is_one_of_several {
        true => format!("{name} in {}", report.installation()),
        false => name.to_owned(),
    };
    let checks = report.findings.iter().filter(|finding| finding.run.is_none());
    let names = checks.clone().map(|finding| finding.check).unique();
    let findings = |name| checks.clone().filter(|finding| finding.check == name).collect_vec();
    let mut cases = names.map(|name| check(&class("checks"), name, &findings(name))).collect_vec();
    for run in report.findings.iter().filter_map(|finding| finding.run.as_ref()) {
        cases.extend(tests(&class(&run.file), run));
    }
    let name = format!("{} in {}", report.package, report.installation());
    let suite = Element::new("testsuite").set("name", &clean(&name));
    with_totals(suite, &cases.iter().collect_vec()).with(cases)
}

fn check(class: &str, name: &str, findings: &[&TestFinding]) -> Element {
    let (errors, others): (Vec<&TestFinding>, Vec<&TestFinding>) =
        findings.iter().partition(|finding| finding.level == Level::Error);
    let text = |all: &[&TestFinding]| all.iter().map(|finding| &finding.message).join("\n");
    let has_ok = others.iter().any(|finding| finding.level == Level::Ok);
    let (outcome, details) = match errors.is_empty() {
        // Such warnings say that some tests, or all, did not run.
        true if name == "tests" && !has_ok => (Outcome::Skipped, text(&others)),
        true => (Outcome::Passed, String::new()),
        false => (Outcome::Failed, text(&errors)),
    };
    testcase(class, &explained(name, outcome, details), &text(&others))
}

fn tests(class: &str, run: &FileRun) -> Vec<Element> {
    let fault = run.fault.clone().map(|fault| explained(&run.file, Outcome::Error, fault));
    let mut output = run.output.join("\n");
    let element = |case: &Case| {
        // The output is that of the whole file, so only its first failure carries it.
        let output = if case.has_failed() { std::mem::take(&mut output) } else { String::new() };
        testcase(class, case, &output).set("file", &clean(&run.file))
    };
    run.cases.iter().chain(&fault).map(element).collect()
}

fn explained(name: &str, outcome: Outcome, details: String) -> Case {
    let case = Case::new(name, outcome, details.lines().next().unwrap_or(""));
    Case { details, ..case }
}

fn testcase(class: &str, case: &Case, output: &str) -> Element {
    let tag = match case.outcome {
        Outcome::Passed => None,
        Outcome::Failed => Some("failure"),
        Outcome::Error => Some("error"),
        Outcome::Skipped => Some("skipped"),
    };
    let result = tag
        .map(|tag| Element::leaf(tag, clean(&case.details)).set("message", &clean(&case.message)));
    Element::new("testcase")
        .set("classname", &clean(class))
        .set("name", &clean(&case.name))
        .set("time", &format!("{:.3}", case.seconds))
        .with(result)
        .with((!output.is_empty()).then(|| Element::leaf("system-out", clean(output))))
}

fn with_totals(element: Element, cases: &[&Element]) -> Element {
    let count = |tag| cases.iter().filter(|case| case.child(tag).is_some()).count().to_string();
    let seconds = cases.iter().filter_map(|case| case.attribute("time").parse::<f64>().ok());
    element
        .set("tests", &cases.len().to_string())
        .set("failures", &count("failure"))
        .set("errors", &count("error"))
        .set("skipped", &count("skipped"))
        .set("time", &format!("{:.3}", seconds.fold(0.0, |sum, one| sum + one)))
}

/// The text without secrets, colours and control characters.
fn clean(text: &str) -> String {
    printable(&redact::text(text))
}
