//! The attributes that declare routines and primitives.
