//! The type and the permissions of a file, which zip and 7z record if they were made on Unix.

#[derive(Clone, Copy)]
pub struct UnixMode(pub u32);

impl UnixMode {
    fn file_type(self) -> u32 {
        self.0 & 0o170_000
    }

    pub fn is_folder(self) -> bool {
        self.file_type() == 0o040_000
    }

    pub fn is_symlink(self) -> bool {
        self.file_type() == 0o120_000
    }

    /// Whether it is a device's or a socket's. A pipe's is what `zip` gives standard input.
    pub fn is_special(self) -> bool {
        matches!(self.file_type(), 0o020_000 | 0o060_000 | 0o140_000)
    }

    pub fn is_executable(self) -> bool {
        self.0 & 0o111 != 0
    }
}
