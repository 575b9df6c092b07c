//! What a process gets from outside: arguments, environment, time and random bits.

use core::cell::Cell;
use core::ffi::{CStr, c_char};
use core::slice;

use super::string::LwString;
use super::{Global, exit, system};

static ARGUMENTS: Global<Cell<&[CString]>> = Global(Cell::new(&[]));
static ENVIRONMENT: Global<Cell<&[CString]>> = Global(Cell::new(&[]));

/// A string that the kernel put on the initial stack.
#[repr(transparent)]
struct CString(*const c_char);

impl CString {
    fn bytes(&self) -> &'static [u8] {
        // SAFETY: the string ends with a zero, and the initial stack stays as it is.
        unsafe { CStr::from_ptr(self.0) }.to_bytes()
    }

    /// The value in `NAME=value`, found without measuring the strings that do not match.
    fn value_of(&self, name: &[u8]) -> Option<&'static [u8]> {
        let mut rest = self.0;
        for &wanted in name.iter().chain(b"=") {
            // SAFETY: no byte before this one was the final zero.
            if wanted == 0 || unsafe { *rest } as u8 != wanted {
                return None;
            }
            rest = rest.wrapping_add(1);
        }
        Some(Self(rest).bytes())
    }
}

/// The initial stack holds the number of arguments, the arguments, a null, the environment and a null.
pub unsafe fn remember(initial_stack: *const usize) {
    // SAFETY: the caller passes the initial stack.
    unsafe {
        let environment = initial_stack.add(*initial_stack + 2);
        let variable_count = (0..).take_while(|&index| *environment.add(index) != 0).count();
        ARGUMENTS.set(slice::from_raw_parts(initial_stack.add(1).cast(), *initial_stack));
        ENVIRONMENT.set(slice::from_raw_parts(environment.cast(), variable_count));
    }
}

pub fn variable(name: &[u8]) -> Option<&'static [u8]> {
    ENVIRONMENT.get().iter().find_map(|entry| entry.value_of(name))
}

#[unsafe(no_mangle)]
extern "C" fn lw_argument_count() -> usize {
    ARGUMENTS.get().len()
}

#[unsafe(no_mangle)]
extern "C" fn lw_argument(index: usize) -> LwString {
    LwString::new(ARGUMENTS.get().get(index).map_or(b"", CString::bytes))
}

#[unsafe(no_mangle)]
extern "C" fn lw_environment_has(name: LwString) -> u64 {
    variable(name.bytes()).is_some().into()
}

#[unsafe(no_mangle)]
extern "C" fn lw_environment_get(name: LwString) -> LwString {
    LwString::new(variable(name.bytes()).unwrap_or_default())
}

#[unsafe(no_mangle)]
extern "C" fn lw_processor_time() -> f64 {
    exit::or_fail(system::processor_seconds(), "read the clock")
}

#[unsafe(no_mangle)]
extern "C" fn lw_entropy() -> i64 {
    exit::or_fail(system::random_bits(), "get random bits")
}
