//! The Beatloom program. This library exists for the binary and its tests, and is not an interface.

#![doc(hidden)]

pub mod cli;
pub mod demo;
pub use beatloom_editor as editor;
mod extensions;
mod failure;
pub mod jobs;
pub mod library;
mod listening;
mod platform;
pub mod preparation;
mod session;
pub mod shipping;
pub mod songs;
pub mod storage;
pub mod ui;

pub use failure::Failure;
