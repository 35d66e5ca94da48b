//! Limits on input, far above real use. `docs/input.md` lists them.

/// Bytes of one file, after unpacking.
pub const MAX_BYTES: u64 = 1 << 30;
/// Digits of one number.
pub const MAX_DIGITS: usize = 100_000;
/// The absolute value of a decimal exponent.
pub const MAX_EXPONENT: usize = 10_000;
/// Rows or columns that a header declares.
pub const MAX_DIMENSION: usize = 10_000_000;
/// Rows or columns that a header declares and that nothing in the file backs.
pub const MAX_EMPTY_DIMENSION: usize = 100_000;
/// Digits that exponents and the scaling of rows add to what is written in the file.
pub const MAX_ADDED_DIGITS: usize = 100_000_000;
/// Terms built while expanding SMT-LIB's `let` and `define-fun`, beyond 4 per byte of the file.
pub const MAX_EXPANSION: usize = 20_000_000;
