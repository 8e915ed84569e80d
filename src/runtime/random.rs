//! The source of all randomness.

/// The generator behind all randomness. Its stream is the same on every platform.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;
