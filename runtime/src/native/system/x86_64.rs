//! What is particular to Linux on x86-64.

use core::arch::{asm, naked_asm};

pub const READ: usize = 0;
pub const WRITE: usize = 1;
pub const CLOSE: usize = 3;
pub const MMAP: usize = 9;
pub const MPROTECT: usize = 10;
pub const MUNMAP: usize = 11;
pub const RT_SIGACTION: usize = 13;
pub const IOCTL: usize = 16;
pub const MADVISE: usize = 28;
pub const SYSINFO: usize = 99;
pub const SIGALTSTACK: usize = 131;
pub const CLOCK_GETTIME: usize = 228;
pub const EXIT_GROUP: usize = 231;
pub const OPENAT: usize = 257;
pub const PPOLL: usize = 271;
pub const GETRANDOM: usize = 318;

/// Where `ucontext_t` has r15, in words.
pub const ARENA_REGISTER_IN_CONTEXT: usize = 12;

#[unsafe(naked)]
#[unsafe(no_mangle)]
unsafe extern "C" fn _start() -> ! {
    naked_asm!("xor ebp, ebp", "mov rdi, rsp", "call {start}", start = sym crate::native::start::start)
}

/// Calls `function` with the stack pointer at `top`.
#[unsafe(naked)]
pub unsafe extern "C" fn switch_stack(top: usize, function: extern "C" fn() -> !) -> ! {
    naked_asm!("xor ebp, ebp", "mov rsp, rdi", "call rsi")
}

/// Where a signal handler returns to: `rt_sigreturn`.
#[unsafe(naked)]
pub unsafe extern "C" fn return_from_signal() -> ! {
    naked_asm!("mov eax, 15", "syscall")
}

pub unsafe fn system_call(number: usize, arguments: [usize; 6]) -> isize {
    let result;
    // SAFETY: this is the kernel's calling convention, and the caller answers for the call itself.
    unsafe {
        asm!(
            "syscall",
            inlateout("rax") number => result,
            in("rdi") arguments[0], in("rsi") arguments[1], in("rdx") arguments[2],
            in("r10") arguments[3], in("r8") arguments[4], in("r9") arguments[5],
            lateout("rcx") _, lateout("r11") _,
            options(nostack),
        );
    }
    result
}
