//! The symbols of the object file, and the signatures of its functions.

use cranelift_codegen::ir::{self as clif, AbiParam, Signature, types};
use cranelift_codegen::isa::CallConv;
use cranelift_entity::EntityRef;
use cranelift_module::{DataId, FuncId, Linkage, Module, ModuleError};
use cranelift_object::ObjectModule;
use lwc_middle::ir::{FLOAT, FunctionId, INT, Operation, Program, Reach, RuntimeFunction, TypeId, scalar_type};
use rustc_hash::FxHashMap;

/// Something that generated code calls directly.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Code {
    Function(FunctionId),
    Runtime(RuntimeFunction),
    Entry,
    Fail,
    Exit,
    Allocate,
    ArrayMake,
    Compact,
    Overwrite,
}

pub struct Symbols {
    pub code: FxHashMap<Code, (FuncId, Signature)>,
    pub image: DataId,
    pub arena: DataId,
}

pub fn register_type(ty: TypeId) -> clif::Type {
    if ty == FLOAT { types::F64 } else { types::I64 }
}

pub fn signature(convention: CallConv, parameters: &[TypeId], results: &[TypeId]) -> Signature {
    let registers = |types: &[TypeId]| types.iter().map(|&ty| AbiParam::new(register_type(ty))).collect();
    Signature { params: registers(parameters), returns: registers(results), call_conv: convention }
}

impl Symbols {
    pub fn declare(module: &mut ObjectModule, program: &Program, reach: &Reach) -> Result<Self, Box<ModuleError>> {
        let image = module.declare_data("lw.data", Linkage::Local, true, false)?;
        let arena = module.declare_data("lw_arena", Linkage::Import, true, false)?;
        let (mut code, c) = (FxHashMap::default(), module.isa().default_call_conv());
        let mut declare = |key, name: &str, linkage, signature| -> Result<(), Box<ModuleError>> {
            code.insert(key, (module.declare_function(name, linkage, &signature)?, signature));
            Ok(())
        };

        declare(Code::Entry, "lw_main", Linkage::Export, signature(c, &[], &[]))?;
        for (key, name, parameters, results) in [
            (Code::Fail, "lw_fail", 4, 0),
            (Code::Exit, "lw_exit", 1, 0),
            (Code::Allocate, "lw_allocate", 1, 1),
            (Code::ArrayMake, "lw_array_make", 4, 1),
            (Code::Compact, "lw_compact", 2, 1),
            (Code::Overwrite, "lw_overwrite", 2, 0),
        ] {
            declare(key, name, Linkage::Import, signature(c, &vec![INT; parameters], &vec![INT; results]))?;
        }
        let mut used = std::collections::BTreeSet::new();
        for &id in &reach.functions {
            let function = &program.functions[id];
            // The number keeps copies apart, and no name of the runtime has a dot.
            let name = format!("{}.{}", function.name, id.index());
            declare(
                Code::Function(id),
                &name,
                Linkage::Local,
                signature(CallConv::Tail, &function.parameters, &function.results),
            )?;
            used.extend(function.body.instructions().filter_map(|instruction| match instruction.operation {
                Operation::Runtime(function) => Some(function),
                _ => None,
            }));
        }
        for function in used {
            let parameters: Vec<TypeId> =
                function.parameters().iter().filter_map(|&scalar| scalar_type(scalar)).collect();
            let signature = signature(c, &parameters, scalar_type(function.result()).as_slice());
            declare(Code::Runtime(function), &format!("lw_{}", function.name()), Linkage::Import, signature)?;
        }
        Ok(Self { code, image, arena })
    }
}
