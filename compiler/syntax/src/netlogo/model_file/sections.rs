//! The `.nlogo` format: sections between separator lines.

use logoc_formats::model::{Code, Model};

use super::fields::Line;
use super::{Fault, ModelFile, dynamics, shapes, version, widgets};

const SEPARATOR: &str = "@#$#@#$#@";

/// The sections that matter, by their place in the file.
const CODE: usize = 0;
const WIDGETS: usize = 1;
const TURTLE_SHAPES: usize = 3;
const VERSION: usize = 4;
const PREVIEW_COMMANDS: usize = 5;
const SYSTEM_DYNAMICS: usize = 6;
const EXPERIMENTS: usize = 7;
const LINK_SHAPES: usize = 9;

const CONTENTS: [&str; LINK_SHAPES + 1] = [
    "code",
    "widgets",
    "Info tab",
    "turtle shapes",
    "version",
    "preview commands",
    "system dynamics",
    "experiments",
    "HubNet client",
    "link shapes",
];

pub fn is_separator(line: &str) -> bool {
    line.trim() == SEPARATOR
}

pub fn parse(text: &str) -> Result<ModelFile, Fault> {
    if text.trim().is_empty() {
        return Err(Fault::new("it is empty", u32::MAX));
    }
    // Space after a separator shows that some tool padded every line.
    let separator = text.lines().find(|line| is_separator(line)).unwrap_or_default();
    let padding = &separator[separator.trim_end().len()..];
    let unpadded = text.lines().map(|line| line.strip_suffix(padding).unwrap_or(line));
    let lines: Vec<Line> = unpadded.zip(1..).map(|(text, number)| Line { text, number }).collect();
    let mut sections: Vec<&[Line]> = lines.split(|line| is_separator(line.text)).collect();
    let last = sections.len() - 1;
    let cut_off = || {
        let cause = match last {
            CODE => "it is cut off, or is code alone, which belongs in a .nls file".to_owned(),
            _ => format!("it is cut off in its {}", CONTENTS[last]),
        };
        Fault::new(cause, lines.len() as u32)
    };
    if last <= VERSION {
        return Err(cut_off());
    }
    let saved_by = join(sections[VERSION]);
    let (version, release) = version(&saved_by.text, saved_by.line)?;
    // Link shapes came with 4.0, in the course of which files gained their section.
    if last <= LINK_SHAPES && (release.0 > 4 || !join(sections[last]).text.trim().is_empty()) {
        return Err(cut_off());
    }
    sections.resize(CONTENTS.len(), &[]);

    let mut model = Model {
        version,
        turtle_shapes: shapes::turtle_shapes(sections[TURTLE_SHAPES])?,
        link_shapes: shapes::link_shapes(sections[LINK_SHAPES])?,
        experiments: join(sections[EXPERIMENTS]),
        preview_commands: join(sections[PREVIEW_COMMANDS]),
        ..Model::default()
    };
    widgets::read(sections[WIDGETS], &mut model, sections[CODE].len() as u32 + 1)?;
    let dynamics = dynamics::read(sections[SYSTEM_DYNAMICS])?.map(|diagram| diagram.code());
    Ok(ModelFile { model, release, code: Code { line: 1, ..join(sections[CODE]) }, dynamics })
}

fn join(lines: &[Line]) -> Code {
    let text = lines.iter().map(|line| line.text).collect::<Vec<_>>().join("\n");
    Code { text, line: lines.first().map_or(1, |line| line.number) }
}
