//! The command line of g.gisenv. Its plain output follows GRASS's tool byte for byte, oddities
//! included, because scripts depend on it.

mod print;
mod store;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use grass_kit::{Args, Opt, Output, Result, Rule, Tool};

use store::Store;

fn main() -> ExitCode {
    // No new key may begin with g, s or u: scripts written for GRASS's tool abbreviate to those.
    Tool::new("Shows and changes the variables of the GRASS session")
        .keywords(["general", "settings", "variables", "scripts"])
        .option(Opt::text("get", "Variables to print").placeholder("variable").multiple())
        .option(Opt::text("set", "Variable to set").placeholder("variable=value"))
        .option(Opt::text("unset", "Variables to remove").placeholder("variable").multiple())
        .option(
            Opt::text("store", "Where the variables are kept")
                .choice("gisrc", "With the session")
                .choice("mapset", "With the current mapset")
                .default_value("gisrc"),
        )
        .option(Opt::separator().default_value("newline"))
        .option(
            Opt::text("format", "Form of the output")
                .choice("plain", "As GRASS prints it")
                .choice("json", "One object of names and values")
                .default_value("plain"),
        )
        .flag('s', "List in shell syntax, even on a terminal")
        .flag('n', "List without shell syntax, even into a pipe")
        .rule(Rule::exclusive(["-s", "-n"]))
        .rule(Rule::exclusive(["get", "set", "unset"]))
        .run(run)
}

fn run(args: &Args) -> Result<()> {
    let json = args.get::<String>("format")? == "json";
    if json && (args.flag('s') || args.flag('n')) {
        return Err("The flags -s and -n apply only to format=plain".into());
    }
    // GRASS lists the session's variables whatever store= says.
    let heeds_store = json || ["get", "set", "unset"].iter().any(|key| args.given(key));
    let in_mapset = heeds_store && args.get::<String>("store")? == "mapset";
    let mut store = if in_mapset { Store::mapset()? } else { Store::session()? };

    if let Some(assignment) = args.optional::<String>("set")? {
        return store.set(&assignment);
    }
    if args.given("unset") {
        return args.list::<String>("unset")?.iter().try_for_each(|name| store.unset(name));
    }

    let names = args.list::<String>("get")?;
    let wanted = names.iter().map(|name| store.get(name));
    let mut out = Output::stdout();
    let printed = match (json, names.is_empty()) {
        (true, true) => print::json(&store.all(), &mut out),
        (true, false) => print::json(&wanted.collect::<Result<Vec<_>>>()?, &mut out),
        (false, true) => {
            let for_shell = args.flag('s') || !(args.flag('n') || io::stdout().is_terminal());
            print::list(&store.all(), for_shell, &mut out)
        }
        (false, false) => print::values(wanted, &args.separator("separator")?, &mut out),
    };
    out.finish()?;
    printed
}
