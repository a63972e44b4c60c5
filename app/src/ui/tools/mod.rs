//! What a drag does. A tool is given beats and lanes, never pixels, so every view can share it.

mod boxing;
mod drawing;
mod entry;
mod joining;
mod lane;
mod lining;
mod moving;
mod ruling;
mod stroke;
mod timing;

pub use boxing::BoxSelect;
pub use drawing::{DrawNote, DrawOrBox, DrawPlacement, DrawRow};
pub use entry::{Entry, is_rail_key};
pub use joining::{BeginJoin, Trim};
pub use lane::Lane;
pub use lining::{BoxPoints, MovePoint, Pencil, PullSegment, level_at, level_text, line_of};
pub use moving::{Move, Resize, Slip};
pub use ruling::{RangeOrBox, Scrub, SetRange};
pub use stroke::{Snap, Spot, Stroke, Tool};
pub use timing::{MoveEvent, Sync, SyncBy};
