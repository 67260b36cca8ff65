//! A buffered stream that can be looked into, so that its format is known before it is read.

use std::io::{self, BufRead, Read};

const BUFFER: usize = 64 * 1024;

pub struct Input<'a> {
    inner: Box<dyn Read + 'a>,
    buffer: Vec<u8>,
    /// Where the unread bytes start in `buffer`.
    start: usize,
    /// How many bytes were consumed.
    pub position: u64,
    /// Whether a read asked for more than the stream holds.
    pub is_exhausted: bool,
}

impl<'a> Input<'a> {
    pub fn new(inner: impl Read + 'a) -> Self {
        let (buffer, start, position, is_exhausted) = Default::default();
        Self { inner: Box::new(inner), buffer, start, position, is_exhausted }
    }

    /// The next `count` bytes, which stay unread. There are fewer only at the end of the stream.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        if self.buffer.len() - self.start < count {
            self.buffer.drain(..self.start);
            self.start = 0;
            let wanted = count.max(BUFFER) - self.buffer.len();
            self.buffer.reserve(wanted);
            self.inner.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)?;
        }
        let unread = &self.buffer[self.start..];
        Ok(&unread[..count.min(unread.len())])
    }

    /// Takes back the bytes that a decoder read beyond its own data.
    pub fn unread(&mut self, bytes: Vec<u8>) {
        self.position -= bytes.len() as u64;
        self.buffer.splice(..self.start, bytes);
        self.start = 0;
    }

    /// Consumes `count` bytes, which must be there.
    pub fn skip(&mut self, count: u64) -> io::Result<()> {
        let skipped = io::copy(&mut self.take(count), &mut io::sink())?;
        if skipped == count { Ok(()) } else { Err(super::error::cut_short()) }
    }

    pub fn skip_zeros(&mut self) -> io::Result<()> {
        loop {
            match self.fill_buf()?.iter().take_while(|byte| **byte == 0).count() {
                0 => return Ok(()),
                zeros => self.consume(zeros),
            }
        }
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek(1)?;
        Ok(&self.buffer[self.start..])
    }

    fn consume(&mut self, count: usize) {
        self.start += count;
        self.position += count as u64;
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        self.is_exhausted |= count == 0 && !buffer.is_empty();
        Ok(count)
    }
}
