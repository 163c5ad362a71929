//! An isotropic material in plane stress or plane strain.

/// Which out-of-plane quantity vanishes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plane {
    /// A thin plate: `σzz = 0`.
    Stress,
    /// A long prism: `εzz = 0`.
    Strain,
}

/// Constants that describe no stable material.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MaterialError {
    /// Young's modulus is out of range.
    #[error("`young` must be positive and finite, not {0}")]
    Young(f64),
    /// Poisson's ratio is out of range.
    #[error("`poisson` must be above -1 and at most 0.5, not {0}")]
    Poisson(f64),
    /// The shear modulus is out of range.
    #[error("`mu` must be positive and finite, not {0}")]
    Mu(f64),
    /// Lamé's first constant is out of range.
    #[error("`lambda` must be finite and above -2 mu / 3, not {0}")]
    Lambda(f64),
}

/// A homogeneous, isotropic, linear elastic material.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Material {
    mu: f64,
    poisson: f64,
    plane: Plane,
    density: Option<f64>,
    expansion: Option<f64>,
}

impl Material {
    /// The material with Young's modulus `young > 0` and Poisson's ratio `−1 < poisson ≤ 1/2`.
    pub fn from_young(young: f64, poisson: f64, plane: Plane) -> Result<Self, MaterialError> {
        if !(young.is_normal() && young > 0.0) {
            return Err(MaterialError::Young(young));
        }
        if !(poisson > -1.0 && poisson <= 0.5) {
            return Err(MaterialError::Poisson(poisson));
        }
        Ok(Self {
            mu: young / (2.0 * (1.0 + poisson)),
            poisson,
            plane,
            density: None,
            expansion: None,
        })
    }

    /// The material with Lamé's three-dimensional constants `mu > 0` and `lambda > −2 mu / 3`.
    pub fn from_lame(lambda: f64, mu: f64, plane: Plane) -> Result<Self, MaterialError> {
        if !(mu.is_normal() && mu > 0.0) {
            return Err(MaterialError::Mu(mu));
        }
        if !(lambda.is_finite() && 3.0 * lambda > -2.0 * mu) {
            return Err(MaterialError::Lambda(lambda));
        }
        Ok(Self {
            mu,
            poisson: 0.5 * lambda / (lambda + mu),
            plane,
            density: None,
            expansion: None,
        })
    }

    /// The same material with this mass per unit volume.
    #[must_use]
    pub fn with_density(mut self, density: f64) -> Self {
        self.density = Some(density);
        self
    }

    /// The same material with this coefficient of linear thermal expansion.
    #[must_use]
    pub fn with_expansion(mut self, expansion: f64) -> Self {
        self.expansion = Some(expansion);
        self
    }

    /// The mass per unit volume, if it was given.
    pub fn density(&self) -> Option<f64> {
        self.density
    }

    /// The coefficient of linear thermal expansion, if it was given.
    pub fn expansion(&self) -> Option<f64> {
        self.expansion
    }

    /// Whether the two have the same elastic constants in the same plane state.
    pub fn is_as_stiff_as(&self, other: &Self) -> bool {
        (self.mu, self.poisson, self.plane) == (other.mu, other.poisson, other.plane)
    }

    /// The shear modulus `μ`.
    pub fn mu(&self) -> f64 {
        self.mu
    }

    /// Young's modulus `E`.
    pub fn young(&self) -> f64 {
        2.0 * self.mu * (1.0 + self.poisson)
    }

    /// Poisson's ratio `ν`.
    pub fn poisson(&self) -> f64 {
        self.poisson
    }

    /// Plane stress or plane strain.
    pub fn plane(&self) -> Plane {
        self.plane
    }

    /// Kolosov's constant `κ`, from 1 (incompressible) upwards.
    pub fn kappa(&self) -> f64 {
        match self.plane {
            Plane::Stress => (3.0 - self.poisson) / (1.0 + self.poisson),
            Plane::Strain => 3.0 - 4.0 * self.poisson,
        }
    }

    /// `σzz` beside the stress `[σxx, σyy, σxy]`, at the stress-free temperature.
    pub fn out_of_plane_stress(&self, stress: [f64; 3]) -> f64 {
        self.out_of_plane_stress_at(stress, 0.0)
    }

    /// The same at a temperature above the stress-free one.
    pub fn out_of_plane_stress_at(&self, [sxx, syy, _]: [f64; 3], temperature: f64) -> f64 {
        match self.plane {
            Plane::Stress => 0.0,
            Plane::Strain => {
                self.poisson * (sxx + syy) - self.young() * self.thermal_strain(temperature)
            }
        }
    }

    fn thermal_strain(&self, temperature: f64) -> f64 {
        self.expansion
            .map_or(0.0, |expansion| expansion * temperature)
    }

    /// The total strain `[εxx, εyy, εxy, εzz]` under a stress and a temperature. `εxy` is half the
    /// engineering shear strain.
    pub fn strain_at(&self, stress: [f64; 3], temperature: f64) -> [f64; 4] {
        let ([sxx, syy, sxy], szz) = (stress, self.out_of_plane_stress_at(stress, temperature));
        let normal = |own: f64, others: f64| {
            (own - self.poisson * others) / self.young() + self.thermal_strain(temperature)
        };
        let ezz = match self.plane {
            Plane::Stress => normal(0.0, sxx + syy),
            Plane::Strain => 0.0,
        };
        [
            normal(sxx, syy + szz),
            normal(syy, sxx + szz),
            sxy / (2.0 * self.mu),
            ezz,
        ]
    }

    /// The von Mises stress of `[σxx, σyy, σxy]`, with `σzz` included.
    pub fn von_mises(&self, stress: [f64; 3]) -> f64 {
        self.von_mises_at(stress, 0.0)
    }

    /// The same at a temperature above the stress-free one.
    pub fn von_mises_at(&self, stress: [f64; 3], temperature: f64) -> f64 {
        let ([sxx, syy, sxy], szz) = (stress, self.out_of_plane_stress_at(stress, temperature));
        let radius = (0.5 * (sxx - syy)).hypot(sxy);
        (0.5 * (sxx + syy) - szz).hypot(3_f64.sqrt() * radius)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_pairs_of_constants_give_one_material() {
        let lame = Material::from_lame(1.0, 2.0, Plane::Strain).unwrap();
        assert!((lame.kappa() - 7.0 / 3.0).abs() < 1e-15);
        let young = Material::from_young(14.0 / 3.0, 1.0 / 6.0, Plane::Strain).unwrap();
        assert!((young.mu() - 2.0).abs() < 1e-15 && (young.kappa() - lame.kappa()).abs() < 1e-15);
    }

    #[test]
    fn von_mises_of_tension_depends_on_the_plane() {
        let of = |plane| {
            Material::from_young(1.0, 0.3, plane)
                .unwrap()
                .von_mises([2.0, 0.0, 0.0])
        };
        assert!((of(Plane::Stress) - 2.0).abs() < 1e-15);
        assert!((of(Plane::Strain) - 2.0 * 0.79_f64.sqrt()).abs() < 1e-15);
    }

    #[test]
    fn refuses_unstable_constants() {
        for poisson in [0.6, -1.0, f64::NAN] {
            let error = Material::from_young(1.0, poisson, Plane::Stress);
            assert!(matches!(error, Err(MaterialError::Poisson(_))));
        }
        assert_eq!(
            Material::from_young(0.0, 0.3, Plane::Stress),
            Err(MaterialError::Young(0.0))
        );
        assert_eq!(
            Material::from_lame(-1.0, 1.0, Plane::Strain),
            Err(MaterialError::Lambda(-1.0))
        );
    }
}
