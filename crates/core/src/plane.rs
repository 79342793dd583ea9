//! Nonlocal waves in the plane,
//!
//! ```text
//! ρ ∂ₜ²q + η ∂ₜq + ∫ (q(x) − q(x′)) γ(|x′ − x|, midpoint) dx′ = f,
//! ```
//!
//! for a scalar q, or for a vector of which each bond feels only the part along itself.
//!
//! A [`Problem`] and a [`Boundary`](crate::Boundary) make a [`Plan`]. Running it gives [`Traces`] at
//! receivers, or hands over one whole [`Frame`] after another.
//!
//! ```
//! use nlpml_core::plane::{Component, Model, Plan, Problem, kernel};
//! use nlpml_core::{Absorbing, Boundary, Scheme};
//!
//! // A plate with a Young's modulus of 1, struck in the middle.
//! let horizon = 0.1_f64;
//! let gamma = kernel::uniform(move |r| 9.0 / (std::f64::consts::PI * horizon.powi(3) * r)).cut_off_at(horizon);
//! let problem = Problem::new(Model::Elastic, gamma, [[-1.0, 1.0], [-1.0, 1.0]])?
//!     .with_displacement(Component::X, |x: f64, y: f64| (-20.0 * (x * x + y * y)).exp());
//!
//! let boundary = Boundary::Absorbing(Absorbing::default());
//! let plan = Plan::new(&problem, &boundary, 1.0 / 32.0, &[0.0, 0.7], &Scheme::default())?;
//! let traces = plan.traces(&[[0.8, 0.0]])?;
//!
//! // By t = 0.7 the pressure wave has reached the receiver.
//! assert!(traces.frames[0].displacement[0].abs() < 1e-5 && traces.frames[1].displacement[0] > 0.05);
//! # Ok::<(), nlpml_core::Error>(())
//! ```

#[doc(hidden)]
pub use crate::checkpoint::{Checkpoints, Slots};
pub use crate::model::plane::defects::{Crack, Hole};
pub use crate::model::plane::field::{Field, Source};
pub use crate::model::plane::kernel::{self, Kernel};
pub use crate::model::plane::problem::Problem;
pub use crate::model::plane::radial::profile;
pub use crate::model::plane::sides::{Component, End, Model, Side};
pub use crate::model::plane::{Point, Region};
pub use crate::plan::Control;
pub use crate::plan::plane::{Frame, Nodes, Outcome, Plan, Revision, Simulation, Traces};
pub use crate::space::plane::dispersion::{DiscreteDispersion, Wave};
