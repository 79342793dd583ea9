//! The models of the plane, the components of their fields, and the sides of the domain.

/// What a bond resists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The difference q(x) − q(x′) of a scalar.
    #[default]
    Scalar,
    /// Linear bond-based peridynamics: the part e · (q(x) − q(x′)) of a vector along the bond.
    Elastic,
}

impl Model {
    /// The components of the displacement, in the order in which results hold them.
    pub fn components(self) -> &'static [Component] {
        match self {
            Self::Scalar => &[Component::Scalar],
            Self::Elastic => &[Component::X, Component::Y],
        }
    }

    /// The squares of the long-wave speeds, the fastest first, in units of ∫ |ξ|² γ dξ / 4ρ.
    pub fn moduli(self) -> &'static [f64] {
        match self {
            Self::Scalar => &[1.0],
            Self::Elastic => &[0.75, 0.25],
        }
    }
}

/// One component of a displacement, a velocity or a force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
    /// The only component of the scalar model.
    Scalar,
    /// The elastic model's component along x.
    X,
    /// The elastic model's component along y.
    Y,
}

impl Component {
    /// Its place among the [components](Model::components) of its model.
    pub fn index(self) -> usize {
        usize::from(self == Self::Y)
    }
}

/// A side of the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The least x.
    Left,
    /// The largest x.
    Right,
    /// The least y.
    Bottom,
    /// The largest y.
    Top,
}

impl Side {
    /// The four sides.
    pub const ALL: [Self; 4] = [Self::Left, Self::Right, Self::Bottom, Self::Top];

    /// The axis that crosses the side: 0 for x, and 1 for y.
    pub fn axis(self) -> usize {
        self as usize / 2
    }

    /// 0 at the low end of that axis, and 1 at its high end.
    pub fn end(self) -> usize {
        self as usize % 2
    }

    /// The side's name in experiment files.
    pub fn name(self) -> &'static str {
        ["left", "right", "bottom", "top"][self as usize]
    }

    /// The sign of the outward direction along the axis.
    pub(crate) fn outward(self) -> f64 {
        [-1.0, 1.0][self.end()]
    }
}

/// What happens at a side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    /// The medium goes on, and the boundary stands for it.
    #[default]
    Open,
    /// The medium goes on for a kernel's reach, held at zero or
    /// [driven](super::problem::Problem::with_driven_side).
    Fixed,
    /// The body ends, and no bond crosses the side.
    Free,
    /// The medium goes on from the opposite side, which must be periodic too.
    Periodic,
}
