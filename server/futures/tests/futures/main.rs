//! Tests of the futures language through its public interface.

mod comments;
mod evaluation;
mod fixture;
mod generate;
mod limits;
mod linking;
mod parsing;
mod printing;
mod simplification;
mod terms;
