//! The script builder: copies scripts and their files.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs;

use super::builder::{Builder, FailedFolders};
use super::context::BuildContext;
use crate::error::{IoContext, Result};
use crate::grass::launcher;
use crate::package::{Layout, needs};
use crate::sys::{disk, os, process};

pub struct ScriptBuilder<'a>(pub &'a Layout);

impl Builder for ScriptBuilder<'_> {
    fn build(&self, context: &BuildContext) -> Result<FailedFolders> {
        let BuildContext { package, stage, .. } = *context;
        let on_disk = |file: &str| package.files.get(file).unwrap_or(&package.root);
        for (tool, file) in &self.0.scripts {
            let script = fs::read(on_disk(file)).failed_to("read", file)?;
            disk::write(&stage.join("scripts").join(tool), normalized(file, &script), true)?;
        }
        // A file that several tools have is installed once. The others get a link to it.
        let mut first_places = HashMap::new();
        for (place, file) in &self.0.extras {
            let to = stage.join(place);
            match place.starts_with("etc/").then(|| *first_places.entry(file).or_insert(place)) {
                Some(first) if first != place => {
                    let target =
                        "../".repeat(place.matches('/').count() - 1) + &first["etc/".len()..];
                    disk::make_parent(&to)?;
                    os::symlink(target, &to).failed_to("write", &to)?;
                }
                _ => disk::copy(on_disk(file), &to, disk::is_executable(on_disk(file)))?,
            }
        }
        Ok(Vec::new())
    }
}

/// The script as this machine and g.parser can run it: with Unix line ends, one after the last
/// line too, and with an interpreter that exists. Python scripts get the session's Python.
pub fn normalized(file: &str, script: &[u8]) -> Vec<u8> {
    let Ok(text) = grass_kit::text::decode(script) else { return script.to_vec() };
    let declares_encoding = text.lines().take(2).any(|line| {
        line.trim_start().starts_with('#')
            && line.contains("coding")
            && !line.to_lowercase().contains("utf")
    });
    let (first, _) = text.split_once('\n').unwrap_or((&text, ""));
    let interpreter = first.strip_prefix("#!").map(str::trim);
    let wanted: Cow<'_, str> = match interpreter {
        None => "/bin/sh".into(),
        Some(line) if line.split(' ').next().and_then(process::find).is_some() => line.into(),
        Some(line) => {
            let program = line.split(' ').next().and_then(|path| path.rsplit('/').next());
            match line.split_once("env ") {
                Some((_, command)) => format!("/usr/bin/env {command}").into(),
                None => format!("/usr/bin/env {}", program.unwrap_or("sh")).into(),
            }
        }
    };
    // Python decodes by the declaration, so those bytes must stay as they are.
    let body =
        if declares_encoding { with_unix_line_ends(script) } else { text.as_bytes().to_vec() };
    let second_line = body.iter().position(|byte| *byte == b'\n').map_or(body.len(), |at| at + 1);
    let mut normalized = match interpreter {
        _ if needs::is_python(file, &text) => launcher::with_launcher(&body),
        Some(line) if line == wanted && first.len() <= line.len() + 3 => body,
        Some(_) => [format!("#!{wanted}\n").as_bytes(), &body[second_line..]].concat(),
        None => [format!("#!{wanted}\n").as_bytes(), &body].concat(),
    };
    if !normalized.ends_with(b"\n") {
        normalized.push(b'\n');
    }
    normalized
}

pub fn with_unix_line_ends(bytes: &[u8]) -> Vec<u8> {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let is_kept = |at: &usize| bytes[*at] != b'\r' || bytes.get(at + 1) != Some(&b'\n');
    (0..bytes.len()).filter(is_kept).map(|at| bytes[at]).collect()
}
