//! Fast multipole summation of the kernels of plane elasticity.
