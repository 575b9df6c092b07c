//! Calls, branches and failures.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, InstructionData, Opcode, SigRef, TrapCode};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::Switch;
use lwc_middle::ir::{
    Atom, Block, Callee, FailureKind, INT, Operation, RuntimeFunction, Scalar, Terminator, Transfer, TypeId,
};

use super::Lowerer;
use super::memory::Region;
use crate::layout;
use crate::symbols::{Code, signature};

/// Up to this many cases are tested one by one, which is predicted better than a jump through a table.
const MOST_CASES_IN_A_CHAIN: usize = 4;

const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

impl Lowerer<'_> {
    pub(super) fn call_or_check(&mut self, operation: Operation, atoms: &[Atom]) -> Vec<clif::Value> {
        match operation {
            Operation::Call(Callee::Direct(function)) => {
                let arguments = self.atoms(atoms);
                return self.call(Code::Function(function), &arguments);
            }
            Operation::Call(Callee::Closure) => {
                let (signature, code, arguments) = self.closure_entry(atoms);
                let call = self.builder.ins().call_indirect(signature, code, &arguments);
                return self.builder.inst_results(call).to_vec();
            }
            Operation::Runtime(function) => return self.call_runtime(function, atoms),
            Operation::CheckIndex => {
                // As an unsigned number, a negative index is above every length.
                let pair = self.atoms(&atoms[..2]);
                let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, pair[0], pair[1]);
                self.fail_if(is_outside, FailureKind::Index, &[atoms[2], atoms[0], atoms[1]]);
            }
            _ => {
                let divisor = self.atom(atoms[0]);
                let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, divisor, 0);
                self.fail_if(is_zero, FailureKind::DivisionByZero, &atoms[1..]);
            }
        }
        Vec::new()
    }

    fn call_runtime(&mut self, function: RuntimeFunction, atoms: &[Atom]) -> Vec<clif::Value> {
        let arguments = self.atoms(atoms);
        if function.result() == Scalar::String {
            return vec![self.call_allocating(Code::Runtime(function), &arguments)];
        }
        if !function.is_pure() {
            self.publish_top();
        }
        self.call(Code::Runtime(function), &arguments)
    }

    fn closure_entry(&mut self, atoms: &[Atom]) -> (SigRef, clif::Value, Vec<clif::Value>) {
        let parameters: Vec<TypeId> = atoms.iter().map(|&atom| self.type_of(atom)).collect();
        let results = self.around.program.call_results(self.body, Callee::Closure, atoms);
        let signature = self.builder.import_signature(signature(CallConv::Tail, &parameters, &results));
        let arguments = self.atoms(atoms);
        let table = self.load(Region::Immutable, INT, arguments[0], 0);
        (signature, self.load(Region::Immutable, INT, table, layout::entry_offset(atoms.len() - 1) as i32), arguments)
    }

    fn fail_if(&mut self, condition: clif::Value, kind: FailureKind, details: &[Atom]) {
        self.rarely(condition, |lowerer| {
            lowerer.fail(kind, details);
            false
        });
    }

    fn fail(&mut self, kind: FailureKind, details: &[Atom]) {
        let mut arguments = [&[Atom::Int(kind as i64)], details].concat();
        arguments.resize(4, Atom::Int(0));
        self.stop(Code::Fail, &arguments);
    }

    fn stop(&mut self, code: Code, atoms: &[Atom]) {
        // Passed as they are, an index and a length would be held in the argument registers on the way to every check.
        let (mut arguments, zero) = (self.atoms(atoms), self.hidden_zero());
        for (argument, _) in arguments.iter_mut().zip(atoms).filter(|pair| !pair.1.is_constant()) {
            *argument = self.builder.ins().iadd(*argument, zero);
        }
        self.publish_top();
        self.call(code, &arguments);
        self.builder.ins().trap(UNREACHABLE);
    }

    pub(super) fn terminator(&mut self, terminator: &Terminator) {
        let atoms = &terminator.arguments[..];
        match &terminator.transfer {
            Transfer::Jump(target) => {
                self.copy_inputs(*target);
                let (target, arguments) = self.edge(*target, atoms);
                self.builder.ins().jump(target, &arguments);
            }
            Transfer::Switch(cases, default) => self.switch(atoms[0], cases, *default),
            Transfer::Return => {
                let results = self.atoms(atoms);
                self.builder.ins().return_(&results);
            }
            Transfer::TailCall(Callee::Direct(function)) => {
                let (callee, arguments) = (self.callee(Code::Function(*function)), self.atoms(atoms));
                self.builder.ins().return_call(callee, &arguments);
            }
            Transfer::TailCall(Callee::Closure) => {
                let (signature, code, arguments) = self.closure_entry(atoms);
                self.builder.ins().return_call_indirect(signature, code, &arguments);
            }
            Transfer::Fail(kind) => self.fail(*kind, atoms),
            Transfer::Exit => self.stop(Code::Exit, atoms),
            Transfer::Unreachable => _ = self.builder.ins().trap(UNREACHABLE),
        }
    }

    fn switch(&mut self, selector: Atom, cases: &[(i64, Block)], default: Block) {
        let selector = self.atom(selector);
        if cases.len() > MOST_CASES_IN_A_CHAIN {
            let (mut switch, default) = (Switch::new(), self.block(default));
            cases.iter().for_each(|&(case, target)| switch.set_entry(case.cast_unsigned().into(), self.block(target)));
            return switch.emit(&mut self.builder, selector, default);
        }
        // What is tested first ends up furthest away.
        let mut cases = cases.to_vec();
        cases.sort_by_key(|case| self.placement.rank(case.1));
        let (&(last_case, last), others) = cases.split_last().expect("a switch has a case");
        for &(case, target) in others {
            let is_case = self.builder.ins().icmp_imm_s(IntCC::Equal, selector, case);
            self.side_exit(is_case, self.block(target));
        }
        let (is_far, far, near) = match self.placement.rank(last) >= self.placement.rank(default) {
            true => (self.builder.ins().icmp_imm_s(IntCC::NotEqual, selector, last_case), default, last),
            false => (self.equals(selector, last_case), last, default),
        };
        let ((far, far_arguments), (near, near_arguments)) = (self.shortcut(far), self.shortcut(near));
        self.builder.ins().brif(is_far, far, &far_arguments, near, &near_arguments);
    }

    /// Cranelift turns a negated comparison of integers round by itself, but not one of floats.
    fn equals(&mut self, selector: clif::Value, key: i64) -> clif::Value {
        let graph = &self.builder.func.dfg;
        let definition = |value| graph.value_def(value).inst().map(|instruction| graph.insts[instruction]);
        if key == 0
            && let Some(InstructionData::Unary { opcode: Opcode::Uextend, arg }) = definition(selector)
            && let Some(InstructionData::FloatCompare { cond, args, .. }) = definition(arg)
        {
            return self.builder.ins().fcmp(cond.complement(), args[0], args[1]);
        }
        self.builder.ins().icmp_imm_s(IntCC::Equal, selector, key)
    }

    /// Goes past a block that only jumps. Cranelift would compute a loop's next counter there all over again.
    fn shortcut(&mut self, target: Block) -> (clif::Block, Vec<BlockArg>) {
        let data = &self.body.blocks[target];
        match data.terminator.transfer {
            Transfer::Jump(beyond) if data.instructions.is_empty() && !self.enters_tight_loop(target, beyond) => {
                self.edge(beyond, &data.terminator.arguments)
            }
            _ => (self.block(target), Vec::new()),
        }
    }

    fn edge(&mut self, target: Block, atoms: &[Atom]) -> (clif::Block, Vec<BlockArg>) {
        (self.block(target), self.atoms(atoms).into_iter().map(BlockArg::from).collect())
    }
}
