//! Infers futures from Java, in two stages that meet in a [`skeleton`].
//!
//! `extract` follows objects, calls and libraries, and leaves a program over plain variables.
//! `distil` slices that program down to what steers communication, and turns it into process terms.

pub mod skeleton;
