//! Standard input.

use core::cell::{Cell, UnsafeCell};

use super::string::LwString;
use super::system::Descriptor;
use super::text::Builder;
use super::{Global, exit, output};

const CAPACITY: usize = 64 << 10;
const ACTION: &str = "read standard input";

static BUFFER: Global<UnsafeCell<[u8; CAPACITY]>> = Global(UnsafeCell::new([0; CAPACITY]));
/// The part of the buffer that the program has not had yet.
static UNREAD: Global<Cell<Option<&[u8]>>> = Global(Cell::new(None));

/// Takes what is buffered, or else reads more. It is empty at the end of the input, and valid until the next call.
#[inline]
fn take() -> &'static [u8] {
    UNREAD.take().unwrap_or_else(refill)
}

fn put_back(bytes: &'static [u8]) {
    UNREAD.set(Some(bytes).filter(|bytes| !bytes.is_empty()));
}

/// Flushes first: whoever writes the input, a person or a program, may be waiting for a prompt.
#[cold]
fn refill() -> &'static [u8] {
    output::lw_flush();
    // SAFETY: all that was taken from the buffer has been copied out.
    let buffer = unsafe { &mut *BUFFER.get() };
    let length = exit::or_fail(Descriptor::INPUT.read(buffer), ACTION);
    &buffer[..length]
}

#[unsafe(no_mangle)]
extern "C" fn lw_input_at_end() -> u64 {
    let bytes = take();
    put_back(bytes);
    bytes.is_empty().into()
}

#[unsafe(no_mangle)]
extern "C" fn lw_input_line() -> LwString {
    let mut line = Builder::new();
    loop {
        let bytes = take();
        let end = find_newline(bytes);
        line.append(&bytes[..end]);
        if end < bytes.len() || bytes.is_empty() {
            put_back(bytes.get(end + 1..).unwrap_or_default());
            return line.finish();
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn lw_input_all() -> LwString {
    output::lw_flush();
    let mut text = Builder::new();
    text.append(UNREAD.take().unwrap_or_default());
    exit::or_fail(text.append_rest_of(Descriptor::INPUT), ACTION);
    text.finish()
}

/// The index of the first newline, or else the length. It looks at a word at a time.
fn find_newline(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let (words, rest) = bytes.as_chunks::<8>();
    for (index, &word) in words.iter().enumerate() {
        // Newlines become zeros. The first zero byte is the first that subtracting one turns negative.
        let word = u64::from_le_bytes(word) ^ (ONES * u64::from(b'\n'));
        let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
        if zeros != 0 {
            return index * 8 + zeros.trailing_zeros() as usize / 8;
        }
    }
    words.len() * 8 + rest.iter().take_while(|&&byte| byte != b'\n').count()
}
