//! The native part of the Python package. It turns Python's data into calls on a
//! [`NamedSolver`](dcsp::named::NamedSolver), and the answers back. `_native.pyi` has its types.

mod answers;
mod errors;
mod function;
mod rules;
mod session;
mod solver;
mod tree;

#[pyo3::pymodule(name = "_native")]
mod native {
    #[pymodule_export]
    use super::errors::Error;
    #[pymodule_export]
    use super::solver::Solver;
}
