//! Turns embedded PostScript into a picture, for the formats that cannot run it.

use std::fs::{self, File};
use std::io::{BufReader, ErrorKind};
use std::process::{Command, Stdio};

use super::canvas::Program;
use super::postscript;
use crate::Result;
use crate::page::{Image, Page};

const PIXELS_PER_POINT: f64 = 300.0 / 72.0;
/// A poster gets a lower resolution, to bound the memory.
const MOST_PIXELS: f64 = 40e6;
const GHOSTSCRIPT: &str = if cfg!(windows) { "gswin64c" } else { "gs" };

/// An image, and the opacity of its pixels.
pub type Picture = (Image, Vec<u8>);

/// The part of the page that the programs mark, if any.
pub fn render(page: &Page, programs: &[Program]) -> Result<Option<Picture>> {
    let Some(first) = programs.first() else { return Ok(None) };
    let scale = PIXELS_PER_POINT.min((MOST_PIXELS / page.width / page.height).sqrt());
    let [columns, rows] = [page.width, page.height].map(|side| (side * scale).ceil());
    let scratch = tempfile::tempdir()?;
    fs::write(scratch.path().join("page.ps"), postscript::only(page, programs)?)?;
    let done = Command::new(GHOSTSCRIPT)
        .args(["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=pngalpha"])
        .args([format!("-r{}", scale * 72.0), format!("-g{columns}x{rows}")])
        .args(["-sOutputFile=page.png", "page.ps"])
        .current_dir(scratch.path())
        // Even with -dSAFER, a program may use the temporary directory, so it gets its own.
        .env("TMPDIR", scratch.path())
        .env_remove("GS_OPTIONS")
        .stdin(Stdio::null())
        .output()
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => format!(
                "<{}> is PostScript, which needs Ghostscript for this format. \
                 Install Ghostscript, or write a .ps or .eps file",
                first.name
            ),
            _ => format!("Cannot start Ghostscript for <{}>: {error}", first.name),
        })?;

    let printed = String::from_utf8_lossy(&[done.stdout, done.stderr].concat()).into_owned();
    let failure = printed.lines().find_map(|line| {
        let (index, error) = line.strip_prefix(postscript::FAILED)?.split_once(' ')?;
        Some((programs.get(index.parse::<usize>().ok()?)?, error))
    });
    let crash = (first, printed.trim().lines().next().unwrap_or("it stopped"));
    if let Some((program, error)) = failure.or((!done.status.success()).then_some(crash)) {
        return Err(format!("Ghostscript cannot draw <{}>: {error}", program.name).into());
    }
    let picture = File::open(scratch.path().join("page.png"))
        .map_err(|_| format!("Ghostscript made no page of <{}>", first.name))?;
    marked_part(picture, scale)
}

fn marked_part(picture: File, scale: f64) -> Result<Option<Picture>> {
    let mut reader = png::Decoder::new(BufReader::new(picture)).read_info()?;
    let mut all = vec![0; reader.output_buffer_size().ok_or("The page is too large")?];
    let frame = reader.next_frame(&mut all)?;
    let lines: Vec<_> = all.chunks(frame.line_size).map(|line| line.as_chunks::<4>().0).collect();
    let marked = |pixel: &[u8; 4]| pixel[3] > 0;
    let (mut left, mut right, mut top, mut bottom) = (usize::MAX, 0, usize::MAX, 0);
    for (row, line) in lines.iter().enumerate() {
        if let Some(start) = line.iter().position(marked) {
            left = left.min(start);
            right = right.max(line.iter().rposition(marked).unwrap_or(start) + 1);
            (top, bottom) = (top.min(row), row + 1);
        }
    }
    let Some(kept) = lines.get(top..bottom) else { return Ok(None) };
    let pixels = kept.iter().flat_map(|line| &line[left..right]);
    let (columns, rows) = (right - left, bottom - top);
    let image = Image {
        lower_left: [left, lines.len() - bottom].map(|count| count as f64 / scale),
        size: [columns, rows].map(|count| count as f64 / scale),
        columns,
        rows,
        pixels: pixels.clone().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect(),
    };
    Ok(Some((image, pixels.map(|pixel| pixel[3]).collect())))
}
