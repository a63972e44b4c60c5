//! A library of 50,000 songs.

use std::fmt::Write;
use std::path::Path;

use beatloom::jobs::Progress;
use beatloom::library::{Column, Library, Query};
use beatloom::storage::Places;
use beatloom_engine::AudioCache;
use egui::{Key, Modifiers};

use crate::window::{Window, frame, frame_with};
use crate::{Outcome, percentile, timed};

const WORDS: [&str; 8] = ["Night", "Déjà", "Mirror", "Tide", "Signal", "Über", "Glass", "Ember"];

/// A rekordbox library with a grid and a cue for each song, and a playlist for each hundred.
fn write_collection(folder: &Path, songs: usize) -> Outcome<std::path::PathBuf> {
    let (mut tracks, mut lists) = (String::new(), String::new());
    for song in 0..songs {
        let file = folder.join(format!("{}/{song}.wav", song / 12));
        if song % 12 == 0 {
            std::fs::create_dir_all(file.with_file_name(""))?;
        }
        std::fs::write(&file, "")?;
        let [a, b, c] = [1, 8, 64].map(|step| WORDS[song / step % 8]);
        write!(
            tracks,
            r#"<TRACK TrackID="{song}" Name="{a} {b} {song}" Artist="{c}" Tonality="{}A" Location="{}"><TEMPO Inizio="0.1" Bpm="{}" Battito="1"/><POSITION_MARK Start="30"/></TRACK>"#,
            1 + song % 12,
            file.display(),
            80 + song % 97
        )?;
        if song % 100 == 99 {
            let keys = (song - 99..=song).map(|key| format!(r#"<TRACK Key="{key}"/>"#));
            write!(lists, r#"<NODE Type="1" Name="{song}">{}</NODE>"#, keys.collect::<String>())?;
        }
    }
    let path = folder.join("collection.xml");
    let text = format!(
        r#"<DJ_PLAYLISTS><COLLECTION>{tracks}</COLLECTION><PLAYLISTS><NODE Type="0">{lists}</NODE></PLAYLISTS></DJ_PLAYLISTS>"#
    );
    std::fs::write(&path, text)?;
    Ok(path)
}

fn import(home: &Path, songs: usize) -> Outcome<(Library, f64)> {
    let list = [write_collection(home, songs)?];
    let library = Library::at(Places::under(&home.join("user")).library());
    let (added, took) =
        timed(|| library.add_any(&list, &AudioCache::default(), &Progress::default()));
    added.map_err(|failure| failure.to_string())?;
    Ok((library, took))
}

fn median_start(home: &Path) -> f64 {
    percentile(
        &mut (0..9).map(|_| Window::start(home, None).milliseconds).collect::<Vec<_>>(),
        50.0,
    )
}

pub fn large(folder: &Path) -> Outcome {
    let home = folder.join("large");
    let ((_, small), (library, large)) =
        (import(&folder.join("small"), 5000)?, import(&home, 50_000)?);
    println!("Bringing in 50,000 songs: {large:.0} ms, {:.1} times that of 5,000", large / small);
    let (snapshot, reading) = timed(|| library.snapshot());
    let snapshot = snapshot.map_err(|failure| failure.to_string())?;
    println!("Reading them, in the background: {reading:.0} ms");
    for search in ["", "night mi", "8A 120-128"] {
        let query = Query { search: search.into(), sort: Some(Column::Title), ..Query::default() };
        let mut times: Vec<f64> = (0..9).map(|_| timed(|| query.run(&snapshot)).1).collect();
        println!("Searching for {search:?}, by title: {:.1} ms", percentile(&mut times, 50.0));
    }
    let empty = median_start(&folder.join("empty"));
    println!("The first frame: {:.2} times that with no library", median_start(&home) / empty);

    let Window { ctx, mut app, .. } = Window::start(&home, None);
    frame_with(&ctx, &mut app, Some(Key::Num5), Modifiers::COMMAND);
    let began = std::time::Instant::now();
    while began.elapsed().as_secs_f64() < 1.0 + 3e-3 * reading {
        std::thread::sleep(std::time::Duration::from_millis(20));
        frame(&ctx, &mut app, None);
    }
    let mut times: Vec<f64> =
        (0..1000).map(|_| timed(|| frame(&ctx, &mut app, Some(Key::PageDown))).1).collect();
    let [median, high] = [50.0, 99.0].map(|share| percentile(&mut times, share));
    println!(
        "A frame of the table, paging during a scan: median {median:.2} ms, and {high:.2} ms at the 99th percentile"
    );
    Ok(())
}
