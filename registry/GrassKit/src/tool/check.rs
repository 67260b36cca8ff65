//! Judges a scanned command line against the declaration, and collects every fault at once.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::Path;

use super::args::Answer;
use super::scan::{self, Line};
use super::{Args, Opt, Tool};
use crate::output;
use crate::session::Session;

/// The checked arguments, or all that is wrong with them.
pub(super) fn arguments(tool: &Tool, line: Line, session: &Session) -> Result<Args, Vec<String>> {
    let mut errors = line.errors;
    let overwrite = line.overwrite || session.overwrites();
    let mut answers = Vec::new();
    for (opt, texts) in tool.options.iter().zip(&line.options) {
        let values = values(opt, texts, &mut errors);
        if !overwrite {
            errors.extend(values.iter().filter(|name| exists(opt, name, session)).map(|name| {
                let (key, name) = (&opt.key, name.display());
                format!("option <{key}>: <{name}> exists. To overwrite, use the --overwrite flag")
            }));
        }
        answers.push(Answer { key: opt.key.clone(), given: !texts.is_empty(), values });
    }
    let flags = tool.flags.iter().map(|flag| (flag.key, line.flags.contains(&flag.key)));
    let args = Args { answers, flags: flags.collect(), overwrite };
    errors.extend(tool.rules.iter().filter_map(|rule| {
        rule.breach(|name| flag_key(name).map_or_else(|| args.given(name), |key| args.flag(key)))
    }));
    if errors.is_empty() { Ok(args) } else { Err(errors) }
}

fn values(opt: &Opt, typed: &[OsString], errors: &mut Vec<String>) -> Vec<OsString> {
    let key = &opt.key;
    if typed.len() > 1 && !opt.multiple {
        errors.push(format!("Parameter <{key}> is given more than once"));
        return Vec::new();
    }
    let default = opt.default.as_ref().map(OsString::from);
    let texts = if typed.is_empty() { default.as_slice() } else { typed };
    let mut values: Vec<OsString> = if opt.is_list() {
        texts.iter().flat_map(|text| scan::split(text)).collect()
    } else {
        texts.to_vec()
    };

    let (count, size) = (values.len(), opt.items.len().max(1));
    let fits = count > 0 && if opt.multiple { count % size == 0 } else { count == size };
    if texts.is_empty() && opt.required {
        errors.push(format!("Required parameter <{key}> not set ({})", opt.description));
    } else if !texts.is_empty() && !fits {
        let form = super::help::form(opt);
        errors.push(format!("Parameter <{key}> has {count} value(s), but its form is {form}"));
    }

    for value in &mut values {
        match value.to_str().map(|text| opt.accept(text)) {
            Some(Ok(accepted)) => *value = accepted.into(),
            Some(Err(error)) => errors.push(error),
            None if opt.is_path() => {}
            None => errors
                .push(format!("Value <{}> for parameter <{key}> is not UTF-8", value.display())),
        }
    }
    values
}

fn exists(opt: &Opt, name: &OsString, session: &Session) -> bool {
    let Some(prompt) = opt.prompt.as_ref().filter(|prompt| prompt.new) else {
        return false;
    };
    if opt.is_path() {
        let path = Path::new(name);
        return name != "-" && path.exists() && !output::is_stream(path);
    }
    session.path_of(&prompt.element, &name.to_string_lossy()).is_some_and(|path| path.exists())
}

fn flag_key(name: &str) -> Option<char> {
    name.strip_prefix('-')?.parse().ok()
}

/// The author's mistakes in a declaration. They stop every run, so the first test finds them.
pub(super) fn declaration(tool: &Tool) -> Result<(), Vec<String>> {
    let mut faults = Vec::new();
    let mut names = BTreeSet::new();
    let options = tool.options.iter().map(|opt| (opt.key.clone(), scan::is_key(&opt.key)));
    let flags = tool.flags.iter().map(|f| (format!("-{}", f.key), f.key.is_ascii_alphanumeric()));
    for (name, is_legal) in options.chain(flags) {
        if !is_legal {
            faults.push(format!("<{name}> is not a legal key"));
        }
        if let Some(name) = names.replace(name) {
            faults.push(format!("<{name}> is declared twice"));
        }
    }
    let unknown =
        tool.rules.iter().flat_map(|rule| rule.mentions()).filter(|n| !names.contains(*n));
    faults.extend(unknown.map(|name| format!("a rule names <{name}>, which is not declared")));
    for opt in tool.options.iter().filter(|opt| opt.default.is_some()) {
        values(opt, &[], &mut faults);
    }
    if faults.is_empty() {
        return Ok(());
    }
    Err(faults.iter().map(|fault| format!("Bug in the tool's interface: {fault}")).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_exists_only_under_its_own_kind_in_the_current_mapset() {
        let database = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(database.path().join("xy/user/vector/roads")).unwrap();
        let folder = database.path().display();
        let session =
            Session::from_gisrc(&format!("GISDBASE: {folder}\nLOCATION_NAME: xy\nMAPSET: user"));
        let found = |opt: Opt, name: &str| exists(&opt, &name.into(), &session);
        assert!(found(Opt::vector_output(), "roads") && found(Opt::vector_output(), "roads@user"));
        assert!(!found(Opt::vector_output(), "roads@PERMANENT"));
        assert!(!found(Opt::raster_output(), "roads") && !found(Opt::vector_input(), "roads"));
    }
}
