//! Tells whether an MPI Java program can hang, and shows how.

pub mod cli;
