//! Extensions' objects in exported worlds. A variable holds a reference such as `{{table: 3}}`, and the `EXTENSIONS`
//! section gives each object once, as `{{table: 3: [["key" 1]]}}`.

use super::{EXTENSIONS, Extension};
use crate::export::variables;
use logoc_core::heap::Printer;
use logoc_core::{Context, Copier, Fork, LiveSet, Object, Outcome, Shared, Value, View, fail};
use logoc_world::{Style, World};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::Cell;

/// An object's number among those of its extension.
#[derive(Clone, Default)]
pub struct Identity(Cell<u64>);

pub trait Stored: Object + Default {
    const EXTENSION: &str;
    /// What stands between the number and the contents.
    const AFTER_NUMBER: &str = ": ";

    fn identity(&self) -> &Identity;

    /// The values that it holds, as they are written.
    fn contents(&self) -> Vec<Value>;

    /// Takes the values that an exported world gives for it.
    fn fill(&self, world: &World, contents: &[Value]) -> Outcome;

    fn print_contents(&self, printer: &mut dyn Printer) {
        for (index, value) in self.contents().iter().enumerate() {
            if printer.must_stop() {
                return;
            }
            printer.text(if index > 0 { " " } else { "" });
            printer.value(value);
        }
    }

    fn print_reference_or_contents(&self, printer: &mut dyn Printer) {
        printer.text(&format!("{{{{{}: ", Self::EXTENSION));
        if printer.exporting() {
            printer.text(&self.identity().0.get().to_string());
        } else {
            self.print_contents(printer);
        }
        printer.text("}}");
    }

    fn numbered(self, context: &mut Context) -> Shared<Self> {
        self.identity().0.set(context.state::<Numbering>().take(Self::EXTENSION));
        context.containers.share(self)
    }
}

#[derive(Default)]
struct Numbering {
    next: Vec<(&'static str, u64)>,
    /// The objects that the world being imported has mentioned so far.
    imported: FxHashMap<(&'static str, u64), Value>,
}

impl Fork for Numbering {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Numbering { next: self.next.clone(), imported: self.imported.fork(copier)? })
    }
}

impl Numbering {
    #[inline]
    fn next(&mut self, extension: &'static str) -> &mut u64 {
        let place = self.next.iter().position(|(name, _)| *name == extension).unwrap_or_else(|| {
            self.next.push((extension, 0));
            self.next.len() - 1
        });
        &mut self.next[place].1
    }

    #[inline]
    fn take(&mut self, extension: &'static str) -> u64 {
        let next = self.next(extension);
        std::mem::replace(next, *next + 1)
    }

    fn reserve(&mut self, extension: &'static str, number: u64) {
        let next = self.next(extension);
        *next = (number + 1).max(*next);
    }
}

pub(super) fn restart_numbering(context: &mut Context) {
    *context.state() = Numbering::default();
}

/// Prints an object with both its number and its contents.
struct Definition<T>(Shared<T>);

impl<T: Stored> Object for Definition<T> {
    fn print(&self, printer: &mut dyn Printer) {
        printer.text(&format!("{{{{{}: {}{}", T::EXTENSION, self.0.identity().0.get(), T::AFTER_NUMBER));
        self.0.print_contents(printer);
        printer.text("}}");
    }

    fn copy(&self, copier: &mut Copier) -> Outcome<Self> {
        self.0.fork(copier).map(Definition)
    }
}

/// What exporting needs of one object.
struct Found<'a> {
    extension: &'static str,
    identity: &'a Identity,
    contents: Vec<Value>,
    definition: Value,
}

/// The ways into and out of an exported world for one extension's objects.
pub struct Objects {
    open: fn(&Value) -> Option<Found<'_>>,
    read: fn(&mut World, u64, Option<&[Value]>) -> Outcome<Value>,
}

impl Objects {
    pub const fn of<T: Stored>() -> Objects {
        Objects {
            open: |value| {
                let object = value.as_object::<T>()?;
                let definition = Shared::new(Definition(object.clone())).into();
                Some(Found {
                    extension: T::EXTENSION,
                    identity: object.identity(),
                    contents: object.contents(),
                    definition,
                })
            },
            read: |world, number, contents| {
                let blank = world.context.containers.share(T::default());
                blank.identity().0.set(number);
                let numbering = world.context.state::<Numbering>();
                numbering.reserve(T::EXTENSION, number);
                let value = numbering.imported.entry((T::EXTENSION, number)).or_insert(blank.into()).clone();
                value
                    .as_object::<T>()
                    .zip(contents)
                    .map_or(Ok(()), |(object, contents)| object.fill(world, contents))?;
                Ok(value)
            },
        }
    }
}

/// The object that `{{extension: number}}` stands for in the world being imported, given its contents if they follow.
pub(crate) fn read(
    world: &mut World,
    extension: &str,
    number: u32,
    contents: Option<&[Value]>,
) -> Outcome<Value> {
    let is_named = world.schema().extensions.iter().any(|name| name == extension);
    match Extension::named(extension).filter(|_| is_named).and_then(|found| found.objects.as_ref()) {
        Some(objects) => (objects.read)(world, number.into(), contents),
        None => fail!("there is no extension named {extension} in this model"),
    }
}

pub(crate) fn finish_import(context: &mut Context) {
    let imported = std::mem::take(&mut context.state::<Numbering>().imported);
    let imported: Vec<Value> = imported.into_values().collect();
    EXTENSIONS.iter().for_each(|extension| (extension.import)(context, &imported));
}

/// Every object that the variables lead to, each once.
fn reachable(world: &World) -> Vec<Value> {
    let may_lead_on =
        |value: &&Value| value.is_counted() && matches!(value.view(), View::List(_) | View::Object(_));
    let sets =
        [LiveSet::TURTLES, LiveSet::PATCHES, LiveSet::LINKS].map(|set| world.living_members(&set.into()));
    let mut waiting: Vec<Value> = world.context.globals.iter().filter(may_lead_on).cloned().collect();
    waiting.extend(EXTENSIONS.iter().filter_map(|extension| (extension.export)(&world.context)));
    for agent in sets.into_iter().flatten() {
        waiting.extend(variables(world, agent).map(|(_, value)| value).filter(may_lead_on).cloned());
    }
    // What has been seen is kept, so that no address can come round again.
    let (mut addresses, mut seen) = (FxHashSet::default(), Vec::new());
    while let Some(value) = waiting.pop() {
        if !addresses.insert(value.bits()) {
            continue;
        }
        match value.as_list() {
            Some(items) => waiting.extend(items.iter().filter(may_lead_on).cloned()),
            None => waiting
                .extend(open(&value).iter().flat_map(|found| &found.contents).filter(may_lead_on).cloned()),
        }
        seen.push(value);
    }
    seen.retain(|value| value.as_list().is_none());
    seen
}

fn open(value: &Value) -> Option<Found<'_>> {
    EXTENSIONS.iter().find_map(|extension| (extension.objects.as_ref()?.open)(value))
}

/// For each extension that has objects, its name and their definitions, newest first. This must come before the
/// variables are written, since an object that outlived `clear-all` may share its number and get another.
pub(crate) fn export(world: &mut World) -> Outcome<Vec<(&'static str, Vec<String>)>> {
    let named = world
        .schema()
        .extensions
        .iter()
        .filter_map(|name| Extension::named(name))
        .filter(|found| found.objects.is_some());
    let mut sections: Vec<(&str, Vec<String>)> =
        named.map(|extension| (extension.name, Vec::new())).collect();
    let objects = if sections.is_empty() { Vec::new() } else { reachable(world) };
    let mut objects: Vec<Found> = objects.iter().filter_map(open).collect();
    let (numbering, mut taken) = (world.context.state::<Numbering>(), FxHashSet::default());
    objects.iter().for_each(|found| numbering.reserve(found.extension, found.identity.0.get()));
    for found in objects.iter().filter(|found| !taken.insert((found.extension, found.identity.0.get()))) {
        found.identity.0.set(numbering.take(found.extension));
    }
    objects.sort_by_key(|found| std::cmp::Reverse(found.identity.0.get()));
    for (extension, lines) in &mut sections {
        for found in objects.iter().filter(|found| found.extension == *extension) {
            let mut line = String::new();
            world.write_value(&mut line, &found.definition, Style::Export)?;
            lines.push(line);
        }
    }
    sections.retain(|(_, lines)| !lines.is_empty());
    Ok(sections)
}
