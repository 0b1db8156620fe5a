//! Witness sets in the formats of other programs.
