//! Singular exponents and Mellin symbols of plane elasticity at a corner.
