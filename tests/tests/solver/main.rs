//! The solver from end to end, against references, exact solutions and identities.

mod classics;
mod formulations;
mod properties;
mod references;
mod results;
