//! The classic builder: configure, make and make install in a copy of `src/`, as GEM ran them.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::build_folder::BuildFolder;
use super::builder::{Builder, FailedFolders};
use super::context::BuildContext;
use super::log::Log;
use super::{diagnose, toolchain};
use crate::error::Result;
use crate::package::flags;
use crate::sys::disk;

pub struct ClassicBuilder;

impl Builder for ClassicBuilder {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        let place = BuildFolder::with_copy(context)?;
        let folder = place.source.join("src");
        let (meta, texts) = (&package.meta, &package.meta.texts);
        let depends: Vec<String> = meta.depends.iter().map(ToString::to_string).collect();
        // GEM handed the texts over as files.
        let texts = [
            ("GEM_EXT_DESCR", &meta.description),
            ("GEM_EXT_INFO", &texts.info),
            ("GEM_EXT_DEPS", &depends.join("\n")),
            ("GEM_EXT_BUGS", &texts.bugs),
            ("GEM_EXT_AUTHORS", &texts.authors),
        ];
        for (variable, text) in texts {
            disk::write(&place.root.join(variable), format!("{text}\n"), false)?;
        }
        let mut of_grass = Vec::new();
        if let Some(grass) = context.grass {
            of_grass.push(("GINSTALL_INC", place.plain_path(&grass.include_folder(), "include")?));
            of_grass.push(("GINSTALL_LIB", place.plain_path(&grass.library_folder(), "lib")?));
        }
        let mut log = Log::start(context, "Building")?;
        let mut run = |what: &str, mut command: Command| {
            place.enter(&mut command, context);
            command.envs(texts.map(|(variable, _)| (variable, place.root.join(variable))));
            command.envs(of_grass.clone());
            log.run(what, command, |_| false, diagnose::explainer(context))?;
            // GRASS 6's make system lists here the tools that failed, and exits 0.
            let failed = fs::read_to_string(folder.join("error.log")).unwrap_or_default();
            match failed.lines().any(|line| line.starts_with('/')) {
                true => Err(log.failure(
                    what,
                    "failed for some tools".to_owned(),
                    diagnose::explainer(context),
                )),
                false => Ok(()),
            }
        };
        if let Some(command) = configure(context, &folder) {
            run("configure", command)?;
        }
        run("make", context.make_command(&folder))?;
        let mut install = context.make_command(&folder);
        install.arg("install");
        run("make install", install)?;
        // Every such package would bring its own index and style sheet.
        let is_shared =
            |path: &str| ["docs/html/index.html", "docs/html/grassdocs.css"].contains(&path);
        place.collect(&place.output, stage, |path| !is_shared(path))?;
        Ok(Vec::new())
    }

    fn missing(&self, context: &BuildContext) -> Vec<String> {
        toolchain::missing(context, programs(context))
    }

    fn toolchain(&self, context: &BuildContext) -> Option<Vec<String>> {
        Some(toolchain::identity(context, programs(context)))
    }
}

fn programs(context: &BuildContext) -> Vec<String> {
    let package = context.package;
    let has_c = package.files.names().any(|file| file.starts_with("src/") && file.ends_with(".c"));
    let is_chosen = context.flags.make_cmd.is_some() || std::env::var_os("CC").is_some();
    let make = context.flags.make().into_iter().take(1).filter(|make| !make.starts_with("./"));
    make.chain((has_c && !is_chosen).then(|| "cc".to_owned())).collect()
}

fn configure(context: &BuildContext, folder: &Path) -> Option<Command> {
    let flags = context.flags;
    let mut words = flags::words(flags.config_cmd.as_deref().unwrap_or("configure"));
    let is_script = folder.join(words.first()?).is_file();
    if flags.skip_config || flags.config_cmd.is_none() && !is_script {
        return None;
    }
    if is_script && !disk::is_executable(&folder.join(&words[0])) {
        words.insert(0, "sh".into());
    } else if is_script {
        words[0] = folder.join(&words[0]).to_string_lossy().into_owned();
    }
    let mut command = Command::new(&words[0]);
    let options = flags::words(flags.config_opts.as_deref().unwrap_or(""));
    command.args(&words[1..]).args(options).current_dir(folder);
    Some(command)
}
