//! Materials and boundary-integral kernels of plane elasticity.
