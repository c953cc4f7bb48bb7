//! Trees to IR: names, arities, agent kinds and scope.
