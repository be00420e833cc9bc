//! Inference, from Java text to terms.

mod assumptions;
mod faithful;
mod fixture;
mod idioms;
mod mpi_assumptions;
mod remaining;
mod scale;
mod slicing;
