//! The words that the grammar or the frontend handles by itself.

use logoc_core::form;

logoc_core::category!(Hoc, "keyword");

form! {
    /// `proc name() { ... }` defines a procedure, which gives no value.
    "proc";
    /// `func name() { ... }` defines a function that returns a number.
    "func";
    /// `obfunc name() { ... }` defines a function that returns an object.
    "obfunc";
    /// `iterator name() { ... }` defines a loop, used as `for name(arguments) statement`.
    "iterator";
    /// In an iterator, runs the statement of the loop once.
    "iterator_statement";
    /// Opens a body, naming numbers that belong to the call.
    "local";
    /// Opens a body, naming object references that belong to the call.
    "localobj";
    /// Ends a procedure, with a value if it is a `func` or an `obfunc`.
    "return";
    /// `numarg()` is the number of arguments of the running procedure.
    "numarg";
    /// `argtype(i)` is 0 for a number, 1 for an object, 2 for a string, 3 for a pointer and -1 for no argument.
    "argtype";
    /// `if (condition) statement`, with `else statement` on the same line if wanted.
    "if", "else";
    /// `while (condition) statement`
    "while";
    /// `for i = first, last statement`, `for (start; condition; step) statement` or `for iterator(...) statement`.
    "for";
    /// Leaves the innermost loop.
    "break";
    /// Goes on to the next round of the innermost loop.
    "continue";
    /// Abandons the top-level statement.
    "stop";
    /// `print a, b` writes numbers with eight digits, strings, and the names of objects, and ends the line.
    "print";
    /// `double a[n][m]` makes an array of zeros, in place of any earlier one.
    "double";
    /// Declares strings.
    "strdef";
    /// Declares object references, or arrays of them, and clears any earlier ones.
    "objref", "objectvar";
    /// `new Name(arguments)` makes an object, and calls its `init`.
    "new";
    /// `begintemplate Name` ... `endtemplate Name` declares a class.
    "begintemplate", "endtemplate";
    /// In a template, lists the members that a dot can reach.
    "public";
    /// In a template, lists the top-level names that it uses.
    "external";
    /// `create a, b[n]` makes sections.
    "create";
    /// Makes a section the current one wherever no other is named.
    "access";
    /// Runs a statement for each section; in a template, for each of the object's own.
    "forall";
    /// `forsec "pattern" statement` is `forall` for the sections whose names match.
    "forsec";
    /// `ifsec "pattern" statement` runs it if the current section's name matches.
    "ifsec";
    /// The length, axial resistivity, diameter and number of segments of the current section.
    "L", "Ra", "diam", "nseg";
    /// `x[i]` is an element, counted from 0.
    "Vector.x";
}
