//! Inference, from Java text to terms and to annotations.

mod annotations;
mod fixture;
mod remaining;
mod scale;
mod slicing;
