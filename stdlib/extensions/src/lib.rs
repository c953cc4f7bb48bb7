//! NetLogo's extensions, a module each.

mod array;
mod containers;
mod csv;
mod hash_order;
mod limits;
mod matrix;
pub mod nw;
mod palette;
mod profiler;
mod rnd;
mod table;

use logoc_core::{Failure, Object, Outcome, Shared, Value};
use logoc_formats::text::TextError;
use logoc_formats::{paths, text};
use logoc_os::files;
use logoc_world::World;
use std::io::{self, Write};

use logoc_core::file_log::{note_read, note_write};
use logoc_netlogo::exception::Exception;

#[cold]
fn error(message: impl std::fmt::Display) -> Failure {
    Exception::Extension.saying(format!("Extension exception: {message}"))
}

/// Returns an extension's runtime error.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error(format_args!($($message)*)))
    };
}
use refuse;

/// The object that an input holds. `sort` is what to call it, with its article.
#[inline(always)]
fn object<'a, T: Object>(world: &World, input: &'a Value, sort: &str) -> Outcome<&'a Shared<T>> {
    #[cold]
    fn other_sort(world: &World, input: &Value, sort: &str) -> Failure {
        error(format_args!("not {sort}: {}", world.display(input)))
    }
    input.as_object().ok_or_else(|| other_sort(world, input, sort))
}

/// The text of a file that the model names. `missing` words the error if there is none.
fn read_file(world: &World, name: &str, missing: impl FnOnce() -> String) -> Outcome<String> {
    let path = paths::find(&world.context.directory, name).map_err(TextError::Io);
    path.as_deref().map_or(Ok(()), logoc_netlogo::file::afford_reading)?;
    let read = |path: std::path::PathBuf| text::read(&path).inspect(|_| note_read(&world.context, &path));
    path.and_then(read).map_err(|cause| match cause {
        TextError::Io(cause) if cause.kind() == io::ErrorKind::NotFound => error(missing()),
        _ => error(format_args!("Couldn't open file: {name}: {cause}")),
    })
}

fn write_file(world: &World, name: &str, text: &str) -> io::Result<()> {
    let path = paths::find_for_writing(&world.context.directory, name)?;
    note_write(&world.context, &path);
    files::replace(&path, |writer| writer.write_all(text.as_bytes()))
}

fn numbers(numbers: impl IntoIterator<Item = f64>) -> logoc_core::List {
    numbers.into_iter().map(Value::from).collect()
}
