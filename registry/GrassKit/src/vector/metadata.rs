//! The text files `head` and `hist`: a map's title, and the commands that made it.

use std::env;
use std::path::Path;
use std::time::SystemTime;

use crate::database::Mapset;

const TITLE: &str = "MAP NAME:";

pub fn title(head: &str) -> &str {
    head.lines().find_map(|line| line.strip_prefix(TITLE)).unwrap_or_default().trim()
}

pub fn head(mapset: &Mapset, title: &str) -> String {
    // GRASS reads a line of `head` into 2,000 bytes, and takes the rest for another line.
    let title: String = title.replace(char::is_control, " ").chars().take(480).collect();
    let region = mapset.sibling("PERMANENT").read("DEFAULT_WIND").ok().flatten();
    let field = |key| {
        let value = region.as_deref()?.lines().find_map(|line| line.strip_prefix(key))?;
        value.trim().parse::<i32>().ok()
    };
    let [projection, zone] = ["proj:", "zone:"].map(|key| field(key).unwrap_or(0));
    let (user, date) = (user(), date());
    format!(
        "ORGANIZATION: \nDIGIT DATE:   \nDIGIT NAME:   {user}\n{TITLE}     {title}\n\
         MAP DATE:     {date}\nMAP SCALE:    1\nOTHER INFO:   \nPROJ:         {projection}\n\
         ZONE:         {zone}\nMAP THRESH:   0.000000\n"
    )
}

/// The `earlier` history, followed by an entry for this process.
pub fn history(mapset: &Mapset, mut earlier: Vec<u8>) -> Vec<u8> {
    if !earlier.is_empty() {
        if !earlier.ends_with(b"\n") {
            earlier.push(b'\n');
        }
        earlier.extend(format!("{}\n", "-".repeat(81)).bytes());
    }
    let path = mapset.path();
    let project = path.parent().unwrap_or(&path);
    let entry = format!(
        "COMMAND: {}\nGISDBASE: {}\nLOCATION: {} MAPSET: {} USER: {} DATE: {}\n",
        command(),
        project.parent().unwrap_or(project).display(),
        project.file_name().unwrap_or_default().display(),
        mapset.name(),
        user(),
        date()
    );
    earlier.extend(entry.bytes());
    earlier
}

fn command() -> String {
    let mut words = env::args_os();
    let program = words.next().unwrap_or_default();
    let program = Path::new(&program).file_name().unwrap_or_default().display().to_string();
    let command = words.map(|word| word.display().to_string()).fold(program, |command, word| {
        match word.split_once('=') {
            Some((key, value)) => format!("{command} {key}=\"{value}\""),
            None => format!("{command} {word}"),
        }
    });
    command.replace(char::is_control, " ")
}

fn user() -> String {
    let name = ["LOGNAME", "USER"].into_iter().find_map(|name| env::var(name).ok());
    name.unwrap_or_else(|| "anonymous".into()).replace(char::is_control, " ")
}

/// The time in UTC, in the order of words that GRASS uses.
fn date() -> String {
    let date = httpdate::fmt_http_date(SystemTime::now()).replace(',', "");
    match date.split(' ').collect::<Vec<_>>()[..] {
        [weekday, day, month, year, time, _] => format!("{weekday} {month} {day} {time} {year}"),
        _ => date,
    }
}
