//! The values that the user gives in place of a model's own.

use grass_kit::Result;

use crate::model::{Model, Setting};

/// Applies `name=value,...`. What follows a comma and has no `=` belongs to the value before it.
pub fn set_variables(model: &mut Model, list: &str) -> Result<()> {
    let mut pairs: Vec<(&str, String)> = Vec::new();
    for part in list.split(',') {
        let is_name = |name: &str| name.trim().chars().all(|it| it.is_alphanumeric() || it == '_');
        match (part.split_once('=').filter(|(name, _)| is_name(name)), pairs.last_mut()) {
            (Some((name, value)), _) => pairs.push((name.trim(), value.to_owned())),
            (None, Some((_, value))) => value.extend([",", part]),
            (None, None) => return Err(format!("<{part}> is not of the form name=value").into()),
        }
    }
    all(pairs.into_iter().map(|(name, value)| {
        *variable(model, name)? = value;
        Ok(())
    }))
}

/// Applies lines of `name=value`, `ID.key=value` and `ID.-f=1`. An empty value changes nothing.
pub fn set_values(model: &mut Model, lines: &str) -> Result<()> {
    let lines = lines.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    all(lines.map(|(line, number)| {
        set_value(model, line).map_err(|why| format!("Line {number} of the values: {why}").into())
    }))
}

fn all(results: impl Iterator<Item = Result<()>>) -> Result<()> {
    let faults: Vec<_> = results.filter_map(Result::err).map(|fault| fault.to_string()).collect();
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn variable<'a>(model: &'a mut Model, name: &str) -> Result<&'a mut String> {
    let names: Vec<_> = model.variables.iter().map(|it| it.name.as_str()).collect();
    let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    let found = model.variables.iter_mut().find(|it| it.name == name);
    Ok(&mut found.ok_or(format!("The model has no variable <{name}>. It has: {known}"))?.value)
}

fn set_value(model: &mut Model, line: &str) -> Result<()> {
    let (name, value) =
        line.split_once('=').ok_or(format!("<{line}> is not of the form name=value"))?;
    let option = name.split_once('.').and_then(|(id, key)| Some((id.parse::<u32>().ok()?, key)));
    let Some((id, key)) = option else {
        let own = variable(model, name)?;
        if !value.is_empty() {
            *own = value.to_owned();
        }
        return Ok(());
    };
    let action = model.actions.iter_mut().find(|action| action.id == id);
    let action = action.ok_or(format!("The model has no action ({id})"))?;
    let (settings, key) = match key.strip_prefix('-') {
        _ if value.is_empty() => return Ok(()),
        None => (&mut action.parameters, key),
        Some(flag) if matches!(value, "0" | "1") => {
            (&mut action.flags, flag.trim_start_matches('-'))
        }
        Some(_) => return Err(format!("A flag is 1 or 0, not <{value}>").into()),
    };
    match settings.iter_mut().find(|setting| setting.name == key) {
        Some(setting) => setting.value = value.to_owned(),
        None => {
            settings.push(Setting { name: key.into(), value: value.into(), parameterized: true })
        }
    }
    Ok(())
}
