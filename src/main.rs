use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: logoc::Allocator = logoc::Allocator;

fn main() -> ExitCode {
    ExitCode::from(logoc::main(std::env::args_os().collect()) as u8)
}
