//! The routines that the back end itself relies on, whatever the language.

use crate::closure::{Code, SharedVariable};
use crate::error::Sites;
use crate::{Closure, Context, Entry, Failure, Integer, List, Shared, Status, Types, Value, routine};

/// Frees the object at this address, whose count generated code has just brought to zero.
#[routine(effects = PURE)]
fn free(address: Integer) {
    // SAFETY: the back end calls this only then.
    unsafe { crate::heap::free_if_unused(std::ptr::with_exposed_provenance_mut(address.0)) }
}

/// Releases a row of owned values on the stack.
#[routine(effects = PURE)]
fn release_all(address: Integer, count: Integer) {
    let first = std::ptr::with_exposed_provenance_mut::<Value>(address.0);
    // SAFETY: the back end passes a function's own slots as it leaves.
    unsafe { std::ptr::slice_from_raw_parts_mut(first, count.0).drop_in_place() }
}

/// The draws of generated code, at the end of the generator's block or after a refusal.
#[routine(effects = DRAWS)]
fn draw_fraction(context: &mut Context) -> f64 {
    context.generator.double()
}

#[routine(effects = DRAWS)]
fn draw_below(context: &mut Context, bound: Integer) -> Integer {
    Integer(context.generator.long_below(bound.0 as u64) as usize)
}

#[routine(effects = DRAWS)]
fn draw_place(context: &mut Context, bound: Integer) -> Integer {
    Integer(context.generator.below(bound.0))
}

/// Adds a site to the trace of the error that is passing through it, if it is an error.
#[routine(effects = PURE)]
fn trace(context: &mut Context, sites: Integer, site: Integer, agent: &Value) {
    if let (Status::Error | Status::Fatal, Some(error)) = (context.status, &mut context.error) {
        // HOC has no agents, so the first frame that names one may not be the first frame.
        if error.agent.is_none() {
            error.agent = agent.as_agent();
        }
        // SAFETY: the loader gives generated code the address of its own sites.
        error.pass_through(unsafe { &*std::ptr::with_exposed_provenance::<Sites>(sites.0) }, site.0 as u32);
    }
}

#[routine(effects = PURE)]
fn answer_alarm(context: &Context) -> Failure {
    context.poll().err().unwrap_or(Failure::Unwind(Status::Interrupted))
}

#[routine]
fn stack_overflow() -> Failure {
    Failure::error("stack overflow (recursion too deep)")
}

#[routine(effects = PURE)]
fn make_closure(
    context: &Context,
    entry: Integer,
    kind: Integer,
    inputs: Integer,
    source: Value,
    captures: &[Value],
) -> Closure {
    let state = context.running.expect("only running code makes closures");
    // SAFETY: the back end passes the address of a uniform function of the code that is running.
    let entry = unsafe { Entry::of_kind(std::ptr::with_exposed_provenance(entry.0), state) };
    let captures = captures.to_vec().into();
    Closure::new(Code { entry, captures, inputs: inputs.0, kind: Types(kind.0 as u32), source, height: 0 })
}

#[routine(effects = WRITES_STATE)]
fn make_shared_variable(context: &Context, value: Value) -> Shared<SharedVariable> {
    context.containers.share(SharedVariable::new(value))
}

#[routine]
fn make_list(items: &[Value]) -> List {
    items.to_vec().into()
}

/// Copies `count` values, such as a function's arguments.
#[routine]
fn copy_to_list(address: Integer, count: Integer) -> List {
    // SAFETY: the back end passes a row of living values.
    unsafe { std::slice::from_raw_parts::<Value>(std::ptr::with_exposed_provenance(address.0), count.0) }
        .to_vec()
        .into()
}

/// Leaves a value for the handler of `Status::Report` or `Status::Throw`.
#[routine(effects = WRITES_STATE)]
fn set_payload(context: &mut Context, value: Value) {
    context.payload = value;
}

#[routine(effects = WRITES_STATE)]
fn take_payload(context: &mut Context) -> Value {
    std::mem::take(&mut context.payload)
}

/// The message of the error that a handler has just caught.
#[routine(effects = WRITES_STATE)]
fn take_error_message(context: &mut Context) -> String {
    context.take_error().message
}

/// Raises an error whose message the compiler already knows.
#[routine]
fn raise(message: &str) -> Failure {
    Failure::error(message)
}

#[derive(Default)]
struct Scratch(Vec<u64>);

crate::fork_as_empty!(Scratch);

/// The address of this many words, which are generated code's to use until it next asks.
#[routine(effects = WRITES_STATE)]
fn scratch(context: &mut Context, Integer(words): Integer) -> Integer {
    let Scratch(memory) = context.state();
    memory.resize(words.max(memory.len()), 0);
    Integer(memory.as_mut_ptr().expose_provenance())
}
