//! Cracks and holes, and the bonds that they cut.

use std::fmt;

use super::{Point, Region, place};
use crate::error::{Quantity, positive};
use crate::{Error, Result};

/// A crack is moved aside by the tolerance in this direction, which no crack is likely to have. A point
/// that lay on it then lies on one side, the same for every bond.
const ASIDE: Point = [-0.809_016_994, -0.587_785_252];
/// It is also made so many times the tolerance longer at each tip, so that no bond slips through the point where two cracks meet.
const TIP_EXTENSION: f64 = 8.0;

/// A straight crack, which no bond crosses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crack {
    tips: [Point; 2],
}

impl Crack {
    /// The crack between two different points.
    pub fn new(from: Point, to: Point) -> Result<Self> {
        positive(Quantity::CrackLength, (to[0] - from[0]).hypot(to[1] - from[1]))?;
        Ok(Self { tips: [from, to] })
    }

    /// Its two ends.
    pub fn tips(&self) -> [Point; 2] {
        self.tips
    }

    /// Its length.
    pub fn length(&self) -> f64 {
        let [from, to] = self.tips;
        (to[0] - from[0]).hypot(to[1] - from[1])
    }

    /// The distances of a `point` along the crack from its first tip, and across it.
    fn coordinates(&self, point: Point) -> [f64; 2] {
        let [from, to] = self.tips;
        let length = self.length();
        let along = [0, 1].map(|i| (to[i] - from[i]) / length);
        let offset = [0, 1].map(|i| point[i] - from[i]);
        [offset[0] * along[0] + offset[1] * along[1], offset[1] * along[0] - offset[0] * along[1]]
    }
}

/// A round hole, which holds no material and which no bond crosses.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hole {
    centre: Point,
    radius: f64,
}

impl Hole {
    /// The hole of a `radius` around a `centre`.
    pub fn new(centre: Point, radius: f64) -> Result<Self> {
        if let Some(&value) = centre.iter().find(|value| !value.is_finite()) {
            return Err(Error::Argument { name: Quantity::HoleCentre.words(), requirement: "finite", value });
        }
        Ok(Self { centre, radius: positive(Quantity::HoleRadius, radius)? })
    }

    /// Its centre.
    pub fn centre(&self) -> Point {
        self.centre
    }

    /// Its radius.
    pub fn radius(&self) -> f64 {
        self.radius
    }
}

/// A crack or a hole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Defect {
    Crack(Crack),
    Hole(Hole),
}

/// Its name in messages.
impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Crack(crack) => write!(f, "crack from {}", place(crack.tips[0])),
            Self::Hole(hole) => write!(f, "hole at {}", place(hole.centre)),
        }
    }
}

impl Defect {
    pub fn as_hole(self) -> Option<Hole> {
        if let Self::Hole(hole) = self { Some(hole) } else { None }
    }

    /// The smallest rectangle around it.
    pub fn extent(&self) -> Region {
        [0, 1].map(|i| match self {
            Self::Crack(Crack { tips: [from, to] }) => [from[i].min(to[i]), from[i].max(to[i])],
            Self::Hole(Hole { centre, radius }) => [centre[i] - radius, centre[i] + radius],
        })
    }

    /// The same defect, moved by `shift`.
    pub fn moved(self, shift: Point) -> Self {
        let moved = |point: Point| [point[0] + shift[0], point[1] + shift[1]];
        match self {
            Self::Crack(Crack { tips }) => Self::Crack(Crack { tips: tips.map(moved) }),
            Self::Hole(Hole { centre, radius }) => Self::Hole(Hole { centre: moved(centre), radius }),
        }
    }

    /// The distance to a `point`, which is negative inside a hole.
    pub fn distance(&self, point: Point) -> f64 {
        match self {
            Self::Crack(crack) => {
                let [along, across] = crack.coordinates(point);
                (along - along.clamp(0.0, crack.length())).hypot(across)
            }
            Self::Hole(Hole { centre, radius }) => (point[0] - centre[0]).hypot(point[1] - centre[1]) - radius,
        }
    }

    /// Whether it cuts the bond between two `ends`. Lengths under the `tolerance` are rounding.
    pub fn cuts(&self, ends: [Point; 2], tolerance: f64) -> bool {
        match self {
            Self::Crack(crack) => {
                let [a, b] = ends.map(|end| crack.coordinates([0, 1].map(|i| end[i] - tolerance * ASIDE[i])));
                let crossing = || a[0] + (b[0] - a[0]) * a[1] / (a[1] - b[1]);
                (a[1] > 0.0) != (b[1] > 0.0)
                    && (-TIP_EXTENSION * tolerance..=crack.length() + TIP_EXTENSION * tolerance).contains(&crossing())
            }
            Self::Hole(hole) if ends[0] == ends[1] => self.distance(ends[0]) < -tolerance.min(hole.radius),
            Self::Hole(hole) => Self::Crack(Crack { tips: ends }).distance(hole.centre) < hole.radius - tolerance,
        }
    }
}
