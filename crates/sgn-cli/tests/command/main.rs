//! Tests through the `sgn` binary, in one executable to keep linking short.

mod body_loads;
mod compatibility;
mod drawing_cases;
mod drawings;
mod encodings;
mod faults;
mod junction_faults;
mod junction_outputs;
mod loads;
mod manual;
mod outputs;
mod properties;
mod rounded;
mod runner;
mod shapes;
mod slender;
mod supports;
mod theory;
mod totals;
