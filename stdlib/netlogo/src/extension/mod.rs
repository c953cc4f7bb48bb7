//! What an extension is to the rest of NetLogo: one value, which [`extension!`](crate::extension!) declares.

pub mod stored;

use logoc_core::declaration::{Category, Language};
use logoc_core::{Context, Primitive, Value, linkme};
use logoc_world::World;

pub use stored::Objects;

/// In no particular order. It holds those of every crate that the program names somewhere.
#[linkme::distributed_slice]
#[linkme(crate = logoc_core::linkme)]
pub static EXTENSIONS: [Extension];

pub struct Extension {
    /// As a model names it, in lower case.
    pub name: &'static str,
    /// Forgets what `clear-all` must.
    pub clear_all: fn(&mut Context),
    /// How its objects are written to an exported world, and read back from their literals there.
    pub objects: Option<Objects>,
    /// An object that an exported world must hold even if no variable leads to it.
    pub export: fn(&Context) -> Option<Value>,
    /// Ends `import-world`, given the objects of every extension that the file held.
    pub import: fn(&mut Context, &[Value]),
}

/// Declares an extension by its name and any other fields of [`Extension`]. The primitives of this module, and of any
/// that imports its `CATEGORY`, belong to it.
#[macro_export]
macro_rules! extension {
    ($name:literal $(, $hook:ident: $value:expr)* $(,)?) => {
        const CATEGORY: ::logoc_core::declaration::Category = $crate::extension::Extension::new($name).category();

        #[::logoc_core::linkme::distributed_slice($crate::extension::EXTENSIONS)]
        #[linkme(crate = ::logoc_core::linkme)]
        static EXTENSION: $crate::extension::Extension =
            $crate::extension::Extension { $($hook: $value,)* ..$crate::extension::Extension::new($name) };
    };
}

impl Extension {
    /// One whose hooks do nothing.
    pub const fn new(name: &'static str) -> Extension {
        Extension { name, clear_all: |_| {}, objects: None, export: |_| None, import: |_, _| {} }
    }

    pub fn named(name: &str) -> Option<&'static Extension> {
        EXTENSIONS.iter().find(|extension| extension.name == name)
    }

    pub const fn category(&self) -> Category {
        Category { language: Language::NetLogo, name: self.name, is_extension: true }
    }

    pub fn primitives(&self) -> impl Iterator<Item = &'static Primitive> {
        Primitive::of(Language::NetLogo).filter(|primitive| primitive.extension() == Some(self.name))
    }
}

/// What `clear-all` does to the extensions. It comes last, and frees the cycles that the rest has let go of.
pub(crate) fn clear(world: &mut World) {
    stored::restart_numbering(&mut world.context);
    EXTENSIONS.iter().for_each(|extension| (extension.clear_all)(&mut world.context));
    world.context.containers.collect();
}
