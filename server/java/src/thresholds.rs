//! Every limit of the Java front end, and what happens beyond it.

/// Bytes of a file. A larger one is refused.
pub const MAX_FILE_BYTES: usize = 4 << 20;
/// Nesting of statements and expressions, chains of operators and of `else if` apart. A deeper method is `unknown`.
pub const MAX_NESTING: usize = 400;
/// Operators or `else if`s in a chain. A longer chain is cut into pieces, so that no tree is deep.
pub const LONGEST_CHAIN: usize = 32;
/// Places that are tried for a missing `;`. If none mends the text, the error is a general one.
pub const MOST_REPAIRS: usize = 4;
