//! Makes a program smaller for as long as it still shows a fault.

use super::tree::{Node, Part, Side};

/// How many of the expressions inside one are tried in its place.
const MOST_HOISTED: usize = 6;

/// A step keeps types, but may leave a variable unbound: `is_faulty` must then say no.
pub fn shrink(mut program: Node, is_faulty: &mut dyn FnMut(&Node) -> bool) -> Node {
    loop {
        let before = length(&program);
        shrink_children(&mut program, &mut Vec::new(), is_faulty);
        if length(&program) == before {
            return program;
        }
    }
}

/// Goes from last to first, so that the uses of a declaration are gone by the time that it is tried.
fn shrink_children(program: &mut Node, path: &mut Vec<usize>, is_faulty: &mut dyn FnMut(&Node) -> bool) {
    for index in (0..node_at(program, path).parts.len()).rev() {
        if matches!(node_at(program, path).parts[index], Part::Child(_)) {
            path.push(index);
            while replace(program, path, is_faulty) {}
            shrink_children(program, path, is_faulty);
            path.pop();
        }
    }
}

fn replace(program: &mut Node, path: &[usize], is_faulty: &mut dyn FnMut(&Node) -> bool) -> bool {
    let original = node_at(program, path).clone();
    let mut candidates = vec![Node { parts: vec![original.simplest.as_str().into()], ..original.clone() }];
    if original.ty.is_some() {
        nearest_of_same_type(&original, &original, &mut candidates);
    }
    for candidate in candidates.into_iter().take(1 + MOST_HOISTED).filter(|smaller| length(smaller) < length(&original))
    {
        *node_at(program, path) = candidate;
        if is_faulty(program) {
            return true;
        }
    }
    *node_at(program, path) = original;
    false
}

fn nearest_of_same_type(wanted: &Node, within: &Node, found: &mut Vec<Node>) {
    for child in within.children().rev() {
        if child.ty == wanted.ty { found.push(child.clone()) } else { nearest_of_same_type(wanted, child, found) }
    }
}

fn node_at<'a>(program: &'a mut Node, path: &[usize]) -> &'a mut Node {
    path.iter().fold(program, |node, &index| match &mut node.parts[index] {
        Part::Child(child) => child,
        _ => unreachable!("a path leads through nodes"),
    })
}

fn length(node: &Node) -> usize {
    node.text(Side::Left).len()
}
