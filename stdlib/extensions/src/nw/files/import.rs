//! Making the turtles and links of a document.

use super::Format;
use super::document::{Attributes, Document};
use crate::nw::generators::Builder;
use logoc_core::{LiveSet, Outcome, Value};
use logoc_formats::model::{Breed, canonical_name};
use logoc_world::World;

/// Attributes, matched with a model's variables.
struct Columns<'a> {
    attributes: &'a Attributes,
    /// Each attribute that a variable is named for, and that variable's index.
    variables: Vec<(usize, usize)>,
    breed: Option<usize>,
    format: Format,
}

impl<'a> Columns<'a> {
    fn new(attributes: &'a Attributes, variables: &[&str], format: Format) -> Columns<'a> {
        let variable =
            |name: &str| variables.iter().position(|&variable| variable == name && name != "breed");
        let named = attributes.names.iter().enumerate();
        let variables = named.filter_map(|(column, name)| Some((column, variable(name)?))).collect();
        Columns { attributes, variables, breed: attributes.names.get_index_of("breed"), format }
    }

    /// The position of the breed that a row names.
    fn breed(&self, row: usize, breeds: &[Breed]) -> Option<usize> {
        let name = canonical_name(self.attributes.get(row, self.breed?)?.as_str()?);
        breeds.iter().position(|breed| breed.plural == name)
    }

    /// The index and new value of each variable that a row sets.
    fn assignments(&self, row: usize) -> impl Iterator<Item = (usize, Value)> {
        self.variables.iter().filter_map(move |&(column, variable)| {
            let (name, value) = (self.attributes.names[column].as_str(), self.attributes.get(row, column));
            Some((
                variable,
                if self.format == Format::GraphMl { value?.clone() } else { converted(name, value)? },
            ))
        })
    }
}

/// Outside GraphML, text is read as a number where a built-in variable needs one, and a gap is empty text.
fn converted(name: &str, value: Option<&Value>) -> Option<Value> {
    let Some(value) = value else { return (name != "label").then(|| "".into()) };
    let Some(text) = value.as_str() else { return Some(value.clone()) };
    let number = text.trim().parse::<f64>().ok().filter(|number| number.is_finite());
    match name {
        "xcor" | "ycor" | "heading" | "pen-size" | "thickness" | "size" => Some(number.unwrap_or(0.0).into()),
        "color" | "label-color" => number.map(Value::from),
        "hidden?" => Some(text.eq_ignore_ascii_case("true").into()),
        _ => Some(value.clone()),
    }
}

/// The edges that did not become links just as the file has them, each as `source->target`.
#[derive(Default)]
pub struct Irregular {
    /// Their breed overrode their direction.
    pub contrary: Vec<String>,
    /// They fell on the link of an earlier edge.
    pub repeated: Vec<String>,
}

/// A value that a variable cannot hold is passed over.
pub fn create(
    world: &mut World,
    document: &Document,
    format: Format,
    builder: &mut Builder,
) -> Outcome<Irregular> {
    let model = world.model.clone();
    let schema = &model.schema;
    let nodes = Columns::new(
        &document.nodes,
        &Vec::from_iter(schema.turtle_variables().chain(schema.breed_variables())),
        format,
    );
    for row in 0..document.identifiers.len() {
        let breed = nodes.breed(row, &schema.breeds).map_or(builder.turtle_breed, LiveSet::turtle_breed);
        let turtle = builder.add_turtle(world, breed)?;
        nodes
            .assignments(row)
            .for_each(|(variable, value)| _ = world.set_turtle_variable(turtle, variable, value));
    }

    let link_variables = Vec::from_iter(schema.link_variables().chain(schema.link_breed_variables()));
    let edges = Columns::new(&document.edges, &link_variables, format);
    let weight =
        link_variables.iter().position(|&name| name == "weight").filter(|_| format != Format::GraphMl);
    let weight_column = document.edges.names.get_index_of("weight");
    let mut irregular = Irregular::default();
    for (row, tie) in document.ties.iter().enumerate() {
        let breed = edges.breed(row, &schema.link_breeds).map_or(builder.link_breed, LiveSet::link_breed);
        if world.directedness(breed).is_none() {
            world.set_unbreeded_directedness(Some(tie.directed.unwrap_or(document.directed_by_default)));
        }
        let directed = world.directedness(breed) == Some(true);
        let name = || tie.ends.map(|end| document.identifiers[end].as_str()).join("->");
        // In GDF, an edge that says nothing is undirected.
        if tie.directed == Some(!directed) && !(directed && format == Format::Gdf) {
            irregular.contrary.push(name());
        }
        let [source, target] = tie.ends.map(|end| builder.turtles[end]);
        let both_ways = directed && tie.directed.is_none() && format != Format::GraphMl;
        let mut is_lost = false;
        for (from, to) in [(source, target)].into_iter().chain(both_ways.then_some((target, source))) {
            let (link, is_new) = world.find_or_add_link(from, to, breed)?;
            // A symmetric matrix names each pair of links twice, which loses nothing unless the values differ.
            is_lost |= !is_new && !both_ways;
            let unweighted = weight_column.and_then(|column| document.edges.get(row, column)).is_none();
            let default = weight.filter(|_| unweighted);
            let given = edges.assignments(row).filter(|&(variable, _)| Some(variable) != default);
            for (variable, value) in given.chain(default.zip(Some(1.0.into()))) {
                let old = (!is_new && world.link_owns(link, variable))
                    .then(|| world.link_variable(link, variable).clone());
                _ = world.set_link_variable(link, variable, value);
                is_lost |= old.is_some_and(|old| !world.equal(&old, world.link_variable(link, variable)));
            }
        }
        irregular.repeated.extend(is_lost.then(name));
    }
    Ok(irregular)
}
