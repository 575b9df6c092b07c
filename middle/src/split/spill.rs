//! Where too many values are live for a function to be cut, the long-lived ones move to one frame on the stack.
//! Register allocation would spill them anyway, but in time that grows with their number times that of the blocks.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::types_of;
use crate::ir::{
    ADDRESS, Atom, Block, Body, Builder, Callee, ENTRY, FunctionId, Instruction, Operation, Program, Transfer, Value,
};

/// Moves the function's code to a new one, which takes the frame last, and gives that.
pub fn spill(program: &mut Program, function: FunctionId, spilled: impl IntoIterator<Item = Value>) -> FunctionId {
    let outer = program.functions[function].clone();
    let mut body = Body::clone(&outer.body);
    let slots: IndexMap<Value, usize, FxBuildHasher> = spilled.into_iter().zip(0..).collect();
    let frame_type = program.types.product(Vec::new(), types_of(&body, slots.keys()));
    let (frame, homes) = (body.values.push(frame_type), body.homes());

    body.redefine_where_used(|block, value| {
        let &slot = slots.get(&value).filter(|_| homes[value] != block)?;
        Some((Operation::Field(0, slot), [frame.into()][..].into()))
    });
    for (&value, &slot) in &slots {
        store(&mut body, homes[value], value, frame, slot);
    }
    body.blocks[ENTRY].parameters.push(frame);
    let inner = program.declare(outer.name, types_of(&body, body.parameters()), outer.results.clone());
    program.define(inner, body);

    let mut builder = Builder::new(&outer.parameters);
    let mut arguments = builder.parameters();
    arguments.push(builder.emit(Operation::StackRecord, &[], frame_type));
    let results = builder.emit_many(Operation::Call(Callee::Direct(inner)), &arguments, &outer.results);
    builder.terminate(Transfer::Return, &results);
    program.define(function, builder.finish());
    inner
}

fn store(body: &mut Body, block: Block, value: Value, frame: Value, slot: usize) {
    let address = body.values.push(ADDRESS);
    body.blocks[block].instructions.extend([
        Instruction::new(&[address], Operation::FieldAddress(0, slot), &[frame.into()]),
        Instruction::new(&[], Operation::Fill, &[address, value].map(Atom::from)),
    ]);
}
