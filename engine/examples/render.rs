//! Renders a project's mix: `cargo run -p beatloom-engine --example render PROJECT OUT.wav`.

use std::path::PathBuf;
use std::sync::Arc;

use beatloom_engine::export::{self, Destination};
use beatloom_engine::{AudioCache, Plan, Renderer};
use beatloom_formats::model::{Arrangement, Frames};
use beatloom_formats::pdje;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [folder, output] = &paths[..] else { return Err("name a project and a file".into()) };

    let project = pdje::open(folder)?;
    let plan = Arc::new(Plan::new(&Arrangement::of(&project), project.settings()));
    // All at once, for brevity. A renderer gives the same frames in pieces of any size.
    let mut frames = vec![[0.0; 2]; usize::try_from(plan.length().0)?];
    Renderer::new(plan, &AudioCache::default(), Frames(0)).render(&mut frames)?;
    export::frames(&frames, Destination::new(output, None)?)?;
    Ok(())
}
