//! Files.

use std::fs::{File, OpenOptions};
use std::io::{ErrorKind, SeekFrom};

use logoc_core::{Failure, Outcome, Value, primitive};

use super::effects::OUTSIDE;
use super::errors::{CALLER, Code};
use super::machine::Machine;
use super::machine::streams::{OpenFile, file_error};
use super::value::{Thing, Word, empty_list, look, natural, to_word, words};

logoc_core::category!(Logo, "files");

fn name_of(file: &Value) -> Outcome<String> {
    Ok(to_word(file)?.plain().into_owned())
}

/// `None` for the empty list.
fn name_or_none(file: &Value) -> Outcome<Option<String>> {
    if matches!(look(file)?, Thing::List(list) if list.is_empty()) {
        Ok(None)
    } else {
        name_of(file).map(Some)
    }
}

fn value_of(name: Option<&String>) -> Value {
    name.map_or_else(empty_list, |name| Word::new(name).into())
}

pub fn cannot_open(name: &str) -> Failure {
    Code::CannotOpen.saying(format!("I can't open file {name}"))
}

fn not_open(name: &str) -> Failure {
    Code::NotOpen.saying(format!("File {name} not open"))
}

fn open(machine: &mut Machine, file: &Value, reads: bool, writing: Option<&mut OpenOptions>) -> Outcome {
    let (name, writes) = (name_of(file)?, writing.is_some());
    machine.settle()?;
    if machine.streams.files.contains_key(&name) {
        return Err(Code::AlreadyOpen.saying(format!("File {name} already open")));
    }
    let path = if writes { machine.path(file) } else { machine.path_to_read(file) }?;
    let opened = match writing {
        Some(options) => options.read(reads).write(true).create(true).open(&path),
        None => File::open(&path),
    };
    let mut opened =
        opened.and_then(|file| OpenFile::new(path, file, reads, writes)).map_err(|_| cannot_open(&name))?;
    if writes {
        // A pipe has no end to go to.
        _ = opened.seek(SeekFrom::End(0));
    }
    machine.streams.files.insert(name, opened);
    Ok(())
}

/// Opens a file for reading.
#[primitive("openread", effects = (OUTSIDE))]
fn openread(machine: &mut Machine, file: &Value) -> Outcome {
    open(machine, file, true, None)
}

/// Opens a file for writing, and empties it.
#[primitive("openwrite", effects = (OUTSIDE))]
fn openwrite(machine: &mut Machine, file: &Value) -> Outcome {
    open(machine, file, false, Some(File::options().truncate(true)))
}

/// Opens a file for writing at its end.
#[primitive("openappend", effects = (OUTSIDE))]
fn openappend(machine: &mut Machine, file: &Value) -> Outcome {
    open(machine, file, false, Some(File::options().append(true)))
}

/// Opens a file for reading and writing, at its end.
#[primitive("openupdate", effects = (OUTSIDE))]
fn openupdate(machine: &mut Machine, file: &Value) -> Outcome {
    open(machine, file, true, Some(&mut File::options()))
}

/// Closes a file. If it was being read or written, standard input or output takes its place.
#[primitive("close", effects = (OUTSIDE))]
fn close(machine: &mut Machine, file: &Value) -> Outcome {
    let name = name_of(file)?;
    machine.settle()?;
    let streams = &mut machine.streams;
    streams.reader.take_if(|reader| *reader == name);
    streams.writer.take_if(|writer| *writer == name);
    streams
        .files
        .shift_remove(&name)
        .ok_or_else(|| not_open(&name))?
        .flush()
        .map_err(|cause| file_error(&name, &cause))
}

/// Closes all files.
#[primitive("closeall", effects = (OUTSIDE))]
fn closeall(machine: &mut Machine) -> Outcome {
    machine.close_files()
}

/// Gives the names of the open files, the latest first.
#[primitive("allopen", effects = (OUTSIDE))]
fn allopen(machine: &mut Machine) -> Value {
    words(machine.streams.files.keys().rev())
}

fn stream(machine: &mut Machine, file: &Value, is_fit: fn(&OpenFile) -> bool) -> Outcome<Option<String>> {
    machine.settle()?;
    match name_or_none(file)? {
        Some(name) if !machine.streams.files.get(&name).is_some_and(is_fit) => Err(not_open(&name)),
        name => Ok(name),
    }
}

/// Reads from an open file from now on, or from standard input if given the empty list.
#[primitive("setread", effects = (OUTSIDE))]
fn setread(machine: &mut Machine, file: &Value) -> Outcome {
    stream(machine, file, |file| file.is_readable).map(|name| machine.streams.reader = name)
}

/// Prints to an open file from now on, or to standard output if given the empty list.
#[primitive("setwrite", effects = (OUTSIDE))]
fn setwrite(machine: &mut Machine, file: &Value) -> Outcome {
    let name = stream(machine, file, |file| file.is_writable)?;
    let streams = &mut machine.streams;
    let Some(old) = std::mem::replace(&mut streams.writer, name) else { return Ok(()) };
    streams.files.get_mut(&old).map_or(Ok(()), OpenFile::flush).map_err(|cause| file_error(&old, &cause))
}

/// Gives the name of the file being read, or the empty list.
#[primitive("reader", effects = (OUTSIDE))]
fn reader(machine: &mut Machine) -> Value {
    value_of(machine.streams.reader.as_ref())
}

/// Gives the name of the file being written, or the empty list.
#[primitive("writer", effects = (OUTSIDE))]
fn writer(machine: &mut Machine) -> Value {
    value_of(machine.streams.writer.as_ref())
}

fn seek(machine: &mut Machine, name: Option<String>, position: SeekFrom) -> Outcome<f64> {
    machine.settle()?;
    let file = name.as_ref().and_then(|name| Some((name, machine.streams.files.get_mut(name)?)));
    let (name, file) =
        file.ok_or_else(|| Code::FileSystem.saying(format!("File system error: {CALLER} needs a file")))?;
    file.seek(position).map(|position| position as f64).map_err(|cause| file_error(name, &cause))
}

/// Gives the position in the file being read, in bytes from 0.
#[primitive("readpos", effects = (OUTSIDE))]
fn readpos(machine: &mut Machine) -> Outcome<f64> {
    seek(machine, machine.streams.reader.clone(), SeekFrom::Current(0))
}

/// Gives the position in the file being written.
#[primitive("writepos", effects = (OUTSIDE))]
fn writepos(machine: &mut Machine) -> Outcome<f64> {
    seek(machine, machine.streams.writer.clone(), SeekFrom::Current(0))
}

/// Moves to a position in the file being read.
#[primitive("setreadpos", effects = (OUTSIDE))]
fn setreadpos(machine: &mut Machine, position: f64) -> Outcome {
    seek(machine, machine.streams.reader.clone(), SeekFrom::Start(natural(position)? as u64)).map(drop)
}

/// Moves to a position in the file being written.
#[primitive("setwritepos", effects = (OUTSIDE))]
fn setwritepos(machine: &mut Machine, position: f64) -> Outcome {
    seek(machine, machine.streams.writer.clone(), SeekFrom::Start(natural(position)? as u64)).map(drop)
}

/// Tells whether a file exists.
#[primitive("filep", "file?", effects = (OUTSIDE))]
fn filep(machine: &mut Machine, file: &Value) -> Outcome<bool> {
    Ok(machine.path_to_read(file)?.exists())
}

/// Deletes a file, if it exists.
#[primitive("erasefile", "erf", effects = (OUTSIDE))]
fn erasefile(machine: &mut Machine, file: &Value) -> Outcome {
    match std::fs::remove_file(machine.path(file)?) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(file_error(&name_of(file)?, &cause)),
        _ => Ok(()),
    }
}

/// Sets the folder in which the names of files start, or with the empty list goes back to the working directory.
#[primitive("setprefix", effects = (OUTSIDE))]
fn setprefix(machine: &mut Machine, folder: &Value) -> Outcome {
    name_or_none(folder).map(|name| machine.streams.prefix = name)
}

/// Gives what `setprefix` was last given.
#[primitive("prefix", effects = (OUTSIDE))]
fn prefix(machine: &mut Machine) -> Value {
    value_of(machine.streams.prefix.as_ref())
}
