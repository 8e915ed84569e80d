//! How many bytes a stored coefficient takes.

use bytemuck::Pod;

/// The size of a stored coefficient. Its value is the logarithm of its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// `u8`.
    One,
    /// `u16`.
    Two,
    /// `u32`.
    Four,
    /// `u64`.
    Eight,
}

impl Width {
    /// The least that holds all numbers below `bound`.
    #[inline]
    pub const fn below(bound: u64) -> Self {
        match bound {
            ..=0x100 => Self::One,
            0x101..=0x1_0000 => Self::Two,
            0x1_0001..=0x1_0000_0000 => Self::Four,
            _ => Self::Eight,
        }
    }

    /// 1, 2, 4 or 8.
    #[inline(always)]
    pub const fn bytes(self) -> usize {
        1 << self as u32
    }

    /// The words that this many coefficients take.
    #[inline(always)]
    pub const fn words(self, count: usize) -> usize {
        count.div_ceil(8 >> self as u32)
    }
}

/// The integer of one [`Width`].
pub trait Cell: Pod + Ord + Into<u64> + Send + Sync {
    /// Its size.
    const WIDTH: Width;
    /// The low bits of a word.
    fn cut(word: u64) -> Self;
    /// Its value.
    #[inline(always)]
    fn word(self) -> u64 {
        self.into()
    }
}

macro_rules! cells {
    ($($cell:ty: $width:ident),*) => {$(
        impl Cell for $cell {
            const WIDTH: Width = Width::$width;

            #[inline(always)]
            fn cut(word: u64) -> Self {
                word as Self
            }
        }
    )*};
}
cells!(u8: One, u16: Two, u32: Four, u64: Eight);

/// Evaluates the body with a name for the [`Cell`] of a [`Width`]. So a loop is written once, and tests no width.
#[macro_export]
macro_rules! by_width {
    ($width:expr, $cell:ident => $body:expr) => {
        $crate::by_width!(@each $width, $cell, $body, One: u8, Two: u16, Four: u32, Eight: u64)
    };
    (@each $width:expr, $cell:ident, $body:expr, $($name:ident: $type:ty),*) => {
        match $width {$(
            $crate::Width::$name => {
                type $cell = $type;
                $body
            }
        )*}
    };
}

#[test]
fn each_width_ends_at_its_greatest_number() {
    let bounds = [2, 256, 257, 1 << 16, (1 << 16) + 1, 1 << 32, (1 << 32) + 1, u64::MAX];
    assert_eq!(bounds.map(|bound| Width::below(bound).bytes()), [1, 1, 2, 2, 4, 4, 8, 8]);
}
