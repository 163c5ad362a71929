//! Dense LU factorisation and products on faer or OpenBLAS.
