//! From source text to the typed core IR.

pub mod core_ir;
pub mod source;
