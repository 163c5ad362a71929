//! Problem files, drawings and result files for sgn.
