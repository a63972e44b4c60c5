//! JSON as people and PDJE write it.

mod fields;
mod text;
mod write;

pub(super) use fields::{Fields, elements, one_line};
pub(crate) use text::relax;
pub(super) use text::{Lines, from_bytes, read, require_size};
pub(super) use write::{Object, RowDocument, document, quoted, row_list};
