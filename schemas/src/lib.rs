//! The schema format of Pleach, and its built-in schemas.
