//! Maps that v.external links to OGR or PostGIS. GRASS lists their features as text, which is
//! kept as a scratch `coor` file.

use std::env;
use std::io::{BufRead, BufReader, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::str::FromStr;

use tempfile::{NamedTempFile, TempPath};

use super::{Kind, coor};
use crate::Result;

pub fn fetch(full_name: &str) -> Result<TempPath> {
    let tools = env::var_os("GISBASE").map(|base| Path::new(&base).join("bin"));
    let tools = tools.filter(|tools| tools.join("v.out.ascii").is_file());
    let tools = tools.ok_or("GRASS is needed to read it, and was not found")?;
    let run = |tool: &str, arguments: &[&str]| -> Result<_> {
        let mut listing = tempfile::tempfile()?;
        let mut command = Command::new(tools.join(tool));
        command.arg(full_name).args(arguments).arg("--quiet");
        let output = command.stdin(Stdio::null()).stdout(listing.try_clone()?).output()?;
        if !output.status.success() {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(format!("{tool} failed: {}", said.trim()).into());
        }
        listing.rewind()?;
        Ok(BufReader::new(listing))
    };
    let is_3d = run("v.info", &["-t"])?.lines().map_while(Result::ok).any(|line| line == "map3d=1");
    let listing = run("v.out.ascii", &["format=standard", "layer=-1", "precision=24"])?;
    let path = NamedTempFile::new()?.into_temp_path();
    let mut writer = coor::Writer::create(&path, is_3d)?;
    convert(listing, &mut writer)?;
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
