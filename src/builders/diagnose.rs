//! Picks the lines of a failed build's output that explain it, and names what to install.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::report::with_package;

pub fn explain(lines: &[String]) -> Vec<String> {
    let signs = "ld: |error:|Error:|undefined reference|multiple definition|cannot find|\
                 cannot stat|No such file|not found|Stop.";

    let relevant = lines.iter().filter(|line| signs.split('|').any(|sign| line.contains(sign)));
    let relevant: Vec<&String> = relevant.unique().collect();
    let causes: BTreeSet<String> = relevant.iter().filter_map(|line| cause(line)).collect();
    let symbols = relevant.iter().filter_map(|line| line.split("undefined reference to `").nth(1));
    let symbols: BTreeSet<&str> = symbols.map(|rest| rest.trim_end_matches('\'')).collect();
    let symbols: Vec<&str> = symbols.into_iter().take(6).collect();
    let undefined = (!symbols.is_empty()).then(|| {
        format!("no library here has {}: it may be written for other versions", symbols.join(", "))
    });
    causes.into_iter().chain(undefined).chain(relevant.into_iter().take(8).cloned()).collect()
}

fn cause(line: &str) -> Option<String> {
    let last_part = |text: &str| text.rsplit(": ").next().unwrap_or("").trim().to_owned();
    if let Some((_, rest)) = line.split_once("cannot find -l") {
        let library = rest.split([':', ' ']).next()?;
        return Some(format!("missing library: {}", with_package(library)));
    }
    let endings =
        [": No such file or directory", ": not found", ": command not found", " file not found"];
    let thing = last_part(endings.iter().find_map(|ending| line.strip_suffix(ending))?);
    let thing = thing.trim_matches('\'');
    if line.contains("fatal error:") && thing.starts_with("grass/") && thing != "grass/gis.h" {
        Some(format!("this GRASS has no header {thing}: the addon is for another version of GRASS"))
    } else if line.contains("fatal error:") {
        Some(format!("missing header: {}", with_package(thing)))
    } else {
        (!thing.contains([' ', '/'])).then(|| format!("missing program: {}", with_package(thing)))
    }
}

#[cfg(test)]
mod tests {

    #[test]
    fn a_missing_header_comes_first_with_its_package() {
        let lines = ["gcc -c a.c", "a.c:1: fatal error: gsl/gsl_rng.h: No such file or directory"];
        let shown = super::explain(&lines.map(str::to_owned));
        assert_eq!(shown, ["missing header: gsl/gsl_rng.h (Debian package libgsl-dev)", lines[1]]);
    }
}
