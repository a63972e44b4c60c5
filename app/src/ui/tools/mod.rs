//! What a drag does. A tool is given beats and lanes, never pixels, so every view can share it.

mod automation;
mod box_select;
mod drawing;
mod entry;
mod joining;
mod lane;
mod moving;
mod ruler;
mod stroke;
mod timing;

pub use automation::{BoxPoints, MovePoint, Pencil, PullSegment, level_at, level_text, line_of};
pub use box_select::BoxSelect;
pub use drawing::{DrawNote, DrawOrBox, DrawPlacement, DrawRow};
pub use entry::{Entry, is_rail_key};
pub use joining::{BeginJoin, Trim};
pub use lane::Lane;
pub use moving::{Move, Resize, Slip};
pub use ruler::{RangeOrBox, Scrub, SetRange};
pub use stroke::{Snap, Spot, Stroke, Tool};
pub use timing::{MoveEvent, Sync, SyncBy};
