//! The scalar fields of a solution that can be drawn.

use std::fmt;
use std::str::FromStr;

use sgn_solve::Material;

use crate::vector::{Point, norm};

/// A scalar field of a solution.
///
/// It parses from its [name](Field::name) in any case, with `-`, `_` or nothing between words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The von Mises stress, which includes `σzz` in plane strain.
    #[default]
    VonMises,
    /// The normal stress `σxx`.
    Sxx,
    /// The normal stress `σyy`.
    Syy,
    /// The shear stress `σxy`.
    Sxy,
    /// The greater principal stress in the plane.
    S1,
    /// The lesser principal stress in the plane.
    S2,
    /// The greatest shear stress in the plane: half the difference of the two principal stresses.
    MaxShear,
    /// The length of the displacement.
    Displacement,
    /// The displacement along `x`.
    Ux,
    /// The displacement along `y`.
    Uy,
}

impl Field {
    /// Every field.
    pub const ALL: &[Field] = &[
        Field::VonMises,
        Field::Sxx,
        Field::Syy,
        Field::Sxy,
        Field::S1,
        Field::S2,
        Field::MaxShear,
        Field::Displacement,
        Field::Ux,
        Field::Uy,
    ];

    /// Its name on the command line, such as `von_mises` or `sxx`.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// Its name in a picture.
    pub(crate) fn label(self) -> &'static str {
        self.words().1
    }

    /// The name, the label, and other names that people use.
    fn words(self) -> (&'static str, &'static str, &'static [&'static str]) {
        match self {
            Field::VonMises => ("von_mises", "von Mises stress", &["mises", "vm"]),
            Field::Sxx => ("sxx", "Stress σxx", &["sx", "stressxx", "sigmaxx"]),
            Field::Syy => ("syy", "Stress σyy", &["sy", "stressyy", "sigmayy"]),
            Field::Sxy => ("sxy", "Shear stress σxy", &["stressxy", "sigmaxy"]),
            Field::S1 => (
                "s1",
                "Greater principal stress σ₁",
                &["principal1", "maxprincipal"],
            ),
            Field::S2 => (
                "s2",
                "Lesser principal stress σ₂",
                &["principal2", "minprincipal"],
            ),
            Field::MaxShear => ("max_shear", "Greatest shear in the plane", &[]),
            Field::Displacement => ("displacement", "Displacement |u|", &["u"]),
            Field::Ux => ("ux", "Displacement ux", &["displacementx"]),
            Field::Uy => ("uy", "Displacement uy", &["displacementy"]),
        }
    }

    pub(crate) fn is_stress(self) -> bool {
        !matches!(self, Field::Displacement | Field::Ux | Field::Uy)
    }

    pub(crate) fn value(self, state: &State, material: &Material) -> f64 {
        let [sxx, syy, sxy] = state.stress;
        let radius = || (0.5 * (sxx - syy)).hypot(sxy);
        match self {
            Field::VonMises => material.von_mises_at(state.stress, state.temperature),
            Field::Sxx => sxx,
            Field::Syy => syy,
            Field::Sxy => sxy,
            Field::S1 => 0.5 * (sxx + syy) + radius(),
            Field::S2 => 0.5 * (sxx + syy) - radius(),
            Field::MaxShear => radius(),
            Field::Displacement => norm(state.displacement),
            Field::Ux => state.displacement[0],
            Field::Uy => state.displacement[1],
        }
    }
}

/// What every field is computed from. A value that does not exist is NaN.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub displacement: Point,
    pub stress: [f64; 3],
    pub temperature: f64,
    /// An index into [`Problem::materials`](sgn_solve::Problem::materials).
    pub material: usize,
}

impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A name that no [`Field`] has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("no field is named {0:?}; the fields are {names}", names = names())]
pub struct UnknownField(String);

fn names() -> String {
    Field::ALL
        .iter()
        .map(|field| field.name())
        .collect::<Vec<_>>()
        .join(", ")
}

impl FromStr for Field {
    type Err = UnknownField;

    fn from_str(text: &str) -> Result<Self, UnknownField> {
        let plain = |name: &str| name.to_lowercase().replace(['-', '_', ' '], "");
        let wanted = plain(text);
        let is_wanted = |field: &Field| {
            plain(field.name()) == wanted || field.words().2.contains(&wanted.as_str())
        };
        Field::ALL
            .iter()
            .copied()
            .find(is_wanted)
            .ok_or_else(|| UnknownField(text.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_parse_in_any_spelling() {
        for &field in Field::ALL {
            assert_eq!(field.to_string().to_uppercase().parse(), Ok(field));
        }
        assert_eq!("von-Mises".parse(), Ok(Field::VonMises));
        assert_eq!("sigma_xy".parse(), Ok(Field::Sxy));
        let message = "tresca".parse::<Field>().unwrap_err().to_string();
        assert!(message.contains("\"tresca\"") && message.contains("von_mises, sxx"));
    }
}
