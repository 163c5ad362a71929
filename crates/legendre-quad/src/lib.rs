//! Gauss-Legendre rules, Legendre transforms and product integration of Cauchy and logarithmic kernels.
