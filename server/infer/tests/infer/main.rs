//! Inference, from Java text to terms and to annotations.

mod annotations;
mod faithful;
mod fixture;
mod idioms;
mod remaining;
mod scale;
mod slicing;
