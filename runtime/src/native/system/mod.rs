//! The system layer: every system call that a program makes.

#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
mod machine;

use core::ops::Range;

pub use machine::switch_stack;

/// Fails with the number of the error.
pub type Result<T> = core::result::Result<T, i32>;

const EINTR: i32 = 4;
const EAGAIN: i32 = 11;
pub const ENOMEM: i32 = 12;
const EINVAL: i32 = 22;
pub const EPIPE: i32 = 32;
const ENAMETOOLONG: i32 = 36;

const PATH_MAX: usize = 4096;

/// A multiple of every page size that either target can have.
pub const LARGEST_PAGE: usize = 64 << 10;

unsafe fn call<const COUNT: usize>(number: usize, arguments: [usize; COUNT]) -> Result<usize> {
    let arguments = core::array::from_fn(|index| arguments.get(index).copied().unwrap_or(0));
    // SAFETY: the caller answers for the call.
    let result = unsafe { machine::system_call(number, arguments) };
    if (-4095..0).contains(&result) { Err(-result as i32) } else { Ok(result as usize) }
}

#[derive(Clone, Copy)]
pub struct Descriptor(usize);

impl Descriptor {
    pub const INPUT: Self = Self(0);
    pub const OUTPUT: Self = Self(1);
    pub const ERROR: Self = Self(2);

    /// Opens, for reading, the file whose path is these pieces joined.
    pub fn open(path: &[&[u8]]) -> Result<Self> {
        Self::open_with(path, 0)
    }

    pub fn create(path: &[u8]) -> Result<Self> {
        const O_WRONLY_CREAT_TRUNC: usize = 0o1101;
        Self::open_with(&[path], O_WRONLY_CREAT_TRUNC)
    }

    /// Finds a file without opening it, so it needs no permission and does not wait for a pipe.
    pub fn locate(path: &[u8]) -> Result<Self> {
        const O_PATH: usize = 0o10000000;
        Self::open_with(&[path], O_PATH)
    }

    fn open_with(pieces: &[&[u8]], flags: usize) -> Result<Self> {
        const AT_FDCWD: usize = -100_isize as usize;
        let mut path = [0; PATH_MAX];
        let mut free = &mut path[..PATH_MAX - 1];
        for piece in pieces {
            if piece.contains(&0) {
                return Err(EINVAL);
            }
            free.split_off_mut(..piece.len()).ok_or(ENAMETOOLONG)?.copy_from_slice(piece);
        }
        // SAFETY: the path ends with a zero.
        unsafe { call(machine::OPENAT, [AT_FDCWD, path.as_ptr() as usize, flags, 0o666]) }.map(Self)
    }

    pub fn close(self) -> Result<()> {
        // SAFETY: no memory is involved.
        unsafe { call(machine::CLOSE, [self.0]) }.map(drop)
    }

    pub fn read(self, buffer: &mut [u8]) -> Result<usize> {
        const POLLIN: i32 = 1;
        // SAFETY: the kernel writes only to the buffer.
        self.retry(POLLIN, || unsafe { call(machine::READ, [self.0, buffer.as_mut_ptr() as usize, buffer.len()]) })
    }

    pub fn write_all(self, mut bytes: &[u8]) -> Result<()> {
        const POLLOUT: i32 = 4;
        while !bytes.is_empty() {
            // SAFETY: the kernel reads only the bytes.
            let write = || unsafe { call(machine::WRITE, [self.0, bytes.as_ptr() as usize, bytes.len()]) };
            bytes = bytes.get(self.retry(POLLOUT, write)?..).unwrap_or_default();
        }
        Ok(())
    }

    /// Tries again after an interruption, and waits for `event` if the descriptor was inherited as non-blocking.
    fn retry(self, event: i32, mut attempt: impl FnMut() -> Result<usize>) -> Result<usize> {
        loop {
            match attempt() {
                Err(EINTR) => {}
                Err(EAGAIN) => {
                    let mut request = [self.0 as i32, event];
                    // SAFETY: on a little-endian machine the request is a `pollfd`. With no timeout, the call waits.
                    _ = unsafe { call(machine::PPOLL, [request.as_mut_ptr() as usize, 1]) };
                }
                result => return result,
            }
        }
    }

    pub fn is_terminal(self) -> bool {
        const TCGETS: usize = 0x5401;
        let mut settings = [0_u32; 16];
        // SAFETY: the kernel's `termios` has 36 bytes.
        unsafe { call(machine::IOCTL, [self.0, TCGETS, settings.as_mut_ptr() as usize]) }.is_ok()
    }
}

/// Address space that faults until it is made writable.
pub struct Mapping(pub Range<usize>);

impl Mapping {
    pub fn new(size: usize) -> Result<Self> {
        const MAP_PRIVATE_ANONYMOUS_NORESERVE: usize = 0x4022;
        // SAFETY: the kernel picks addresses that are not in use.
        let start = unsafe { call(machine::MMAP, [0, size, 0, MAP_PRIVATE_ANONYMOUS_NORESERVE, usize::MAX, 0]) }?;
        Ok(Self(start..start + size))
    }

    pub fn make_writable(&self, part: &Range<usize>) -> Result<()> {
        const PROT_READ_WRITE: usize = 3;
        // SAFETY: allowing access invalidates nothing.
        unsafe { call(machine::MPROTECT, [part.start, part.len(), PROT_READ_WRITE]) }.map(drop)
    }

    /// Only advice: a kernel without huge pages ignores it.
    pub fn use_huge_pages(&self, part: &Range<usize>, wanted: bool) {
        const MADV_HUGEPAGE: usize = 14;
        const MADV_NOHUGEPAGE: usize = 15;
        let advice = if wanted { MADV_HUGEPAGE } else { MADV_NOHUGEPAGE };
        // SAFETY: this advice changes no contents.
        _ = unsafe { call(machine::MADVISE, [part.start, part.len(), advice]) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: whoever keeps addresses in a mapping does not drop it.
        _ = unsafe { call(machine::MUNMAP, [self.0.start, self.0.len()]) };
    }
}

/// The arguments of a signal handler, which tell of an access that faulted.
#[repr(transparent)]
pub struct FaultInformation(*const usize);

#[repr(transparent)]
pub struct FaultContext(*const usize);

impl FaultInformation {
    pub fn address(&self) -> usize {
        // SAFETY: `si_addr` is the third word of `siginfo_t`.
        unsafe { *self.0.add(2) }
    }
}

impl FaultContext {
    /// The register in which generated code keeps the arena's top.
    pub fn arena_register(&self) -> usize {
        // SAFETY: the index is within `ucontext_t`.
        unsafe { *self.0.add(machine::ARENA_REGISTER_IN_CONTEXT) }
    }
}

/// Calls `handler` on its own stack at the first fault. If it returns, the access faults again and kills the program.
pub fn on_fault(stack: &'static mut [u8], handler: extern "C" fn(i32, FaultInformation, FaultContext)) -> Result<()> {
    const SIGSEGV: usize = 11;
    const SA_SIGINFO_RESTORER_ONSTACK_RESETHAND: usize = 0x8C00_0004;
    let stack = [stack.as_mut_ptr() as usize, 0, stack.len()];
    let restorer = machine::return_from_signal as *const () as usize;
    let action = [handler as usize, SA_SIGINFO_RESTORER_ONSTACK_RESETHAND, restorer, 0];
    // SAFETY: the arrays are the kernel's `stack_t` and `sigaction`, whose mask has 8 bytes.
    unsafe {
        call(machine::SIGALTSTACK, [stack.as_ptr() as usize, 0])?;
        call(machine::RT_SIGACTION, [SIGSEGV, action.as_ptr() as usize, 0, 8]).map(drop)
    }
}

pub fn physical_memory() -> Result<usize> {
    let mut information = [0_usize; 14];
    // SAFETY: `struct sysinfo` has 14 words.
    unsafe { call(machine::SYSINFO, [information.as_mut_ptr() as usize]) }?;
    // `totalram` counts bytes on a 64-bit kernel.
    Ok(information[4])
}

pub fn processor_seconds() -> Result<f64> {
    const CLOCK_PROCESS_CPUTIME_ID: usize = 2;
    let mut time = [0_i64; 2];
    // SAFETY: the array is a `timespec`.
    unsafe { call(machine::CLOCK_GETTIME, [CLOCK_PROCESS_CPUTIME_ID, time.as_mut_ptr() as usize]) }?;
    Ok(time[0] as f64 + time[1] as f64 / 1e9)
}

pub fn random_bits() -> Result<i64> {
    let mut bits = 0_i64;
    // SAFETY: the kernel writes eight bytes.
    unsafe { call(machine::GETRANDOM, [&raw mut bits as usize, 8]) }?;
    Ok(bits)
}

pub fn exit(status: i32) -> ! {
    loop {
        // SAFETY: no memory is involved.
        _ = unsafe { call(machine::EXIT_GROUP, [status as usize]) };
    }
}
