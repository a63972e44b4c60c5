//! A process that edits and saves is killed again and again.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::Duration;

use beatloom::editor::Op;
use beatloom::shipping::{AudioOptions, Guard, export_audio};

use crate::history::{open, save, write};
use crate::support::*;

/// Step `n` writes `n` into the mix, the notes, the key-values and the song.
fn stamp(number: u16) -> Op {
    Op::labelled(number.to_string(), move |draft| {
        for (id, item) in draft.project().clone().items() {
            match item {
                Item::Mix(row) if row.kind() == Kind::Tempo => draft.put(
                    id,
                    MixRow::new(row.deck, row.span, Action::Tempo(Bpm(f64::from(number) + 1.0))),
                ),
                Item::Note(note) => draft.put(id, Note { detail: number, ..Note::clone(note) }),
                Item::Value(_) => draft.put(id, KeyValue::new("step", &number.to_string())),
                // A new title is a new folder, so each save also adds one and removes one.
                Item::Song(song) => draft.put(
                    id,
                    Song { name: SongName::new(number.to_string(), ""), ..Song::clone(song) },
                ),
                _ => {}
            }
        }
    })
}

/// The number that every file holds, which must be the same in all.
fn number_in(project: &Project) -> u16 {
    let number = project.first_chart().notes().next().unwrap().1.detail;
    assert_eq!(project.master_tempo().bpm_at(0.0), Bpm(f64::from(number) + 1.0));
    assert_eq!(project.values().next().unwrap().1.text(), number.to_string());
    assert_eq!(
        project.songs().map(|(_, song)| song.name.title.clone()).collect::<Vec<_>>(),
        [number.to_string()]
    );
    number
}

#[test]
#[ignore = "run by a_kill_at_any_point_loses_no_recorded_edit"]
fn victim() {
    let mut opened = open(&PathBuf::from(std::env::var("PROJECT").unwrap()));
    opened.unsaved.map(|node| opened.editor.go_to(node));
    // Bounded, in case the parent is gone.
    for number in (number_in(opened.editor.project()) + 1..).take(2000) {
        opened.editor.apply(stamp(number)).unwrap();
        write(&mut opened);
        println!("recorded {number}");
        if number % 2 == 0 {
            save(&mut opened);
        }
    }
}

#[test]
fn a_kill_at_any_point_loses_no_recorded_edit() {
    let mut mix = Mix { folder: tempdir().unwrap(), project: Project::with_tempo(Bpm(1.0)) };
    mix.note(1, point(0));
    mix.project.add(KeyValue::new("step", "0"));
    mix.project.add(Song::new(SongName::new("0", ""), "a.wav".into(), Bpm(120.0), Frames(0)));
    let (folder, mut random, mut interrupted_saves) = (mix.saved(), fastrand::Rng::with_seed(5), 0);
    git2::Repository::init(folder.join("Notes")).unwrap();
    // Under Wine, starting and saving take many times as long.
    let (kills, longest_wait_us) = if cfg!(windows) { (80, 500_000) } else { (200, 20_000) };
    for kill in 0..kills {
        let mut victim = child("crashes::victim")
            .env("PROJECT", &folder)
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut said = BufReader::new(victim.stdout.take().unwrap())
            .lines()
            .filter_map(|line| line.ok()?.strip_prefix("recorded ")?.parse::<u16>().ok());
        let first = said.next().expect("the victim could not go on from the last kill");
        std::thread::sleep(Duration::from_micros(random.u64(..longest_wait_us)));
        victim.kill().and_then(|()| victim.wait()).unwrap();
        let recorded = said.last().unwrap_or(first);
        interrupted_saves += usize::from(folder.join(".beatloom/saving").exists());

        let opened = open(&folder);
        let (editor, saved) = (&opened.editor, number_in(opened.editor.project()));
        assert!(opened.notices.is_empty(), "kill {kill}: {:?}", opened.notices);
        let latest = opened.unsaved.map_or(saved, |node| number_in(&editor.project_at(node)));
        assert!(latest >= recorded, "kill {kill}: {recorded} was recorded and {latest} came back");
    }
    assert!(interrupted_saves > 0, "no kill fell inside a save");
}

#[test]
#[ignore = "run by a_killed_export_leaves_nothing"]
fn exporting_victim() {
    let folder = PathBuf::from(std::env::var("PROJECT").unwrap());
    let path = folder.with_file_name("out").join("new/mix.wav");
    let options = AudioOptions { path, stems: true, ..AudioOptions::default() };
    let mut stall_in_second_stem = |share: f32| {
        if share > 0.7 {
            println!("stalled");
            // Until it is killed, or the parent is gone.
            std::io::stdin().read_line(&mut String::new()).unwrap();
        }
        share <= 0.7
    };
    let project = pdje::open(&folder).unwrap();
    let cache = AudioCache::default();
    export_audio(&project, &options, &Guard::default(), &cache, &mut stall_in_second_stem).unwrap();
}

#[cfg(target_os = "linux")]
#[test]
fn a_killed_export_leaves_nothing() {
    let mut mix = Mix::of(&sine(8, 440.0), 16);
    mix.clip(1, &sine(8, 660.0), 120.0, span(0, 16));
    std::fs::create_dir(mix.path("out")).unwrap();
    let mut victim = child("crashes::exporting_victim")
        .env("PROJECT", mix.saved())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(victim.stdout.take().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().contains("stalled")));
    victim.kill().and_then(|()| victim.wait()).unwrap();
    assert_eq!(std::fs::read_dir(mix.path("out")).unwrap().count(), 0);
}
