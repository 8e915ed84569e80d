//! The sizes of a matrix product, and pairs with something of each factor.

use std::ops::Index;

/// The sizes of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Dims {
    /// Of the left operand and the result.
    pub rows: usize,
    /// Of each inner product.
    pub terms: usize,
    /// Of the right operand and the result.
    pub cols: usize,
}

impl Dims {
    /// The sizes of the product of a `rows`×`terms` by a `terms`×`cols` matrix.
    pub const fn new(rows: usize, terms: usize, cols: usize) -> Self {
        Self { rows, terms, cols }
    }

    /// The sizes of the product of the transposes, in the other order.
    pub const fn transposed(self) -> Self {
        Self::new(self.cols, self.terms, self.rows)
    }

    /// The entries of each factor.
    pub const fn entries(self) -> Factors<usize> {
        Factors::new(self.rows * self.terms, self.terms * self.cols)
    }

    /// The entries of the result.
    pub const fn results(self) -> usize {
        self.rows * self.cols
    }

    /// The smallest of the three.
    pub fn least(self) -> usize {
        self.rows.min(self.terms).min(self.cols)
    }
}

/// Which factor of a product an operand is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The left factor.
    Left,
    /// The right factor.
    Right,
}

/// Something of each factor of a product.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Factors<T> {
    /// Of the left one.
    pub left: T,
    /// Of the right one.
    pub right: T,
}

impl<T> Factors<T> {
    /// Both, in their order.
    pub const fn new(left: T, right: T) -> Self {
        Self { left, right }
    }

    /// In the other order.
    pub fn swapped(self) -> Self {
        Self::new(self.right, self.left)
    }

    /// A function of each.
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Factors<U> {
        Factors::new(f(self.left), f(self.right))
    }
}

impl Factors<usize> {
    /// The lesser.
    pub fn least(self) -> usize {
        self.left.min(self.right)
    }

    /// The greater.
    pub fn most(self) -> usize {
        self.left.max(self.right)
    }

    /// Both together.
    pub fn sum(self) -> usize {
        self.left + self.right
    }
}

impl<T> Index<Side> for Factors<T> {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        match side {
            Side::Left => &self.left,
            Side::Right => &self.right,
        }
    }
}
