//! What users' files hold, as plain data for both the compiler and the runtime.
