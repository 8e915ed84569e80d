//! Products of constant matrices modulo p, arranged as in BLIS.
//!
//! `driver` has the loops over cache blocks, and is compiled once. It calls the `micro_kernels`, which are compiled for each
//! class of inner products in `dot`: they `pack` the operands, multiply each pair of `panel`s, and `write_back` the result.
//! `pointwise` and `linear_map` are the products that evaluation and interpolation need, and `runs` has those of tiny
//! matrices with a problem in each lane.
//!
//! It may use `ring` and the layers below that.

pub mod dot;
pub mod driver;
pub mod linear_map;
pub mod micro_kernels;
pub mod pack;
pub mod panel;
pub mod pointwise;
pub mod runs;
pub mod write_back;
