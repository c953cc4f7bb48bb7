//! What agents and breeds are called, and the errors that name them.

use logoc_core::{Agent, Failure, LiveSet, Outcome, Types};
use logoc_formats::model::Breed;

use crate::World;

impl World {
    /// How a breed was declared, unless the set is `turtles`, `patches` or `links`.
    pub fn breed(&self, set: LiveSet) -> Option<&Breed> {
        let schema = self.schema();
        let breeds = if set.types() == Types::LINK_SET { &schema.link_breeds } else { &schema.breeds };
        breeds.get(set.breed()?)
    }

    /// In lower case, as is `singular_name`.
    pub fn plural_name(&self, set: LiveSet) -> &str {
        self.breed(set).map_or(general_names(set).0, |breed| &breed.plural)
    }

    pub fn singular_name(&self, set: LiveSet) -> &str {
        self.breed(set).map_or(general_names(set).1, |breed| &breed.singular)
    }

    /// As `breed_of`, for an agent that may be dead.
    pub fn last_breed(&self, agent: Agent) -> LiveSet {
        match agent.types() {
            Types::TURTLE => self.turtles.last_breed(agent),
            Types::LINK => self.links.last_breed(agent),
            _ => LiveSet::PATCHES,
        }
    }

    /// Such as `wolf 3`, `patch 1 -2`, `link 0 1` or `observer`. A dead turtle's number is -1.
    pub fn agent_name(&self, agent: Agent) -> String {
        let class = self.singular_name(self.last_breed(agent));
        let who = |turtle| if self.turtle_is_alive(turtle) { self.turtle(turtle).who } else { -1.0 };
        if let Some(turtle) = agent.turtle() {
            format!("{class} {}", who(turtle))
        } else if let Some(link) = agent.link() {
            format!("{class} {} {}", who(self.link(link).end1), who(self.link(link).end2))
        } else if let Some(center) = agent.patch().map(|patch| self.patch_center(patch)) {
            format!("{class} {} {}", center.x, center.y)
        } else {
            "observer".to_owned()
        }
    }

    #[inline(always)]
    pub fn require_alive(&self, agent: Agent) -> Outcome {
        if self.is_alive(agent) { Ok(()) } else { Err(self.dead_agent(agent)) }
    }

    #[cold]
    pub fn dead_agent(&self, agent: Agent) -> Failure {
        Failure::error(format!("That {} is dead.", self.singular_name(self.last_breed(agent))))
    }

    /// The error for a turtle or link whose breed lacks the variable with this index.
    #[cold]
    pub fn not_owned(&self, agent: Agent, index: usize) -> Failure {
        let schema = self.schema();
        let name = match agent.link() {
            Some(_) => schema.link_variables().chain(schema.link_breed_variables()).nth(index),
            None => schema.turtle_variables().chain(schema.breed_variables()).nth(index),
        };
        let (breed, name) = (self.plural_name(self.breed_of(agent)), name.unwrap_or_default());
        Failure::error(format!(
            "{} breed does not own variable {}",
            breed.to_uppercase(),
            name.to_uppercase()
        ))
    }

    #[cold]
    pub(crate) fn cannot_diffuse(&self, variable: usize) -> Failure {
        let name = self.schema().patch_variables().nth(variable).unwrap_or_default().to_uppercase();
        let column = self.column(variable);
        Failure::error(match column.iter().position(|value| !value.is_number()) {
            Some(index) => format!(
                "{} should contain a number in the {name} variable, but contains {} instead",
                self.agent_name(self.patches.patch(index).into()),
                self.describe(&column[index]),
            ),
            None => format!("Diffusing {name} produced a number too large for NetLogo."),
        })
    }
}

fn general_names(set: LiveSet) -> (&'static str, &'static str) {
    match set.types() {
        Types::TURTLE_SET => ("turtles", "turtle"),
        Types::LINK_SET => ("links", "link"),
        _ => ("patches", "patch"),
    }
}
