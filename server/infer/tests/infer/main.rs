//! Inference, from Java text to terms.

mod assumptions;
mod faithful;
mod fixture;
mod idioms;
mod remaining;
mod scale;
mod slicing;
