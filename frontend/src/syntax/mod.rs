//! From text to a syntax tree. Both the lexer and the parser go on after an error.

pub mod ast;
pub mod format;
mod lexer;
mod literal;
mod parser;
mod token;

pub use parser::parse;
pub use token::{is_operator, written};
