//! Compares the database with the files, with GRASS and with Python. It changes nothing.

use std::collections::HashSet;

use super::finding::{Finding, FindingKind};
use super::python;
use crate::commands::context::Context;
use crate::commands::host::{SiteCopy, offer_to_replace};
use crate::error::Result;
use crate::package::files::split;
use crate::package::{Dependency, PrefixPath, Record, Tool};
use crate::store::moves::DISPLACED;
use crate::sys::{disk, hash, parallel};

/// What g.extension puts into a prefix and lists nowhere.
const OF_G_EXTENSION: &str = "\
    grassdocs.css grass_logo.png grass_icon.png hamburger_menu.svg hamburger_menu_close.svg";

/// With `asks_tools`, each tool is asked for its interface; otherwise its last answer counts.
pub fn examine(context: &Context, asks_tools: bool) -> Result<Vec<Finding>> {
    let (installed, ours) = (context.installed()?, context.store().own_records()?);
    let _busy = context.reporter.busy("Checking the prefix");
    let mut findings: Vec<Finding> =
        parallel::map(&ours, parallel::cores(), |record| files(context, record)).concat();
    let strays = context.store().strays(&installed)?;
    findings.extend(stray_findings(&strays, &installed));
    for record in &ours {
        let name = &record.meta.name;
        let is_unmet = |need: &&Dependency| !installed.meets(need, context.grass.as_ref());
        for need in record.meta.depends.iter().filter(is_unmet) {
            let absent = need
                .names()
                .iter()
                .find(|one| installed.find(one.as_str()).is_none())
                .unwrap_or(&need.name);
            let of_site =
                context.grass.iter().filter(|_| installed.find(absent.as_str()).is_none());
            let why = of_site.filter_map(|grass| grass.why_site_fails(absent)).next();
            let why = why.unwrap_or("and that is not met".to_owned());
            let message = format!("{name} needs {absent}{}, {why}", need.version);
            findings.push(Finding::new(FindingKind::Depends, Some(name), message).about(absent));
        }
        if let Some(then) = record.built_for.as_ref().filter(|_| context.is_stale(record)) {
            let message =
                format!("{name} was built for GRASS {then}, and will not start in this one");
            findings.push(Finding::new(FindingKind::Stale, Some(name), message));
        }
        findings.extend(hidden(context, record, &strays));
    }
    findings.extend(installed.iter().filter_map(|record| stale_of_g_extension(context, record)));
    findings.extend(python::examine(context, &ours)?);
    let asked = if asks_tools && context.prober().can_ask_again() {
        with_new_answers(context, &ours, &findings)?
    } else {
        ours.clone()
    };
    findings.extend(asked.iter().filter(|record| !context.is_stale(record)).flat_map(undescribed));
    let mut views = context.views().problems(&asked);
    if !context.store().is_backed_up(&ours) {
        views.push("the copy of the records in etc/gem is missing or outdated".to_owned());
    }
    findings
        .extend(views.into_iter().map(|message| Finding::new(FindingKind::View, None, message)));
    Ok(findings)
}

fn stale_of_g_extension(context: &Context, record: &Record) -> Option<Finding> {
    let name = &record.meta.name;
    let then =
        record.built_for.as_ref().filter(|_| record.is_foreign() && context.is_stale(record))?;
    let offer = offer_to_replace(&[name]);
    let message = format!(
        "g.extension built {name} for GRASS {then}, and it will not start in this one; {offer}"
    );
    Some(Finding::new(FindingKind::Stale, Some(name), message))
}

/// The records with what their tools answer now. A package with damaged files is skipped.
fn with_new_answers(
    context: &Context,
    ours: &[Record],
    findings: &[Finding],
) -> Result<Vec<Record>> {
    let is_damaged = |finding: &&Finding| {
        matches!(finding.kind, FindingKind::Missing | FindingKind::Changed | FindingKind::Stale)
    };
    let damaged: HashSet<_> = findings.iter().filter(is_damaged).flat_map(|f| &f.package).collect();
    let whole = ours.iter().filter(|record| !damaged.contains(&record.meta.name));
    let tools: HashSet<&str> =
        whole.flat_map(|r| &r.tools).map(|tool| tool.path.as_str()).collect();
    let mut records = ours.to_vec();
    context.prober().ask(&mut records, |tool| tools.contains(tool.path.as_str()))?;
    Ok(records)
}

fn undescribed(record: &Record) -> Vec<Finding> {
    let finding = |tool: &Tool| {
        let message = format!("{}; it stays out of GRASS's menus and lists", tool.why_unlisted()?);
        let finding = Finding::new(FindingKind::Interface, Some(&record.meta.name), message);
        Some(Finding { is_fault: false, ..finding.about(&tool.path) })
    };
    record.tools.iter().filter_map(finding).collect()
}

fn files(context: &Context, record: &Record) -> Vec<Finding> {
    let name = &record.meta.name;
    let finding = |(path, recorded): (&PrefixPath, &String)| {
        let file = context.prefix.join(path);
        let is_tool = record.tools.iter().any(|tool| tool.path == path.as_str());
        let (kind, what) = match hash::entry(&file) {
            _ if !disk::exists(&file) => (FindingKind::Missing, "is missing"),
            Ok(now) if now != *recorded && !recorded.is_empty() => {
                (FindingKind::Changed, "was changed")
            }
            Ok(_) if is_tool && !disk::is_executable(&file) => {
                (FindingKind::Changed, "is no longer executable")
            }
            Ok(_) => return None,
            Err(_) => (FindingKind::Changed, "cannot be read as a file"),
        };
        Some(Finding::new(kind, Some(name), format!("{path}, of {name}, {what}")).about(path))
    };
    record.files.iter().filter_map(finding).collect()
}

fn stray_findings(strays: &[PrefixPath], installed: &[Record]) -> Vec<Finding> {
    // A package that must clean up after itself writes files that are in no record.
    let may_be_a_hooks = installed.iter().any(|record| record.meta.uninstall_hook.is_some());
    let is_expected = |path: &str| {
        let saved = path.trim_end_matches(|c: char| c.is_ascii_digit()).ends_with(".saved");
        let page = path.strip_prefix("docs/html/");
        saved
            || path.ends_with(DISPLACED)
            || path.contains("/__pycache__/")
            || path == "etc/extensions.db"
            || page.is_some_and(|page| {
                OF_G_EXTENSION
                    .split(' ')
                    .chain(["index.html", "gem-index.html"])
                    .any(|known| known == page)
            })
    };
    let note = if may_be_a_hooks { "; a hook may have written it" } else { "" };
    let stray = |path: &PrefixPath| {
        let message = format!("{path} belongs to no package{note}");
        Finding {
            is_fault: !may_be_a_hooks,
            ..Finding::new(FindingKind::Stray, None, message).about(path)
        }
    };
    strays.iter().filter(|path| !is_expected(path.as_str())).map(stray).collect()
}

fn hidden(context: &Context, record: &Record, strays: &[PrefixPath]) -> Vec<Finding> {
    let finding = |tool: &Tool| {
        let needs_alias = tool.alias.is_none()
            && context.grass.as_ref().is_some_and(|grass| grass.has_tool(&tool.name));
        let of_site = context.site_copy(&tool.name);
        if let Some(SiteCopy { file, message, hides }) = of_site.as_ref().filter(|_| !needs_alias) {
            let finding =
                Finding::new(FindingKind::Hidden, Some(&record.meta.name), message.clone());
            // A tool that has a second name can still be reached.
            let is_fault = *hides && tool.alias.is_none();
            return Some(Finding { is_fault, ..finding.about(&file.display()) });
        }
        let earlier = format!("bin/{}", split(&tool.path).1);
        let by = if needs_alias {
            if of_site.is_some() { "a system-wide addon" } else { "GRASS's own tool of that name" }
        } else if tool.path != earlier && disk::is_executable(&context.prefix.join(&earlier)) {
            &earlier
        } else {
            return None;
        };
        let message = format!("{} is hidden by {by}", tool.path);
        Some(Finding {
            subject: (by == earlier).then(|| earlier.clone()),
            is_fault: by != earlier || strays.iter().any(|stray| stray.as_str() == earlier),
            ..Finding::new(FindingKind::Hidden, Some(&record.meta.name), message)
        })
    };
    record.tools.iter().filter_map(finding).collect()
}
