//! Loading and saving networks. Each format reads text into a `Document`, and writes it from an `Export`.

mod adjacency;
mod dl;
mod document;
mod entities;
mod export;
mod gdf;
mod gexf;
mod gml;
mod graphml;
mod import;
mod syntax;
mod vna;

use super::CATEGORY;
use super::checks;
use super::context::Network;
use super::generators::Builder;
use crate::{error, read_file, refuse, write_file};
use document::{Document, Fault};
use export::Export;
use import::Irregular;
use logoc_core::{Agent, Caller, Failure, LiveSet, Outcome, Value, primitive};
use logoc_world::{AgentSet, World};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Dl,
    Gdf,
    Gexf,
    Gml,
    GraphMl,
    Vna,
}

impl Format {
    /// By the end of a file's name. `verb` is `load` or `save`.
    fn of(name: &str, verb: &str) -> Outcome<Format> {
        let (agent, action) =
            if verb == "load" { ("importer", "Importing") } else { ("exporter", "Exporting") };
        Ok(match name.rsplit('.').next().unwrap_or_default().to_lowercase().as_str() {
            "dl" => Format::Dl,
            "gdf" => Format::Gdf,
            "gexf" => Format::Gexf,
            "gml" => Format::Gml,
            "vna" => Format::Vna,
            "graphml" => refuse!("You must use nw:{verb}-graphml to {verb} graphml files."),
            "csv" => refuse!("{action} CSV files is not supported."),
            _ => refuse!(
                "Unable to find {agent} for {name}: its name must end in .dl, .gdf, .gexf, .gml or .vna."
            ),
        })
    }

    fn read(self, text: &str) -> Result<Document, Fault> {
        if text.trim().is_empty() {
            return Err(Fault::new(1, "it is empty"));
        }
        match self {
            Format::Dl => dl::read(text),
            Format::Gdf => gdf::read(text),
            Format::Gexf => gexf::read(text),
            Format::Gml => gml::read(text),
            Format::GraphMl => graphml::read(text),
            Format::Vna => vna::read(text),
        }
    }

    fn load(
        self,
        world: &mut World,
        caller: Caller<Agent>,
        name: &str,
        mut builder: Builder,
        block: &Value,
    ) -> Outcome {
        let text = read_file(world, name, || match self {
            Format::GraphMl => no_such_file(name),
            _ => format!("The file {name} cannot be found."),
        })?;
        let document = self.read(&text).map_err(|fault| unreadable(name, fault))?;
        let Irregular { contrary, repeated } = import::create(world, &document, self, &mut builder)?;
        if let Some(first) = repeated.first() {
            world.context.console.note(&format!(
                "warning: {name}: edges that share a link with an earlier edge, and replace its values: {}, the first being {first}",
                repeated.len()
            ))?;
        }
        builder.finish(world, caller, block)?;
        if !contrary.is_empty() {
            refuse!(
                "The following edges had a directedness different than their assigned breed. They have been given the \
                 directedness of their breed. If you wish to ignore this error, wrap this command in a CAREFULLY: {}",
                contrary.join(", ")
            );
        }
        Ok(())
    }

    fn save(self, world: &mut World, name: &str) -> Outcome {
        let write = match self {
            Format::Dl => dl::write,
            Format::Gdf => gdf::write,
            Format::Gexf => gexf::write,
            Format::Gml => gml::write,
            Format::GraphMl => graphml::write,
            Format::Vna => vna::write,
        };
        let mut text = String::new();
        Network::with(world, |world, network| {
            Export::new(world, network, self)
                .map(|export| write(&mut text, &export).expect("a string takes any text"))
        })?;
        store(world, name, &text)
    }
}

fn no_such_file(name: &str) -> String {
    format!("{name} (No such file or directory)")
}

fn unreadable(name: &str, Fault { line, cause }: Fault) -> Failure {
    error(format_args!("Cannot load {name}: line {line}: {cause}."))
}

fn store(world: &World, name: &str, text: &str) -> Outcome {
    write_file(world, name, text).map_err(|cause| match cause.kind() {
        std::io::ErrorKind::NotFound => error(no_such_file(name)),
        _ => error(format_args!("{name} ({})", logoc_formats::paths::describe(&cause))),
    })
}

/// Adds the network in a .dl, .gdf, .gexf, .gml or .vna file, with these breeds where the file names none.
#[primitive("nw:load", inputs = [STRING, TURTLE_SET, LINK_SET, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--", effects = EVERYTHING | OPENS_PROGRAM,
    evaluated_first = [1, 2], prechecks = checks::BEFORE_NAME)]
fn load(
    world: &mut World,
    caller: Caller<Agent>,
    name: &str,
    turtles: &AgentSet,
    links: &AgentSet,
    block: &Value,
) -> Outcome {
    let builder = Builder::new(turtles, links)?;
    Format::of(name, "load")?.load(world, caller, name, builder, block)
}

/// Writes the network to a .dl, .gdf, .gexf, .gml or .vna file.
#[primitive("nw:save", effects = READS | WRITES_STATE)]
fn save(world: &mut World, name: &str) -> Outcome {
    Format::of(name, "save")?.save(world, name)
}

/// Adds the network in a GraphML file. Its attributes fill the variables of the same names.
#[primitive("nw:load-graphml", inputs = [STRING, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--", effects = EVERYTHING | OPENS_PROGRAM)]
fn load_graphml(world: &mut World, caller: Caller<Agent>, name: &str, block: &Value) -> Outcome {
    let builder = Builder::new(&LiveSet::TURTLES.into(), &LiveSet::LINKS.into())?;
    Format::GraphMl.load(world, caller, name, builder, block)
}

/// Writes the network, with every variable, to a GraphML file.
#[primitive("nw:save-graphml", effects = READS | WRITES_STATE)]
fn save_graphml(world: &mut World, name: &str) -> Outcome {
    Format::GraphMl.save(world, name)
}

macro_rules! named_formats {
    ($($format:ident, $about:literal: $load:ident $load_name:literal, $save:ident $save_name:literal;)*) => {$(
        #[doc = concat!("As `nw:load`, for a ", $about, " file of any name.")]
        #[primitive($load_name, inputs = [STRING, TURTLE_SET, LINK_SET, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--", effects = EVERYTHING | OPENS_PROGRAM,
            evaluated_first = [1, 2], prechecks = checks::BEFORE_NAME)]
        fn $load(world: &mut World, caller: Caller<Agent>, name: &str, turtles: &AgentSet, links: &AgentSet, block: &Value) -> Outcome {
            Format::$format.load(world, caller, name, Builder::new(turtles, links)?, block)
        }

        #[doc = concat!("Writes the network to a ", $about, " file of any name.")]
        #[primitive($save_name, effects = READS | WRITES_STATE)]
        fn $save(world: &mut World, name: &str) -> Outcome {
            Format::$format.save(world, name)
        }
    )*};
}

named_formats! {
    Dl, "UCINET DL": load_dl "nw:load-dl", save_dl "nw:save-dl";
    Gdf, "GDF": load_gdf "nw:load-gdf", save_gdf "nw:save-gdf";
    Gexf, "GEXF": load_gexf "nw:load-gexf", save_gexf "nw:save-gexf";
    Gml, "GML": load_gml "nw:load-gml", save_gml "nw:save-gml";
    Vna, "Netdraw VNA": load_vna "nw:load-vna", save_vna "nw:save-vna";
}

#[cfg(test)]
mod tests {
    use super::*;
    use logoc_core::Generator;

    #[test]
    fn a_damaged_file_is_read_or_refused_with_a_line_of_its_own() {
        let samples = [
            (Format::Dl, "dl n=2\nformat = fullmatrix\nlabels:\na,é\ndata:\n0 1\n0 0\n"),
            (Format::Gdf, "nodedef> name,color,n INT\n1,'1,2,3',4\n\"é\"\nedgedef> node1,node2\n1,é\n"),
            (
                Format::Gexf,
                "<gexf><graph>\n<node id='é'><color r='1'/></node>\n<edge source='é' target='2'/></graph></gexf>",
            ),
            (
                Format::Gml,
                "graph [ # é\nnode [ id 1 label \"é\" g [ fill \"#010203\" ] ]\nedge [ source 1 target 2 ] ]",
            ),
            (
                Format::GraphMl,
                "<a><key id='k'/><graph>\n<node id='é'><data key='k'>1</data></node>\n<edge source='é' target='é'/></graph></a>",
            ),
            (Format::Vna, "*Node data\nID n\né \"\"\n*Tie data\nfrom to strength\né 2 1.5\n"),
        ];
        let (mut generator, debris) = (Generator::new(3), Vec::from_iter("\"'[]<>,*#!\n \u{a0}é0".chars()));
        for (format, sample) in samples {
            assert_eq!(format.read(sample).ok().map(|document| document.ties.len()), Some(1), "{sample}");
            for _ in 0..1000 {
                let mut characters = Vec::from_iter(sample.chars());
                let (start, length) = (generator.below(characters.len()), generator.below(12));
                let end = (start + length * length).min(characters.len());
                characters.splice(start..end, [debris[generator.below(debris.len())]]);
                let text = String::from_iter(characters);
                match format.read(&text) {
                    Ok(document) => assert_eq!(document.nodes.rows.len(), document.identifiers.len()),
                    Err(fault) => assert!((1..=text.split('\n').count()).contains(&fault.line), "{text}"),
                }
            }
        }
    }
}
