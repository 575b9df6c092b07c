//! Names and labels as source text.

const WORD_OPERATORS: [&str; 8] = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];

pub fn is_operator(name: &str) -> bool {
    name.starts_with(|first| "!$%&*+-./:<=>?@^|~".contains(first)) && !name.contains(char::is_alphanumeric)
        || WORD_OPERATORS.contains(&name)
}

/// An operator gets brackets, and spaces too where it would otherwise start or end a comment.
pub fn label(name: &str) -> String {
    if !is_operator(name) {
        name.into()
    } else if name.starts_with('*') || name.ends_with('*') {
        format!("( {name} )")
    } else {
        format!("({name})")
    }
}
