//! `gem registry` and `gem keygen`.

use std::path::PathBuf;

use super::console::{Console, quoted, table};
use super::program::program;
use crate::commands::Context;
use crate::commands::registries::{self, RegistrySummary};
use crate::error::Result;
use crate::report::Reporter;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Add a registry, after the others. Its index is fetched and checked at once
    Add {
        name: String,
        /// A URL or a folder
        place: String,
        /// Its minisign public key: the file, or the key itself
        #[arg(long, value_name = "PUBLIC_KEY_FILE")]
        key: Vec<String>,
        /// Trust whatever the place serves
        #[arg(long, alias = "allow-unsigned", conflicts_with = "key")]
        unsigned: bool,
    },
    /// Remove a registry. Its packages stay installed
    Remove { name: String },
    /// List the registries, in the order in which names are looked up
    List,
    /// Fetch the indexes now
    Update {
        /// Registries, or `official` [default: all registries]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
}

#[derive(clap::Args)]
pub struct Keygen {
    /// The secret key's file. The public key goes beside it, ending in .pub
    file: PathBuf,
    /// Leave the secret key unencrypted
    #[arg(long)]
    no_password: bool,
}

pub fn run(action: &Action, context: &Context, console: &Console) -> Result<()> {
    let (verb, all) = match action {
        Action::Add { name, place, key, unsigned } => (
            console.verb("Added", "Would add"),
            vec![registries::add(context, name, place, key, *unsigned)?],
        ),
        Action::Remove { name } => {
            (console.verb("Removed", "Would remove"), vec![registries::remove(context, name)?])
        }
        Action::Update { names } => ("Updated", registries::update(context, names)?),
        Action::List => ("", registries::list()?),
    };
    let trust = |registry: &RegistrySummary| {
        if registry.signed {
            format!("key {}", registry.keys.join(", "))
        } else {
            "unsigned".to_owned()
        }
    };
    match action {
        _ if console.json(&all)? => {}
        Action::List if all.is_empty() => console.note(&format!(
            "There is no registry\nTry: {} registry add NAME URL --key FILE",
            program()
        )),
        Action::List => console.data(&table(
            &all.iter().map(|r| [r.name.clone(), r.place.clone(), trust(r)]).collect::<Vec<_>>(),
        )),
        _ => all.iter().for_each(|r| {
            console.done(verb, &format!("{}, at {} ({})", r.name, r.place, trust(r)))
        }),
    }
    Ok(())
}

pub fn keygen(arguments: &Keygen, context: &Context, console: &Console) -> Result<()> {
    let public = registries::keygen(context, &arguments.file, !arguments.no_password)?;
    console.json(&serde_json::json!({ "secret": arguments.file.to_string_lossy(), "public": public.to_string_lossy() }))?;
    let secret = quoted(&arguments.file.to_string_lossy());
    console.say(&format!(
        "{} {secret}, to keep secret, and {}, for your users",
        console.verb("Wrote", "Would write"),
        public.display()
    ));
    console.next(&format!("publish PACKAGE --to FOLDER --key {secret}"));
    Ok(())
}
