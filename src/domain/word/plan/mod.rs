//! Every choice that is made for speed, from sizes alone. No result depends on a rate or an estimate.
//!
//! `product` lists the ways to do a [`Problem`] and takes the cheapest. `reuse`, `constant`, `leaf` and `determinant` choose
//! likewise for their own algorithms. `cost` estimates the times.

mod constant;
pub(crate) mod cost;
mod determinant;
mod layout;
mod leaf;
mod product;
mod reuse;
mod scheme;
mod sharing;

pub(crate) use crate::domain::problem::{Kind, Problem};
pub(crate) use constant::{RowUpdate, pays_to_exchange, row_update, step_time};
pub(crate) use determinant::{DeterminantMethod, DeterminantPlan, cramer_vectors, determinant_method};
pub(crate) use layout::{Slots, grid_allowance, kept_panel_words, unrolled_band};
pub(crate) use leaf::leaf_order;
pub(crate) use product::{best, best_evaluation, best_fixed, each_method, fixed_product_time, immediate, product_time};
pub(crate) use reuse::{keeping_scheme, reusing_plan};
pub(crate) use scheme::{Plan, ProductMethod, Scheme};
pub(crate) use sharing::{last_round, most_tiles, product_span, shared_time, step_span, tile_shape};

#[cfg(test)]
pub(crate) use {determinant::evaluation_plans, reuse::can_keep};
