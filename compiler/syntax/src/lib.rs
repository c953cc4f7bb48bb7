//! Bytes to trees: model files, lexers, grammars and diagnostics.
