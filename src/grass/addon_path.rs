//! The variable `GRASS_ADDON_PATH`, as GRASS's launcher uses it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use itertools::Itertools;

/// Its folders, in its own order. GRASS's launcher also takes the variable from an
/// `export` line among the user's settings.
pub fn read(settings: Option<&Path>) -> Vec<PathBuf> {
    const NAME: &str = "GRASS_ADDON_PATH";
    let mut value = env::var(NAME).unwrap_or_default();
    let is_in_session = env::var_os("GISRC").is_some();
    let is_zsh = env::var("SHELL").is_ok_and(|shell| shell.ends_with("zsh"));
    let file = settings.map(|folder| folder.join(if is_zsh { "zshrc" } else { "bashrc" }));
    let text = file.filter(|_| !is_in_session).and_then(|file| fs::read_to_string(file).ok());
    let home = env::var("HOME").unwrap_or_default();
    for line in text.iter().flat_map(|text| text.lines()) {
        let exported = line.strip_prefix("export ").map(str::trim);
        if let Some(new) = exported.and_then(|rest| rest.strip_prefix(NAME)?.strip_prefix('=')) {
            let new = new.trim_matches(['"', '\'']).replace(['{', '}'], "");
            let new = new.strip_prefix("~/").map_or(new.clone(), |rest| format!("$HOME/{rest}"));
            value = new.replace(&format!("${NAME}"), &value).replace("$HOME", &home);
        }
    }
    let folders = value.split(':').filter_map(|folder| std::path::absolute(folder).ok());
    folders.map(|folder| folder.components().collect()).unique().collect()
}

/// Its `folders` and those of the addon `base`, in the order in which a session searches them. From
/// 8.5, the launcher puts each folder in front of the one before, and of the base.
pub fn search_order(folders: &[PathBuf], base: Option<PathBuf>, is_from_8_5: bool) -> Vec<PathBuf> {
    let base = base.into_iter().flat_map(|base| ["bin", "scripts"].map(|one| base.join(one)));
    let usual: Vec<PathBuf> = match is_from_8_5 {
        true => folders.iter().rev().cloned().chain(base).collect(),
        false => base.chain(folders.iter().cloned()).collect(),
    };
    // In a session, the user may have changed that order.
    let path: Vec<PathBuf> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    let is_in_session =
        env::var_os("GISBASE").is_some() && usual.iter().all(|one| path.contains(one));
    if is_in_session { path } else { usual }
}
