//! Predecessors, dominators and loops. All of them rely on the block order that a [`Body`] keeps.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::{Atom, Block, Body, ENTRY, Terminator, TypeId};

pub struct Flow {
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    /// The blocks that each one immediately dominates, in order.
    pub dominated: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    nodes: Vec<Node>,
}

/// A node of the dominator tree. The shortcut skips a run of ancestors whose length is one less than a power of two,
/// which makes a climb logarithmic even in a chain of thousands of `else if`s.
#[derive(Clone, Copy)]
struct Node {
    parent: Block,
    shortcut: Block,
    depth: usize,
}

impl Flow {
    pub fn new(body: &Body) -> Self {
        let root = Node { parent: ENTRY, shortcut: ENTRY, depth: 0 };
        let count = body.blocks.len();
        let mut flow = Self {
            predecessors: SecondaryMap::with_capacity(count),
            dominated: SecondaryMap::with_capacity(count),
            nodes: vec![root],
        };
        for (block, data) in body.blocks.iter() {
            // Only forward edges are in yet, and back edges make no difference to dominance.
            let forward = flow.predecessors[block].iter().copied();
            if let Some(parent) = forward.reduce(|left, right| flow.common_dominator(left, right)) {
                let above = flow.node(parent);
                let far = flow.node(above.shortcut);
                let even = above.depth - far.depth == far.depth - flow.node(far.shortcut).depth;
                let shortcut = if even { far.shortcut } else { parent };
                flow.nodes.push(Node { parent, shortcut, depth: above.depth + 1 });
                flow.dominated[parent].push(block);
            }
            for successor in data.terminator.successors() {
                flow.predecessors[successor].push(block);
            }
        }
        flow
    }

    fn node(&self, block: Block) -> Node {
        self.nodes[block.index()]
    }

    /// The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.node(block).parent
    }

    pub fn common_dominator(&self, mut left: Block, mut right: Block) -> Block {
        // A dominator has a lower number than all that it dominates, so the higher block can climb to the lower.
        while left != right {
            if left < right {
                std::mem::swap(&mut left, &mut right);
            }
            let node = self.node(left);
            left = if node.shortcut >= right { node.shortcut } else { node.parent };
        }
        left
    }

    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        dominator <= block && self.common_dominator(dominator, block) == dominator
    }

    pub fn is_loop_header(&self, block: Block) -> bool {
        self.predecessors[block].last().is_some_and(|&last| last >= block)
    }

    pub fn back_edges(&self, header: Block) -> impl Iterator<Item = Block> {
        self.predecessors[header].iter().copied().filter(move |&source| source >= header)
    }
}

/// A loop goes by the name of its header.
pub struct Loops {
    innermost: SecondaryMap<Block, Option<Block>>,
    enclosing: SecondaryMap<Block, Option<Block>>,
    /// An outer loop comes before those inside it.
    pub headers: Vec<Block>,
}

impl Loops {
    pub fn new(body: &Body, flow: &Flow) -> Self {
        let headers: Vec<Block> = body.blocks.keys().filter(|&block| flow.is_loop_header(block)).collect();
        let (mut innermost, mut enclosing) = (SecondaryMap::new(), SecondaryMap::new());
        for &header in headers.iter().rev() {
            innermost[header] = Some(header);
            let mut pending: Vec<Block> = flow.back_edges(header).collect();
            while let Some(mut block) = pending.pop() {
                if let Some(inner) = innermost[block] {
                    block = inner;
                    while let Some(outer) = enclosing[block] {
                        block = outer;
                    }
                    if block == header {
                        continue;
                    }
                    enclosing[block] = Some(header);
                } else {
                    innermost[block] = Some(header);
                }
                pending.extend(&flow.predecessors[block]);
            }
        }
        Self { innermost, enclosing, headers }
    }

    pub fn innermost(&self, block: Block) -> Option<Block> {
        self.innermost[block]
    }

    /// The loops around a block, from the inside out.
    pub fn around(&self, block: Block) -> impl Iterator<Item = Block> {
        std::iter::successors(self.innermost[block], |&header| self.enclosing[header])
    }

    pub fn contains(&self, header: Block, block: Block) -> bool {
        self.around(block).any(|around| around == header)
    }

    pub fn depth(&self, block: Block) -> usize {
        self.around(block).count()
    }
}

impl Body {
    /// Gives every loop a *preheader*: one block from which it is entered, which is then its header's dominator.
    pub fn add_preheaders(&mut self) {
        let flow = Flow::new(self);
        for header in self.blocks.keys().filter(|&block| flow.is_loop_header(block)) {
            let entrances: Vec<Block> =
                flow.predecessors[header].iter().copied().filter(|&block| block < header).collect();
            if entrances.len() > 1 {
                let types: Vec<TypeId> =
                    self.blocks[header].parameters.iter().map(|&value| self.values[value]).collect();
                let preheader = self.new_block(&types);
                let arguments: Vec<Atom> =
                    self.blocks[preheader].parameters.iter().map(|&value| value.into()).collect();
                self.blocks[preheader].terminator = Terminator::jump(header, &arguments);
                entrances.into_iter().for_each(|block| self.blocks[block].terminator.retarget(|_| preheader));
            }
        }
        self.renumber();
    }
}
