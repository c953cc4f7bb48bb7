//! The boundaries of `docs/architecture.md` that the linter cannot hold.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::repository;

/// Each of our crates, and those of ours that it may depend on, all without `logoc-`.
const LAYERS: &[(&str, &str)] = &[
    ("os", ""),
    ("declare", ""),
    ("formats", "os"),
    ("core", "os formats declare"),
    ("world", "os formats core"),
    ("raster", "os formats"),
    ("lab", "os formats core"),
    ("netlogo", "os formats core raster world"),
    ("logo", "os formats core raster"),
    ("hoc", "os formats core raster"),
    ("extensions", "os formats core raster world netlogo"),
    ("syntax", "formats"),
    ("ir", "formats core world"),
    ("frontend", "formats core world netlogo logo hoc extensions syntax ir"),
    ("backend", "os formats core world ir"),
    ("engine", "os formats core world raster lab netlogo logo hoc extensions syntax ir frontend backend"),
    ("logoc", "os formats core engine"),
];

/// The beginnings of the names of others' crates, and the only ones of ours that may depend on them.
const RESERVED_CRATES: &[(&str, &str)] = &[
    ("cranelift", "backend"),
    ("lalrpop logos", "syntax"),
    ("libc corosensei memmap nix rustix windows", "os logoc"),
    ("clap indicatif rustyline signal-hook mimalloc libmimalloc", "logoc"),
];

/// What only some places may say, as pieces of code and the beginnings of paths.
struct Reserved {
    pieces: &'static [&'static str],
    within: &'static [&'static str],
    except: &'static [&'static str],
}

const LIBRARIES: &[&str] = &["compiler", "runtime", "stdlib"];

const RESERVED_CODE: &[Reserved] = &[
    Reserved {
        pieces: &["std::os", "os::unix", "os::windows", "\"/proc/", "\"/sys/", "asm!"],
        within: LIBRARIES,
        except: &["runtime/os"],
    },
    Reserved {
        pieces: &["(unix", "(windows", "target_os", "target_family", "target_env", "target_vendor"],
        within: LIBRARIES,
        except: &["runtime/os"],
    },
    Reserved {
        pieces: &[
            "target_arch",
            "target_feature",
            "target_endian",
            "target_pointer",
            "::arch::",
            "feature_detected!",
        ],
        within: LIBRARIES,
        // The last two make the vector kernels.
        except: &["runtime/os", "runtime/core/src/vector.rs", "runtime/declare/src/shim.rs"],
    },
    Reserved {
        pieces: &["cranelift_"],
        within: &["src", "compiler", "runtime", "stdlib"],
        except: &["compiler/backend"],
    },
    Reserved { pieces: &["logoc_world"], within: &["compiler/ir"], except: &["compiler/ir/src/agents"] },
];

fn short(name: &serde_json::Value) -> &str {
    let name = name.as_str().unwrap();
    name.strip_prefix("logoc-").unwrap_or(name)
}

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

#[test]
fn crates_depend_only_on_what_they_may_know() {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]).current_dir(repository(""));
    let metadata: serde_json::Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    let mut faults = Vec::new();
    for package in metadata["packages"].as_array().unwrap() {
        let name = short(&package["name"]);
        let Some((_, below)) = LAYERS.iter().find(|(layer, _)| *layer == name) else {
            faults.push(format!("{name} has no row in LAYERS"));
            continue;
        };
        for dependency in package["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"] != "dev")
        {
            let used = short(&dependency["name"]);
            let is_allowed = if dependency["path"].is_string() {
                lists(below, used)
            } else {
                let is_among = |crates: &str| crates.split(' ').any(|start| used.starts_with(start));
                RESERVED_CRATES.iter().all(|(crates, users)| !is_among(crates) || lists(users, name))
            };
            if !is_allowed {
                faults.push(format!("{name} must not depend on {used}"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn sources(path: &Path) -> Vec<PathBuf> {
    if path.is_dir() {
        path.read_dir().unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect()
    } else {
        Vec::from_iter(path.extension().is_some_and(|it| it == "rs").then(|| path.to_owned()))
    }
}

#[test]
fn code_names_only_what_its_folder_may_know() {
    let mut faults = Vec::new();
    for Reserved { pieces, within, except } in RESERVED_CODE {
        let files: Vec<PathBuf> = within.iter().flat_map(|folder| sources(&repository(folder))).collect();
        assert!(!files.is_empty(), "there is no code in {within:?}");
        for file in
            files.iter().filter(|file| !except.iter().any(|place| file.starts_with(repository(place))))
        {
            for (number, line) in (1..).zip(std::fs::read_to_string(file).unwrap().lines()) {
                let is_comment = line.trim_start().starts_with("//");
                if let Some(piece) = pieces.iter().find(|&piece| !is_comment && line.contains(piece)) {
                    faults.push(format!("{}:{number}: `{piece}` belongs in {}", file.display(), except[0]));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
