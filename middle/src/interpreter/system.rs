//! The runtime's functions, over Rust's standard library where the runtime itself makes system calls.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Stdin, Stdout, Write};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use lwc_frontend::core_ir::RuntimeFunction;
use lwc_runtime::failure::{self, Failure};
use lwc_runtime::{Output, escape, exponential, hash, libm, number};

use super::heap::{self, Limit};
use super::value::Value;
use super::{Stop, collect};

const BUFFER_BYTES: usize = 64 << 10;
/// `EINVAL`, for a path that holds a zero byte and so never reaches the system.
const INVALID_ARGUMENT: i32 = 22;
const READING: &str = "read standard input";
const WRITING: &str = "write to standard output";

pub struct System {
    pub heap_limit: Limit,
    arguments: Vec<OsString>,
    input: BufReader<Stdin>,
    output: BufWriter<Stdout>,
    output_is_terminal: bool,
    file_error: Vec<u8>,
    /// What lies between `text_start` and `text_finish`.
    text: Vec<u8>,
    started: cpu_time::ProcessTime,
}

impl System {
    pub fn new(arguments: &[OsString]) -> Self {
        Self {
            heap_limit: Limit::from_environment(),
            arguments: arguments.to_vec(),
            input: BufReader::with_capacity(BUFFER_BYTES, io::stdin()),
            output: BufWriter::with_capacity(BUFFER_BYTES, io::stdout()),
            output_is_terminal: io::stdout().is_terminal(),
            file_error: Vec::new(),
            text: Vec::new(),
            started: cpu_time::ProcessTime::now(),
        }
    }

    pub fn call(&mut self, function: RuntimeFunction, arguments: &[Value]) -> Result<Value, Stop> {
        use RuntimeFunction as F;
        let int = |index: usize| arguments[index].int();
        let float = |index: usize| arguments[index].float();
        let string = |index: usize| arguments[index].string().borrow();
        let variable = || std::env::var_os(OsStr::from_bytes(&string(0)));
        let built = |write: &dyn Fn(Output)| Value::from_bytes(collect(write));
        let unit = |()| Value::Unit;
        Ok(match function {
            F::Write => unit(self.write(int(0), &string(1))?),
            F::WriteChar => unit(self.write(int(0), &[arguments[1].char()])?),
            F::Flush => unit(self.flush()?),
            F::InputAtEnd => Value::Bool(self.read(|input| input.fill_buf().map(<[u8]>::is_empty))?),
            F::InputLine => Value::from_bytes(self.read(read_line)?),
            F::InputAll => Value::from_bytes(self.read(read_all)?),
            F::ReadFile => Value::from_bytes(self.with_file(&string(0), |path| std::fs::read(path))?),
            F::WriteFile => unit(self.with_file(&string(0), |path| std::fs::write(path, &*string(1)))?),
            F::FileError => Value::from_bytes(self.file_error.clone()),
            F::FileExists => Value::Bool(std::fs::metadata(OsStr::from_bytes(&string(0))).is_ok()),
            F::ArgumentCount => Value::Int(self.arguments.len() as i64),
            F::Argument => {
                Value::from_bytes(self.arguments.get(int(0) as usize).cloned().unwrap_or_default().into_vec())
            }
            F::EnvironmentHas => Value::Bool(variable().is_some()),
            F::EnvironmentGet => Value::from_bytes(variable().unwrap_or_default().into_vec()),
            F::ProcessorTime => Value::Float(self.started.elapsed().as_secs_f64()),
            F::Entropy => Value::Int(RandomState::new().hash_one(()) as i64),
            F::ArenaUsed => Value::Int(heap::used() as i64),
            F::StringCreate => self.create_string(int(0))?,
            F::MoveBytes => set_bytes(&arguments[2], int(3), &bytes_of(&arguments[0], int(1), int(4))),
            F::FillBytes => set_bytes(&arguments[0], int(1), &vec![arguments[3].char(); int(2) as usize]),
            F::StringCompare => Value::Int(string(0).cmp(&string(1)) as i64),
            F::StringEqual => Value::Bool(*string(0) == *string(1)),
            F::StringHash => Value::Int(hash::bytes(&string(0)) as i64),
            F::StringOfInt => built(&|output| number::int(int(0), output)),
            F::StringOfFloat => built(&|output| number::float(float(0), output)),
            F::FormatFloat => built(&|output| number::format_float(arguments[0].char(), int(1), float(2), output)),
            F::IsFloat => Value::Bool(number::parse_float(&string(0)).is_some()),
            F::FloatOfString => Value::Float(number::parse_float(&string(0)).unwrap_or(f64::NAN)),
            F::TextStart => {
                self.text.clear();
                Value::Unit
            }
            F::TextAppend => self.append(|output| output(&string(0))),
            F::TextInt => self.append(|output| number::show_int(int(0), arguments[1].bool(), output)),
            F::TextFloat => self.append(|output| number::show_float(float(0), arguments[1].bool(), output)),
            F::TextChar => self.append(|output| escape::char_literal(arguments[0].char(), output)),
            F::TextString => self.append(|output| escape::string_literal(&string(0), output)),
            F::TextFinish => Value::from_bytes(std::mem::take(&mut self.text)),
            F::Ldexp => Value::Float(number::scale_by_power_of_two(float(0), int(1))),
            F::FloatExponent => Value::Int(libm::frexp(float(0)).1.into()),
            _ => Value::Float(mathematics(function, float)),
        })
    }

    pub fn flush(&mut self) -> Result<(), Stop> {
        self.output.flush().map_err(|error| system_failure(WRITING, &error))
    }

    fn write(&mut self, descriptor: i64, bytes: &[u8]) -> Result<(), Stop> {
        if descriptor != 1 {
            self.flush()?;
            _ = io::stderr().write_all(bytes);
            return Ok(());
        }
        self.output.write_all(bytes).map_err(|error| system_failure(WRITING, &error))?;
        if self.output_is_terminal && bytes.contains(&b'\n') { self.flush() } else { Ok(()) }
    }

    /// Flushes before it may have to wait, since whoever writes the input may be waiting for a prompt.
    fn read<T>(&mut self, read: impl FnOnce(&mut BufReader<Stdin>) -> io::Result<T>) -> Result<T, Stop> {
        if !self.input.buffer().contains(&b'\n') {
            self.flush()?;
        }
        read(&mut self.input).map_err(|error| system_failure(READING, &error))
    }

    /// Flushes first, since the file may be standard output itself.
    fn with_file<T: Default>(&mut self, path: &[u8], action: impl FnOnce(&OsStr) -> io::Result<T>) -> Result<T, Stop> {
        self.flush()?;
        self.file_error.clear();
        Ok(action(OsStr::from_bytes(path)).unwrap_or_else(|error| {
            self.file_error = collect(|output| failure::system_error(error_number(&error), output));
            T::default()
        }))
    }

    fn create_string(&self, length: i64) -> Result<Value, Failure<'static>> {
        if !failure::is_valid_length(length) {
            return Err(Failure::StringLength(length));
        }
        self.heap_limit.check(Some(length as u64 + heap::WORD as u64))?;
        Ok(Value::from_bytes(vec![0; length as usize]))
    }

    fn append(&mut self, write: impl FnOnce(Output)) -> Value {
        write(&mut |piece| self.text.extend_from_slice(piece));
        Value::Unit
    }
}

/// A part of a string or of a `char array`. No other array has plain items here.
fn bytes_of(sequence: &Value, start: i64, count: i64) -> Vec<u8> {
    let range = start as usize..(start + count) as usize;
    match sequence {
        Value::Array(items) => items.get()[range].iter().map(Value::char).collect(),
        string => string.string().borrow()[range].to_vec(),
    }
}

fn set_bytes(sequence: &Value, start: i64, bytes: &[u8]) -> Value {
    let range = start as usize..start as usize + bytes.len();
    match sequence {
        Value::Array(items) => {
            items.get_mut()[range].iter_mut().zip(bytes).for_each(|(item, &byte)| *item = Value::Char(byte));
        }
        string => string.string().borrow_mut()[range].copy_from_slice(bytes),
    }
    Value::Unit
}

fn read_line(input: &mut BufReader<Stdin>) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.read_until(b'\n', &mut line)?;
    line.pop_if(|last| *last == b'\n');
    Ok(line)
}

fn read_all(input: &mut BufReader<Stdin>) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    input.read_to_end(&mut text).map(|_| text)
}

fn system_failure(action: &str, error: &io::Error) -> Stop {
    Failure::System(action, error_number(error)).into()
}

fn error_number(error: &io::Error) -> i32 {
    error.raw_os_error().unwrap_or(INVALID_ARGUMENT)
}

fn mathematics(function: RuntimeFunction, argument: impl Fn(usize) -> f64) -> f64 {
    use RuntimeFunction as F;
    let unary: fn(f64) -> f64 = match function {
        F::Atan2 => return libm::atan2(argument(0), argument(1)),
        F::Pow => return exponential::pow(argument(0), argument(1)),
        F::Fmod => return libm::fmod(argument(0), argument(1)),
        F::Hypot => return libm::hypot(argument(0), argument(1)),
        F::Copysign => return libm::copysign(argument(0), argument(1)),
        F::Nextafter => return libm::nextafter(argument(0), argument(1)),
        F::Fma => return libm::fma(argument(0), argument(1), argument(2)),
        F::Floor => libm::floor,
        F::Ceil => libm::ceil,
        F::Round => libm::round,
        F::Trunc => libm::trunc,
        F::Exp => exponential::exp,
        F::Expm1 => libm::expm1,
        F::Log => exponential::log,
        F::Log2 => libm::log2,
        F::Log10 => libm::log10,
        F::Log1p => libm::log1p,
        F::Cbrt => libm::cbrt,
        F::Sin => libm::sin,
        F::Cos => libm::cos,
        F::Tan => libm::tan,
        F::Asin => libm::asin,
        F::Acos => libm::acos,
        F::Atan => libm::atan,
        F::Sinh => libm::sinh,
        F::Cosh => libm::cosh,
        F::Tanh => libm::tanh,
        F::Asinh => libm::asinh,
        F::Acosh => libm::acosh,
        F::Atanh => libm::atanh,
        F::Erf => libm::erf,
        F::Erfc => libm::erfc,
        _ => unreachable!("`{}` is not a float function", function.name()),
    };
    unary(argument(0))
}
