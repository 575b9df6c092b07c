//! Reading and writing whole files.

use core::cell::RefCell;

use super::string::LwString;
use super::system::{self, Descriptor, PATH_MAX};
use super::text::{self, Builder};
use super::{Global, output};
use crate::failure;

/// How the latest operation ended. It has a copy of the path, since the arena may release the string.
struct Outcome {
    error: Option<i32>,
    path: [u8; PATH_MAX],
    path_length: usize,
}

static LATEST: Global<RefCell<Outcome>> =
    Global(RefCell::new(Outcome { error: None, path: [0; PATH_MAX], path_length: 0 }));

fn record<T>(path: &[u8], result: system::Result<T>) -> Option<T> {
    let mut latest = LATEST.borrow_mut();
    let length = path.len().min(PATH_MAX);
    latest.error = result.as_ref().err().copied();
    latest.path[..length].copy_from_slice(&path[..length]);
    latest.path_length = length;
    result.ok()
}

/// Flushes first, since the file may be the terminal or standard output itself.
fn with_file(
    file: system::Result<Descriptor>,
    action: impl FnOnce(Descriptor) -> system::Result<()>,
) -> system::Result<()> {
    output::lw_flush();
    let file = file?;
    action(file).and(file.close())
}

#[unsafe(no_mangle)]
extern "C" fn lw_read_file(path: LwString) -> LwString {
    let mut contents = Builder::new();
    let result = with_file(Descriptor::open(&[path.bytes()]), |file| contents.append_rest_of(file));
    record(path.bytes(), result).map_or_else(|| LwString::new(b""), |()| contents.finish())
}

#[unsafe(no_mangle)]
extern "C" fn lw_write_file(path: LwString, contents: LwString) {
    record(path.bytes(), with_file(Descriptor::create(path.bytes()), |file| file.write_all(contents.bytes())));
}

#[unsafe(no_mangle)]
extern "C" fn lw_file_error() -> LwString {
    let latest = LATEST.borrow();
    text::build(|output| {
        if let Some(code) = latest.error {
            failure::file_error(&latest.path[..latest.path_length], code, output);
        }
    })
}
