//! Witness sets and points in the formats of other programs.
