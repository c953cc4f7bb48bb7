//! The procedures of a run, and what compiled code takes for granted about them.
//!
//! Code is compiled for the definitions of its day. A change that breaks what some code relied on drops that
//! code, and procedures are compiled again as they are called.

use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use logoc_core::declaration::Language;
use logoc_core::{Copier, Entry, Fork, Outcome, Primitive, Types};
use logoc_formats::logo::{Arity, Definition, spelling};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::symbols::{Symbol, Symbols};
use crate::errors::{self, Code};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    Ucb,
    TurtleSpaces,
}

/// Stands for a name, whether or not it is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ProcedureId(pub u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Reliance {
    #[default]
    None,
    /// On how many inputs it takes and whether it is a macro, or on its not being defined.
    Title,
    Body,
}

#[derive(Clone, Default)]
pub enum Meaning {
    #[default]
    None,
    Defined(Arc<Definition>),
    Primitive(&'static Primitive),
}

#[derive(Clone, Default)]
pub struct Procedure {
    /// What the program has made of the name. `Workspace::meaning` falls back on the primitives.
    pub meaning: Meaning,
    pub is_buried: bool,
    /// It has changed under code that relied on it, so it is always called by name.
    pub is_volatile: bool,
    /// What the code compiled ahead of time relies on, and what code compiled since does.
    pub early_reliance: Reliance,
    pub late_reliance: Reliance,
    pub early_code: Option<Entry>,
    pub late_code: Option<Entry>,
    /// The classes that have a member of this name, each with that member.
    pub members: Vec<(ProcedureId, ProcedureId)>,
}

/// The variables that `make!` may have made live, so that reading them runs code.
#[derive(Clone, Default)]
pub struct Live {
    pub any: bool,
    pub symbols: FxHashSet<Symbol>,
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub dialect: Dialect,
    pub symbols: Symbols,
    /// Compiled code uses no symbol beyond these.
    pub compiled_symbols: usize,
    pub procedures: IndexMap<Box<str>, Procedure, FxBuildHasher>,
    pub live: Live,
    /// The code compiled ahead of time is out of date.
    pub is_revised: bool,
    /// Counts the times that late code was dropped.
    pub epoch: u64,
}

impl Fork for Workspace {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Workspace { symbols: self.symbols.fork(copier)?, ..self.clone() })
    }
}

/// Joins a class's name to a member's. No word of a program's holds it unbarred.
const MEMBER_MARK: char = '\n';

/// The categories that UCBLogo does not have.
const EXTENSIONS: [&str; 3] = ["containers", "objects", "classes"];

/// What UCBLogo writes in Logo and loads on demand, so that a program may define it otherwise. The last few are
/// ours alone.
const LIBRARY: &str = "# ?rest ?in ?out ` backslashedp backslashed? buryall buryname cascade cascade.2 case closeall \
    combine cond crossmap dequeue do.until do.while edall edn edns edpl edpls edps ern erpl filep file? filter find \
    for foreach gensym ignore invoke iseq localmake macroexpand map map.se mdarray mditem mdsetitem name namelist pen \
    pick pllist poall pon pons pop popl popls pops pots push queue quoted reduce remdup remove reverse rseq savel \
    setpen transfer unburyall unburyname until while xcor ycor erasename erasenames erprops pps";

/// By a name in lower case.
pub fn primitive(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> = LazyLock::new(|| {
        Primitive::of(Language::Logo).flat_map(|it| it.names.iter().map(move |name| (*name, it))).collect()
    });
    BY_NAME.get(name).copied()
}

/// Whether a program must leave this name, in lower case, alone.
pub fn is_reserved(name: &str) -> bool {
    primitive(name)
        .is_some_and(|it| !EXTENSIONS.contains(&it.category.name) && !LIBRARY.split(' ').any(|it| it == name))
}

pub fn arity_of(primitive: &Primitive) -> Arity {
    let inputs = primitive.inputs();
    let required = inputs.iter().filter(|input| !input.meets(Types::OPTIONAL | Types::REPEATABLE)).count();
    Arity {
        least: primitive.minimum_inputs.unwrap_or(required),
        default: primitive.default_inputs.unwrap_or(required),
        most: inputs.iter().all(|input| !input.meets(Types::REPEATABLE)).then_some(inputs.len()),
    }
}

impl Meaning {
    pub fn arity(&self) -> Option<Arity> {
        match self {
            Meaning::None => None,
            Meaning::Defined(definition) => Some(definition.inputs.arity()),
            Meaning::Primitive(primitive) => Some(arity_of(primitive)),
        }
    }

    pub fn definition(&self) -> Option<&Arc<Definition>> {
        if let Meaning::Defined(definition) = self { Some(definition) } else { None }
    }

    /// What a call's syntax depends on, for a procedure that is no class.
    fn title(&self) -> Option<(Arity, bool)> {
        self.definition().filter(|it| it.members.is_empty()).map(|it| (it.inputs.arity(), it.is_macro))
    }
}

impl std::ops::Index<ProcedureId> for Workspace {
    type Output = Procedure;

    fn index(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0 as usize]
    }
}

impl std::ops::IndexMut<ProcedureId> for Workspace {
    fn index_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        &mut self.procedures[id.0 as usize]
    }
}

impl Workspace {
    pub fn find(&self, name: &str) -> Option<ProcedureId> {
        self.procedures.get_index_of(&*spelling::key(name)).map(|index| ProcedureId(index as u32))
    }

    pub fn intern(&mut self, name: &str) -> ProcedureId {
        let new =
            |this: &mut Self| this.procedures.insert_full(spelling::key(name).into(), Procedure::default()).0;
        self.find(name).unwrap_or_else(|| ProcedureId(new(self) as u32))
    }

    pub fn member(&mut self, class: &str, member: &str) -> ProcedureId {
        self.intern(&format!("{class}{MEMBER_MARK}{member}"))
    }

    /// In lower case, and with a member's class before it.
    pub fn key(&self, id: ProcedureId) -> &str {
        self.procedures.get_index(id.0 as usize).map_or("", |(key, _)| key)
    }

    pub fn class_of(&self, member: ProcedureId) -> Option<ProcedureId> {
        self.find(self.key(member).split_once(MEMBER_MARK)?.0)
    }

    /// What the name means to a turtle that has no member of that name.
    pub fn meaning(&self, name: &str) -> Meaning {
        let name = spelling::key(name);
        match self.procedures.get(&*name).map(|procedure| &procedure.meaning) {
            None | Some(Meaning::None) => primitive(&name).map_or(Meaning::None, Meaning::Primitive),
            Some(meaning) => meaning.clone(),
        }
    }

    /// The names that the program has defined at the top level, sorted.
    pub fn defined(&self, buried: bool) -> Vec<String> {
        let is_listed = |key: &str, procedure: &Procedure| {
            procedure.meaning.definition().is_some()
                && procedure.is_buried == buried
                && !key.contains(MEMBER_MARK)
        };
        let listed = self.procedures.iter().filter(|(key, procedure)| is_listed(key, procedure));
        let mut names: Vec<String> = listed.map(|(key, _)| key.to_string()).collect();
        names.sort();
        names
    }

    /// All the names that mean something.
    pub fn callable_names(&self) -> Vec<String> {
        let primitives = Primitive::of(Language::Logo).flat_map(|it| it.names).map(|name| name.to_string());
        primitives.chain(self.defined(false)).chain(self.defined(true)).collect()
    }

    /// Gives a name a meaning, or takes it away. `is_foreseen` says that the code compiled ahead of time was made
    /// for this one.
    pub fn define(&mut self, name: &str, meaning: Meaning, is_foreseen: bool) -> Outcome {
        if is_reserved(&spelling::key(name)) {
            return Err(Code::IsPrimitive.saying(errors::is_primitive(name)));
        }
        let class = self.intern(name);
        let members_of = |it: &Meaning| it.definition().map(|it| it.members.clone()).unwrap_or_default();
        let old = members_of(&self[class].meaning).into_iter().map(|member| (member, false));
        for (member, is_new) in old.chain(members_of(&meaning).into_iter().map(|member| (member, true))) {
            let (id, plain) = (self.member(name, &member.name), self.intern(&member.name));
            self[plain].members.retain(|(owner, _)| *owner != class);
            self[plain].members.extend(is_new.then_some((class, id)));
            self.note_change(plain, true, is_foreseen);
            self.replace(id, if is_new { Meaning::Defined(member) } else { Meaning::None }, is_foreseen);
        }
        self.replace(class, meaning, is_foreseen);
        Ok(())
    }

    fn replace(&mut self, id: ProcedureId, meaning: Meaning, is_foreseen: bool) {
        let procedure = &mut self[id];
        let keeps_title = meaning.title().is_some() && meaning.title() == procedure.meaning.title();
        procedure.is_volatile |= procedure.meaning.definition().is_some();
        (procedure.meaning, procedure.late_code) = (meaning, None);
        procedure.early_code = procedure.early_code.filter(|_| is_foreseen);
        self.note_change(id, !keeps_title, is_foreseen);
    }

    fn note_change(&mut self, id: ProcedureId, of_title: bool, is_foreseen: bool) {
        let breaks = |reliance| reliance >= if of_title { Reliance::Title } else { Reliance::Body };
        if !is_foreseen && breaks(self[id].early_reliance) {
            self.is_revised = true;
        }
        if breaks(self[id].late_reliance) {
            self.drop_late_code();
        }
    }

    pub fn drop_late_code(&mut self) {
        self.epoch += 1;
        for procedure in self.procedures.values_mut() {
            (procedure.late_code, procedure.late_reliance) = (None, Reliance::None);
        }
    }
}
