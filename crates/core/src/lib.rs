//! The nonlocal wave equation,
//!
//! ```text
//! ρ ∂ₜ²q + η ∂ₜq + ∫ (q(x) − q(y)) γ(|y − x|, (x + y)/2) dy = f(x, t),
//! ```
//!
//! on a line, and in [`plane`] in two dimensions. An open end takes the perfectly matched layer of
//! Du and Zhang (arXiv:2202.10048), the exact boundary of the discrete scheme, or an absorbing layer.
//!
//! A [`Problem`] and a [`Boundary`] make a [`Plan`], which can be printed before
//! it is run, and running it gives a [`Solution`].
//!
//! ```
//! use nlpml_core::{Boundary, Complex64, Layer, Plan, Problem, Scheme, kernel};
//!
//! // A kernel is a closure of the bond length r, which the layer makes complex.
//! let width = 0.01_f64;
//! let gamma = kernel::uniform(move |r: Complex64| (-r / width).exp() / (2.0 * width.powi(3)));
//! let problem = Problem::new(gamma, [-1.0, 1.0])?.with_displacement(|x: f64| (-30.0 * x * x).exp());
//! let boundary = Boundary::Pml(Layer::new(1.0, 20.0)?);
//!
//! let plan = Plan::new(&problem, &boundary, 1.0 / 64.0, &[2.5], &Scheme::default())?;
//! let solution = plan.run()?;
//!
//! // By t = 2.5 the pulse has left the domain, and nothing has come back.
//! let left_behind = &solution.frames[0].displacement[solution.interior.clone()];
//! assert!(left_behind.iter().all(|q| q.norm() < 1e-3));
//! # Ok::<(), nlpml_core::Error>(())
//! ```

mod boundary;
mod checkpoint;
mod compat;
pub mod dimension;
mod error;
mod force;
#[doc(hidden)]
pub mod hot_loops;
mod model;
mod parallel;
mod plan;
pub mod plane;
mod scheme;
mod simd;
mod solution;
mod space;
mod time;

/// What the solvers and the references know of a problem's narrow features. Not part of the stable interface.
#[doc(hidden)]
pub mod features {
    pub use crate::model::aliasing::Lattice;
    pub use crate::model::confined::Confined;
    pub use crate::model::mixture::{Ingredient, mixture, mixtures};
    pub use crate::model::pieces::Pieces;
    pub use crate::model::source_history::SourceHistory;
}

pub use boundary::Boundary;
pub use error::{Error, Setting};
#[doc(hidden)]
pub use error::{Obstacle, Quantity, Reason};
pub use model::absorbing::Absorbing;
pub use model::ends::End;
pub use model::field::{Field, Source};
pub use model::kernel::{self, Kernel};
pub use model::layer::Layer;
pub use model::line::Problem;
pub use model::profile::Profile;
pub use model::survey::Survey;
pub use num_complex::Complex64;
pub use plan::line::{Plan, Simulation};
pub use plan::{Control, Summary};
pub use scheme::{InitialForce, Limits, Method, Quadrature, Scheme, Stop, StopSwitch, TalbotContour};
pub use solution::{Estimate, Frame, Solution};
pub use space::line::dispersion::DiscreteDispersion;
pub use sprs;

type Result<T> = std::result::Result<T, Error>;

/// The largest magnitude in `values`, or NaN if one of them is NaN.
fn peak(values: &[f64]) -> f64 {
    simd::vector::peak(pulp::Arch::new(), values)
}
