//! `gem query`, `gem details` and `gem license`.

use std::sync::atomic::Ordering;

use itertools::Itertools;

use super::args::SourceArguments;
use super::console::{Console, count, table};
use super::program::{program, with_program_name};
use super::tree;
use crate::catalog::SourceOptions;
use crate::commands::host::offer_to_replace;
use crate::commands::query::{self, Summary};
use crate::commands::{Context, upgrade};
use crate::error::Result;
use crate::grass::Installation;
use crate::package::Origin;
use crate::report::Reporter;

#[derive(clap::Args)]
pub struct Any {
    /// A package or tool, a folder, an archive or a URL [default: all that is installed]
    #[arg(value_name = "NAME or SPEC")]
    spec: Option<String>,
    /// List the packages for which their source has something newer
    #[arg(long, group = "view")]
    outdated: bool,
    /// Show what needs what
    #[arg(long, group = "view")]
    tree: bool,
    /// Name the package that owns a file or a tool
    #[arg(
        long,
        alias = "owns",
        value_name = "FILE or TOOL",
        group = "view",
        conflicts_with = "spec"
    )]
    owner: Option<String>,
    #[command(flatten)]
    sources: SourceArguments,
}

impl Any {
    pub fn only_lists(&self) -> bool {
        self.spec.is_none() && !self.outdated
    }
}

#[derive(clap::Args)]
pub struct One {
    /// A package or tool, a folder, an archive or a URL
    #[arg(value_name = "NAME or SPEC")]
    spec: String,
    #[command(flatten)]
    sources: SourceArguments,
}

pub fn query(arguments: &Any, context: &Context, console: &Console) -> Result<()> {
    if let Some(what) = &arguments.owner {
        let package = query::owner(context, what)?;
        if !console.json(&package)? {
            console.data(&format!("{what} belongs to {} {}", package.name, package.version));
        }
        return Ok(());
    } else if arguments.outdated {
        return outdated(arguments.spec.as_slice(), context, console);
    } else if arguments.tree {
        return tree::show(arguments.spec.as_deref(), context, console);
    }
    let Some(spec) = &arguments.spec else { return list(context, console) };
    show(spec, &arguments.sources.options(), context, console, |package| {
        card(package, context.mode.verbose)
    })
}

pub fn details(arguments: &One, context: &Context, console: &Console) -> Result<()> {
    show(&arguments.spec, &arguments.sources.options(), context, console, |package| {
        match package.texts.info.as_str() {
            "" => card(package, context.mode.verbose),
            info => format!("{}\n\n{info}", card(package, context.mode.verbose)),
        }
    })
}

pub fn license(arguments: &One, context: &Context, console: &Console) -> Result<()> {
    show(&arguments.spec, &arguments.sources.options(), context, console, |package| {
        match package.texts.license.as_str() {
            "" => format!("{} {} states no licence", package.name, package.version),
            text => text.to_owned(),
        }
    })
}

fn show(
    spec: &str,
    sources: &SourceOptions,
    context: &Context,
    console: &Console,
    text: impl Fn(&Summary) -> String,
) -> Result<()> {
    let package = query::one(context, spec, sources)?;
    if !console.json(&package)? {
        console.data(&text(&package));
    }
    Ok(())
}

fn outdated(names: &[String], context: &Context, console: &Console) -> Result<()> {
    let all = upgrade::outdated(context, names)?;
    let row = |package: &upgrade::Outdated| {
        let note = if package.pinned { " (pinned)" } else { "" };
        [
            package.name.to_string(),
            package.version.to_string(),
            format!("-> {}{note}", package.newest),
        ]
    };
    match all.as_slice() {
        _ if console.json(&all)? => {}
        [] if console.has_warned.load(Ordering::Relaxed) => {
            console.note("Nothing newer was found in the sources that could be checked")
        }
        [] => console.note("Everything is up to date"),
        _ => console.data(&table(&all.iter().map(row).collect::<Vec<_>>())),
    }
    Ok(())
}

fn list(context: &Context, console: &Console) -> Result<()> {
    let packages = query::list(context)?;
    if console.json(&packages)? {
        return Ok(());
    }
    if packages.is_empty() {
        console.note(&format!(
            "Nothing is installed in {}\nTry: {} search --from bundled",
            context.prefix.display(),
            program()
        ));
        return Ok(());
    }
    let row = |package: &Summary| {
        let (version, note) = match package.source {
            Origin::GExtension if package.stale => ("-".to_owned(), "(stale) (by g.extension) "),
            Origin::GExtension => ("-".to_owned(), "(by g.extension) "),
            Origin::OldGem { .. } => (package.version.to_string(), "(by GRASS 6's GEM) "),
            _ if package.pinned && !package.stale => (package.version.to_string(), "(pinned) "),
            _ => (package.version.to_string(), if package.stale { "(stale) " } else { "" }),
        };
        [package.name.to_string(), version, format!("{note}{}", package.description)]
    };
    console.data(&table(&packages.iter().map(row).collect::<Vec<_>>()));
    note_stale(&packages, context, console);
    Ok(())
}

/// Says which packages are built for which GRASS, if some are not for this one.
fn note_stale(packages: &[Summary], context: &Context, console: &Console) {
    let this = context.grass.as_ref().map(Installation::build_id);
    let compiled = packages.iter().filter_map(|one| Some((one.built_for.as_ref()?, &one.name)));
    let builds = compiled.into_group_map();
    if this.as_ref().is_some_and(|this| builds.keys().any(|build| *build != this)) {
        for (build, names) in builds.into_iter().sorted_by_key(|(build, _)| *build) {
            let mark = if this.as_ref() == Some(build) { ", which is this one" } else { "" };
            console.note(&format!("Built for GRASS {build}{mark}: {}", names.iter().join(", ")));
        }
    }
    let stale = packages.iter().filter(|package| package.stale);
    let (others, own): (Vec<_>, Vec<_>) = stale.partition(|one| one.source == Origin::GExtension);
    if !own.is_empty() {
        console.note(
            "Stale packages were built for another GRASS or Python: `gem rebuild` fixes them",
        );
    }
    if !others.is_empty() {
        let names: Vec<_> = others.iter().map(|package| &package.name).collect();
        console.note(&format!(
            "What g.extension built for another GRASS will not start: {}",
            offer_to_replace(&names)
        ));
    }
}

fn card(package: &Summary, verbose: bool) -> String {
    let state = match (&package.installed_version, package.installed) {
        (_, true) if package.stale && package.source == Origin::GExtension => with_program_name(
            &format!("installed, but stale: {}", offer_to_replace(&[&package.name])),
        ),
        (_, true) if package.stale => with_program_name(
            "installed, but stale: `gem rebuild` builds it for this GRASS and Python",
        ),
        (_, true) if package.pinned => "installed and pinned".to_owned(),
        (_, true) => "installed".to_owned(),
        (Some(other), false) if *other == package.version => {
            "installed with other content".to_owned()
        }
        (Some(other), false) => format!("not installed; {other} is"),
        (None, false) => "not installed".to_owned(),
    };
    let joined = |items: Vec<String>, separator| items.join(separator);
    let files = match package.files.len() {
        _ if verbose => joined(package.files.iter().map(ToString::to_string).collect(), "\n"),
        0 => String::new(),
        number => format!("{} (--verbose lists them)", count(number, "file")),
    };
    let rows = [
        ("state", state),
        ("source", package.source.to_string()),
        ("built for", package.built_for.iter().map(|build| format!("GRASS {build}")).collect()),
        ("tools", package.commands.join(", ")),
        ("depends", joined(package.depends.iter().map(ToString::to_string).collect(), "\n")),
        ("python", package.python.join(", ")),
        ("from pip", package.environment.join(", ").replace("==", " ")),
        ("binaries", package.binaries.join(", ")),
        ("headers", package.texts.headers.clone()),
        ("libs", package.texts.libs.clone()),
        ("authors", package.texts.authors.clone()),
        ("bugs", package.texts.bugs.clone()),
        ("files", files),
    ];
    let rows = rows.iter().filter(|(_, text)| !text.is_empty());
    let rows = rows.map(|(label, text)| {
        format!("\n  {label:9} {}", text.replace('\n', &format!("\n{:12}", "")))
    });
    let title = format!("{} {}\n{}", package.name, package.version, package.description);
    title.trim_end().to_owned() + &rows.collect::<String>()
}
