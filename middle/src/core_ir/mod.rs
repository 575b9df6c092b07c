//! The printer and the checker of the core IR, which the frontend defines.

mod check;
mod label;
mod print;

pub use check::check;
pub use label::label;
pub use print::print;
