//! Normal forms.

mod normalize;
mod recognize;
