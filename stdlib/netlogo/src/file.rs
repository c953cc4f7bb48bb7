//! Reading and writing text files.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use logoc_core::{
    Agent, Caller, Context, Copier, Failure, Fork, Outcome, Text, Value, fail, fork, primitive, routine,
};
use logoc_formats::paths;
use logoc_formats::text::{self, TextError};
use logoc_os::files;
use logoc_world::World;

use super::io::Manner;
use super::literal::Reader;
use logoc_core::file_log::{note_read, note_write};

logoc_core::category!(NetLogo, "file");

#[derive(Default)]
struct Files {
    /// The current one is last, if there is one.
    open: Vec<OpenFile>,
    has_current: bool,
}

impl Fork for Files {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Files { open: self.open.fork(copier)?, has_current: self.has_current })
    }
}

struct OpenFile {
    /// Where it is written. Reading also finds a file whose name differs in letter case.
    path: PathBuf,
    access: Access,
}

/// The first primitive to use a file decides between reading and writing.
enum Access {
    Undecided,
    Reading(Input),
    Writing(BufWriter<File>),
}

struct Input {
    text: Text,
    position: usize,
}

impl Input {
    fn rest(&self) -> Outcome<&str> {
        match &self.text[self.position..] {
            "" => fail!("The end of file has been reached"),
            rest => Ok(rest),
        }
    }
}

impl OpenFile {
    fn flush(&mut self) -> Outcome {
        match &mut self.access {
            Access::Writing(writer) => writer.flush().map_err(|error| cannot("write", &self.path, &error)),
            _ => Ok(()),
        }
    }

    fn close(mut self) -> Outcome {
        self.flush()?;
        let Access::Writing(writer) = &self.access else { return Ok(()) };
        files::check_written(writer.get_ref()).map_err(|error| cannot("write", &self.path, &error))
    }
}

impl Fork for OpenFile {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        let access = match &self.access {
            Access::Undecided => Access::Undecided,
            Access::Reading(input) => {
                Access::Reading(Input { text: input.text.fork(copier)?, position: input.position })
            }
            Access::Writing(_) => return Err(fork::open_for_writing(self.path.display())),
        };
        Ok(OpenFile { path: self.path.clone(), access })
    }
}

#[cold]
pub fn cannot(verb: &str, path: &Path, error: &io::Error) -> Failure {
    Failure::error(format!("cannot {verb} {}: {}", path.display(), paths::describe(error)))
}

pub fn path_for_reading(context: &Context, name: &str) -> Outcome<PathBuf> {
    paths::find(&context.directory, name).map_err(|error| cannot("read", name.as_ref(), &error))
}

pub fn path_for_writing(world: &World, name: &str) -> Outcome<PathBuf> {
    exact_path(world, name).inspect(|path| note_write(&world.context, path))
}

fn exact_path(world: &World, name: &str) -> Outcome<PathBuf> {
    paths::find_for_writing(&world.context.directory, name)
        .and_then(|path| std::path::absolute(Path::new(".").join(path)))
        .map_err(|error| cannot("use", name.as_ref(), &error))
}

/// The text of a file that a program names.
pub fn read_text(context: &Context, name: &str) -> Outcome<String> {
    let path = path_for_reading(context, name)?;
    afford_reading(&path)?;
    text::read(&path).inspect(|_| note_read(context, &path)).map_err(|error| match error {
        TextError::Io(error) if error.kind() == ErrorKind::NotFound => {
            Failure::error(format!("The file {} cannot be found", path.display()))
        }
        error => Failure::error(format!("cannot read {}: {error}", path.display())),
    })
}

/// Ends the run unless it may hold the whole of a file. Any other fault is left for the reading to find.
pub fn afford_reading(path: &Path) -> Outcome {
    logoc_core::bounds::afford(path.metadata().map_or(0, |found| found.len() as usize))
}

fn current(context: &mut Context) -> Outcome<&mut OpenFile> {
    let files = context.state::<Files>();
    files
        .open
        .last_mut()
        .filter(|_| files.has_current)
        .ok_or_else(|| Failure::error("No file has been opened."))
}

fn input(context: &mut Context) -> Outcome<&mut Input> {
    if let OpenFile { path, access: Access::Undecided } = current(context)? {
        let name = path.to_string_lossy().into_owned();
        let text = Text::new(read_text(context, &name)?);
        current(context)?.access = Access::Reading(Input { text, position: 0 });
    }
    match &mut current(context)?.access {
        Access::Reading(input) => Ok(input),
        _ => fail!("You can only use WRITING primitives with this file"),
    }
}

/// The current file, which is made if this is the first thing written to it.
fn output(context: &mut Context) -> Outcome<(&Path, &mut BufWriter<File>)> {
    if let OpenFile { path, access: Access::Undecided } = current(context)? {
        let path = path.clone();
        note_write(context, &path);
    }
    let OpenFile { path, access } = current(context)?;
    if let Access::Undecided = access {
        let file = File::options().append(true).create(true).open(&*path);
        *access = Access::Writing(BufWriter::new(file.map_err(|error| cannot("write", path, &error))?));
    }
    match access {
        Access::Writing(writer) => Ok((path, writer)),
        _ => fail!("You can only use READING primitives with this file"),
    }
}

#[routine(effects = READS_STATE | WRITES_STATE)]
fn begin_writing(context: &mut Context) -> Outcome {
    output(context).map(drop)
}

fn append(world: &mut World, manner: Manner, value: &Value) -> Outcome {
    let text = manner.text(world, value);
    let (path, writer) = output(&mut world.context)?;
    writer.write_all(text?.as_bytes()).map_err(|error| cannot("write", path, &error))
}

/// Makes a file the current one, to be read from its start or written at its end.
#[primitive("file-open", effects = WRITES_STATE)]
fn file_open(world: &mut World, name: &str) -> Outcome {
    let path = exact_path(world, name)?;
    let files = world.context.state::<Files>();
    let known = files.open.iter().position(|file| file.path == path).map(|index| files.open.remove(index));
    files.open.push(known.unwrap_or(OpenFile { path, access: Access::Undecided }));
    files.has_current = true;
    Ok(())
}

/// Closes the current file.
#[primitive("file-close", effects = WRITES_STATE)]
fn file_close(context: &mut Context) -> Outcome {
    let files = context.state::<Files>();
    let had_current = std::mem::take(&mut files.has_current);
    files.open.pop_if(|_| had_current).map_or(Ok(()), OpenFile::close)
}

/// Closes every open file.
///
/// A run ends with this too, so that a full disk is reported.
#[primitive("file-close-all", effects = WRITES_STATE)]
pub fn close_all(context: &mut Context) -> Outcome {
    std::mem::take(context.state::<Files>()).open.into_iter().try_for_each(OpenFile::close)
}

/// Makes sure that what was written to the current file has reached it.
#[primitive("file-flush", effects = WRITES_STATE)]
fn file_flush(context: &mut Context) -> Outcome {
    current(context).map_or(Ok(()), OpenFile::flush)
}

/// Whether a file or a folder of this name exists.
#[primitive("file-exists?", effects = READS_STATE)]
fn file_exists(context: &Context, name: &str) -> Outcome<bool> {
    Ok(path_for_reading(context, name)?.exists())
}

/// Deletes a file, which must not be open.
#[primitive("file-delete", effects = READS_STATE | WRITES_STATE)]
fn file_delete(world: &mut World, name: &str) -> Outcome {
    let path = path_for_writing(world, name)?;
    if world.context.state::<Files>().open.iter().any(|file| file.path == path) {
        fail!("You need to close the file before deletion");
    }
    match fs::metadata(&path) {
        Err(_) => fail!("You cannot delete a non-existent file."),
        Ok(found) if found.permissions().readonly() => fail!("Modification to this file is denied."),
        Ok(found) if !found.is_file() => fail!("You can only delete files."),
        Ok(_) => fs::remove_file(&path).map_err(|error| cannot("delete", &path, &error)),
    }
}

/// Whether all of the current file has been read.
#[primitive("file-at-end?", effects = READS_STATE | WRITES_STATE)]
fn file_at_end(context: &mut Context) -> Outcome<bool> {
    input(context).map(|input| input.position == input.text.len())
}

/// The next literal in the current file: a number, a string in quotes, a list, true, false or nobody.
#[primitive("file-read", effects = READS_SPACE | READS_STATE | WRITES_STATE)]
fn file_read(world: &mut World) -> Outcome<Value> {
    let source = input(&mut world.context)?;
    source.rest()?;
    let (text, start) = (source.text.clone(), source.position);
    let mut reader = Reader::new(world, &text[start..]);
    match reader.next_value() {
        Ok(value) => {
            let unread = reader.rest().trim_start().len();
            input(&mut world.context)?.position = text.len() - unread;
            Ok(value)
        }
        Err(message) => {
            file_close(&mut world.context)?;
            let line = text[..start].matches('\n').count() + 1;
            let column = text[..start].chars().rev().take_while(|&character| character != '\n').count() + 1;
            fail!("{message} (line number {line}, character {column})")
        }
    }
}

/// So many characters from the current file, or all that is left if that is fewer.
#[primitive("file-read-characters", effects = READS_STATE | WRITES_STATE)]
fn file_read_characters(context: &mut Context, count: f64) -> Outcome<String> {
    let input = input(context)?;
    let characters: String = input.rest()?.chars().take(count as usize).collect();
    input.position += characters.len();
    Ok(characters)
}

/// The rest of the line in the current file.
#[primitive("file-read-line", effects = READS_STATE | WRITES_STATE)]
fn file_read_line(context: &mut Context) -> Outcome<String> {
    let input = input(context)?;
    let line = input.rest()?.split('\n').next().unwrap_or_default().to_owned();
    input.position = input.text.len().min(input.position + line.len() + 1);
    Ok(line)
}

/// As `print`, to the current file.
#[primitive("file-print", effects = READS | WRITES_STATE, prechecks = [(0, &BEGIN_WRITING)])]
fn file_print(world: &mut World, value: &Value) -> Outcome {
    append(world, Manner::Print, value)
}

/// As `show`, to the current file.
#[primitive("file-show", effects = READS | WRITES_STATE)]
fn file_show(world: &mut World, Caller(caller): Caller<Agent>, value: &Value) -> Outcome {
    append(world, Manner::Show(caller), value)
}

/// As `type`, to the current file.
#[primitive("file-type", effects = READS | WRITES_STATE)]
fn file_type(world: &mut World, value: &Value) -> Outcome {
    append(world, Manner::Type, value)
}

/// As `write`, to the current file, in the form that `file-read` reads.
#[primitive("file-write", inputs = [READABLE], effects = READS | WRITES_STATE)]
fn file_write(world: &mut World, value: &Value) -> Outcome {
    append(world, Manner::Write, value)
}

/// Changes the folder in which file names start.
#[primitive("set-current-directory", effects = READS_STATE | WRITES_STATE)]
fn set_current_directory(context: &mut Context, name: &str) -> Outcome {
    context.directory = if name.is_empty() { PathBuf::new() } else { path_for_reading(context, name)? };
    Ok(())
}

/// Makes a folder, and any that it needs above it.
#[primitive("__mkdir", effects = READS_STATE | WRITES_STATE)]
fn make_directory(world: &World, name: &str) -> Outcome {
    let path = path_for_writing(world, name)?;
    fs::create_dir_all(&path).map_err(|error| cannot("make", &path, &error))
}
