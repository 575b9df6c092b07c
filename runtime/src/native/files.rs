//! Reading and writing whole files.

use core::cell::Cell;

use super::string::LwString;
use super::system::{self, Descriptor};
use super::text::{self, Builder};
use super::{Global, output};
use crate::failure;

/// The error that the latest operation met.
static LATEST_ERROR: Global<Cell<Option<i32>>> = Global(Cell::new(None));

/// Flushes first, since the file may be the terminal or standard output itself.
fn with_file(file: system::Result<Descriptor>, action: impl FnOnce(Descriptor) -> system::Result<()>) {
    output::lw_flush();
    LATEST_ERROR.set(file.and_then(|file| action(file).and(file.close())).err());
}

#[unsafe(no_mangle)]
extern "C" fn lw_read_file(path: LwString) -> LwString {
    let mut contents = Builder::new();
    with_file(Descriptor::open(&[path.bytes()]), |file| contents.append_rest_of(file));
    if LATEST_ERROR.get().is_some() { LwString::new(b"") } else { contents.finish() }
}

#[unsafe(no_mangle)]
extern "C" fn lw_write_file(path: LwString, contents: LwString) {
    with_file(Descriptor::create(path.bytes()), |file| file.write_all(contents.bytes()));
}

#[unsafe(no_mangle)]
extern "C" fn lw_file_error() -> LwString {
    match LATEST_ERROR.get() {
        Some(code) => text::build(|output| failure::system_error(code, output)),
        None => LwString::new(b""),
    }
}

#[unsafe(no_mangle)]
extern "C" fn lw_file_exists(path: LwString) -> u64 {
    Descriptor::locate(path.bytes()).map(Descriptor::close).is_ok().into()
}
