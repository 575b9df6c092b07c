//! From the closure IR to Cranelift's. Both are in SSA form with block parameters, so blocks and values carry over.

mod arena;
mod arithmetic;
mod control;
mod memory;
mod placement;
mod registers;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, ExtFuncData, ExternalName, FuncRef, GlobalValueData, InstBuilder, UserExternalName, UserFuncName,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_entity::SecondaryMap;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::DataId;
use lwc_middle::ir::{Atom, Block, Body, FLOAT, Flow, Instruction, Loops, Operation, Program, TypeId, Value};
use rustc_hash::FxHashMap;

use crate::image::{Image, Word};
use crate::symbols::{Code, Symbols, register_type};
use placement::Placement;
use registers::TightLoops;

/// The namespaces in which `cranelift-module` expects references to functions and to data.
const FUNCTIONS: u32 = 0;
const DATA: u32 = 1;

pub struct Surroundings<'a> {
    pub program: &'a Program,
    pub symbols: &'a Symbols,
    pub image: &'a Image,
    pub isa: &'a dyn TargetIsa,
    pub overwrite_released: bool,
}

pub fn lower(
    surroundings: &Surroundings,
    code: Code,
    function: &mut clif::Function,
    scratch: &mut FunctionBuilderContext,
) {
    let (id, signature) = &surroundings.symbols.code[&code];
    (function.name, function.signature) = (UserFuncName::user(FUNCTIONS, id.as_u32()), signature.clone());
    let body = match code {
        Code::Function(function) => &surroundings.program.functions[function].body,
        _ => &Body::default(),
    };
    let loops = body.has_loop().then(|| Flow::new(body)).map(|flow| (Loops::new(body, &flow), flow));
    let mut lowerer = Lowerer {
        around: surroundings,
        body,
        placement: Placement::new(body, loops.as_ref().map(|pair| &pair.0)),
        tight_loops: loops.map(|(loops, flow)| TightLoops::new(body, &flow, &loops)).unwrap_or_default(),
        tight_loop: None,
        copies: FxHashMap::default(),
        builder: FunctionBuilder::new(function, scratch),
        values: SecondaryMap::new(),
        blocks: SecondaryMap::new(),
        callees: FxHashMap::default(),
        addresses: FxHashMap::default(),
        unsettled_top: None,
    };
    if code == Code::Entry {
        lowerer.entry()
    } else {
        lowerer.body()
    }
    lowerer.builder.seal_all_blocks();
    lowerer.builder.finalize(surroundings.isa.frontend_config());
}

struct Lowerer<'a> {
    around: &'a Surroundings<'a>,
    body: &'a Body,
    placement: Placement,
    tight_loops: TightLoops,
    /// The one that the current block is in.
    tight_loop: Option<Block>,
    copies: FxHashMap<(Block, Value), clif::Value>,
    builder: FunctionBuilder<'a>,
    values: SecondaryMap<Value, Option<clif::Value>>,
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    callees: FxHashMap<Code, FuncRef>,
    addresses: FxHashMap<(DataId, usize), clif::GlobalValue>,
    /// The top register's value and the bytes allocated since, so that a run of allocations moves it once.
    unsettled_top: Option<(clif::Value, usize)>,
}

impl Lowerer<'_> {
    fn body(&mut self) {
        for (block, data) in self.body.blocks.iter() {
            let lowered = self.builder.create_block();
            self.blocks[block] = Some(lowered);
            for &parameter in &data.parameters {
                self.values[parameter] =
                    Some(self.builder.append_block_param(lowered, register_type(self.body.values[parameter])));
            }
            if self.placement.cold[block] {
                self.builder.set_cold_block(lowered);
            }
        }
        for (block, data) in self.body.blocks.iter() {
            self.builder.switch_to_block(self.block(block));
            self.tight_loop = self.tight_loops.around[block];
            data.instructions.iter().for_each(|instruction| self.instruction(instruction));
            self.settle_top();
            self.terminator(&data.terminator);
        }
    }

    /// `lw_main`, which the runtime calls as a C function. To C the top register is one that a callee preserves.
    fn entry(&mut self) {
        let block = self.builder.create_block();
        self.builder.switch_to_block(block);
        let callers = self.builder.ins().get_pinned_reg(I64);
        self.fetch_top();
        self.call(Code::Function(self.around.program.initialisers[0].function), &[]);
        self.publish_top();
        self.builder.ins().set_pinned_reg(callers);
        self.builder.ins().return_(&[]);
    }

    fn instruction(&mut self, instruction: &Instruction) {
        use Operation::*;
        let (operation, atoms) = (instruction.operation, &instruction.arguments[..]);
        if !(operation.is_arithmetic()
            || matches!(operation, Construct(_) | Closure(_) | RefNew | Field(..) | Held(_) | Tag))
        {
            self.settle_top();
        }
        let results = match operation {
            _ if operation.is_arithmetic() || matches!(operation, Int(_)) => vec![self.arithmetic(operation, atoms)],
            CheckIndex | CheckDivisor | Call(_) | Runtime(_) => self.call_or_check(operation, atoms),
            Mark | ReleaseTo | Enter | Release | Leave | Compact | YoungBytes => self.scope_operation(operation, atoms),
            RefSet | ItemSet | SetGlobal(_) | Fill => return self.write(instruction),
            _ => vec![self.make_or_read(operation, atoms, self.body.values[instruction.results[0]])],
        };
        instruction.results.iter().zip(results).for_each(|(&value, result)| self.values[value] = Some(result));
    }

    fn block(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("all blocks are made first")
    }

    fn type_of(&self, atom: Atom) -> TypeId {
        self.around.program.type_of(self.body, atom)
    }

    fn number(&mut self, number: i64) -> clif::Value {
        self.builder.ins().iconst(I64, number)
    }

    fn atom(&mut self, atom: Atom) -> clif::Value {
        if let Atom::Value(value) = atom {
            let copy = self.tight_loop.and_then(|header| self.copies.get(&(header, value)).copied());
            return copy.or(self.values[value]).expect("a value is defined before it is used");
        }
        match self.around.image.constant(atom) {
            Word::Number(bits) if self.type_of(atom) == FLOAT => {
                self.builder.ins().f64const(f64::from_bits(bits.cast_unsigned()))
            }
            Word::Number(number) => self.number(number),
            Word::Address(offset) => self.image_address(offset),
            Word::Code(_) | Word::Layout(_) => unreachable!("no atom is code or a layout"),
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> Vec<clif::Value> {
        atoms.iter().map(|&atom| self.atom(atom)).collect()
    }

    fn image_address(&mut self, offset: usize) -> clif::Value {
        self.address(self.around.symbols.image, offset)
    }

    /// The executable is static and small, so every symbol is *colocated*: within reach of a relative address.
    fn address(&mut self, data: DataId, offset: usize) -> clif::Value {
        let function = &mut *self.builder.func;
        let symbol = *self.addresses.entry((data, offset)).or_insert_with(|| {
            let name =
                ExternalName::user(function.declare_imported_user_function(UserExternalName::new(DATA, data.as_u32())));
            function.create_global_value(GlobalValueData::Symbol {
                name,
                offset: (offset as i64).into(),
                colocated: true,
                tls: false,
            })
        });
        self.builder.ins().symbol_value(I64, symbol)
    }

    fn callee(&mut self, code: Code) -> FuncRef {
        let (function, (id, signature)) = (&mut *self.builder.func, &self.around.symbols.code[&code]);
        *self.callees.entry(code).or_insert_with(|| {
            let name = ExternalName::user(
                function.declare_imported_user_function(UserExternalName::new(FUNCTIONS, id.as_u32())),
            );
            let signature = function.import_signature(signature.clone());
            function.import_function(ExtFuncData { name, signature, colocated: true, patchable: false })
        })
    }

    fn call(&mut self, code: Code, arguments: &[clif::Value]) -> Vec<clif::Value> {
        let callee = self.callee(code);
        let call = self.builder.ins().call(callee, arguments);
        self.builder.inst_results(call).to_vec()
    }

    /// Goes to `exit` if the condition is not zero, and on in a new block if it is.
    fn side_exit(&mut self, condition: clif::Value, exit: clif::Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, exit, &[], next, &[]);
        self.builder.switch_to_block(next);
    }

    /// Ends the current block by going on in `next`.
    fn continue_in(&mut self, next: clif::Block) {
        self.builder.ins().jump(next, &[]);
        self.builder.switch_to_block(next);
    }

    /// Runs `rare` out of line if the condition is not zero. It says whether it comes back.
    fn rarely(&mut self, condition: clif::Value, rare: impl FnOnce(&mut Self) -> bool) {
        let (aside, next) = (self.builder.create_block(), self.builder.create_block());
        self.builder.set_cold_block(aside);
        self.builder.ins().brif(condition, aside, &[], next, &[]);
        self.builder.switch_to_block(aside);
        if rare(self) { self.continue_in(next) } else { self.builder.switch_to_block(next) }
    }
}
