//! Files as people really have them: cut, joined, piped, late or wrongly sized.

use std::path::Path;

use beatloom_engine::Peaks;
use beatloom_formats::interchange::Performance;

use crate::codecs::{encode, playing};
use crate::support::*;

const SECONDS: usize = 12;

fn bytes_of(mix: &Mix, name: &str, flags: &str) -> Vec<u8> {
    std::fs::read(encode(mix, name, &format!("-y {flags}"))).unwrap()
}

fn with(mut bytes: Vec<u8>, at: usize, field: [u8; 4]) -> Vec<u8> {
    bytes[at..at + 4].copy_from_slice(&field);
    bytes
}

/// What is wrong with how the file plays, from its start and after a seek.
fn faults(mix: &Mix, path: &Path, frames_allowed: i64) -> Vec<String> {
    let cache = AudioCache::default();
    let stated = match cache.info(path) {
        Ok(info) => info.length.unwrap().0,
        Err(error) => return vec![error.to_string()],
    };
    let decoded = Peaks::measure(&cache, path, &|| false).unwrap().length().seconds().0;
    let project = playing(mix, path);
    let whole = render(&project);
    let sought = render_from(&project, 20 * BEAT, 2 * BEAT);
    let late = [lateness(&whole, BEAT), lateness(&whole, 21 * BEAT), lateness(&sought, BEAT)];
    let mut faults = cache.take_warnings();
    if late.iter().any(|frames| frames.abs() > frames_allowed) || peak(&sought) < 0.1 {
        faults.push(format!("{}: {late:?} frames late", path.display()));
    }
    if [stated, decoded].iter().any(|length| (length - SECONDS as f64).abs() > 0.1) {
        faults.push(format!("{}: {stated} s stated, {decoded} s decoded", path.display()));
    }
    faults
}

#[test]
fn every_kind_plays_whole_and_on_time() {
    let mix = Mix::of(&clicks(SECONDS), 2 * SECONDS as i32);
    let made = |name, flags| bytes_of(&mix, name, flags);
    let wav = made("a.wav", "-bitexact");
    let aiff = made("a.aiff", "-bitexact");
    let halves = |name, first: &str, second: &str| {
        [
            bytes_of(&mix, name, &format!("-t 6 {first}")),
            bytes_of(&mix, name, &format!("-ss 6 {second}")),
        ]
        .concat()
    };
    let files = [
        ("adpcm.wav", made("a.wav", "-c:a adpcm_ms"), 7),
        ("ima.wav", made("a.wav", "-c:a adpcm_ima_wav"), 12),
        ("unfinished.wav", with(with(wav.clone(), 4, 36_u32.to_le_bytes()), 40, [0; 4]), 0),
        ("piped.wav", with(with(wav.clone(), 4, [0xFF; 4]), 40, [0xFF; 4]), 0),
        ("short.wav", with(wav.clone(), 4, (wav.len() as u32 - 16).to_le_bytes()), 0),
        ("short.aiff", with(aiff.clone(), 4, (aiff.len() as u32 - 16).to_be_bytes()), 0),
        ("rf64.wav", made("a.wav", "-rf64 always"), 0),
        ("mp3.wav", made("a.wav", "-c:a libmp3lame"), 7),
        ("piped.flac", made("a.flac", "-seekable 0"), 0),
        ("pcm.mka", made("a.mka", "-c:a pcm_s16le"), 24),
        ("a.opus", made("a.opus", ""), 7),
        ("surround.opus", made("a.opus", "-ac 6"), 7),
        ("opus.webm", made("a.webm", "-c:a libopus -frame_duration 2.5"), 7),
        ("opus.mp4", made("a.mp4", "-c:a libopus"), 7),
        ("vorbis.webm", made("a.webm", "-c:a libvorbis -ar 44100"), 48),
        ("mp3.mp4", made("a.mp4", "-c:a libmp3lame"), 7),
        ("mp3.mka", made("a.mka", "-c:a libmp3lame -ar 44100"), 7),
        ("aac.mka", made("a.mka", "-c:a aac -ar 44100"), 7),
        ("fast.m4a", made("a.m4a", "-aac_coder fast -ar 44100"), 7),
        ("fast.aac", made("a.aac", "-aac_coder fast -q:a 2"), 7),
        ("96.m4a", made("a.m4a", "-ar 96000"), 32),
        ("fragments.m4a", made("a.m4a", "-movflags empty_moov -frag_duration 1000000"), 7),
        ("late.ogg", made("a.ogg", "-output_ts_offset 600"), 7),
        ("late.opus", made("a.opus", "-output_ts_offset 600"), 7),
        ("chained.ogg", halves("a.ogg", "-ar 44100", "-ac 1"), 7),
        ("chained.opus", halves("a.opus", "", ""), 7),
        ("two rates.mp3", halves("a.mp3", "-ar 44100", "-ar 32000"), 7),
        ("two modes.mp3", halves("a.mp3", "", "-ac 1"), 7),
    ];
    let found = files.into_iter().flat_map(|(name, bytes, frames_allowed)| {
        std::fs::write(mix.path(name), bytes).unwrap();
        faults(&mix, &mix.path(name), frames_allowed)
    });
    assert_eq!(found.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn opus_starts_the_same_after_a_jump_back() {
    let mut mix = Mix::of(&noise(SECONDS), 4);
    let path = encode(&mix, "a.opus", "");
    let straight = render(&playing(&mix, &path));
    mix.row(0, point(0), Action::Cue(FilePosition(480_000.0)));
    mix.row(0, point(2), Action::Cue(FilePosition(0.0)));
    // Past the crossfade of the jump.
    let heard = 512..BEAT;
    assert_eq!(render(&playing(&mix, &path))[2 * BEAT..][heard.clone()], straight[heard]);
}

#[test]
fn a_cut_file_plays_what_it_has_and_says_so() {
    let mix = Mix::of(&noise(SECONDS), 2 * SECONDS as i32);
    for (name, flags) in [("a.m4a", "-movflags faststart"), ("a.wav", ""), ("a.aiff", "")] {
        let bytes = bytes_of(&mix, name, flags);
        std::fs::write(mix.path(name), &bytes[..bytes.len() / 2]).unwrap();
        let cache = AudioCache::default();
        let length = Peaks::measure(&cache, &mix.path(name), &|| false).unwrap().length();
        assert!((length.seconds().0 - 6.0).abs() < 0.3, "{name}: {length:?}");
        assert!(cache.take_warnings().concat().contains("is cut short"), "{name}");
    }
}

#[test]
fn tags_are_read_from_every_kind() {
    let mix = Mix::of(&clicks(1), 2);
    let names = "-metadata title=Café -metadata artist=B -metadata author=B";
    let files = [
        ("a.wav", "", false),
        ("a.aiff", "", false),
        ("b.aiff", "-write_id3v2 1 -metadata TBPM=127.5 -metadata TKEY=8A", true),
        ("a.mp3", "-metadata TBPM=127.5 -metadata TKEY=8A", true),
        ("a.opus", "-metadata BPM=127.5 -metadata INITIALKEY=8A", true),
    ];
    for (name, flags, is_for_djs) in files {
        let info =
            AudioCache::default().info(&encode(&mix, name, &format!("{names} {flags}"))).unwrap();
        assert_eq!(
            (info.title.as_deref(), info.artist.as_deref()),
            (Some("Café"), Some("B")),
            "{name}"
        );
        assert_eq!(
            info.bpm.zip(info.key),
            is_for_djs.then(|| (Bpm(127.5), "8A".to_owned())),
            "{name}"
        );
    }
    let cover = "-f lavfi -i color=s=8x8:d=0.04 -map 0 -map 1 -c:v png -disposition:v attached_pic";
    let picture = AudioCache::default().cover(&encode(&mix, "cover.mp3", cover)).unwrap().unwrap();
    assert!(picture.starts_with(b"\x89PNG"));
}

#[test]
fn midi_with_a_wrong_size_count_or_velocity_is_read() {
    let folder = tempdir().unwrap();
    let track = [0, 0x90, 60, 0x80, 96, 0x80, 60, 0, 0, 0xFF, 0x2F, 0];
    for (count, size) in [(2, 12), (1, 12), (3, 12), (2, 9), (2, 15), (2, 0), (2, 200)] {
        let chunk = [&b"MTrk\0\0\0"[..], &[size], &track].concat();
        let bytes = [&b"MThd\0\0\0\x06\0\x01\0"[..], &[count, 0, 96], &chunk, &chunk].concat();
        std::fs::write(folder.path().join("a.mid"), bytes).unwrap();
        let notes = Performance::read(&folder.path().join("a.mid")).unwrap().notes;
        let read: Vec<_> = notes.iter().map(|note| (note.span, note.velocity)).collect();
        assert_eq!(read, [(span(0, 1), 127); 2], "{count} tracks of {size} bytes");
    }
}

#[test]
fn notes_after_a_stop_go_to_midi_on_their_beats_and_times() {
    for seconds in [0.1, 2.0, 9.0] {
        let mut project = Project::with_tempo(Bpm(120.0));
        project.add(Note::tempo_step(beat(1), Bpm(60.0 / 192.0 / seconds)));
        project.add(Note::tempo_step(beat(1) + Beat::new(1, 192), Bpm(120.0)));
        project.add(Note::new(RailId(1), point(2)));
        let target = beatloom_formats::interchange::Target {
            path: Path::new("a.mid"),
            has_audio: false,
            now: "",
        };
        let exported = beatloom_formats::interchange::export_chart(
            project.first_chart(),
            target,
            Default::default(),
        );
        let file = tempdir().unwrap();
        std::fs::write(file.path().join("a.mid"), &exported.unwrap().bytes).unwrap();
        let read = Performance::read(&file.path().join("a.mid")).unwrap();
        let error =
            read.tempo.seconds(beat(2)).0 - project.first_chart().note_tempo().seconds(beat(2)).0;
        assert!(read.notes[0].span.start == beat(2) && error.abs() < 1e-5, "{seconds}: {error}");
    }
}

#[test]
fn an_anchor_file_may_be_written_by_hand() {
    let folder = tempdir().unwrap();
    let text = r#"// mine
        {"schema_version": "1", "midi_path": "a.mid", "midi_duration_seconds": "9",
         "anchors": [{"timestamp_seconds": "1.5", "label": "a // b",}, /* last */ ],}"#;
    std::fs::write(folder.path().join("a.anchors.json"), text).unwrap();
    let project =
        crate::interchange::import(&folder.path().join("a.anchors.json")).unwrap().project;
    assert_eq!(
        project.markers().map(|(_, marker)| marker.label.as_str()).collect::<Vec<_>>(),
        ["a // b"]
    );
}
