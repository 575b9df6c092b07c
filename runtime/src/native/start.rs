//! From the kernel's entry to the program's, and the handler that tells a full stack from a full arena.

use core::cell::OnceCell;
use core::slice;

use super::reservation::Reservation;
use super::system::{self, FaultContext, FaultInformation};
use super::{Global, arena, exit, output, process};
use crate::failure::Failure;

/// The frame that the kernel builds grows with the processor's registers, to several pages.
const SIGNAL_STACK_SIZE: usize = 128 << 10;

static RESERVATION: Global<OnceCell<Reservation>> = Global(OnceCell::new());

unsafe extern "C" {
    /// Generated code: the top level of every module.
    safe fn lw_main();
}

/// `initial_stack` is the stack pointer that the process began with.
pub unsafe extern "C" fn start(initial_stack: *const usize) -> ! {
    static mut SIGNAL_STACK: [u8; SIGNAL_STACK_SIZE] = [0; SIGNAL_STACK_SIZE];
    // SAFETY: the pointer is the kernel's, and this function runs once, so nothing else has the signal stack.
    let signal_stack = unsafe {
        process::remember(initial_stack);
        slice::from_raw_parts_mut((&raw mut SIGNAL_STACK).cast(), SIGNAL_STACK_SIZE)
    };
    let reservation = RESERVATION.get_or_init(Reservation::new);
    arena::initialise(&reservation.arena);
    exit::or_fail(system::on_fault(signal_stack, handle_fault), "guard the stack");
    // SAFETY: the new stack is writable and aligned, and the old one is never returned to.
    unsafe { system::switch_stack(reservation.stack.end, run_program) }
}

extern "C" fn run_program() -> ! {
    lw_main();
    exit::lw_exit(0)
}

extern "C" fn handle_fault(_signal: i32, information: FaultInformation, context: FaultContext) {
    let Some(reservation) = RESERVATION.get() else { return };
    if reservation.stack_guard().contains(&information.address()) {
        // If the runtime was running, the register may hold something else.
        if reservation.arena.contains(&context.arena_register()) {
            arena::set_top(context.arena_register());
        }
        exit::fail(Failure::StackOverflow, b"");
    }
    if reservation.arena_guard().contains(&information.address()) {
        arena::set_top(reservation.arena.end);
        arena::out_of_memory(None, b"");
    }
    output::write_error(b"internal error: invalid memory access. This is a bug in the compiler, not in the program.\n");
}
