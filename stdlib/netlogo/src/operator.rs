//! Arithmetic, comparison and logic, which the compiler turns into instructions.

use logoc_core::form;

logoc_core::category!(NetLogo, "operator");

form! {
    /// The sum of two numbers.
    "+", infix = 7, inputs = [NUMBER, NUMBER], result = NUMBER;
    /// The first number less the second. In parentheses, `(- x)` is the negative of x.
    "-", infix = 7, inputs = [NUMBER, NUMBER], result = NUMBER;
    /// The product of two numbers.
    "*", infix = 8, inputs = [NUMBER, NUMBER], result = NUMBER;
    /// The first number divided by the second, which must not be 0.
    "/", infix = 8, inputs = [NUMBER, NUMBER], result = NUMBER;
    /// Whether a number, string or agent comes before another of its sort.
    "<", infix = 6, inputs = [NUMBER | STRING | AGENT, NUMBER | STRING | AGENT], result = BOOLEAN;
    /// Whether a number, string or agent comes after another of its sort.
    ">", infix = 6, inputs = [NUMBER | STRING | AGENT, NUMBER | STRING | AGENT], result = BOOLEAN;
    /// Whether a number, string or agent comes no later than another of its sort.
    "<=", infix = 6, inputs = [NUMBER | STRING | AGENT, NUMBER | STRING | AGENT], result = BOOLEAN;
    /// Whether a number, string or agent comes no earlier than another of its sort.
    ">=", infix = 6, inputs = [NUMBER | STRING | AGENT, NUMBER | STRING | AGENT], result = BOOLEAN;
    /// Whether two values are equal. Lists and agentsets are compared by what they hold.
    "=", infix = 5, inputs = [ANY, ANY], result = BOOLEAN;
    /// Whether two values differ.
    "!=", infix = 5, inputs = [ANY, ANY], result = BOOLEAN;
    /// Whether both are true. The second is not run if the first is false.
    "and", infix = 4, inputs = [BOOLEAN, BOOLEAN], result = BOOLEAN;
    /// Whether either is true. The second is not run if the first is true.
    "or", infix = 4, inputs = [BOOLEAN, BOOLEAN], result = BOOLEAN;
    /// Whether exactly one is true.
    "xor", infix = 4, inputs = [BOOLEAN, BOOLEAN], result = BOOLEAN;
    /// True for false, and false for true.
    "not", inputs = [BOOLEAN], result = BOOLEAN;
}
