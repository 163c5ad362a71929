//! Pictures and reports of sgn solutions.
