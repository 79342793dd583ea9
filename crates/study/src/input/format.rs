//! The keys of an experiment file. The doc comments become the JSON Schema's descriptions.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::leaves::{AutoOr, FreeText, List, Named, Placed, Text};
pub use super::schema::schema;

/// The version of the experiment format, and of the result folder's.
pub const FORMAT_VERSION: u32 = 1;

/// An nlpml experiment. Any number may be a constant formula, such as 2^-4.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "nlpml experiment", extend("patternProperties" = {"^x-": {}}))]
pub struct File {
    /// The version of this format. Default: 1.
    #[expect(dead_code, reason = "it is read before the other keys are")]
    pub format: Option<Text>,
    /// The heading of tables and of the report. Default: the file's name.
    #[schemars(with = "Option<FreeText>")]
    pub title: Option<String>,
    /// A paragraph for the report.
    #[schemars(with = "Option<FreeText>")]
    pub description: Option<String>,
    /// Named numbers, usable in every formula and number.
    #[serde(default)]
    pub constants: Named<Text>,
    pub kernel: Kernel,
    #[serde(default)]
    pub initial: Initial,
    /// The body force, a formula of x and t. Default: 0.
    pub source: Option<Text>,
    /// The left and right ends. The data and the source must vanish outside them.
    #[schemars(with = "[Text; 2]")]
    pub domain: List,
    /// Default: {type: exact}.
    pub boundary: Option<Placed<Boundary>>,
    #[serde(default)]
    pub scheme: Scheme,
    /// Each key names a study and its files.
    pub studies: Placed<Named<Placed<Study>>>,
}

/// The kernel γ.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Kernel {
    /// A formula of the bond length r, the midpoint x, and delta.
    pub formula: Text,
    /// The cut-off, a formula of delta and x. Default: where the tail is negligible.
    pub support: Option<Text>,
    /// Named formulas of x and delta, usable in `formula` and `support`.
    #[serde(default)]
    pub coefficients: Named<Text>,
}

/// The initial data.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Initial {
    /// A formula of x. Default: 0.
    pub displacement: Option<Text>,
    /// A formula of x. Default: 0.
    pub velocity: Option<Text>,
}

/// What stands in for the rest of the line. In a boundary comparison, `thickness` and `z` may be lists.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(tag = "type")]
pub enum Boundary {
    /// The paper's perfectly matched layer. It needs an analytic kernel.
    Pml {
        /// The layer's thickness, a whole number of cells.
        thickness: List,
        /// The absorption, in 1/time. It may be complex: 10+i.
        z: List,
        /// σ as a formula of `depth`, which runs from 0 at the domain to 1 at the wall. Default: depth.
        profile: Option<Text>,
    },
    /// The transparent condition of the discrete scheme. It takes any kernel.
    Exact,
    /// A layer of plain damping.
    Sponge {
        /// The layer's thickness, a whole number of cells.
        thickness: List,
        /// The damping rate at the wall, in 1/time.
        z: List,
        /// σ as a formula of `depth`, which runs from 0 at the domain to 1 at the wall. Default: depth.
        profile: Option<Text>,
    },
    /// Zero displacement outside the domain.
    Dirichlet,
}

/// The numerical method.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Scheme {
    /// Default: discrete.
    pub initial_force: Option<InitialForce>,
    /// Default: auto.
    pub method: Option<Method>,
    /// `auto`, or the size of second-order Verlet steps: a number or a formula of h. Default: auto.
    pub time_step: Option<Text>,
    /// `auto`, or a Talbot contour for the paper's algorithm. Default: auto.
    pub contour: Option<Placed<AutoOr<Contour>>>,
}

/// The force of the initial displacement.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum InitialForce {
    /// The discrete operator's.
    Discrete,
    /// The exact integral, as in the paper.
    Integral,
}

/// The algorithm.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// The fastest way to the semi-discrete solution.
    Auto,
    /// The paper's algorithm, step for step.
    TalbotVerlet,
}

/// Talbot's contour, omega + mu (θ cot θ + i nu θ).
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Contour {
    /// The shift.
    pub omega: Text,
    /// The scale.
    pub mu: Text,
    /// The aspect. Default: 1.
    pub nu: Option<Text>,
    /// The number of nodes. Default: 400.
    pub nodes: Option<Text>,
}

/// How an error is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Norm {
    /// The root mean square over the nodes, as in the paper.
    #[default]
    Rms,
    /// The square root of h times the sum of squares.
    L2,
    /// The largest magnitude.
    #[serde(alias = "maximum")]
    #[schemars(extend("alias" = "maximum"))]
    Max,
    /// The L2 norm over that of the reference.
    #[serde(alias = "relative-l2")]
    #[schemars(extend("alias" = "relative-l2"))]
    Relative,
    /// The largest magnitude over that of the reference.
    RelativeMax,
}

/// One table, with its figures. `delta` may be left out if the kernel does not use it.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
#[schemars(tag = "type")]
pub enum Study {
    /// The error against the whole-line nonlocal solution, as h shrinks.
    HConvergence {
        /// When the error is measured.
        time: Text,
        /// The horizons, one for each column.
        delta: Option<List>,
        /// The mesh sizes.
        h: List,
        norm: Option<Norm>,
        expect: Option<Placed<ConvergenceExpect>>,
        published: Option<Published>,
    },
    /// The error against the local solution, as h and delta = ratio·h shrink together.
    DeltaConvergence {
        /// When the error is measured.
        time: Text,
        /// The values of delta/h, one for each column.
        ratio: List,
        /// The mesh sizes.
        h: List,
        norm: Option<Norm>,
        expect: Option<Placed<ConvergenceExpect>>,
        published: Option<Published>,
    },
    /// The error of Verlet steps on one mesh, as the step shrinks.
    TimeConvergence {
        /// When the error is measured.
        time: Text,
        /// The horizons, one for each column.
        delta: Option<List>,
        /// The one mesh size.
        h: List,
        /// The steps.
        time_step: List,
        norm: Option<Norm>,
        expect: Option<Placed<ConvergenceExpect>>,
        published: Option<Published>,
    },
    /// The solution and the whole-line reference at given times.
    Snapshots {
        /// The times that are written out.
        times: List,
        /// The horizons.
        delta: Option<List>,
        /// The mesh sizes.
        h: List,
        /// Where the space-time pictures end. Default: the last of the times.
        until: Option<Text>,
        norm: Option<Norm>,
        expect: Option<SnapshotsExpect>,
    },
    /// The reflection, the energy and the cost of several boundaries.
    BoundaryComparison {
        /// The final time.
        time: Text,
        /// The horizons.
        delta: Option<List>,
        /// The mesh sizes.
        h: List,
        /// The boundaries. Lists for `thickness` and `z` are swept in every combination.
        boundaries: List<Placed<Boundary>>,
        /// The reflection to meet, relative to the amplitude. The cheapest setting that does is named.
        reflection: Option<Text>,
        /// The number of evenly spaced times. Default: 100.
        samples: Option<Text>,
        expect: Option<Placed<ComparisonExpect>>,
    },
    /// Frequency and group velocity against wavenumber, exact and discrete.
    Dispersion {
        /// The horizons.
        delta: Option<List>,
        /// The mesh sizes. Wavenumbers run up to pi/h.
        h: List,
        /// Where a varying medium is frozen. Default: the right end of the domain.
        x: Option<Text>,
        /// The number of wavenumbers. Default: 400.
        samples: Option<Text>,
        expect: Option<DispersionExpect>,
    },
    /// The kernel itself, with its coefficients, modulus and support along the domain.
    Medium {
        /// The horizons.
        delta: Option<List>,
    },
}

/// What a convergence table must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ConvergenceExpect {
    /// The order on the finest pair of each column.
    pub order: Option<Text>,
    /// How far the order may be off. Default: 0.25.
    pub within: Option<Text>,
    /// Pinned errors: a list for each column, in the order of the rows as given.
    pub errors: Option<List<List>>,
    /// How far an error may be from its pin, relative to it. Default: 0.01.
    pub errors_within: Option<Text>,
}

/// Values from a publication, shown beside ours and never judged.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Published {
    /// Where they are from.
    #[schemars(with = "Option<FreeText>")]
    pub source: Option<String>,
    /// A list for each column, in the order of the rows as given.
    pub errors: List<List>,
    /// A list for each column, from the second coarsest row to the finest.
    pub orders: Option<List<List>>,
}

/// What snapshots must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SnapshotsExpect {
    /// A bound on the error inside the domain, at every time written out.
    pub error_below: Text,
}

/// What a comparison must show. Bounds are keyed by boundary type, and apply to its best setting.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ComparisonExpect {
    /// Upper bounds on the reflection.
    #[serde(default)]
    pub reflection_below: Named<Text>,
    /// Lower bounds on the reflection.
    #[serde(default)]
    pub reflection_above: Named<Text>,
    /// The type of the cheapest setting that meets `reflection`.
    pub cheapest: Option<Placed<String>>,
}

/// What a dispersion relation must show.
#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct DispersionExpect {
    /// Whether the exact relation has a negative group velocity below pi/h.
    pub backward_waves: bool,
}
