//! Canvas, shapes, text, charts and picture files.
