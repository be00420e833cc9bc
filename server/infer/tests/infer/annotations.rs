//! Writing annotations.
