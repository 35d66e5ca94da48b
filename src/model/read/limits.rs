//! These limits on the size of the input are far above what real models need. `docs/input.md` lists them.

/// The maximum size of one file in bytes, after decompression.
pub const MAX_BYTES: u64 = 1 << 30;
/// The maximum number of digits in one number.
pub const MAX_DIGITS: usize = 100_000;
/// The maximum absolute value of a decimal exponent.
pub const MAX_EXPONENT: usize = 10_000;
/// The maximum number of rows or columns that a header may declare.
pub const MAX_DIMENSION: usize = 10_000_000;
/// The maximum number of rows or columns that a header may declare without any data for them in the file.
pub const MAX_EMPTY_DIMENSION: usize = 100_000;
/// The maximum number of digits that exponents and the scaling of rows may add to those written in the file.
pub const MAX_ADDED_DIGITS: usize = 100_000_000;
/// The maximum number of terms built while expanding SMT-LIB's `let` and `define-fun`, beyond 4 per byte of the file.
pub const MAX_EXPANSION: usize = 20_000_000;
