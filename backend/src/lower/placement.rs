//! Which blocks should lie next to each other.
//!
//! Cranelift lays blocks out in its own reverse postorder, in which a branch's last target comes next. It also judges
//! from that order which values a loop uses, so a loop that is not in one piece gets worse registers as well as jumps.

use cranelift_entity::SecondaryMap;
use lwc_middle::ir::{Block, Body, ENTRY, Loops, Transfer};

#[derive(Default)]
pub struct Placement {
    /// The blocks from which the program can only fail.
    pub cold: SecondaryMap<Block, bool>,
    /// How many loops are around each block.
    depth: SecondaryMap<Block, usize>,
    /// The least depth that each block leads to, short of going round a loop or failing.
    least_depth: SecondaryMap<Block, usize>,
}

impl Placement {
    pub fn new(body: &Body, loops: Option<&Loops>) -> Self {
        let mut placement = Self::default();
        if let Some(loops) = loops {
            for block in body.blocks.keys() {
                placement.depth[block] = match loops.innermost(block) {
                    Some(header) if header != block => placement.depth[header],
                    _ => loops.depth(block),
                };
            }
        }
        for (block, data) in body.blocks.iter().rev().filter(|block| block.0 != ENTRY) {
            let mut warm = data.terminator.successors();
            warm.retain(|successor| !placement.cold[*successor]);
            placement.cold[block] = match data.terminator.transfer {
                Transfer::Fail(_) | Transfer::Unreachable => true,
                Transfer::Jump(_) | Transfer::Switch(..) => warm.is_empty(),
                _ => false,
            };
            let ahead = warm.into_iter().filter(|&next| next > block).map(|next| placement.least_depth[next]);
            placement.least_depth[block] = ahead.fold(placement.depth[block], usize::min);
        }
        placement
    }

    /// Of a switch's targets, one with a higher rank should lie nearer: first what stays in the loop for good, then
    /// what stays for now, and last what leaves it.
    pub fn rank(&self, target: Block) -> (usize, usize) {
        (self.depth[target], self.least_depth[target])
    }
}
