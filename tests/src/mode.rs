//! The ways of running a program, which must all agree.

/// The target that this machine needs an emulator for.
pub const OTHER_TARGET: &str = if cfg!(target_arch = "aarch64") { "x86_64" } else { "aarch64" };

pub const HOST_TARGET: &str = std::env::consts::ARCH;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Interpreted,
    Optimised,
    Unoptimised,
    Unspecialised,
    Overwriting,
    OtherTarget,
    OtherTargetUnoptimised,
    OtherTargetOverwriting,
}

impl Mode {
    pub const ALL: [Self; 8] = [
        Self::Interpreted,
        Self::Optimised,
        Self::Unoptimised,
        Self::Unspecialised,
        Self::Overwriting,
        Self::OtherTarget,
        Self::OtherTargetUnoptimised,
        Self::OtherTargetOverwriting,
    ];

    /// The flags for `lwc run`. The checkers are always on.
    pub fn flags(self) -> Vec<&'static str> {
        let flags: &[&str] = match self {
            Self::Interpreted => &["--interpret"],
            Self::Optimised => &[],
            Self::Unoptimised => &["-O0"],
            Self::Unspecialised => &["--no-specialize"],
            Self::Overwriting => &["--overwrite-released"],
            Self::OtherTarget => &["--target", OTHER_TARGET],
            Self::OtherTargetUnoptimised => &["--target", OTHER_TARGET, "-O0"],
            Self::OtherTargetOverwriting => &["--target", OTHER_TARGET, "--overwrite-released"],
        };
        [&["--check-ir"], flags].concat()
    }
}
