//! What the frontend refuses, so that no input can hang it or exhaust its stack. `docs/limits.md` lists these.

/// Bytes in one source file.
pub const FILE_SIZE: usize = 256 << 20;
/// Brackets inside brackets.
pub const BRACKET_DEPTH: usize = 10_000;
/// The height of an expression, pattern or type as a tree: each operand of a chain, and each `else if`, adds one.
pub const SYNTAX_DEPTH: usize = 250_000;
/// The parts of the type of one binding or constraint, written out in full.
pub const TYPE_SIZE: u64 = 250_000;
/// Instances and bindings in one chain, each needed by the one before.
pub const CHAIN_DEPTH: usize = 256;
/// Different goals that solving one constraint may raise.
pub const GOALS: u32 = 20_000;
/// The width or precision in a format.
pub const FORMAT_WIDTH: i64 = 1_000_000;
/// Steps spent on looking for the missed and unreachable cases of one `match`.
pub const COVERAGE_STEPS: usize = 20_000_000;
/// Errors, and warnings, that are shown in one run.
pub const DIAGNOSTICS: usize = 100;
