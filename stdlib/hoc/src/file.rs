//! File: reading and writing text.

use std::fs::{self, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use logoc_core::{Context, Failure, Integer, Outcome, Text, Value, fail, fork, primitive};
use logoc_formats::{paths, text};

use super::machine::{Arguments, FILE, Receiver, Registers, Tagged, objects};
use super::{limits, print, scan};
use crate::instances::{ClassId, Instance, Moves, Native};

logoc_core::category!(Hoc, "file");

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

#[derive(Default)]
enum Stream {
    #[default]
    Closed,
    Reading(BufReader<fs::File>, PathBuf),
    Writing(BufWriter<fs::File>),
}

#[derive(Default)]
pub struct File {
    name: String,
    stream: Stream,
}

// SAFETY: the machine registers it under this number.
unsafe impl Native for File {
    const CLASS: ClassId = FILE;

    fn fork(&self, _: &Moves) -> Outcome<File> {
        let stream = match &self.stream {
            Stream::Closed => Stream::Closed,
            Stream::Reading(reader, path) => Stream::Reading(fork::reopen(path, reader)?, path.clone()),
            Stream::Writing(_) => return Err(fork::open_for_writing(&self.name)),
        };
        Ok(File { name: self.name.clone(), stream })
    }
}

impl File {
    fn failure(&self, verb: &str, error: &io::Error) -> Failure {
        Failure::error(format!("cannot {verb} {}: {}", self.name, paths::describe(error)))
    }

    fn not_open(&self, purpose: &str) -> Failure {
        Failure::error(format!("{}: file is not open{purpose}", self.name))
    }

    fn close(&mut self) -> Outcome {
        match std::mem::take(&mut self.stream) {
            Stream::Writing(mut writer) => writer.flush().map_err(|error| self.failure("write", &error)),
            _ => Ok(()),
        }
    }
}

pub(super) fn write(file: Receiver, text: &str) -> Outcome {
    let mut file = file.body::<File>()?.borrow_mut();
    let Stream::Writing(writer) = &mut file.stream else { return Err(file.not_open(" for writing")) };
    writer.write_all(text.as_bytes()).map_err(|error| file.failure("write", &error))
}

fn read<T>(file: Receiver, read: impl FnOnce(&mut BufReader<fs::File>) -> io::Result<T>) -> Outcome<T> {
    let mut file = file.body::<File>()?.borrow_mut();
    let Stream::Reading(reader, _) = &mut file.stream else { return Err(file.not_open(" for reading")) };
    read(reader).map_err(|error| file.failure("read", &error))
}

/// Takes bytes for as long as they pass the test.
fn take_while(reader: &mut impl BufRead, test: fn(&u8) -> bool) -> io::Result<Vec<u8>> {
    let mut taken = Vec::new();
    loop {
        let buffer = reader.fill_buf()?;
        let count = buffer.iter().take_while(|byte| test(byte)).count();
        taken.extend_from_slice(&buffer[..count]);
        reader.consume(count);
        if taken.len() > limits::STRING_BYTES {
            return Err(io::Error::other(format!(
                "a line or a word is over {} bytes long",
                limits::STRING_BYTES
            )));
        } else if count == 0 {
            return Ok(taken);
        }
    }
}

fn take_word(reader: &mut impl BufRead) -> io::Result<String> {
    take_while(reader, u8::is_ascii_whitespace)?;
    decode(take_while(reader, |byte| !byte.is_ascii_whitespace())?)
}

fn decode(bytes: Vec<u8>) -> io::Result<String> {
    String::from_utf8(bytes).or_else(|error| text::decode(error.as_bytes()).map_err(io::Error::other))
}

/// For a File that is dying, or left open when the run ends.
pub(super) fn finish(file: Instance) -> Outcome {
    Receiver(Some(file)).body::<File>()?.borrow_mut().close()
}

/// `new File()` or `new File(name)` makes a file that is not open yet.
#[primitive("File")]
fn new(context: &mut Context, arguments: &[Value]) -> Outcome<Tagged> {
    let file = objects::create(context, Integer(FILE as usize))?;
    if !arguments.is_empty() {
        Receiver(file.objref()?.get()).body::<File>()?.borrow_mut().name = arguments.text(0)?.to_string();
    }
    Ok(file)
}

fn open(file: Receiver, arguments: &[Value], open: impl FnOnce(&str) -> io::Result<Stream>) -> Outcome<f64> {
    let mut file = file.body::<File>()?.borrow_mut();
    file.close()?;
    if !arguments.is_empty() {
        file.name = arguments.text(0)?.to_string();
    }
    match open(&file.name) {
        Err(error) if error.kind() == io::ErrorKind::InvalidData => Err(file.failure("read", &error)),
        opened => Ok(opened.map(|stream| file.stream = stream).is_ok().into()),
    }
}

fn open_for_writing(context: &Context, file: Receiver, arguments: &[Value], append: bool) -> Outcome<f64> {
    open(file, arguments, |name| {
        let path = paths::find_for_writing(&context.directory, name)?;
        logoc_core::file_log::note_write(context, &path);
        let mut file =
            OpenOptions::new().create(true).write(true).append(append).truncate(!append).open(path)?;
        // So that `tell` is right. A pipe has no end to go to.
        _ = file.seek(SeekFrom::End(0));
        Ok(Stream::Writing(BufWriter::new(file)))
    })
}

/// `ropen(name)` opens a file for reading, and gives 1 if it could and 0 if not.
#[primitive("File.ropen")]
fn ropen(context: &mut Context, file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    open(file, arguments, |name| {
        let path = paths::find(&context.directory, name)?;
        let mut reader = BufReader::new(fs::File::open(&path)?);
        logoc_core::file_log::note_read(context, &path);
        match reader.fill_buf()? {
            start if start.starts_with(BYTE_ORDER_MARK) => reader.consume(BYTE_ORDER_MARK.len()),
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "it is UTF-16; save it as UTF-8"));
            }
            _ => {}
        }
        Ok(Stream::Reading(reader, path))
    })
}

/// `wopen(name)` opens a file for writing and empties it. It gives 1 if it could and 0 if not.
#[primitive("File.wopen")]
fn wopen(context: &mut Context, file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    open_for_writing(context, file, arguments, false)
}

/// `aopen(name)` opens a file for writing at its end. It gives 1 if it could and 0 if not.
#[primitive("File.aopen")]
fn aopen(context: &mut Context, file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    open_for_writing(context, file, arguments, true)
}

/// `close()` finishes with the file.
#[primitive("File.close", effects = READS_STATE | WRITES_STATE)]
fn close(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    file.body::<File>()?.borrow_mut().close().map(|()| 0.0)
}

/// `flush()` writes out what has been printed so far.
#[primitive("File.flush", effects = READS_STATE | WRITES_STATE)]
fn flush(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    let mut file = file.body::<File>()?.borrow_mut();
    let Stream::Writing(writer) = &mut file.stream else { return Ok(1.0) };
    writer.flush().map(|()| 1.0).map_err(|error| file.failure("write", &error))
}

/// `isopen()` is 1 or 0.
#[primitive("File.isopen", effects = READS_STATE)]
fn isopen(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    Ok((!matches!(file.body::<File>()?.borrow().stream, Stream::Closed)).into())
}

/// `printf(format, ...)` writes to the file.
#[primitive("File.printf")]
fn printf(context: &mut Context, file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    write(file, &print::format(context, &arguments.text(0)?, &arguments[1..])?).map(|()| 0.0)
}

/// `gets(string)` reads a line, with its newline. It gives the length, or -1 at the end.
#[primitive("File.gets", effects = READS_STATE | WRITES_STATE)]
fn gets(file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let line = read(file, |reader| {
        let mut line = take_while(reader, |byte| *byte != b'\n')?;
        reader.take(1).read_to_end(&mut line)?;
        decode(line)
    })?;
    store(line, arguments)
}

/// `scanstr(string)` reads a word. It gives the length, or -1 at the end.
#[primitive("File.scanstr", effects = READS_STATE | WRITES_STATE)]
fn scanstr(file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    store(read(file, take_word)?, arguments)
}

fn store(text: String, arguments: &[Value]) -> Outcome<f64> {
    let (variable, length) = (arguments.tagged(0).text_variable()?, text.len());
    if length == 0 {
        return Ok(-1.0);
    }
    variable.set(text.into());
    Ok(length as f64)
}

/// `scanvar()` reads the next word that begins with a number, and the blanks after it.
#[primitive("File.scanvar", effects = READS_STATE | WRITES_STATE)]
fn scanvar(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    loop {
        let word = read(file, take_word)?;
        if let Some((_, number)) = scan::leading_number(&word) {
            return read(file, |reader| take_while(reader, u8::is_ascii_whitespace)).map(|_| number);
        } else if word.is_empty() {
            fail!("EOF in fscan: {} has no more numbers", file.body::<File>()?.borrow().name);
        }
    }
}

/// `eof()` is 1 if there is nothing left to read.
#[primitive("File.eof", effects = READS_STATE | WRITES_STATE)]
fn eof(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    read(file, |reader| Ok(reader.fill_buf()?.is_empty().into()))
}

fn move_to(file: Receiver, place: SeekFrom) -> Outcome<io::Result<u64>> {
    let mut file = file.body::<File>()?.borrow_mut();
    match &mut file.stream {
        Stream::Reading(reader, _) => Ok(reader.seek(place)),
        Stream::Writing(writer) => Ok(writer.seek(place)),
        Stream::Closed => Err(file.not_open("")),
    }
}

/// `seek(offset, origin)` moves from the start (0, the default), from here (1) or from the end (2). It gives 0 or -1.
#[primitive("File.seek", effects = READS_STATE | WRITES_STATE)]
fn seek(file: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let offset = arguments.number_or(0, 0.0)? as i64;
    let place = match if arguments.len() > 1 { arguments.index(1, 0..3)? } else { 0 } {
        0 => SeekFrom::Start(offset.cast_unsigned()),
        1 => SeekFrom::Current(offset),
        _ => SeekFrom::End(offset),
    };
    Ok(move_to(file, place)?.map_or(-1.0, |_| 0.0))
}

/// `tell()` is the position, in bytes.
#[primitive("File.tell", effects = READS_STATE | WRITES_STATE)]
fn tell(file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    Ok(move_to(file, SeekFrom::Current(0))?.map_or(-1.0, |position| position as f64))
}

/// `getname()` is the file's name; `getname(string)` also stores it.
#[primitive("File.getname")]
fn getname(context: &mut Context, file: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let name = Text::new(&file.body::<File>()?.borrow().name);
    if !arguments.is_empty() {
        arguments.tagged(0).text_variable()?.set(name.clone().into());
    }
    Registers::of(context).hold_text(name)
}

/// `unlink()` closes and deletes the file, and gives 1 if it could and 0 if not.
#[primitive("File.unlink")]
fn unlink(context: &mut Context, file: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    let mut file = file.body::<File>()?.borrow_mut();
    file.close()?;
    Ok(paths::find_for_writing(&context.directory, &file.name).and_then(fs::remove_file).is_ok().into())
}
