use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: logoc::Allocator = logoc::Allocator;

fn main() -> ExitCode {
    ALLOCATOR.fit_address_space();
    ExitCode::from(logoc::main(std::env::args_os().collect()) as u8)
}

// With the unwinder linked in, `logoc` and what it builds need no libgcc_s, only the C library.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle,+whole-archive")]
unsafe extern "C" {}
