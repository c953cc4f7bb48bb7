//! Cuts an exported world into its sections. The file may have passed through a spreadsheet.

use super::rows::Rows;

#[derive(Clone, Copy)]
pub enum Title {
    RandomState,
    Globals,
    Turtles,
    Patches,
    Links,
    Drawing,
    Output,
    Plots,
    Extensions,
}

const TITLES: [&str; 9] =
    ["RANDOM STATE", "GLOBALS", "TURTLES", "PATCHES", "LINKS", "DRAWING", "OUTPUT", "PLOTS", "EXTENSIONS"];
const DELIMITERS: [char; 3] = [',', ';', '\t'];

impl Title {
    pub fn name(self) -> &'static str {
        TITLES[self as usize]
    }
}

pub struct Sections<'a> {
    /// The number of each title's line, and the text under it.
    bodies: [Option<(usize, &'a str)>; TITLES.len()],
    delimiter: u8,
    /// The major version of NetLogo that the first line names.
    release: Option<u32>,
}

impl<'a> Sections<'a> {
    pub fn of(text: &'a str) -> Self {
        let mut bodies: [Option<(usize, &str)>; _] = [None; TITLES.len()];
        let (mut next_title, mut offset) = (0, 0);
        for (index, line) in text.split_inclusive('\n').enumerate() {
            offset += line.len();
            if !line.as_bytes().get(1).is_some_and(u8::is_ascii_alphabetic) {
                continue;
            }
            let word =
                line.trim_matches(|edge| matches!(edge, '"' | ' ' | '\n') || DELIMITERS.contains(&edge));
            let Some(skipped) =
                TITLES[next_title..].iter().position(|title| title.eq_ignore_ascii_case(word))
            else {
                continue;
            };
            if let Some((_, previous)) = bodies.iter_mut().flatten().last() {
                let rest: &str = previous;
                *previous = &rest[..rest.len() - (text.len() - offset) - line.len()];
            }
            bodies[next_title + skipped] = Some((index + 1, &text[offset..]));
            next_title += skipped + 1;
        }
        let columns = bodies[Title::Globals as usize].map_or("", |(_, body)| body);
        let delimiter = columns.chars().find(|character| DELIMITERS.contains(character)).unwrap_or(',') as u8;
        let version = text.lines().next().and_then(|line| line.split_once("(NetLogo "));
        let release = version.and_then(|(_, version)| version.split('.').next()?.parse().ok());
        Sections { bodies, delimiter, release }
    }

    pub fn has(&self, title: Title) -> bool {
        self.bodies[title as usize].is_some()
    }

    pub fn seems_cut_off(&self) -> bool {
        self.release >= Some(5) && !self.has(Title::Extensions)
    }

    /// A missing section has no rows.
    pub fn rows(&self, title: Title) -> Rows<'a> {
        let (line, body) = self.bodies[title as usize].unwrap_or_default();
        Rows::new(body, line, self.delimiter)
    }
}
