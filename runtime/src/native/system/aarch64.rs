//! What is particular to Linux on aarch64.

use core::arch::{asm, naked_asm};

pub const IOCTL: usize = 29;
pub const OPENAT: usize = 56;
pub const CLOSE: usize = 57;
pub const READ: usize = 63;
pub const WRITE: usize = 64;
pub const PPOLL: usize = 73;
pub const EXIT_GROUP: usize = 94;
pub const CLOCK_GETTIME: usize = 113;
pub const SIGALTSTACK: usize = 132;
pub const RT_SIGACTION: usize = 134;
pub const SYSINFO: usize = 179;
pub const MUNMAP: usize = 215;
pub const MMAP: usize = 222;
pub const MPROTECT: usize = 226;
pub const MADVISE: usize = 233;
pub const GETRANDOM: usize = 278;

/// Where `ucontext_t` has x21, in words.
pub const ARENA_REGISTER_IN_CONTEXT: usize = 23 + 21;

#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn _start() -> ! {
    naked_asm!("mov x29, xzr", "mov x0, sp", "bl {start}", start = sym crate::native::start::start)
}

/// Calls `function` with the stack pointer at `top`.
#[unsafe(naked)]
pub unsafe extern "C" fn switch_stack(top: usize, function: extern "C" fn() -> !) -> ! {
    naked_asm!("mov x29, xzr", "mov sp, x0", "blr x1")
}

/// Where a signal handler returns to: `rt_sigreturn`.
#[unsafe(naked)]
pub unsafe extern "C" fn return_from_signal() -> ! {
    naked_asm!("mov x8, 139", "svc 0")
}

pub unsafe fn system_call(number: usize, arguments: [usize; 6]) -> isize {
    let result;
    // SAFETY: this is the kernel's calling convention, and the caller answers for the call itself.
    unsafe {
        asm!(
            "svc 0",
            in("x8") number,
            inlateout("x0") arguments[0] => result,
            in("x1") arguments[1], in("x2") arguments[2], in("x3") arguments[3],
            in("x4") arguments[4], in("x5") arguments[5],
            options(nostack),
        );
    }
    result
}
