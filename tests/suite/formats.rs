//! Systems in every input format.
