//! How much memory a stored coefficient takes.

use bytemuck::Pod;

/// The size of a stored coefficient: one bit, one *cell* of 1, 2, 4 or 8 bytes, or several words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Width {
    /// The logarithm of the bytes of a cell.
    shift: u8,
    cells: u8,
    is_bit: bool,
}

impl Width {
    /// One bit. Such coefficients have no cells, and become bytes where each needs an address.
    pub const BIT: Self = Self { is_bit: true, ..Self::ONE };
    /// `u8`.
    pub const ONE: Self = Self { shift: 0, cells: 1, is_bit: false };
    /// `u16`.
    pub const TWO: Self = Self { shift: 1, cells: 1, is_bit: false };
    /// `u32`.
    pub const FOUR: Self = Self { shift: 2, cells: 1, is_bit: false };
    /// `u64`.
    pub const EIGHT: Self = Self { shift: 3, cells: 1, is_bit: false };

    /// The least cell that holds all numbers below `bound`.
    #[inline]
    pub const fn below(bound: u64) -> Self {
        match bound {
            ..=0x100 => Self::ONE,
            0x101..=0x1_0000 => Self::TWO,
            0x1_0001..=0x1_0000_0000 => Self::FOUR,
            _ => Self::EIGHT,
        }
    }

    /// The least that holds this many bits, which are at most those of 255 words.
    pub const fn of_bits(bits: usize) -> Self {
        assert!(bits <= 64 * u8::MAX as usize);
        if bits < 64 {
            Self::below(1 << bits)
        } else {
            Self { shift: 3, cells: bits.div_ceil(64) as u8, is_bit: false }
        }
    }

    /// Whether it is [`Self::BIT`].
    #[inline(always)]
    pub const fn is_bit(self) -> bool {
        self.is_bit
    }

    /// Its bits.
    #[inline(always)]
    pub const fn bits(self) -> usize {
        if self.is_bit { 1 } else { 8 * self.bytes() }
    }

    /// The width of one of its cells.
    #[inline(always)]
    pub const fn cell(self) -> Self {
        Self { cells: 1, ..self }
    }

    /// Its cells. They are also the words of a coefficient in a constant matrix.
    #[inline(always)]
    pub const fn cells(self) -> usize {
        self.cells as usize
    }

    /// Whether its cells are smaller than a word.
    #[inline(always)]
    pub const fn is_narrow(self) -> bool {
        self.shift < 3
    }

    /// Its bytes, rounded up.
    #[inline(always)]
    pub const fn bytes(self) -> usize {
        self.cells() << self.shift
    }

    /// The coefficients in this many bytes.
    #[inline(always)]
    pub const fn count(self, bytes: usize) -> usize {
        if self.cells > 1 { bytes / self.bytes() } else { bytes >> self.shift }
    }

    /// The words that this many coefficients take.
    #[inline(always)]
    pub const fn words(self, count: usize) -> usize {
        if self.is_bit { count.div_ceil(64) } else { count.saturating_mul(self.bytes()).div_ceil(8) }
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
cells!(u8: ONE, u16: TWO, u32: FOUR, u64: EIGHT);

/// Evaluates the body with a name for the [`Cell`] of a [`Width`]. So a loop is written once, and tests no width.
#[macro_export]
macro_rules! by_width {
    ($width:expr, $cell:ident => $body:expr) => {
        $crate::by_width!(@each $width, $cell, $body, $crate::Width::ONE => u8, $crate::Width::TWO => u16, $crate::Width::FOUR => u32, _ => u64)
    };
    (@each $width:expr, $cell:ident, $body:expr, $($pattern:pat => $type:ty),*) => {
        match $width {$(
            $pattern => {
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
    assert_eq!([8, 9, 32, 33, 64, 65, 4096].map(|bits| Width::of_bits(bits).bytes()), [1, 2, 4, 8, 8, 16, 512]);
}
