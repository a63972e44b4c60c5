//! Hitsounds and keysounds: how they are written, copied and heard.

use std::fs;
use std::sync::Arc;

use beatloom::editor::ops;
use beatloom::shipping::{self, PushOptions};
use beatloom::storage::Places;
use beatloom_engine::Samples;
use beatloom_formats::interchange::{Sample, SampleScore};

use crate::support::maps::*;
use crate::support::songs::*;
use crate::support::*;

/// A folder `Song` with samples that last a tenth of a second at these levels.
fn home_with(samples: &[(&str, f32)]) -> TempDir {
    let home = tempdir().unwrap();
    fs::create_dir(home.path().join("Song")).unwrap();
    for (name, level) in samples {
        write_audio(&home.path().join("Song").join(name), &vec![[*level; 2]; RATE / 10]);
    }
    home
}

fn heard(plan: Arc<Plan>, from: usize) -> Vec<Frame> {
    let mut frames = vec![[0.0; 2]; plan.length().0 as usize - from];
    Renderer::new(plan, &AudioCache::default(), Frames(from as i64)).render(&mut frames).unwrap();
    frames
}

/// Each change of level, at its millisecond from the first beat, which is the map's 500.
fn levels(project: &Project, frames: &[Frame]) -> Vec<(i64, f32)> {
    let zero = project.first_chart().timing().start.frames().0 - RATE as i64 / 2;
    let changes = (1..frames.len()).filter(|place| frames[*place] != frames[place - 1]);
    changes.map(|place| ((place as i64 - zero) / 48, frames[place][0])).collect()
}

#[test]
fn a_sound_changes_only_its_own_fields() {
    let notes = "70,0,500,5,0,0:0:0:0: 192,192,1001,128,2,1499:1:2:3:40:a.wav 320,192,1500,1,0";
    let mut set = MapSet::of(&[&map_with("A", FIRST_POINT, notes)]);
    set.select_notes(0.0, 3.0);
    set.open.apply(ops::toggle_hitsound(Hitsound::Clap));
    let text =
        set.saved_after(ops::change_sounds("volume", |sound| sound.volume_percent = Some(70)));
    assert_eq!(
        section(&text, "HitObjects"),
        [
            "70,0,500,5,8,0:0:0:70:",
            "192,192,1001,128,10,1499:1:2:3:70:a.wav",
            "320,192,1500,1,8,0:0:0:70:"
        ]
    );
    let elsewhere = write_audio(&set.home.path().join("kick, hard.wav"), &sine(1, 60.0));
    assert!(set.saved_after(ops::set_keysound_file(elsewhere)).contains(":70:kick_ hard.wav\n"));
    assert!(set.files[0].with_file_name("kick_ hard.wav").is_file());
}

#[test]
fn sounds_are_copied_by_time_onto_the_notes_that_there_are() {
    let rich = "64,192,500,1,2,0:0:0:0: 192,192,500,1,8,0:0:0:0: 64,192,1000,1,0,0:0:0:50:a.wav 64,192,2000,1,4,0:0:0:0:";
    let rich = map_with("B", &format!("{FIRST_POINT} 1000,-50,4,2,0,30,0,0"), rich);
    let poor = tap(3, 500) + &tap(1, 1001) + "64,192,1500,1,2,0:0:0:0:";
    let mut set = MapSet::of(&[&map_with("A", FIRST_POINT, &poor), &rich]);
    let text = set.saved_after(ops::copy_sounds(ChartId(1)));
    assert_eq!(
        section(&text, "HitObjects"),
        [
            "448,192,500,1,10,0:0:0:0:",
            "192,192,1001,1,0,0:0:0:50:a.wav",
            "64,192,1500,1,0,0:0:0:0:"
        ]
    );
    assert_eq!(section(&text, "TimingPoints"), [FIRST_POINT, "1000,-100,4,2,0,30,0,0"]);
    assert_eq!(set.open.editor().take_remark().unwrap(), "No note here to carry 1 sound");
}

#[test]
fn a_note_plays_the_maps_own_file_where_it_has_one() {
    let home =
        home_with(&[("Soft-HitClap2.wav", 0.5), ("soft-hitnormal.wav", 0.5), ("key.wav", 0.5)]);
    let notes = "64,192,500,1,0,0:0:0:0: 64,192,1000,1,0,0:0:0:0: 64,192,1500,1,10,0:0:2:0: \
                 64,192,2000,1,8,0:3:0:25: 64,192,2500,1,8,0:0:0:0:KEY.ogg 64,192,3000,1,0,0:0:0:0:gone.wav";
    let set = MapSet::in_home(
        home,
        &[&map_with("A", &format!("{FIRST_POINT} 1003,-100,4,2,1,50,0,0"), notes)],
    );
    let score = SampleScore::of(set.open.project().first_chart());
    let name = |sample: &Sample| match sample {
        Sample::File(path) => {
            path.canonicalize().unwrap().file_name().unwrap().display().to_string()
        }
        Sample::Plain(set, hitsound) => format!("{set:?} {hitsound:?}"),
    };
    let played: Vec<_> =
        score.hits.iter().map(|hit| format!("{} {}", name(&hit.sample), hit.gain)).collect();
    assert_eq!(
        played,
        [
            "Normal Normal 1",
            "soft-hitnormal.wav 0.5",
            "Soft Whistle 0.5",
            "Soft-HitClap2.wav 0.5",
            "Drum Clap 0.25",
            "key.wav 0.5"
        ]
    );
    assert_eq!(Vec::from_iter(score.missing), ["gone.wav"]);
}

fn keysounded_set() -> MapSet {
    let home = home_with(&[("a.wav", 0.5), ("b, c.wav", 0.25)]);
    fs::write(home.path().join("Song/board.osb"), "[Events]\nSample,3000,0,\"a.wav\",25\n")
        .unwrap();
    fs::write(home.path().join("Song/broken.wav"), [7; 500]).unwrap();
    let notes = "64,192,500,1,0,0:0:0:0:a.wav 192,192,1000,1,0,0:0:0:50:a.wav 320,192,1500,1,0,0:0:0:0: \
                 64,192,2000,1,0,0:0:0:0:broken.wav";
    let text = map_with("A", FIRST_POINT, notes).replace("song.wav", "virtual");
    MapSet::in_home(home, &[&text.replace("[Events]\n", "[Events]\n5,1050,0,\"b, c.wav\"\n")])
}

const KEYSOUNDED: [(i64, f32); 7] =
    [(500, 0.5), (600, 0.0), (1000, 0.25), (1050, 0.5), (1100, 0.25), (1150, 0.0), (3000, 0.125)];

#[test]
fn keysounds_and_sample_events_are_the_music_of_a_virtual_map_from_any_place() {
    let mut set = keysounded_set();
    let cache = AudioCache::default();
    let (plan, problems) = shipping::sound_plan(set.open.project(), &cache).unwrap();
    assert_eq!(problems, []);
    let whole = heard(plan.clone(), 0);
    assert_eq!(levels(set.open.project(), &whole), KEYSOUNDED);
    assert!(cache.take_warnings()[0].contains("broken.wav"));
    for from in [1, 24_100, 50_000, 52_345] {
        assert!(heard(plan.clone(), from) == whole[from..], "{from}");
    }
    assert_eq!(set.changes_by(ops::add_marker(set.at(1.0).0)), [[""; 0]]);
}

#[test]
fn a_virtual_map_is_baked_for_a_push_and_rendered_for_another_game() {
    let set = keysounded_set();
    let (chart, cache) = (set.open.project().first_chart(), AudioCache::default());
    let options =
        PushOptions { root: set.home.path().join("root"), title: "T".into(), ..Default::default() };
    shipping::push(chart, &options, &cache, &mut |_| true).unwrap();
    let audio = options.root.join(pdje::AUDIO_FOLDER);
    let baked = audio.join(&names_in(&audio)[0]);
    let length = Samples::music(chart).unwrap().end(&cache);
    assert_eq!(cache.info(&baked).unwrap().length.unwrap().frames(), length);

    for (name, wanted) in
        [("sm/a.ssc", "#MUSIC:a-mix.wav;"), ("osu/a.osu", "AudioFilename: virtual")]
    {
        let file = set.home.path().join(name);
        fs::create_dir(file.parent().unwrap()).unwrap();
        assert!(
            shipping::export(chart, &chart_file(&file), &Default::default(), &cache, &mut |_| true)
                .is_ok()
        );
        assert!(
            text_of(&file).contains(wanted) && !text_of(&file).contains("KEYSOUNDS:a"),
            "{name}"
        );
    }
    assert!(set.home.path().join("osu/b, c.wav").is_file());
}

#[test]
fn stepmanias_keysounds_are_heard_edited_and_written_back() {
    let home = home_with(&[("a.wav", 0.5), ("b.wav", 0.25)]);
    let text = "#TITLE:Song;\n#OFFSET:-0.5;\n#BPMS:0=120;\n#KEYSOUNDS:a.wav,b.ogg,a.wav;\n\
                #NOTES:dance-single::Easy:1::\n1[2]000\n0K[1]00\n001[9]0\n0001\n;\n";
    let file = home.path().join("Song/a.sm");
    fs::write(&file, text).unwrap();
    let mut open = OpenChart::at(&file, &Places::under(&home.path().join("user")));
    let (plan, _) = shipping::sound_plan(open.project(), &AudioCache::default()).unwrap();
    assert_eq!(levels(open.project(), &heard(plan, 0)), [(500, 0.5), (600, 0.0), (1000, 0.25)]);

    let last = open.project().first_chart().notes().next_back().unwrap().0;
    open.editor().select([last]);
    open.apply(ops::set_keysound_file(write_audio(&home.path().join("new.wav"), &sine(1, 60.0))));
    open.save().unwrap();
    assert_eq!(
        changed_lines(text, &text_of(&file))[2..],
        ["+#KEYSOUNDS:a.wav,b.ogg,a.wav,new.wav;", "+0001[3]"]
    );
}
