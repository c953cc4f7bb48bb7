//! Sections, as named records. They are objects of a class that programs cannot name, kept in arrays.

use logoc_core::{Context, Failure, Integer, Outcome, Text, Value, primitive, routine};

use super::machine::stack::Holds;
use super::machine::symbols::{Home, Kind};
use super::machine::variables::{ArrayAddress, dimension};
use super::machine::{CLASSES, Machine, Receiver, Registers, SECTION, Tagged, read_text};
use super::string;
use crate::instances::{Array, Class, Field, FieldKind, Instance, Moves, RunRef};

logoc_core::category!(Hoc, "section");

const FIELDS: [(&str, f64); 4] = [("L", 100.0), ("Ra", 35.4), ("diam", 500.0), ("nseg", 1.0)];
/// Two more fields: the section's name, and that of the object that it belongs to.
const NAME: usize = FIELDS.len();
const OWNER: usize = NAME + 1;

/// What decides the current section.
#[derive(Default)]
pub struct Selection {
    /// By the innermost `section statement` or `forall`.
    pub(super) entered: Option<Instance>,
    accessed: Option<Instance>,
}

impl Selection {
    pub(crate) fn fork(&self, moves: &Moves) -> Selection {
        Selection { entered: moves.optional(self.entered), accessed: moves.optional(self.accessed) }
    }
}

pub(super) fn class() -> Class {
    let fields = FIELDS.map(|_| FieldKind::Number).into_iter().chain([FieldKind::Text; 2]);
    Class::with_fields(CLASSES[SECTION as usize], fields.collect())
}

/// The number of a section's field.
pub fn field(name: &str) -> Option<usize> {
    FIELDS.iter().position(|(known, _)| *known == name)
}

fn text_field(machine: &Machine, section: Instance, field: usize) -> Text {
    if let Field::Text(text) = machine.pool.field(section, field) { read_text(text) } else { Text::new("") }
}

/// Fills an array with new sections.
fn populate(
    machine: &mut Machine,
    array: RunRef<Array>,
    name: &str,
    kind: Kind,
    owner: Option<Instance>,
) -> Outcome {
    let owner = owner.map(|owner| machine.pool.name(owner));
    let prefix = owner.as_ref().map_or(String::new(), |owner| format!("{owner}."));
    let extents: Vec<usize> = array.extents().filter(|_| kind == Kind::Sections).collect();
    for (position, objref) in array.objrefs().enumerate() {
        let section = machine.pool.create(SECTION)?;
        objref.set(Some(section));
        let (mut subscripts, mut rest) = (String::new(), position);
        for extent in extents.iter().rev() {
            subscripts.insert_str(0, &format!("[{}]", rest % extent));
            rest /= extent;
        }
        let texts = [format!("{prefix}{name}{subscripts}"), owner.clone().unwrap_or_default()];
        for field in 0..=OWNER {
            match machine.pool.field(section, field) {
                Field::Number(number) => number.set(FIELDS[field].1),
                Field::Text(text) => text.set(texts[field - NAME].as_str().into()),
                _ => {}
            }
        }
    }
    Ok(())
}

/// `create name[...]`
#[routine]
fn create(
    context: &mut Context,
    array: ArrayAddress,
    owner: Receiver,
    name: &str,
    extents: &[Value],
) -> Outcome {
    dimension(context, array, name, extents)?;
    // A template's own statements only settle how many sections each instance will have.
    if owner.0.is_some_and(|owner| owner.count() == 0) {
        return Ok(());
    }
    let kind = if extents.is_empty() { Kind::Section } else { Kind::Sections };
    populate(Machine::of(context), array.get()?, name, kind, owner.0)
}

/// Makes the sections that a new object's template declares.
#[routine]
pub(super) fn create_declared(context: &mut Context, owner: Receiver) -> Outcome {
    let machine = Machine::of(context);
    let Some((owner, template)) =
        owner.0.and_then(|owner| Some((owner, machine.symbols.template(owner.class())?)))
    else {
        return Ok(());
    };
    let sections: Vec<_> =
        template.members.iter().filter(|(_, member)| member.kind.is_section()).cloned().collect();
    for (name, member) in sections {
        if let Home::Field(field) = member.home
            && let Field::Objects(array) = machine.pool.field(owner, field)
        {
            populate(machine, array, &name, member.kind, Some(owner))?;
        }
    }
    Ok(())
}

pub(super) fn finish(context: &mut Context, section: Instance) -> Outcome {
    Machine::of(context).sections.accessed.take_if(|accessed| *accessed == section);
    Ok(())
}

fn current(machine: &mut Machine) -> Outcome<Instance> {
    let chosen = machine.sections.entered.or(machine.sections.accessed);
    let first = || machine.pool.class(SECTION).roll().front().copied();
    chosen.or_else(first).ok_or_else(|| Failure::error("Section access unspecified"))
}

#[routine]
fn current_section(context: &mut Context) -> Outcome<Receiver> {
    current(Machine::of(context)).map(|section| Receiver(Some(section)))
}

fn as_section(operand: Tagged) -> Option<Instance> {
    operand.objref().ok()?.get().filter(|section| section.class() == SECTION)
}

#[routine]
fn access(context: &mut Context, section: Tagged) -> Outcome {
    Machine::of(context).sections.accessed =
        Some(as_section(section).ok_or_else(|| section.mismatch("a section"))?);
    Ok(())
}

/// Makes a section current until the stack is unwound. Anything else before a statement has no effect on it.
#[routine]
fn enter(context: &mut Context, section: Tagged) -> Outcome {
    as_section(section).map_or(Ok(()), |section| make_current(context, section))
}

fn make_current(context: &mut Context, section: Instance) -> Outcome {
    let before = Machine::of(context).sections.entered;
    Registers::of(context).push(Holds::Section, before.map_or(0, Instance::address) as u64)?;
    Machine::of(context).sections.entered = Some(section);
    Ok(())
}

/// Enters the first section whose index is at least `from`, among those of the owner if there is one. It gives that
/// index plus one, or 0 at the end.
#[routine]
fn enter_next(context: &mut Context, from: Integer, owner: Receiver) -> Outcome<Integer> {
    let machine = Machine::of(context);
    let owner = owner.0.map(|owner| machine.pool.name(owner));
    let mut place =
        machine.pool.class(SECTION).roll().partition_point(|section| section.index() < from.0 as u64);
    while let Some(&section) = machine.pool.class(SECTION).roll().get(place) {
        if owner.as_ref().is_none_or(|owner| *text_field(machine, section, OWNER) == **owner) {
            return make_current(context, section).map(|()| Integer(section.index() as usize + 1));
        }
        place += 1;
    }
    Ok(Integer(0))
}

/// Whether the current section's name matches. Brackets stand for themselves, and `<>` enclose a set of characters.
#[routine]
fn name_matches(context: &mut Context, pattern: Tagged) -> Outcome<bool> {
    let pattern = read_text(pattern.text_variable()?).replace('[', "\\[").replace(']', "\\]");
    let machine = Machine::of(context);
    let section = current(machine)?;
    Ok(string::compile(&pattern.replace('<', "[").replace('>', "]"))?
        .is_match(&text_field(machine, section, NAME)))
}

/// `secname()` is the name of the current section.
#[primitive("secname")]
fn secname(context: &mut Context, _arguments: &[Value]) -> Outcome<Tagged> {
    let machine = Machine::of(context);
    let section = current(machine)?;
    let name = text_field(machine, section, NAME);
    Registers::of(context).hold_text(name)
}
