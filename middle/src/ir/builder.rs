//! Appends code to a body.

use super::{
    Atom, Block, Body, Callee, Comparison, ENTRY, FunctionId, INT, Instruction, IntOperation, Operation, Terminator,
    Transfer, TypeId, Value,
};

pub struct Builder {
    pub body: Body,
    /// Where instructions go.
    pub current: Block,
}

impl Builder {
    pub fn new(parameters: &[TypeId]) -> Self {
        let mut body = Body::default();
        body.new_block(parameters);
        Self::at(body, ENTRY)
    }

    pub fn at(body: Body, current: Block) -> Self {
        Self { body, current }
    }

    pub fn finish(mut self) -> Body {
        self.body.renumber();
        self.body
    }

    pub fn block(&mut self, parameters: &[TypeId]) -> Block {
        self.body.new_block(parameters)
    }

    /// Goes on in this block, and gives its parameters.
    pub fn enter(&mut self, block: Block) -> Vec<Atom> {
        self.current = block;
        self.parameters()
    }

    pub fn parameters(&self) -> Vec<Atom> {
        self.body.blocks[self.current].parameters.iter().map(|&value| value.into()).collect()
    }

    pub fn push(&mut self, results: &[Value], operation: Operation, arguments: &[Atom]) {
        self.body.blocks[self.current].instructions.push(Instruction::new(results, operation, arguments));
    }

    pub fn emit(&mut self, operation: Operation, arguments: &[Atom], ty: TypeId) -> Atom {
        let result = self.body.values.push(ty);
        self.push(&[result], operation, arguments);
        result.into()
    }

    pub fn emit_many(&mut self, operation: Operation, arguments: &[Atom], types: &[TypeId]) -> Vec<Atom> {
        let results: Vec<Value> = types.iter().map(|&ty| self.body.values.push(ty)).collect();
        self.push(&results, operation, arguments);
        results.into_iter().map(Atom::from).collect()
    }

    pub fn effect(&mut self, operation: Operation, arguments: &[Atom]) {
        self.push(&[], operation, arguments);
    }

    pub fn int(&mut self, operation: IntOperation, left: Atom, right: Atom) -> Atom {
        self.emit(Operation::Int(operation), &[left, right], INT)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Atom, right: Atom) -> Atom {
        self.emit(Operation::Compare(comparison), &[left, right], INT)
    }

    pub fn call(&mut self, function: FunctionId, arguments: &[Atom], result: TypeId) -> Atom {
        self.emit(Operation::Call(Callee::Direct(function)), arguments, result)
    }

    /// Reads every field of a variant, given their types.
    pub fn fields(&mut self, object: Atom, tag: usize, types: &[TypeId]) -> Vec<Atom> {
        types.iter().enumerate().map(|(index, &ty)| self.emit(Operation::Field(tag, index), &[object], ty)).collect()
    }

    pub fn terminate(&mut self, transfer: Transfer, arguments: &[Atom]) {
        self.body.blocks[self.current].terminator = Terminator::new(transfer, arguments);
    }

    pub fn jump(&mut self, target: Block, arguments: &[Atom]) {
        self.terminate(Transfer::Jump(target), arguments);
    }

    pub fn give_back(&mut self, result: Atom) {
        self.terminate(Transfer::Return, &[result]);
    }

    /// Gives new blocks for when the condition is not zero and for when it is.
    pub fn branch(&mut self, condition: Atom) -> (Block, Block) {
        let (yes, no) = (self.block(&[]), self.block(&[]));
        self.terminate(Transfer::Switch(vec![(0, no)], yes), &[condition]);
        (yes, no)
    }

    /// Ends the function or the path with `leave` if the condition holds, and goes on if it does not.
    pub fn leave_if(&mut self, condition: Atom, leave: impl FnOnce(&mut Self)) {
        let (yes, no) = self.branch(condition);
        self.enter(yes);
        leave(self);
        self.enter(no);
    }

    /// Gives a new block for each number below `count`, one of which the selector must be.
    pub fn switch(&mut self, selector: Atom, count: usize) -> Vec<Block> {
        let blocks: Vec<Block> = (0..count).map(|_| self.block(&[])).collect();
        let (&last, others) = blocks.split_last().expect("a switch has a target");
        if others.is_empty() {
            self.jump(last, &[]);
        } else {
            self.terminate(Transfer::Switch((0..).zip(others.iter().copied()).collect(), last), &[selector]);
        }
        blocks
    }
}
