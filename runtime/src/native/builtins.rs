//! The functions of the C and compiler libraries that compiled Rust, and Cranelift, take for granted.
//!
//! A short block is two moves that may overlap, one from each end, so it needs no loop. All of a block is read before
//! any is written, which makes one function right for both `memcpy` and `memmove`.

use core::arch::asm;
use core::mem::MaybeUninit;

/// Moved through vector registers.
type Block<const SIZE: usize> = MaybeUninit<[u8; SIZE]>;

/// From this length, x86's string instructions are faster than a loop.
#[cfg(target_arch = "x86_64")]
const LONG: usize = 2048;

/// Keeps the optimiser from replacing a loop with a call to the very function that the loop implements.
#[inline(always)]
fn keep_loop() {
    // SAFETY: there is no instruction.
    unsafe { asm!("", options(nostack, preserves_flags)) }
}

/// Copies from `SIZE` to twice `SIZE` bytes.
#[inline(always)]
unsafe fn copy_ends<const SIZE: usize>(target: *mut u8, source: *const u8, length: usize) {
    // SAFETY: both ends lie within the caller's ranges.
    unsafe {
        let (first, last) = (*source.cast::<Block<SIZE>>(), *source.add(length - SIZE).cast::<Block<SIZE>>());
        *target.cast() = first;
        *target.add(length - SIZE).cast() = last;
    }
}

/// `memmove`, with the short cases inline.
#[inline(always)]
pub unsafe fn copy(target: *mut u8, source: *const u8, length: usize) {
    // SAFETY: the caller passes two valid ranges, and each case has a length that its function takes.
    unsafe {
        match length {
            0 => {}
            1 => *target = *source,
            2..4 => copy_ends::<2>(target, source, length),
            4..8 => copy_ends::<4>(target, source, length),
            8..16 => copy_ends::<8>(target, source, length),
            16..=32 => copy_ends::<16>(target, source, length),
            _ => copy_long(target, source, length),
        }
    }
}

/// Copies more than 32 bytes.
#[inline(never)]
unsafe fn copy_long(target: *mut u8, source: *const u8, length: usize) {
    const STEP: usize = 32;
    // SAFETY: every block lies within the ranges, and the direction is such that none is overwritten before it is read.
    unsafe {
        if length <= 2 * STEP {
            return copy_ends::<STEP>(target, source, length);
        }
        #[cfg(target_arch = "x86_64")]
        if length >= LONG && target.addr().abs_diff(source.addr()) >= length {
            return asm!("rep movsb", inout("rdi") target => _, inout("rsi") source => _, inout("rcx") length => _);
        }
        let read = |offset: usize| *source.add(offset).cast::<Block<STEP>>();
        let write = |offset: usize, block: Block<STEP>| {
            *target.add(offset).cast() = block;
            keep_loop();
        };
        let (first, last) = (read(0), read(length - STEP));
        let inner_blocks = (1..(length - 1) / STEP).map(|index| index * STEP);
        if target.cast_const() < source {
            inner_blocks.for_each(|offset| write(offset, read(offset)));
        } else {
            inner_blocks.rev().for_each(|offset| write(offset, read(offset)));
        }
        write(0, first);
        write(length - STEP, last);
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memmove(target: *mut u8, source: *const u8, length: usize) -> *mut u8 {
    // SAFETY: C's contract is that of `copy`.
    unsafe { copy(target, source, length) };
    target
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcpy(target: *mut u8, source: *const u8, length: usize) -> *mut u8 {
    // SAFETY: C's contract is stricter than that of `copy`.
    unsafe { copy(target, source, length) };
    target
}

/// Fills at least `SIZE` bytes.
#[inline(always)]
unsafe fn fill<const SIZE: usize>(target: *mut u8, byte: u8, length: usize) {
    for offset in (0..(length - 1) / SIZE).map(|index| index * SIZE).chain([length - SIZE]) {
        // SAFETY: the block lies within the caller's range.
        unsafe { *target.add(offset).cast() = [byte; SIZE] };
        keep_loop();
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memset(target: *mut u8, byte: i32, length: usize) -> *mut u8 {
    // SAFETY: the caller passes a valid range, and each case has a length that its function takes.
    unsafe {
        match length {
            0 => {}
            1..8 => fill::<1>(target, byte as u8, length),
            8..32 => fill::<8>(target, byte as u8, length),
            #[cfg(target_arch = "x86_64")]
            LONG.. => asm!("rep stosb", inout("rdi") target => _, inout("rcx") length => _, in("eax") byte),
            _ => fill::<32>(target, byte as u8, length),
        }
    }
    target
}

#[unsafe(no_mangle)]
unsafe extern "C" fn memcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    let mut offset = 0;
    // SAFETY: the caller passes two valid ranges, and the offsets stay within them.
    unsafe {
        let word = |start: *const u8, offset| start.add(offset).cast::<u64>().read_unaligned();
        while offset + 8 <= length && word(left, offset) == word(right, offset) {
            offset += 8;
        }
        let mut differences =
            (offset..length).map(|offset| i32::from(*left.add(offset)) - i32::from(*right.add(offset)));
        differences.find(|&difference| difference != 0).unwrap_or(0)
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn bcmp(left: *const u8, right: *const u8, length: usize) -> i32 {
    // SAFETY: the contracts are the same.
    unsafe { memcmp(left, right, length) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn strlen(text: *const u8) -> usize {
    // SAFETY: the text ends with a zero, where the search stops.
    (0..).take_while(|&index| unsafe { text.add(index).read_volatile() } != 0).count()
}

/// Long division, which `fmod` needs for operands far apart in size. Gives the quotient and the remainder.
fn divide(mut remainder: u128, divisor: u128) -> (u128, u128) {
    let mut quotient = 0;
    for shift in (0..=divisor.leading_zeros().saturating_sub(remainder.leading_zeros())).rev() {
        let fits = remainder >= divisor << shift;
        remainder -= if fits { divisor << shift } else { 0 };
        quotient = quotient << 1 | u128::from(fits);
    }
    (quotient, remainder)
}

#[unsafe(no_mangle)]
extern "C" fn __udivti3(dividend: u128, divisor: u128) -> u128 {
    divide(dividend, divisor).0
}

#[unsafe(no_mangle)]
extern "C" fn __umodti3(dividend: u128, divisor: u128) -> u128 {
    divide(dividend, divisor).1
}
