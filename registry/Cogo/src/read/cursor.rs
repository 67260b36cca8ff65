//! A position in a line, and the small steps that the parsers take from it.

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub rest: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text }
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.rest.bytes().next()
    }

    #[inline]
    pub fn at_digit(&self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_digit())
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// Takes the bytes that `wanted` accepts, which must all be ASCII.
    #[inline]
    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(|byte| !wanted(byte)).unwrap_or(self.rest.len()))
    }

    #[inline]
    pub fn skip_spaces(&mut self) {
        self.take_while(|byte| byte == b' ');
        if self.peek().is_some_and(|byte| !byte.is_ascii_graphic()) {
            self.rest = self.rest.trim_start();
        }
    }

    /// The next run of characters between spaces; empty at the end of the line.
    #[inline]
    pub fn word(&mut self) -> &'a str {
        self.skip_spaces();
        let ascii = self.rest.bytes().take_while(u8::is_ascii_graphic).count();
        let tail = &self.rest[ascii..];
        if let [] | [b' ', ..] = tail.as_bytes() {
            return self.take(ascii);
        }
        self.take(ascii + tail.find(char::is_whitespace).unwrap_or(tail.len()))
    }
}
