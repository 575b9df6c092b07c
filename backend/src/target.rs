//! The machines that lwc compiles for, and the runtime that it carries for each.

use std::fmt;

use target_lexicon::Triple;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    Aarch64,
}

impl Target {
    pub const ALL: [Self; 2] = [Self::X86_64, Self::Aarch64];

    pub const HOST: Self = if cfg!(target_arch = "aarch64") { Self::Aarch64 } else { Self::X86_64 };

    /// Takes a whole triple, or only its architecture.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|target| name == target.architecture() || name == target.to_string())
    }

    pub fn architecture(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }

    pub fn triple(self) -> Triple {
        self.to_string().parse().expect("both triples are well known")
    }

    /// The runtime as one object, unless lwc was built without a Rust library for this target.
    pub fn runtime(self) -> Option<&'static [u8]> {
        static X86_64: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime-x86_64.o"));
        static AARCH64: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime-aarch64.o"));
        let object = match self {
            Self::X86_64 => X86_64,
            Self::Aarch64 => AARCH64,
        };
        (!object.is_empty()).then_some(object)
    }
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}-unknown-linux-gnu", self.architecture())
    }
}
