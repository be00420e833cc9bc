//! Limits beyond which the analysis goes on with less precision.

use std::sync::LazyLock;

/// A limit with a second, very low value, which the tests select by setting `PORTENT_LOW_THRESHOLDS`. Small programs
/// then take the paths that otherwise only large ones reach, and must still not lose a fault in silence.
pub struct Threshold<T> {
    usual: T,
    low: T,
}

static ARE_LOW: LazyLock<bool> = LazyLock::new(|| std::env::var_os("PORTENT_LOW_THRESHOLDS").is_some());

impl<T: Copy> Threshold<T> {
    pub const fn new(usual: T, low: T) -> Threshold<T> {
        Threshold { usual, low }
    }

    pub fn get(&self) -> T {
        if *ARE_LOW { self.low } else { self.usual }
    }
}
