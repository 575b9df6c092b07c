//! Compiles every function on all cores, and writes the object file.

use std::error::Error;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{DataDescription, Module, ModuleReloc, default_libcall_names};
use cranelift_object::{ObjectBuilder, ObjectModule};
use lwc_middle::ir::{Program, Reach};
use rayon::prelude::*;

use crate::image::{Image, Word};
use crate::layout::WORD;
use crate::lower::{Surroundings, lower};
use crate::symbols::{Code, Symbols};
use crate::target::Target;

/// Any of these is a bug in the compiler.
pub type Failure = Box<dyn Error + Send + Sync>;

const FUNCTION_ALIGNMENT: u64 = 32;
const THREAD_STACK_BYTES: usize = 16 << 20;

pub struct Options {
    pub target: Target,
    pub optimise: bool,
    /// Use every instruction that this machine has, rather than those that all machines of its kind have.
    pub native_cpu: bool,
    pub verify: bool,
    pub overwrite_released: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Clif,
    Assembly,
    Object,
}

/// A function as text, or as machine code.
#[derive(Default)]
struct Compiled {
    bytes: Vec<u8>,
    relocations: Vec<ModuleReloc>,
}

/// Takes the closure IR.
pub fn generate(program: &Program, options: &Options, output: Output) -> Result<Vec<u8>, Failure> {
    let (isa, reach) = (instruction_set(options)?, Reach::new(program));
    let mut module = ObjectModule::new(ObjectBuilder::new(isa.clone(), "lw", default_libcall_names())?);
    let (symbols, image) = (Symbols::declare(&mut module, program, &reach)?, Image::new(program, &reach));
    let surroundings = Surroundings {
        program,
        symbols: &symbols,
        image: &image,
        isa: &*isa,
        overwrite_released: options.overwrite_released,
    };

    let code: Vec<Code> =
        [Code::Entry].into_iter().chain(reach.functions.iter().copied().map(Code::Function)).collect();
    let compile_all = || {
        let contexts = || (Context::new(), FunctionBuilderContext::new());
        let compiled = code.par_iter().map_init(contexts, |(context, scratch), &code| {
            context.clear();
            lower(&surroundings, code, &mut context.func, scratch);
            compile(context, &*isa, &symbols, code, output)
        });
        compiled.collect::<Result<Vec<Compiled>, Failure>>()
    };
    let compiled = rayon::ThreadPoolBuilder::new().stack_size(THREAD_STACK_BYTES).build()?.install(compile_all)?;

    let mut text = Vec::new();
    for (code, Compiled { bytes, relocations }) in code.iter().zip(compiled) {
        let id = symbols.code[code].0;
        if output == Output::Object {
            module.define_function_bytes(id, FUNCTION_ALIGNMENT, &bytes, &relocations)?;
        } else {
            let name = module.declarations().get_function_decl(id).linkage_name(id);
            text.extend([format!("; {name} is u0:{}\n", id.as_u32()).as_bytes(), &bytes, b"\n"].concat());
        }
    }
    if output != Output::Object {
        return Ok(text);
    }
    define_image(&mut module, &symbols, &image)?;
    Ok(module.finish().emit()?)
}

fn instruction_set(options: &Options) -> Result<OwnedTargetIsa, Failure> {
    let mut flags = settings::builder();
    flags.set("opt_level", if options.optimise { "speed" } else { "none" })?;
    flags.set("enable_verifier", if options.verify { "true" } else { "false" })?;
    flags.set("unwind_info", "false")?;
    // Tail calls need frame pointers, and so do profilers.
    flags.enable("preserve_frame_pointers")?;
    // It holds the arena's top.
    flags.enable("enable_pinned_reg")?;
    // A top-level pattern can bind more variables than there are result registers.
    flags.enable("enable_multi_ret_implicit_sret")?;
    // A large frame must touch the stack's guard rather than step over it.
    flags.enable("enable_probestack")?;
    flags.set("probestack_strategy", "inline")?;
    let mut builder = isa::lookup(options.target.triple())?;
    if options.native_cpu {
        cranelift_native::infer_native_flags(&mut builder)?;
    }
    Ok(builder.finish(settings::Flags::new(flags))?)
}

fn compile(
    context: &mut Context,
    isa: &dyn TargetIsa,
    symbols: &Symbols,
    code: Code,
    output: Output,
) -> Result<Compiled, Failure> {
    let text = |text: String| Ok(Compiled { bytes: text.into_bytes(), ..Compiled::default() });
    if output == Output::Clif {
        return text(context.func.display().to_string());
    }
    context.set_disasm(output == Output::Assembly);
    context.compile(isa, &mut ControlPlane::default()).map_err(|error| format!("{:?}", error.inner))?;
    let compiled = context.compiled_code().expect("it has just been compiled");
    if let Some(assembly) = &compiled.vcode {
        return text(assembly.clone());
    }
    let relocations = compiled.buffer.relocs().iter();
    let relocations =
        relocations.map(|relocation| ModuleReloc::from_mach_reloc(relocation, &context.func, symbols.code[&code].0));
    Ok(Compiled { bytes: compiled.code_buffer().to_vec(), relocations: relocations.collect() })
}

fn define_image(module: &mut ObjectModule, symbols: &Symbols, image: &Image) -> Result<(), Failure> {
    let mut description = DataDescription::new();
    let itself = module.declare_data_in_data(symbols.image, &mut description);
    let mut bytes = Vec::with_capacity(image.words.len() * WORD);
    for &word in &image.words {
        let offset = u32::try_from(bytes.len())?;
        match word {
            Word::Number(_) => {}
            Word::Address(target) => description.write_data_addr(offset, itself, target as i64),
            Word::Code(function) => {
                let function = module.declare_func_in_data(symbols.code[&Code::Function(function)].0, &mut description);
                description.write_function_addr(offset, function);
            }
            Word::Layout(_) => unreachable!("layouts are resolved"),
        }
        bytes.extend(if let Word::Number(number) = word { number } else { 0 }.to_le_bytes());
    }
    description.define(bytes.into());
    description.set_align(WORD as u64);
    Ok(module.define_data(symbols.image, &description)?)
}
