//! The `sgn` command.

fn main() {}
