//! Where a tool writes its data: standard output, or a file that appears only when complete.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// A buffered destination for data. Call [`finish`](Self::finish) when all is written.
///
/// A file is written under a temporary name, so a tool that fails leaves any old file as it was.
/// When the reader of a pipe goes away (`tool | head`), further data is dropped without an error.
///
/// ```
/// use std::io::Write;
///
/// let mut out = grass_kit::Output::stdout();
/// writeln!(out, "cells={}", 42)?;
/// out.finish()?;
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "a file appears only after `finish`"]
pub struct Output(BufWriter<Sink>);

#[derive(Debug)]
struct Sink {
    name: String,
    place: Place,
}

#[derive(Debug)]
enum Place {
    Stdout,
    /// A device or a pipe, which a rename would destroy.
    Stream(File),
    Staged {
        file: NamedTempFile,
        target: PathBuf,
    },
    Closed,
}

impl Output {
    /// Standard output.
    pub fn stdout() -> Self {
        Self::new("standard output".to_owned(), Place::Stdout)
    }

    /// The file at `path`, or standard output for `-`. It replaces a file that exists.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = format!("<{}>", path.display());
        let place = open(path).map_err(|error| failure(&name, &error))?;
        Ok(Self::new(name, place))
    }

    /// Writes what is buffered and puts the file in place.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        let (Sink { name, place }, _) = self.0.into_parts();
        if let Place::Staged { file, target } = place {
            file.persist(target).map_err(|refusal| failure(&name, &refusal.error))?;
        }
        Ok(())
    }

    fn new(name: String, place: Place) -> Self {
        Self(BufWriter::with_capacity(64 * 1024, Sink { name, place }))
    }
}

/// Whether `path` is written in place, so that there is nothing to overwrite.
pub(crate) fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd"].iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

fn open(path: &Path) -> io::Result<Place> {
    if is_stream(path) {
        return File::options().append(true).open(path).map(Place::Stream);
    }
    // Following a link keeps it a link.
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // A rename would replace even a read-only file, so ask first whether it may be written.
    let old = match File::options().write(true).open(&target) {
        Ok(file) => Some(file.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Opened by us to get a new file's usual permissions, not a temporary file's private ones.
    let file = tempfile::Builder::new()
        .make_in(target.parent().unwrap_or(&target), |path| File::create_new(path))?;
    if let Some(permissions) = old {
        file.as_file().set_permissions(permissions)?;
    }
    Ok(Place::Staged { file, target })
}

fn failure(name: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("Cannot write {name}: {error}"))
}

impl Sink {
    fn attempt<T>(
        &mut self,
        when_closed: T,
        action: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> io::Result<T> {
        let result = match &mut self.place {
            Place::Stdout => action(&mut io::stdout()),
            Place::Stream(file) => action(file),
            Place::Staged { file, .. } => action(file.as_file_mut()),
            Place::Closed => return Ok(when_closed),
        };
        match result {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => {
                self.place = Place::Closed;
                Ok(when_closed)
            }
            other => other.map_err(|error| failure(&self.name, &error)),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.attempt(data.len(), |out| out.write(data))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt((), |out| out.flush())
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.0.write(data)
    }

    #[inline]
    fn write_all(&mut self, data: &[u8]) -> io::Result<()> {
        self.0.write_all(data)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
