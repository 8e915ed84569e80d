//! Hashes of content, by which a checkpoint knows its job and its steps. They are a stored format, and so the same on
//! every system and in every version.

use xxhash_rust::xxh3::Xxh3Default;

use super::wire;
use crate::PolyMatrix;

pub(crate) type Hasher = Xxh3Default;

/// What can be part of a fingerprint. Of two different values of a type, none starts with the bytes of the other.
pub(crate) trait Describe {
    fn describe(&self, hasher: &mut Hasher);
}

/// The parts that a fingerprint is made of.
pub(crate) type Description<'a> = &'a [&'a dyn Describe];

pub(crate) fn fingerprint(parts: Description) -> u128 {
    let mut hasher = Hasher::new();
    parts.describe(&mut hasher);
    hasher.digest128()
}

/// Describes a value by its parts.
pub(crate) fn describe_all(parts: Description, hasher: &mut Hasher) {
    parts.describe(hasher);
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Describe for $number {
            fn describe(&self, hasher: &mut Hasher) {
                hasher.update(&(*self as i128).to_le_bytes());
            }
        }
    )*};
}
numbers!(bool, i64, u64, usize, i128, u128);

impl Describe for str {
    fn describe(&self, hasher: &mut Hasher) {
        self.len().describe(hasher);
        hasher.update(self.as_bytes());
    }
}

impl<T: Describe> Describe for [T] {
    fn describe(&self, hasher: &mut Hasher) {
        self.len().describe(hasher);
        self.iter().for_each(|item| item.describe(hasher));
    }
}

impl<T: Describe> Describe for Vec<T> {
    fn describe(&self, hasher: &mut Hasher) {
        self.as_slice().describe(hasher);
    }
}

impl<T: Describe> Describe for Option<T> {
    fn describe(&self, hasher: &mut Hasher) {
        self.as_slice().describe(hasher);
    }
}

impl<T: Describe + ?Sized> Describe for &T {
    fn describe(&self, hasher: &mut Hasher) {
        T::describe(self, hasher);
    }
}

impl Describe for PolyMatrix {
    fn describe(&self, hasher: &mut Hasher) {
        wire::write_in_cells(hasher, self).expect("a hasher takes all bytes");
    }
}
