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

/// A working folder that goes when the test ends. What runs in it is in the checking mode.
pub struct Folder {
    root: TempDir,
    is_checked: bool,
}

impl Folder {
    pub fn new() -> Folder {
        Folder { root: tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap(), is_checked: true }
    }

    /// For a test that measures memory, since the checking mode holds freed objects back.
    pub fn unchecked(self) -> Folder {
        Folder { is_checked: false, ..self }
    }

    pub fn copy_of(source: &Path) -> Folder {
        let folder = Folder::new();
        copy_files(source, folder.root.path());
        folder
    }

    /// With `heath.nlogo`, a small model that has each kind of widget and an experiment.
    pub fn with_model() -> Folder {
        Folder::copy_of(&repository("tests/models"))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).exists()
    }

    /// Starts a shell script, in which `logoc` is the command under test.
    pub fn start(&self, script: &str) -> Running {
        let path =
            format!("{}:{}", Path::new(LOGOC).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Running::start(self.command("bash", &["-o", "pipefail", "-c", script]).env("PATH", path), b"")
    }

    pub fn shell(&self, script: &str) -> Ran {
        self.start(script).finish()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[impl AsRef<str>]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments.iter().map(AsRef::as_ref)).current_dir(self.root.path());
        command.env("LOGOC_CHECK_MEMORY", if self.is_checked { "1" } else { "" });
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
    child: Child,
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

impl Ran {
    /// What was printed by a process that must have finished.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.errors);
        self.output
    }

    /// What was printed by a process that must have ended with this status, and said each of these things.
    #[track_caller]
    pub fn fails(self, status: i32, pieces: &[&str]) -> String {
        assert_eq!(self.status, Some(status), "{}", self.errors);
        pieces
            .iter()
            .for_each(|piece| assert!(self.errors.contains(piece), "no {piece:?} in {}", self.errors));
        self.output
    }
}

impl Running {
    /// To reach `logoc` rather than the shell, a script must start it with `exec`.
    pub fn signal(self, signal: i32) -> Ran {
        // SAFETY: the child has not been waited for, so the number is still its own.
        assert_eq!(unsafe { libc::kill(self.child.id() as i32, signal) }, 0);
        self.finish()
    }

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

/// In a copy of this process, the arguments that it is to take as `logoc` would, one a line.
const ARGUMENTS: &str = "LOGOC_TEST_ARGUMENTS";
/// The test that such a copy is told to run. It begins with `become_logoc_if_asked`.
const ENTRANCE: &str = "checking::each_kind_of_mistake_ends_the_process";

pub fn become_logoc_if_asked() {
    if let Ok(arguments) = std::env::var(ARGUMENTS) {
        let arguments = ["logoc"].into_iter().chain(arguments.lines());
        std::process::exit(logoc::main(arguments.map(Into::into).collect()) as i32);
    }
}

impl Folder {
    /// Runs the command in a copy of this process, which has the faulty primitives that only the tests declare.
    pub fn logoc_with_test_primitives(&self, arguments: &[&str]) -> Ran {
        let mut copy = self.command(std::env::current_exe().unwrap(), &["--exact", ENTRANCE, "--quiet"]);
        let ran = Running::start(copy.env(ARGUMENTS, arguments.join("\n")), b"").finish();
        Ran { output: ran.output.replace("\nrunning 1 test\n", ""), ..ran }
    }
}
