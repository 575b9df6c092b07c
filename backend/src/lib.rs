//! From first-order code to an executable.
