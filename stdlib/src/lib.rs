//! Every primitive, declared once beside its code.
