//! Running `logoc` as a user would, in a folder of its own.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const LOGOC: &str = env!("CARGO_BIN_EXE_logoc");

/// Only a guard against hanging: no test measures speed.
const PATIENCE: Duration = Duration::from_secs(180);

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A working folder that goes when the test ends.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    pub fn copy_of(source: &Path) -> Folder {
        let folder = Folder::new();
        copy_files(source, folder.0.path());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[impl AsRef<str>]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments.iter().map(AsRef::as_ref)).current_dir(self.0.path());
        command
    }

    /// Runs `logoc` with empty standard input.
    pub fn logoc(&self, arguments: &[impl AsRef<str>]) -> Ran {
        Running::start(&mut self.command(LOGOC, arguments), b"").finish()
    }
}

pub fn copy_files(source: &Path, target: &Path) {
    fs::create_dir_all(target).unwrap();
    for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), target.join(entry.file_name()));
        if from.is_dir() { copy_files(&from, &to) } else { fs::copy(from, to).map(drop).unwrap() }
    }
}

/// A process that is killed if its test fails first.
pub struct Running {
    pub child: Child,
    output: File,
    errors: File,
}

/// What a process left behind.
#[derive(Debug)]
pub struct Ran {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Running {
    pub fn start(command: &mut Command, input: &[u8]) -> Running {
        let [mut typed, output, errors] = [(); 3].map(|()| tempfile::tempfile().unwrap());
        typed.write_all(input).and_then(|()| typed.rewind()).unwrap();
        command.stdin(typed).stdout(output.try_clone().unwrap()).stderr(errors.try_clone().unwrap());
        Running { child: command.spawn().unwrap(), output, errors }
    }

    pub fn finish(mut self) -> Ran {
        wait_until("the process ends", || self.child.try_wait().unwrap().is_some());
        let [output, errors] = [&self.output, &self.errors].map(|mut file| {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        });
        Ran { status: self.child.wait().unwrap().code(), output, errors }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(2));
    }
}
