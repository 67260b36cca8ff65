//! Maps that v.external links to OGR or PostGIS. GRASS lists their features as text, which is
//! kept as a scratch `coor` file.

use std::io::{BufRead, BufReader, Seek};
use std::str::FromStr;

use tempfile::{NamedTempFile, TempPath};

use super::{Kind, coor};
use crate::Result;
use crate::tools::Tools;

pub fn fetch(full_name: &str) -> Result<TempPath> {
    let call =
        |name| Tools::new().call_core(name).ok_or("GRASS is needed to read it, and was not found");
    let facts = call("v.info")?.set("map", full_name).flag('t').run()?;
    let is_3d = facts.lines().contains(&"map3d=1");
    let mut listing = tempfile::tempfile()?;
    let export = call("v.out.ascii")?.set("input", full_name).set("format", "standard");
    export.set("layer", -1).set("precision", 24).run_into(&listing)?;
    listing.rewind()?;
    let path = NamedTempFile::new()?.into_temp_path();
    let mut writer = coor::Writer::create(&path, is_3d)?;
    convert(BufReader::new(listing), &mut writer)?;
    writer.finish()?;
    Ok(path)
}

fn convert(mut listing: impl BufRead, writer: &mut coor::Writer) -> Result<()> {
    // The header may be in any encoding.
    for line in listing.by_ref().split(b'\n') {
        if line?.starts_with(b"VERTI:") {
            break;
        }
    }
    let mut lines = listing.lines();
    while let Some(line) = lines.next().transpose()? {
        let (letter, counts) = line.split_at_checked(1).unwrap_or_default();
        let kind =
            ["P", "L", "B", "C", "F", "K"].into_iter().zip(Kind::ALL).find(|k| k.0 == letter);
        let (_, kind) = kind.ok_or_else(|| unexpected(&line))?;
        let [points, categories] = numbers::<usize, 2>(counts)?;
        let mut next = || -> Result<_> { Ok(lines.next().ok_or("GRASS's listing is cut short")??) };
        let points: Vec<_> = (0..points).map(|_| numbers(&next()?)).collect::<Result<_>>()?;
        let categories = (0..categories).map(|_| numbers::<i32, 2>(&next()?).map(Into::into));
        writer.write(kind, &points, &categories.collect::<Result<Vec<_>>>()?)?;
    }
    Ok(())
}

/// The numbers on a line. Those left out are zero.
fn numbers<T: FromStr + Default + Copy, const N: usize>(line: &str) -> Result<[T; N]> {
    let mut numbers = [T::default(); N];
    for (number, word) in numbers.iter_mut().zip(line.split_whitespace()) {
        *number = word.parse().map_err(|_| unexpected(line))?;
    }
    Ok(numbers)
}

fn unexpected(line: &str) -> String {
    format!("GRASS's listing has the unexpected line <{line}>")
}
