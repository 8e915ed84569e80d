//! `polmat._core`: the operations of polmat, one to one. The Python package gives them their
//! defaults, conversions and documentation.

#![deny(unsafe_code)]

#[allow(unsafe_code, reason = "it borrows the memory of NumPy's arrays")]
mod arrays;
mod checkpoint;
mod cluster;
mod field;
#[allow(unsafe_code, reason = "it copies the words of FLINT's and NTL's polynomials")]
mod foreign;
mod kernels;
mod matrix;
mod messages;
mod numbers;
mod operations;
mod parcel;
mod primes;
mod run;
mod workers;

use pyo3::prelude::*;

#[pyfunction]
fn available_isas() -> Vec<&'static str> {
    polmat::Isa::available().into_iter().map(polmat::Isa::name).collect()
}

#[pyfunction]
fn set_memory_limit(bytes: usize) {
    polmat::set_memory_limit(bytes);
}

#[pyfunction]
fn release_memory() {
    polmat::release_memory();
}

// Each class is frozen, and all shared state is atomic or behind a lock.
#[pymodule(gil_used = false)]
fn _core(module: &Bound<PyModule>) -> PyResult<()> {
    polmat::front::set_interrupt(run::should_stop);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("SingularMatrixError", module.py().get_type::<run::SingularMatrixError>())?;
    module.add_class::<checkpoint::Checkpoint>()?;
    module.add_class::<cluster::Cluster>()?;
    module.add_function(wrap_pyfunction!(cluster::run_task, module)?)?;
    module.add_class::<parcel::Parcel>()?;
    module.add_function(wrap_pyfunction!(cluster::serve_primes, module)?)?;
    module.add_function(wrap_pyfunction!(field::named_field, module)?)?;
    module.add_class::<foreign::flint::NmodLayout>()?;
    module.add_class::<foreign::ntl::Gf2xLayout>()?;
    module.add_class::<matrix::Matrix>()?;
    module.add_class::<operations::Context>()?;
    module.add_class::<operations::Prepared>()?;
    module.add_class::<kernels::Ntt>()?;
    module.add_function(wrap_pyfunction!(kernels::gemm, module)?)?;
    module.add_function(wrap_pyfunction!(kernels::gemm_bits, module)?)?;
    module.add_function(wrap_pyfunction!(kernels::echelon_bits, module)?)?;
    module.add_function(wrap_pyfunction!(kernels::nullspace_bits, module)?)?;
    module.add_function(wrap_pyfunction!(kernels::transpose_bits, module)?)?;
    module.add_function(wrap_pyfunction!(release_memory, module)?)?;
    module.add_function(wrap_pyfunction!(available_isas, module)?)?;
    module.add_function(wrap_pyfunction!(set_memory_limit, module)?)?;
    module.add_function(wrap_pyfunction!(run::set_threads, module)?)
}
