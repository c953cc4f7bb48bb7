//! The variables that every turtle, patch and link has, in the order of an exported world.
//!
//! A variable's index is its place here. Those declared with `turtles-own` and the like follow on.

macro_rules! variables {
    ($kind:ident { $($variant:ident $name:literal),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $kind { $($variant),* }

        impl $kind {
            pub const NAMES: &[&str] = &[$($name),*];
            pub const ALL: &[$kind] = &[$($kind::$variant),*];
            pub const COUNT: usize = Self::ALL.len();

            #[inline(always)]
            pub const fn index(self) -> usize {
                self as usize
            }

            #[inline]
            pub const fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            /// `None` for a variable that the model declared.
            #[inline]
            pub fn from_index(index: usize) -> Option<$kind> {
                Self::ALL.get(index).copied()
            }

            pub fn from_name(name: &str) -> Option<$kind> {
                Self::ALL.iter().copied().find(|variable| variable.name() == name)
            }
        }
    };
}

variables!(TurtleVariable {
    Who "who",
    Color "color",
    Heading "heading",
    Xcor "xcor",
    Ycor "ycor",
    Shape "shape",
    Label "label",
    LabelColor "label-color",
    Breed "breed",
    Hidden "hidden?",
    Size "size",
    PenSize "pen-size",
    PenMode "pen-mode",
});

variables!(PatchVariable {
    Pxcor "pxcor",
    Pycor "pycor",
    Pcolor "pcolor",
    Plabel "plabel",
    PlabelColor "plabel-color",
});

variables!(LinkVariable {
    End1 "end1",
    End2 "end2",
    Color "color",
    Label "label",
    LabelColor "label-color",
    Hidden "hidden?",
    Breed "breed",
    Thickness "thickness",
    Shape "shape",
    TieMode "tie-mode",
});
