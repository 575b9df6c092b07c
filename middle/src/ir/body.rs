//! A function's body: blocks of instructions.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Callee, FailureKind, Operation, StaticId, TypeId};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(u32);
entity_impl!(Value, "v");

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Block(u32);
entity_impl!(Block, "block");

/// Its parameters are the function's, and nothing jumps to it.
pub const ENTRY: Block = Block(0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Value(Value),
    Int(i64),
    /// As bits, so that atoms can be compared and hashed.
    Float(u64),
    Static(StaticId),
    /// Fills a place that is never read.
    Undefined(TypeId),
}

impl Atom {
    pub const UNIT: Self = Self::Int(0);

    pub fn float(number: f64) -> Self {
        Self::Float(number.to_bits())
    }

    pub fn value(self) -> Option<Value> {
        match self {
            Self::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn is_constant(self) -> bool {
        self.value().is_none()
    }
}

impl From<Value> for Atom {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

pub type Arguments = SmallVec<[Atom; 3]>;

/// Between passes, every block is reachable, blocks are numbered in reverse postorder, and every loop is entered at
/// its header only. So a value is defined before it is used, and an edge goes back exactly when it closes a loop.
#[derive(Clone, Default)]
pub struct Body {
    pub values: PrimaryMap<Value, TypeId>,
    pub blocks: PrimaryMap<Block, BlockData>,
}

#[derive(Clone, Default)]
pub struct BlockData {
    pub parameters: Vec<Value>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

#[derive(Clone)]
pub struct Instruction {
    pub results: SmallVec<[Value; 4]>,
    pub operation: Operation,
    pub arguments: Arguments,
}

#[derive(Clone, Default)]
pub struct Terminator {
    pub transfer: Transfer,
    pub arguments: Arguments,
}

#[derive(Clone, Default, PartialEq)]
pub enum Transfer {
    Jump(Block),
    /// Goes by an integer to a case, or to the default. Its targets have no parameters and no other predecessor, so
    /// what is put in one runs on that edge alone.
    Switch(Vec<(i64, Block)>, Block),
    Return,
    TailCall(Callee),
    /// Takes a position, then what the kind reports.
    Fail(FailureKind),
    Exit,
    #[default]
    Unreachable,
}

impl Instruction {
    pub fn new(results: &[Value], operation: Operation, arguments: &[Atom]) -> Self {
        Self { results: results.into(), operation, arguments: arguments.into() }
    }
}

impl Terminator {
    pub fn new(transfer: Transfer, arguments: &[Atom]) -> Self {
        Self { transfer, arguments: arguments.into() }
    }

    pub fn jump(target: Block, arguments: &[Atom]) -> Self {
        Self::new(Transfer::Jump(target), arguments)
    }

    /// Each one once.
    pub fn successors(&self) -> SmallVec<[Block; 2]> {
        match &self.transfer {
            Transfer::Jump(target) => smallvec![*target],
            Transfer::Switch(cases, default) => {
                let mut targets: SmallVec<[Block; 2]> = cases.iter().map(|case| case.1).chain([*default]).collect();
                targets.sort_unstable();
                targets.dedup();
                targets
            }
            _ => SmallVec::new(),
        }
    }

    pub fn retarget(&mut self, mut replace: impl FnMut(Block) -> Block) {
        match &mut self.transfer {
            Transfer::Jump(target) => *target = replace(*target),
            Transfer::Switch(cases, default) => {
                cases.iter_mut().for_each(|case| case.1 = replace(case.1));
                *default = replace(*default);
            }
            _ => {}
        }
    }

    /// Whether the program ends here.
    pub fn stops(&self) -> bool {
        matches!(self.transfer, Transfer::Fail(_) | Transfer::Exit | Transfer::Unreachable)
    }
}

impl BlockData {
    pub fn atoms(&self) -> impl Iterator<Item = Atom> {
        let arguments = self.instructions.iter().flat_map(|instruction| &instruction.arguments);
        arguments.chain(&self.terminator.arguments).copied()
    }

    pub fn atoms_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        let arguments = self.instructions.iter_mut().flat_map(|instruction| &mut instruction.arguments);
        arguments.chain(&mut self.terminator.arguments)
    }

    pub fn defined(&self) -> impl Iterator<Item = Value> {
        self.parameters.iter().chain(self.instructions.iter().flat_map(|instruction| &instruction.results)).copied()
    }

    pub fn size(&self) -> usize {
        let weight = |instruction: &Instruction| match instruction.operation {
            Operation::Construct(_) | Operation::Closure(_) | Operation::ArrayOf | Operation::Call(_) => {
                1 + instruction.arguments.len()
            }
            _ => 1,
        };
        1 + self.instructions.iter().map(weight).sum::<usize>()
    }

    /// Renames the values that the block defines and those that it uses.
    pub fn rename(&mut self, mut rename: impl FnMut(Value) -> Value) {
        let results = self.instructions.iter_mut().flat_map(|instruction| &mut instruction.results);
        self.parameters.iter_mut().chain(results).for_each(|value| *value = rename(*value));
        self.atoms_mut().for_each(|atom| *atom = atom.value().map_or(*atom, |value| rename(value).into()));
    }

    /// The calls in this block with their arguments, a tail call last.
    pub fn calls(&self) -> impl Iterator<Item = (Callee, &[Atom])> {
        let calls = self.instructions.iter().filter_map(|instruction| match instruction.operation {
            Operation::Call(callee) => Some((callee, &instruction.arguments[..])),
            _ => None,
        });
        calls.chain(self.tail_call())
    }

    pub fn tail_call(&self) -> Option<(Callee, &[Atom])> {
        match self.terminator.transfer {
            Transfer::TailCall(callee) => Some((callee, &self.terminator.arguments[..])),
            _ => None,
        }
    }
}

impl Body {
    pub fn parameters(&self) -> &[Value] {
        &self.blocks[ENTRY].parameters
    }

    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.blocks.values().flat_map(|block| &block.instructions)
    }

    pub fn calls(&self) -> impl Iterator<Item = (Callee, &[Atom])> {
        self.blocks.values().flat_map(BlockData::calls)
    }

    /// Roughly the number of machine instructions, for budgets.
    pub fn size(&self) -> usize {
        self.blocks.values().map(BlockData::size).sum()
    }

    pub fn has_loop(&self) -> bool {
        let goes_back =
            |block, data: &BlockData| matches!(data.terminator.transfer, Transfer::Jump(target) if target <= block);
        self.blocks.iter().any(|(block, data)| goes_back(block, data))
    }

    /// The instruction that gives each value, if it is not a parameter.
    pub fn definitions(&self) -> SecondaryMap<Value, Option<&Instruction>> {
        let mut definitions = SecondaryMap::with_capacity(self.values.len());
        for instruction in self.instructions() {
            instruction.results.iter().for_each(|&result| definitions[result] = Some(instruction));
        }
        definitions
    }

    /// The block that defines each value.
    pub fn homes(&self) -> SecondaryMap<Value, Block> {
        let mut homes = SecondaryMap::with_default(ENTRY);
        for (block, data) in self.blocks.iter() {
            data.defined().for_each(|value| homes[value] = block);
        }
        homes
    }

    /// What jumps pass to each block parameter.
    pub fn incoming(&self) -> SecondaryMap<Value, SmallVec<[Atom; 2]>> {
        let mut incoming = SecondaryMap::<Value, SmallVec<[Atom; 2]>>::new();
        for (parameter, argument) in self.blocks.values().flat_map(|block| self.passed_by(block)) {
            incoming[parameter].push(argument);
        }
        incoming
    }

    /// The parameters of the block that this one jumps to, each with its argument.
    pub fn passed_by<'a>(&'a self, block: &'a BlockData) -> impl Iterator<Item = (Value, Atom)> + 'a {
        let parameters = match block.terminator.transfer {
            Transfer::Jump(target) => &self.blocks[target].parameters[..],
            _ => &[],
        };
        parameters.iter().copied().zip(block.terminator.arguments.iter().copied())
    }

    pub fn new_block(&mut self, parameters: &[TypeId]) -> Block {
        let parameters = parameters.iter().map(|&ty| self.values.push(ty)).collect();
        self.blocks.push(BlockData { parameters, ..BlockData::default() })
    }

    /// Moves the entry to a new block, which others may jump to, and leaves an empty entry with these parameters.
    pub fn displace_entry(&mut self, parameters: &[TypeId]) -> Block {
        let displaced = self.new_block(parameters);
        let entry = std::mem::take(&mut self.blocks[displaced]);
        self.blocks[displaced] = std::mem::replace(&mut self.blocks[ENTRY], entry);
        displaced
    }

    /// A replacement may itself be replaced.
    pub fn substitute(&mut self, replacements: &FxHashMap<Value, Atom>) {
        if replacements.is_empty() {
            return;
        }
        for atom in self.blocks.values_mut().flat_map(BlockData::atoms_mut) {
            while let Some(replacement) = atom.value().and_then(|value| replacements.get(&value)) {
                *atom = *replacement;
            }
        }
    }

    /// In each block, gives every value for which `definition` has an answer a new definition at the block's start.
    pub fn redefine_where_used(&mut self, definition: impl Fn(Block, Value) -> Option<(Operation, Arguments)>) {
        for (block, data) in self.blocks.iter_mut() {
            let (mut renamed, mut definitions) = (FxHashMap::<Value, Value>::default(), Vec::new());
            for atom in data.atoms_mut() {
                let Some(old) = atom.value() else { continue };
                if !renamed.contains_key(&old)
                    && let Some((operation, arguments)) = definition(block, old)
                {
                    renamed.insert(old, self.values.push(self.values[old]));
                    definitions.push(Instruction { results: smallvec![renamed[&old]], operation, arguments });
                }
                *atom = renamed.get(&old).map_or(*atom, |&new| new.into());
            }
            data.instructions.splice(0..0, definitions);
        }
    }

    /// Drops unreachable blocks and puts the others in reverse postorder.
    pub fn renumber(&mut self) {
        let mut seen = vec![false; self.blocks.len()];
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let mut stack = vec![(ENTRY, self.blocks[ENTRY].terminator.successors())];
        while let Some((block, successors)) = stack.last_mut() {
            match successors.pop() {
                Some(next) if std::mem::replace(&mut seen[next.index()], true) => {}
                Some(next) => stack.push((next, self.blocks[next].terminator.successors())),
                None => {
                    postorder.push(*block);
                    stack.pop();
                }
            }
        }
        let mut numbers = vec![ENTRY; self.blocks.len()];
        let mut blocks = PrimaryMap::with_capacity(postorder.len());
        for &block in postorder.iter().rev() {
            numbers[block.index()] = blocks.push(std::mem::take(&mut self.blocks[block]));
        }
        blocks.values_mut().for_each(|block| block.terminator.retarget(|target| numbers[target.index()]));
        self.blocks = blocks;
    }
}
