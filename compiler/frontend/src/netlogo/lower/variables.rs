//! Reading and setting locals, globals and agents' variables.

use logoc_core::layout::BODY;
use logoc_core::{AgentKinds, Routine, Types, support};
use logoc_extensions::nw::NOTE_LINK_ASSIGNMENT;
use logoc_formats::Literal;
use logoc_formats::model::{
    Breed, Constraint, InputKind, LinkVariable, PatchVariable, Schema, Setting, TurtleVariable,
};
use logoc_ir::agents::{Field, Owner};
use logoc_ir::{
    self as ir, Binary, Builder, Comparison, Content, Operation, Place, Storage, ValueId, VariableId,
};
use logoc_netlogo::errors::RAISE_WRONG_TYPE;
use logoc_netlogo::list::forms::TOO_FEW_VALUES;
use logoc_netlogo::variables::*;
use logoc_world::layout;

use super::{Binding, Lowering, Options, live_set};
use crate::netlogo::tree::{BreedId, Destructuring, Kind, LocalId, Node, Variable};

const SHARED: Place = Place::object(BODY, Content::Value(Types::ANY));
const COLOR: Types = Types::NUMBER.or(Types::LIST);
const COLOR_LIMIT: f64 = 140.0;
/// No coordinate or who number is greater.
const PLACE_BOUND: f64 = 1e16;
/// Each place that can fail releases every value that is held there, so the code grows as the square of their number.
const LOCALS_AS_VALUES: usize = 64;

/// The IR's variables, by the indices of `Schema`. Breed variables follow those of all turtles or links.
pub struct Variables {
    globals: Vec<VariableId>,
    turtles: Vec<VariableId>,
    patches: Vec<VariableId>,
    links: Vec<VariableId>,
    pub patch_here: VariableId,
    /// The breeds that own each breed variable.
    turtle_owners: Vec<Vec<BreedId>>,
    link_owners: Vec<Vec<BreedId>>,
}

fn setting_types(setting: &Setting) -> Types {
    ir::literal_types(&setting.value)
        | match &setting.constraint {
            Constraint::Slider | Constraint::Input(InputKind::Number | InputKind::Color) => Types::NUMBER,
            Constraint::Switch => Types::BOOLEAN,
            Constraint::Chooser(choices) => {
                choices.iter().map(ir::literal_types).fold(Types::NONE, Types::or)
            }
            Constraint::Input(_) => Types::STRING,
        }
}

/// An agent's variable. Built-in ones of different kinds that share a name are alike.
fn agent_variable(name: &str, owner: Owner, position: usize, is_built_in: bool) -> ir::Variable {
    let storage = |spatial| Storage::Agent(Field { owner, position, spatial });
    let fixed = |types| ir::Variable::fixed(name, storage(false), types);
    let spatial = |types| ir::Variable::fixed(name, storage(true), types);
    match if is_built_in { name } else { "" } {
        // A turn by an infinite angle leaves no number.
        "heading" => ir::Variable { bound: f64::INFINITY, ..spatial(Types::NUMBER) },
        "who" | "xcor" | "ycor" | "pxcor" | "pycor" => {
            ir::Variable { bound: PLACE_BOUND, ..spatial(Types::NUMBER) }
        }
        "end1" | "end2" => spatial(Types::TURTLE),
        "patch-here" => spatial(Types::PATCH),
        "breed" => spatial(if owner == Owner::Link { Types::LINK_SET } else { Types::TURTLE_SET }),
        "color" | "pcolor" | "label-color" | "plabel-color" => {
            ir::Variable { given: Types::NUMBER, ..fixed(COLOR) }
        }
        "label" | "plabel" => ir::Variable { given: Types::STRING, ..fixed(Types::ANY) },
        "shape" | "pen-mode" | "tie-mode" => fixed(Types::STRING),
        "size" | "pen-size" | "thickness" => fixed(Types::NUMBER),
        "hidden?" => fixed(Types::BOOLEAN),
        _ => ir::Variable::new(name, storage(false)),
    }
}

fn owners(names: &[&str], breeds: &[Breed], id: fn(usize) -> BreedId) -> Vec<Vec<BreedId>> {
    let owning = |name: &&str| {
        (0..breeds.len()).filter(|&index| breeds[index].own.iter().any(|own| own == name)).map(id).collect()
    };
    names.iter().map(owning).collect()
}

impl Variables {
    pub fn declare(builder: &mut Builder, schema: &Schema, options: Options) -> Variables {
        let globals = schema.globals.iter().enumerate().map(|(index, global)| {
            let (name, storage) = (&global.name, Storage::Global(index));
            builder.variable(match &global.setting {
                Some(setting) => ir::Variable::fixed(name, storage, setting_types(setting)),
                None if options.set_globals.contains(&index) => {
                    ir::Variable::fixed(name, storage, Types::ANY)
                }
                None => ir::Variable::new(name, storage),
            })
        });
        let globals = globals.collect();
        let mut declare = |names: &mut dyn Iterator<Item = &str>, built_in: usize, owner: Owner| {
            let position = |index| match owner {
                Owner::Turtle => layout::turtle_variable(index),
                Owner::Link => layout::link_variable(index),
                Owner::Patch => index,
            };
            let variable = |(index, name)| agent_variable(name, owner, position(index), index < built_in);
            names.enumerate().map(|named| builder.variable(variable(named))).collect()
        };
        let (of_breeds, of_link_breeds) = (schema.breed_variables(), schema.link_breed_variables());
        let variables = Variables {
            globals,
            turtles: declare(
                &mut schema.turtle_variables().chain(of_breeds.iter().copied()),
                TurtleVariable::COUNT,
                Owner::Turtle,
            ),
            patches: declare(&mut schema.patch_variables(), PatchVariable::COUNT, Owner::Patch),
            links: declare(
                &mut schema.link_variables().chain(of_link_breeds.iter().copied()),
                LinkVariable::COUNT,
                Owner::Link,
            ),
            patch_here: builder.variable(agent_variable(
                "patch-here",
                Owner::Turtle,
                layout::TURTLE_PATCH,
                true,
            )),
            turtle_owners: owners(&of_breeds, &schema.breeds, BreedId::Turtles),
            link_owners: owners(&of_link_breeds, &schema.link_breeds, BreedId::Links),
        };
        if let Some(resident) = options.resident {
            resident.impose_on(&mut builder.module);
        }
        variables
    }
}

/// A variable of one particular agent, or a global.
#[derive(Clone, Copy)]
struct Slot {
    id: VariableId,
    /// Among the variables of its kind.
    index: usize,
    owner: Option<ValueId>,
}

impl Lowering<'_, '_> {
    pub(super) fn bind(&mut self, local: LocalId, value: ValueId) {
        self.bindings[local.0] = Some(if self.shared[local.0] {
            Binding::Shared(self.report(&support::MAKE_SHARED_VARIABLE, &[value]))
        } else if self.code.locals[local.0].assigned || local.0 >= LOCALS_AS_VALUES {
            Binding::Local(self.local_with(Types::ANY, value))
        } else {
            Binding::Value(value)
        });
    }

    pub(super) fn read_local(&mut self, local: LocalId) -> ValueId {
        match self.bindings[local.0] {
            Some(Binding::Value(value)) => value,
            Some(Binding::Local(slot)) => self.get(slot),
            Some(Binding::Shared(cell)) => self.load(SHARED, Some(cell)),
            None => self.failure(&format!(
                "Nothing named {} has been defined.",
                self.code.locals[local.0].name.to_uppercase()
            )),
        }
    }

    /// The running agent's patch.
    pub(super) fn own_patch(&mut self) -> ValueId {
        let agent = self.require(AgentKinds::TURTLE | AgentKinds::PATCH);
        let under = |this: &mut Self| {
            let (turtle, place) =
                (this.narrow(agent, Types::TURTLE), Place::Variable(this.unit.variables.patch_here));
            this.load(place, Some(turtle))
        };
        match self.types(agent) {
            Types::PATCH => agent,
            Types::TURTLE => under(self),
            _ => {
                let is_turtle = self.is(agent, Types::TURTLE);
                self.choose(is_turtle, false, under, |this| this.narrow(agent, Types::PATCH))
            }
        }
    }

    /// Finds the running agent's variable, and does `act` with it.
    fn with_slot(
        &mut self,
        variable: Variable,
        act: &dyn Fn(&mut Self, Slot) -> Option<ValueId>,
    ) -> Option<ValueId> {
        let variables = &self.unit.variables;
        let (kinds, index, id, owners) = match variable {
            Variable::Global(index) => {
                return act(self, Slot { id: self.unit.variables.globals[index], index, owner: None });
            }
            Variable::Patch(index) => {
                let owner = Some(self.own_patch());
                return act(self, Slot { id: self.unit.variables.patches[index], index, owner });
            }
            Variable::TurtleOrLink { turtle, link } => return self.with_either_slot(turtle, link, act),
            Variable::Turtle(index) => (AgentKinds::TURTLE, index, variables.turtles[index], None),
            Variable::Link(index) => (AgentKinds::LINK, index, variables.links[index], None),
            Variable::TurtleBreed(own) => {
                let index = variables.turtles.len() - variables.turtle_owners.len() + own;
                let breed = variables.turtles[TurtleVariable::Breed as usize];
                (
                    AgentKinds::TURTLE,
                    index,
                    variables.turtles[index],
                    Some((breed, variables.turtle_owners[own].clone())),
                )
            }
            Variable::LinkBreed(own) => {
                let index = variables.links.len() - variables.link_owners.len() + own;
                let breed = variables.links[LinkVariable::Breed as usize];
                (
                    AgentKinds::LINK,
                    index,
                    variables.links[index],
                    Some((breed, variables.link_owners[own].clone())),
                )
            }
        };
        let agent = self.require(kinds);
        if let Some((breed, owners)) = owners {
            let (breed, mut owns) = (self.load(Place::Variable(breed), Some(agent)), self.immediate(false));
            for owner in owners {
                let owner = self.immediate(live_set(owner));
                let matches = self.value(Operation::Same, &[breed, owner]);
                owns = self.binary(Binary::Or, owns, matches);
            }
            self.ensure(owns, |builder| {
                let index = builder.integer(index as i64);
                builder.routine(&NOT_OWNED, &[agent, index]);
            });
        }
        act(self, Slot { id, index, owner: Some(agent) })
    }

    fn with_either_slot(
        &mut self,
        turtle: usize,
        link: usize,
        act: &dyn Fn(&mut Self, Slot) -> Option<ValueId>,
    ) -> Option<ValueId> {
        let agent = self.require(AgentKinds::TURTLE | AgentKinds::LINK);
        let cases = [(Types::TURTLE, Variable::Turtle(turtle)), (Types::LINK, Variable::Link(link))];
        if let Some(&(_, only)) = cases.iter().find(|(kind, _)| self.types(agent).within(*kind)) {
            return self.with_slot(only, act);
        }
        let is_turtle = self.is(agent, Types::TURTLE);
        let [then, otherwise] = cases.map(|(kind, variable)| {
            self.nested(|this| {
                this.scope.agent = this.narrow(agent, kind);
                this.with_slot(variable, act)
            })
        });
        self.branch(is_turtle, then, otherwise)
    }

    pub(super) fn read(&mut self, variable: Variable) -> ValueId {
        let value =
            self.with_slot(variable, &|this, slot| Some(this.load(Place::Variable(slot.id), slot.owner)));
        value.unwrap_or_else(|| self.unreachable())
    }

    pub(super) fn assign(&mut self, target: &Node, value: ValueId, declares: bool) {
        match target.kind {
            Kind::Local(local) if declares => self.bind(local, value),
            Kind::Local(local) => match self.bindings[local.0] {
                Some(Binding::Local(slot)) => self.set(slot, value),
                Some(Binding::Shared(cell)) => self.store(SHARED, Some(cell), value),
                _ => _ = self.read_local(local),
            },
            Kind::Variable(variable) => {
                self.with_slot(variable, &|this, slot| {
                    this.write(slot, value);
                    None
                });
                self.end_turn();
            }
            _ => unreachable!("the checker lets nothing else be set"),
        }
    }

    fn write(&mut self, slot: Slot, mut value: ValueId) {
        let ir::Variable { name, storage, types, .. } = self.module[slot.id].clone();
        let Field { owner: kind, spatial, .. } = match storage {
            Storage::Global(index) => return self.write_global(slot.id, index, value),
            Storage::Agent(field) => field,
        };
        let setter = match kind {
            Owner::Turtle if spatial => &SET_TURTLE_VARIABLE,
            Owner::Turtle => &SET_TURTLE_LOOK,
            Owner::Link if spatial => &SET_LINK_VARIABLE,
            Owner::Link => &SET_LINK_LOOK,
            Owner::Patch => &SET_PATCH_VARIABLE,
        };
        let Some(owner) = slot.owner else { return };
        let extensions = &self.unit.program.model.schema.extensions;
        if kind == Owner::Link && extensions.iter().any(|name| name == "nw") {
            let index = self.integer(slot.index as i64);
            self.routine(&NOTE_LINK_ASSIGNMENT, &[index]);
        }
        match (types, &*name) {
            (Types::ANY, _) => {}
            (COLOR, _) => value = self.checked_color(owner, &name, value),
            (Types::NUMBER, "heading") => {
                return self.write_number(owner, value, &SET_HEADING_TO_NUMBER, &SET_HEADING);
            }
            (Types::NUMBER, "xcor" | "ycor") => {
                self.routine(if name == "xcor" { &SET_XCOR } else { &SET_YCOR }, &[owner, value]);
                return;
            }
            (Types::NUMBER | Types::BOOLEAN, _) if !spatial => {
                let fits = self.is(value, types);
                self.ensure(fits, |builder| {
                    let index = builder.integer(slot.index as i64);
                    builder.routine(setter, &[owner, index, value]);
                    builder.unreachable();
                });
                value = self.narrow(value, types);
            }
            _ => {
                let index = self.integer(slot.index as i64);
                self.routine(setter, &[owner, index, value]);
                return;
            }
        }
        self.store(Place::Variable(slot.id), slot.owner, value);
    }

    fn write_number(
        &mut self,
        owner: ValueId,
        value: ValueId,
        for_number: &'static Routine,
        for_any: &'static Routine,
    ) {
        let is_number = self.is(value, Types::NUMBER);
        let usual = self.nested(|this| {
            let number = this.narrow(value, Types::NUMBER);
            this.routine(for_number, &[owner, number])
        });
        let rare = self.nested(|this| this.routine(for_any, &[owner, value]));
        self.branch_likely(is_number, usual, rare);
    }

    pub(super) fn wrapped_color(&mut self, number: ValueId) -> ValueId {
        if self.scope.color == Some(number) {
            return number;
        }
        let (low, high) = (self.number(0.0), self.number(COLOR_LIMIT));
        let (above, below) = (
            self.compare(Comparison::GreaterOrEqual, number, low),
            self.compare(Comparison::Less, number, high),
        );
        let fits = self.binary(Binary::And, above, below);
        self.choose(fits, true, |_| number, |this| this.report(&WRAPPED_COLOR, &[number]))
    }

    fn checked_color(&mut self, owner: ValueId, name: &str, value: ValueId) -> ValueId {
        let is_number = self.is(value, Types::NUMBER);
        let wrapped = |this: &mut Self| {
            let number = this.narrow(value, Types::NUMBER);
            this.wrapped_color(number)
        };
        self.choose(is_number, false, wrapped, |this| {
            let name = this.text(name);
            this.routine(&CHECK_COLOR_LIST, &[owner, name, value]);
            this.narrow(value, Types::LIST)
        })
    }

    fn write_global(&mut self, id: VariableId, index: usize, mut value: ValueId) {
        if let Some(setting) = &self.unit.program.model.schema.globals[index].setting {
            let types = self.module[id].types;
            let is_settled = match setting.constraint {
                Constraint::Slider | Constraint::Switch => self.is(value, types),
                _ => self.immediate(false),
            };
            self.ensure(is_settled, |builder| {
                let index = builder.integer(index as i64);
                builder.routine(&CHECK_GLOBAL, &[index, value]);
            });
            value = self.narrow(value, types);
        }
        self.store(Place::Variable(id), None, value);
    }

    pub(super) fn destructure(&mut self, Destructuring { targets, list }: &Destructuring, declares: bool) {
        let (name, list) = (if declares { "LET" } else { "SET" }, self.reporter(list));
        let list = self.check(list, Types::LIST, &RAISE_WRONG_TYPE, name);
        let (length, needed) = (self.length(list), self.integer(targets.len() as i64));
        let is_enough = self.compare(Comparison::GreaterOrEqual, length, needed);
        self.ensure(is_enough, |builder| {
            let name = builder.text(name);
            builder.routine(&TOO_FEW_VALUES, &[name, needed, list]);
        });
        for (index, target) in targets.iter().enumerate() {
            let index = self.integer(index as i64);
            let item = self.value(Operation::Item, &[list, index]);
            self.assign(target, item, declares);
        }
    }

    /// What `__reference` reports.
    pub(super) fn describe_variable(&mut self, variable: Variable) -> ValueId {
        let variables = &self.unit.variables;
        let (kind, index, ids) = match variable {
            Variable::Turtle(index) => ("TURTLE", index, &variables.turtles),
            Variable::Patch(index) => ("PATCH", index, &variables.patches),
            Variable::Global(index) => ("OBSERVER", index, &variables.globals),
            _ => unreachable!("the checker lets nothing else be referred to"),
        };
        let name = self.module[ids[index]].name.to_uppercase();
        self.literal(&Literal::List(vec![
            Literal::Text(kind.to_owned()),
            Literal::Number(index as f64),
            Literal::Text(name),
        ]))
    }
}
