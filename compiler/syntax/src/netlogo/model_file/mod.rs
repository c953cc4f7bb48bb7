//! Model files: `.nlogo` from NetLogo 4 to 6, `.nlogox` from NetLogo 7, and bare `.nls` code.

mod dynamics;
mod fields;
mod sections;
mod shapes;
mod widgets;
mod xml;

use std::path::Path;

use logoc_formats::model::{Code, Model, View};

use crate::{Diagnostic, Sources};

/// A model before its code has been looked at, so with an empty schema.
#[derive(Clone, Debug, Default)]
pub struct ModelFile {
    pub model: Model,
    pub release: Release,
    pub code: Code,
    /// The procedures that the system dynamics diagram stands for.
    pub dynamics: Option<String>,
}

/// The NetLogo that saved a file. The default is the one whose rules the compiler follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
pub struct Release(pub u32, pub u32);

impl Default for Release {
    fn default() -> Release {
        Release(6, 4)
    }
}

impl Release {
    /// From a version such as `5.3.1`. The previews of 6.0 count as the last of 5, whose language they had.
    pub fn parse(version: &str) -> Option<Release> {
        if ["6.0-M", "6.0-PREVIEW", "6.0-BETA1"].iter().any(|preview| version.starts_with(preview)) {
            return Some(Release(5, 9));
        }
        let mut numbers = version.split(|character: char| !character.is_ascii_digit()).map(str::parse);
        Some(Release(numbers.next()?.ok()?, numbers.next()?.ok()?))
    }

    /// Whether anonymous procedures are written with `task` and `?`.
    pub fn has_tasks(self) -> bool {
        self.0 < 6
    }
}

/// What is wrong with a file, and on which of its lines.
struct Fault {
    cause: String,
    line: u32,
}

impl Fault {
    fn new(cause: impl Into<String>, line: u32) -> Fault {
        Fault { cause: cause.into(), line }
    }
}

/// Takes a decoded file apart. Its contents tell the format, and its name only whether bare code will do. The
/// text is added to `sources` only if an error points into it.
pub fn parse(path: &Path, text: &str, sources: &mut Sources) -> Result<ModelFile, Diagnostic> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let parsed = if text.trim_start().starts_with("<?xml") || text.trim_start().starts_with("<model") {
        xml::parse(text)
    } else if extension.starts_with("nlogo") || text.lines().any(sections::is_separator) {
        sections::parse(text)
    } else {
        Ok(bare_code(text))
    };
    match parsed {
        Ok(mut file) => {
            file.model.name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            shapes::supply_defaults(&mut file.model);
            Ok(file)
        }
        Err(Fault { cause, line }) => {
            let error = Diagnostic::error(format!("cannot open {}: {cause}", path.display()));
            let Some(excerpt) = text.lines().nth(line.max(1) as usize - 1) else { return Err(error) };
            let file = sources.add_excerpt(path.to_string_lossy(), excerpt, line.max(1));
            Err(error.at(logoc_formats::Span::new(file, 0, excerpt.len())))
        }
    }
}

fn bare_code(text: &str) -> ModelFile {
    let (turtle_shapes, link_shapes) = shapes::built_in();
    ModelFile {
        model: Model { turtle_shapes, link_shapes, ..Model::default() },
        code: Code { text: text.to_owned(), line: 1 },
        ..ModelFile::default()
    }
}

/// Reads a line such as `NetLogo 6.4.0`.
fn version(text: &str, line: u32) -> Result<(String, Release), Fault> {
    let version = text.trim().strip_prefix("NetLogo ").unwrap_or_default();
    if version.starts_with("3D") {
        return Err(Fault::new("it is a NetLogo 3D model, and 3D is not supported", line));
    }
    match Release::parse(version) {
        None => Err(Fault::new("it does not say which NetLogo saved it", line)),
        Some(release) if release.0 < 4 => Err(Fault::new(
            format!("it was saved by NetLogo {version}; open and save it in NetLogo 4 or 5 first"),
            line,
        )),
        Some(release) => Ok((version.to_owned(), release)),
    }
}

fn checked_view(view: View, line: u32) -> Result<View, Fault> {
    let world = view.dimensions;
    if world.min_pxcor > 0 || world.max_pxcor < 0 || world.min_pycor > 0 || world.max_pycor < 0 {
        Err(Fault::new("its world does not include the point (0, 0)", line))
    } else if view.patch_size <= 0.0 {
        Err(Fault::new("its patch size is not above zero", line))
    } else {
        Ok(view)
    }
}
