//! Strongly connected parts of a graph, by Tarjan's algorithm.

/// Splits the nodes `0..edges.len()` into parts. A part comes after all that it points to, and is sorted.
pub fn strongly_connected_parts(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut search = Search { edges, ranks: vec![None; edges.len()], stack: Vec::new(), parts: Vec::new() };
    for node in 0..edges.len() {
        search.visit(node);
    }
    search.parts
}

/// Whether a part can reach itself.
pub fn is_cyclic(part: &[usize], edges: &[Vec<usize>]) -> bool {
    part.len() > 1 || edges[part[0]].contains(&part[0])
}

struct Search<'a> {
    edges: &'a [Vec<usize>],
    /// A node's place on the stack, or `FINISHED`.
    ranks: Vec<Option<usize>>,
    stack: Vec<usize>,
    parts: Vec<Vec<usize>>,
}

const FINISHED: usize = usize::MAX;

impl Search<'_> {
    /// Gives the lowest place on the stack that the node reaches.
    fn visit(&mut self, node: usize) -> usize {
        if let Some(rank) = self.ranks[node] {
            return rank;
        }
        let rank = self.stack.len();
        self.ranks[node] = Some(rank);
        self.stack.push(node);
        let lowest = self.edges[node].iter().fold(rank, |lowest, &next| lowest.min(self.visit(next)));
        if lowest == rank {
            let mut part = self.stack.split_off(rank);
            part.iter().for_each(|&member| self.ranks[member] = Some(FINISHED));
            part.sort_unstable();
            self.parts.push(part);
        }
        lowest
    }
}
