//! Prints when each note of a chart is played: `cargo run -p beatloom-formats --example note_times a.ssc`.

use std::path::PathBuf;

use beatloom_formats::interchange::{self, ImportOptions};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = PathBuf::from(std::env::args_os().nth(1).ok_or("name a .sm, .ssc, .osu or .mid")?);
    let imported = interchange::import(&path, &ImportOptions::default())?;
    for warning in &imported.warnings {
        eprintln!("warning: {warning}");
    }
    let chart = imported.project.first_chart();
    let tempo = chart.note_tempo();
    for (_, note) in chart.notes() {
        // PDJE keeps a chart's tempo changes among its notes.
        if !note.is_tempo() {
            let time = tempo.seconds(note.span.start);
            println!("{:.3} s, rail {}", time.0, note.rail.0);
        }
    }
    Ok(())
}
