//! Letting a panic unwind through generated code, at no cost to that code or to the routines that it calls.
//!
//! Every generated function keeps a frame pointer, so one rule tells the system's unwinder how to pass any of them:
//!
//! ```text
//! rbp + 8:  where to return to
//! rbp:      the caller's rbp
//! ```
//!
//! The rule does not say where a function saved the other registers, so [`call`] saves them all on the way in.
//! Generated frames clean nothing up: whatever they own is leaked.

use std::ptr::NonNull;

/// A DWARF common information entry that holds the rule.
#[rustfmt::skip]
const RULE: [u8; 24] = [
    20, 0, 0, 0,    // The length of the rest.
    0, 0, 0, 0,     // It is a common entry,
    1, 0,           // of version 1 with no additions.
    1, 0x78, 16,    // Code counts in bytes, the stack in steps of -8, and the return address is register 16.
    0x0C, 6, 16,    // The frame begins at rbp + 16,
    0x80 | 16, 1,   // with the return address one step below,
    0x80 | 6, 2,    // and rbp two.
    0, 0, 0, 0,
];

/// An `.eh_frame` section with one entry, which applies the rule to a range of code.
#[repr(C)]
struct Section {
    rule: [u8; 24],
    entry_length: u32,
    distance_to_rule: u32,
    start: usize,
    length: usize,
    end_of_section: u32,
}

/// GCC's unwinder is given a whole section, and LLVM's one entry.
const REGISTERED: usize = if cfg!(target_env = "gnu") { 0 } else { RULE.len() };

unsafe extern "C" {
    fn __register_frame(table: *const u8);
    fn __deregister_frame(table: *const u8);
}

/// While this lives, the unwinder can pass the functions in a range of code.
pub(crate) struct Table(NonNull<Section>);

// SAFETY: the section never changes, and the unwinder locks its own list.
unsafe impl Send for Table {}
// SAFETY: as above.
unsafe impl Sync for Table {}

impl Table {
    /// # Safety
    /// The range must hold only generated code for as long as the table lives.
    pub unsafe fn register(start: usize, length: usize) -> Table {
        let section =
            Section { rule: RULE, entry_length: 20, distance_to_rule: 28, start, length, end_of_section: 0 };
        let table = Table(NonNull::from(Box::leak(Box::new(section))));
        // SAFETY: the section is well formed, and stays until it is deregistered.
        unsafe { __register_frame(table.registered()) };
        table
    }

    fn registered(&self) -> *const u8 {
        self.0.as_ptr().cast::<u8>().wrapping_add(REGISTERED)
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        // SAFETY: `register` made both the registration and the box.
        unsafe {
            __deregister_frame(self.registered());
            drop(Box::from_raw(self.0.as_ptr()));
        }
    }
}

/// Calls a generated function of four words, so that a panic can unwind out of it.
///
/// # Safety
/// The function must have C's convention, and be safe to call with these arguments.
#[unsafe(naked)]
pub unsafe extern "sysv64-unwind" fn call(
    first: *mut (),
    second: *const (),
    third: *const (),
    fourth: usize,
    function: *const u8,
) -> u64 {
    // A function that returns has preserved the registers itself, so only the unwinder reads these copies.
    std::arch::naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16; .cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "push rbx; push r12; push r13; push r14; push r15; push rax",
        ".cfi_offset rbx, -24; .cfi_offset r12, -32; .cfi_offset r13, -40; .cfi_offset r14, -48; .cfi_offset r15, -56",
        "call r8",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
    )
}

#[cfg(test)]
mod tests {
    use std::panic::{catch_unwind, resume_unwind};
    use std::ptr::null;

    use super::call;
    use crate::code::WritableCode;

    /// Overwrites the registers that a function must preserve, and calls its first argument.
    #[rustfmt::skip]
    const CARELESS: [u8; 20] = [
        0x55, 0x48, 0x89, 0xE5,             // push rbp; mov rbp, rsp
        0x31, 0xDB,                         // xor ebx, ebx
        0x45, 0x31, 0xE4, 0x45, 0x31, 0xED, // xor r12d, r12d; xor r13d, r13d
        0x45, 0x31, 0xF6, 0x45, 0x31, 0xFF, // xor r14d, r14d; xor r15d, r15d
        0xFF, 0xD7,                         // call rdi
    ];

    extern "C-unwind" fn throw() {
        resume_unwind(Box::new(()))
    }

    extern "sysv64" fn is_caught(code: *const u8) -> bool {
        // SAFETY: the code keeps a frame pointer, and never returns.
        catch_unwind(|| unsafe { call(throw as *mut (), null(), null(), 0, code) }).is_err()
    }

    #[test]
    fn a_panic_passes_generated_code_and_the_registers_come_back() {
        let code = WritableCode::copy_of(&CARELESS).unwrap().make_executable().unwrap();
        let (mut kept, mut caught) = ([12_usize, 13, 14, 15], 0_u8);
        // SAFETY: this is an ordinary call, with known values in registers that it must preserve.
        unsafe {
            std::arch::asm!(
                "call {}", sym is_caught, in("rdi") code.address(), inout("al") caught,
                inout("r12") kept[0], inout("r13") kept[1], inout("r14") kept[2], inout("r15") kept[3],
                clobber_abi("sysv64"),
            );
        }
        assert_eq!((caught, kept), (1, [12, 13, 14, 15]));
    }
}
