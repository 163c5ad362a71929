//! The solver from end to end, against references, exact solutions and identities.

mod classics;
mod folders;
mod formulations;
mod junctions;
mod later_solves;
mod loads;
mod properties;
mod references;
mod results;
mod rounded;
