//! The sections for globals, turtles, patches and links.

use std::io;

use logoc_core::{Agent, LiveSet, Types, Value};
use logoc_formats::model::Breed;
use logoc_world::{Perspective, World, compare_text};

use super::sheet::Sheet;

const OBSERVER_COLUMNS: [&str; 9] = [
    "min-pxcor",
    "max-pxcor",
    "min-pycor",
    "max-pycor",
    "perspective",
    "subject",
    "nextIndex",
    "directed-links",
    "ticks",
];

/// All the variables that agents of one kind may have, in the order of their indices.
pub fn variable_names(world: &World, kind: Types) -> Vec<&str> {
    let schema = world.schema();
    match kind {
        Types::TURTLE => schema.turtle_variables().chain(schema.breed_variables()).collect(),
        Types::PATCH => schema.patch_variables().collect(),
        Types::LINK => schema.link_variables().chain(schema.link_breed_variables()).collect(),
        _ => schema.globals.iter().map(|global| global.name.as_str()).collect(),
    }
}

/// The variables that an agent has.
pub fn variables(world: &World, agent: Agent) -> impl Iterator<Item = (&str, &Value)> {
    let names = variable_names(world, agent.types()).into_iter().enumerate();
    names.filter_map(move |(index, name)| Some((name, variable(world, agent, index)?)))
}

#[inline]
fn variable(world: &World, agent: Agent, index: usize) -> Option<&Value> {
    if let Some(turtle) = agent.turtle() {
        world.turtle_owns(turtle, index).then(|| world.turtle_variable(turtle, index))
    } else if let Some(link) = agent.link() {
        world.link_owns(link, index).then(|| world.link_variable(link, index))
    } else {
        agent.patch().map(|patch| world.patch_variable(patch, index))
    }
}

/// The breeds of turtles or links that declare a variable twice, each with the lowest index of such a variable.
/// NetLogo leaves that breed's later variables out of an export.
pub fn repeated_declarations(world: &World, all: LiveSet) -> Vec<(LiveSet, usize)> {
    let (breeds, set): (&[Breed], fn(usize) -> LiveSet) = match all {
        LiveSet::TURTLES => (&world.schema().breeds, LiveSet::turtle_breed),
        LiveSet::LINKS => (&world.schema().link_breeds, LiveSet::link_breed),
        _ => return Vec::new(),
    };
    let names = variable_names(world, all.types().members());
    let repeated =
        |breed: &Breed| names.iter().position(|name| breed.own.iter().filter(|own| own == name).count() > 1);
    breeds.iter().enumerate().filter_map(|(index, breed)| Some((set(index), repeated(breed)?))).collect()
}

pub fn write(sheet: &mut Sheet) -> io::Result<()> {
    let world = sheet.world;
    globals(sheet)?;
    for (title, all) in
        [("TURTLES", LiveSet::TURTLES), ("PATCHES", LiveSet::PATCHES), ("LINKS", LiveSet::LINKS)]
    {
        let names = variable_names(world, all.types().members());
        sheet.names([title])?;
        sheet.names(names.iter().map(|name| column_title(name)))?;
        let cuts = repeated_declarations(world, all);
        for &agent in world.members(&all.into()).iter() {
            let cut = cuts.iter().find(|(breed, _)| *breed == world.breed_of(agent));
            for index in 0..names.len() {
                match variable(world, agent, index).filter(|_| cut.is_none_or(|&(_, last)| index <= last)) {
                    Some(value) => sheet.value(value)?,
                    None => sheet.skip(),
                }
            }
            sheet.end_row()?;
        }
        sheet.end_row()?;
    }
    Ok(())
}

/// Java lowers a capital sigma to its final form at the end of a word, and a hyphen does not end one.
fn column_title(name: &str) -> String {
    let joins = |character: char| character.is_alphanumeric() || matches!(character, '-' | '_');
    let has_letter =
        |part: &mut dyn Iterator<Item = char>| part.take_while(|&next| joins(next)).any(char::is_lowercase);
    let is_final =
        |at: usize| has_letter(&mut name[..at].chars().rev()) && !has_letter(&mut name[at..].chars().skip(1));
    let spell = |(at, character)| match character {
        'σ' | 'ς' => {
            if is_final(at) {
                'ς'
            } else {
                'σ'
            }
        }
        other => other,
    };
    name.char_indices().map(spell).collect()
}

fn globals(sheet: &mut Sheet) -> io::Result<()> {
    let world = sheet.world;
    let mut globals: Vec<_> =
        variable_names(world, Types::OBSERVER).into_iter().zip(world.context.globals.iter()).collect();
    globals.sort_by(|(first, _), (second, _)| compare_text(&first.to_uppercase(), &second.to_uppercase()));
    sheet.names(["GLOBALS"])?;
    sheet
        .names(OBSERVER_COLUMNS.into_iter().chain(globals.iter().map(|&(name, _)| name)).map(column_title))?;
    let grid = world.grid();
    [grid.x.min, grid.x.max, grid.y.min, grid.y.max].into_iter().for_each(|bound| sheet.number(bound));
    sheet.number(match world.perspective() {
        Perspective::Observe => 0.0,
        Perspective::Ride(_) => 1.0,
        Perspective::Follow(_) => 2.0,
        Perspective::Watch(_) => 3.0,
    });
    sheet.value(&world.perspective().subject().into())?;
    sheet.number(world.next_who() as f64);
    sheet.value(&Value::from(match world.directedness(LiveSet::LINKS) {
        Some(true) => "DIRECTED",
        Some(false) => "UNDIRECTED",
        None => "NEITHER",
    }))?;
    sheet.number(world.ticks);
    sheet.values(globals.iter().map(|&(_, value)| value))?;
    sheet.end_row()
}
