//! What the names of a program stand for. A run keeps these up to date as its declarations are reached, and code that
//! is compiled late starts from that run's copy.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use indexmap::{IndexMap, IndexSet};
use logoc_core::Routine;
use logoc_core::declaration::{Language, Primitive};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::CLASSES;
use crate::instances::ClassId;

/// The variables that every program starts with. Templates see them without `external`.
pub const PRESET: [(&str, f64); 9] = [
    ("float_epsilon", 1e-11),
    ("PI", std::f64::consts::PI),
    ("E", std::f64::consts::E),
    ("GAMMA", std::f64::consts::EULER_GAMMA),
    ("DEG", 180.0 / std::f64::consts::PI),
    ("PHI", std::f64::consts::GOLDEN_RATIO),
    ("FARADAY", 1.602176634e-19 * 6.02214076e23),
    ("R", 1.380649e-23 * 6.02214076e23),
    ("hoc_ac_", 0.0),
];

/// Whether a template that only reads this name means the top level's. NEURON builds the last three in.
pub fn is_read_from_top_level(name: &str) -> bool {
    PRESET.iter().any(|(preset, _)| *preset == name) || matches!(name, "celsius" | "dt" | "t")
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Mentioned, but not yet assigned or declared.
    #[default]
    Undeclared,
    Number,
    Numbers,
    Text,
    Object,
    Objects,
    /// It is kept as an array of one.
    Section,
    Sections,
    Proc,
    Func,
    Obfunc,
    Iterator,
    Template,
}

impl Kind {
    /// Each at the position that is its number in generated code.
    pub(super) const ALL: [Kind; 13] = {
        use Kind::*;
        [
            Undeclared, Number, Numbers, Text, Object, Objects, Section, Sections, Proc, Func, Obfunc,
            Iterator, Template,
        ]
    };

    pub fn is_procedure(self) -> bool {
        matches!(self, Kind::Proc | Kind::Func | Kind::Obfunc | Kind::Iterator)
    }

    pub fn is_array(self) -> bool {
        matches!(self, Kind::Numbers | Kind::Objects) || self.is_section()
    }

    pub fn is_section(self) -> bool {
        matches!(self, Kind::Section | Kind::Sections)
    }

    /// Whether a name of this kind may be declared as `new`.
    pub fn may_become(self, new: Kind) -> bool {
        match (self, new) {
            (Kind::Undeclared, _) | (Kind::Number, Kind::Numbers) | (Kind::Object, Kind::Objects) => true,
            (Kind::Template, _) => false,
            _ => {
                self == new
                    || self.is_procedure() && new.is_procedure()
                    || self.is_section() && new.is_section()
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Home {
    Field(usize),
    /// The number of a method's definition.
    Definition(usize),
    /// An `external`.
    Global(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Member {
    pub kind: Kind,
    pub home: Home,
    pub is_public: bool,
    /// How many dimensions it was last declared with.
    pub rank: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Template {
    pub name: String,
    /// Fields come in the order of their numbers.
    pub members: Vec<(String, Member)>,
}

impl Template {
    pub fn member(&self, name: &str) -> Option<Member> {
        self.members.iter().find(|(known, _)| known == name).map(|(_, member)| *member)
    }

    pub fn method(&self, name: &str) -> Option<usize> {
        self.member(name).and_then(|member| match member.home {
            Home::Definition(definition) => Some(definition),
            _ => None,
        })
    }
}

#[derive(Clone)]
pub struct Symbols {
    /// A name's position is the number of its variable.
    pub globals: IndexMap<String, Kind, FxBuildHasher>,
    /// Every name that has followed a dot.
    pub selectors: IndexSet<String, FxBuildHasher>,
    /// Only `add_template` may add to these.
    pub templates: Vec<Template>,
    /// The position of the latest template of each name.
    template_positions: IndexMap<String, usize, FxBuildHasher>,
    /// How many procedures have been given numbers.
    pub definitions: usize,
    /// The names that `load_file` will not load again.
    pub loaded: IndexSet<String, FxBuildHasher>,
    /// Whether the program could tell the moment at which an object dies.
    pub watches_deaths: bool,
}

impl Default for Symbols {
    fn default() -> Symbols {
        Symbols {
            globals: PRESET.iter().map(|(name, _)| (name.to_string(), Kind::Number)).collect(),
            selectors: IndexSet::default(),
            templates: Vec::new(),
            template_positions: IndexMap::default(),
            definitions: 0,
            loaded: IndexSet::default(),
            watches_deaths: false,
        }
    }
}

impl Symbols {
    pub fn kind(&self, name: &str) -> Kind {
        self.globals.get(name).copied().unwrap_or_default()
    }

    pub fn add_template(&mut self, template: Template) {
        self.template_positions.insert(template.name.clone(), self.templates.len());
        self.templates.push(template);
    }

    /// `None` for a built-in class.
    pub fn template(&self, class: ClassId) -> Option<&Template> {
        self.templates.get((class as usize).checked_sub(CLASSES.len())?)
    }

    /// A built-in class, or a template that has been declared.
    pub fn class(&self, name: &str) -> Option<ClassId> {
        let class = match self.kind(name) {
            Kind::Template => CLASSES.len() + self.template_positions.get(name)?,
            _ => CLASSES.iter().position(|class| *class == name && built_in(name).is_some())?,
        };
        Some(class as ClassId)
    }
}

/// The numbers that a piece of code has given out. They are entered before it runs, so that the code which it
/// compiles in turn cannot take them.
#[derive(Default, PartialEq, Serialize, Deserialize)]
pub struct Additions {
    pub globals: Vec<String>,
    pub selectors: Vec<String>,
    pub templates: Vec<Template>,
    pub definitions: usize,
    pub watches_deaths: bool,
    /// The texts of files that it may load by a literal name.
    pub files: BTreeMap<String, String>,
}

impl Additions {
    /// As the text that generated code carries, unless there are none.
    pub fn between(before: &Symbols, after: &Symbols, files: BTreeMap<String, String>) -> Option<String> {
        let additions = Additions {
            globals: after.globals.keys().skip(before.globals.len()).cloned().collect(),
            selectors: after.selectors.iter().skip(before.selectors.len()).cloned().collect(),
            templates: after.templates[before.templates.len()..].to_vec(),
            definitions: after.definitions - before.definitions,
            watches_deaths: after.watches_deaths && !before.watches_deaths,
            files,
        };
        (additions != Additions::default()).then(|| serde_json::to_string(&additions).ok()).flatten()
    }
}

/// A function such as `sin`, a class such as `Vector`, or a method such as `Vector.size`.
pub fn built_in(name: &str) -> Option<&'static Routine> {
    BUILT_IN.get(name).copied().flatten()
}

/// Whether the language has taken this name, as a keyword or for anything else.
pub fn is_reserved(name: &str) -> bool {
    BUILT_IN.contains_key(name)
}

static BUILT_IN: LazyLock<FxHashMap<&str, Option<&Routine>>> = LazyLock::new(|| {
    Primitive::of(Language::Hoc)
        .flat_map(|primitive| primitive.names.iter().map(|name| (*name, primitive.routine)))
        .collect()
});

/// The message for a name that belongs to NEURON's simulator, if this one does.
pub fn simulation_refusal(name: &str) -> Option<String> {
    #[rustfmt::skip]
    const SIMULATOR: &[&str] = &[
        "APCount", "AlphaSynapse", "CVode", "Exp2Syn", "ExpSyn", "FInitializeHandler", "IClamp", "Impedance",
        "IntFire1", "IntFire2", "IntFire4", "KSChan", "LinearMechanism", "MechanismStandard", "MechanismType",
        "NetCon", "NetStim", "ParallelContext", "PatternStim", "PythonObject", "RangeVarPlot", "SEClamp",
        "SaveState", "SectionList", "SectionRef", "Shape", "VClamp", "arc3d", "area", "celsius", "cm", "connect",
        "continuerun", "cvode", "define_shape", "delete_section", "diam3d", "disconnect", "distance", "dt",
        "fadvance", "fcurrent", "finitialize", "frecord_init", "insert", "ion_style", "ismembrane", "n3d",
        "nernst", "nrn_load_dll", "nrnpython", "play", "psection", "pt3dadd", "pt3dclear", "record", "ri", "run",
        "setpointer", "stdinit", "t", "topology", "tstop", "uninsert", "v", "x3d", "y3d", "z3d", "import3d.hoc",
        "netparmpi.hoc", "noload.hoc", "nrngui.hoc", "stdgui.hoc", "stdlib.hoc", "stdrun.hoc",
    ];
    SIMULATOR.contains(&name).then(|| format!("{name}: simulating cables and mechanisms is not supported"))
}
