//! Copying coefficients in bulk, where an object of python-flint or of SageMath holds a polynomial of FLINT or of NTL.
//!
//! Both have the C struct as a field of the object. Their own way to a coefficient makes a Python object for it, which takes far
//! longer than most operations do. No offset is assumed: a probe shows where the struct is, and each object is checked there.

pub mod flint;
mod lists;
pub mod ntl;
