//! Rust's values as the values of parameters.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// What [`Call::set`](super::Call::set) takes: text, a number, a path, or a slice, array, `Vec` or
/// tuple of such. Text is passed as it is, so `"a,b"` serves as a list too.
#[derive(Clone, Debug)]
pub struct Value(pub(super) Vec<OsString>);

impl Value {
    pub(super) fn joined(&self) -> OsString {
        self.0.join(OsStr::new(","))
    }

    fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(items.into_iter().flat_map(|item| item.into().0).collect())
    }
}

macro_rules! from_text {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(text: $type) -> Self {
                Self(vec![text.into()])
            }
        }
    )*};
}
from_text!(&str, String, &Path, PathBuf, &OsStr, OsString);

macro_rules! from_printed {
    ($($type:ty),*) => {$(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                value.to_string().into()
            }
        }
    )*};
}
from_printed!(char, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

macro_rules! from_tuple {
    ($(($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Into<Value>),*> From<($($type,)*)> for Value {
            fn from(tuple: ($($type,)*)) -> Self {
                Self::list([$(Into::<Self>::into(tuple.$index)),*])
            }
        }
    )*};
}
from_tuple!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

impl<T: Clone + Into<Value>> From<&T> for Value {
    fn from(value: &T) -> Self {
        value.clone().into()
    }
}

impl<T: Clone + Into<Value>> From<&[T]> for Value {
    fn from(items: &[T]) -> Self {
        Self::list(items.iter().cloned())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Self::list(items)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::list(items)
    }
}
