//! The limiter, lossy files with their tags, and lists of tracks.

use std::path::Path;
use std::process::Command;

use beatloom::editor::Editor;
use beatloom::editor::ops::{self, Transition};
use beatloom::shipping::{self, AudioOptions, Loudness, PushOptions, Tracks, export_audio};
use beatloom_engine::export;

use crate::support::*;

fn exported(project: &Project, options: &AudioOptions) -> Vec<String> {
    export_audio(project, options, &Default::default(), &AudioCache::default(), &mut |_| true)
        .unwrap()
        .warnings
}

fn decoded(path: &Path) -> Vec<Frame> {
    let bytes = Command::new("ffmpeg")
        .args(["-v", "error", "-i"])
        .arg(path)
        .args(["-vn", "-f", "f32le", "-"])
        .output()
        .unwrap()
        .stdout;
    let samples: Vec<f32> =
        bytes.as_chunks().0.iter().map(|sample| f32::from_le_bytes(*sample)).collect();
    samples.as_chunks().0.to_vec()
}

fn mastered(mix: &Mix, gain: f64) -> Project {
    let mut project = mix.project.clone();
    let mut settings = project.settings().clone();
    settings.master = Some(Master { gain: Decibels(gain), ceiling: Decibels(-1.0) });
    project.add(settings);
    project
}

#[test]
fn the_limiter_reaches_the_loudness_under_the_true_peak() {
    let mix = Mix::of(&crate::analysis::dance(12, 0), 24);
    for lufs in [-24.0, -14.0, -11.0] {
        let loudness = Loudness { lufs: Decibels(lufs), ceiling: Decibels(-2.0) };
        let options = AudioOptions {
            path: mix.path("out.wav"),
            normalise: Some(loudness),
            limit: Some(loudness.ceiling),
            ..Default::default()
        };
        assert_eq!(exported(&mix.project, &options), [""; 0]);
        let again = Mix::of(&decoded(&options.path), 24);
        let plan = plan(&again.project);
        let (reached, true_peak) = export::loudness(
            plan.clone(),
            &AudioCache::default(),
            Frames(0)..plan.length(),
            &mut |_| true,
        )
        .unwrap()
        .unwrap();
        assert!(
            (reached.0 - lufs).abs() < 0.2 && true_peak.0 < -1.9,
            "{reached:?} and {true_peak:?} for {lufs}"
        );
    }
}

#[test]
fn under_its_ceiling_the_limiter_changes_nothing_and_a_range_and_a_push_agree_with_the_whole() {
    let mix = Mix::of(&clicks(6), 10);
    assert_eq!(render(&mastered(&mix, 0.0)), render(&mix.project));
    let loud = mastered(&mix, 14.0);
    let whole = render(&loud);
    let range = AudioOptions {
        path: mix.path("part.wav"),
        from: Beat::new(10, 3),
        to: Some(beat(6)),
        ..Default::default()
    };
    exported(&loud, &range);
    assert!(
        error_db(&decoded(&range.path), &whole[80_000..6 * BEAT]) < -100.0 && peak(&whole) < 0.892
    );
    let options =
        PushOptions { root: mix.path("root"), title: "a".into(), bake: true, ..Default::default() };
    shipping::push(loud.first_chart(), &options, &AudioCache::default(), &mut |_| true).unwrap();
    let baked = std::fs::read_dir(mix.path("root/audio")).unwrap().next().unwrap().unwrap().path();
    assert!(error_db(&decoded(&baked), &whole) < -110.0);
}

#[test]
fn lossy_files_are_gapless_and_carry_their_tags() {
    let mix = Mix::of(&clicks(4), 7);
    let cover = mix.path("cover.png");
    assert!(
        Command::new("ffmpeg")
            .args(["-v", "error", "-f", "lavfi", "-i", "color=red:32x32", "-frames:v", "1"])
            .arg(&cover)
            .status()
            .unwrap()
            .success()
    );
    for ending in ["mp3", "ogg", "flac"] {
        let path = mix.path("out").with_extension(ending);
        let options = AudioOptions {
            path,
            title: "夜明け".into(),
            artist: "Café".into(),
            cover: Some(cover.clone()),
            ..Default::default()
        };
        exported(&mix.project, &options);
        let sound = decoded(&options.path);
        let length = AudioCache::default().info(&options.path).unwrap().length.unwrap().frames();
        assert!(
            length.0 == 7 * BEAT as i64 && lateness(&sound, 3 * BEAT).abs() <= 6,
            "{ending}: {length:?}"
        );
        let probed = Command::new("ffprobe").arg(&options.path).output().unwrap().stderr;
        let probed = String::from_utf8_lossy(&probed);
        assert!(
            [": 夜明け", ": Café", "Video: png"].iter().all(|text| probed.contains(text)),
            "{probed}"
        );
    }
    let options = AudioOptions {
        path: mix.path("no.mp3"),
        cover: Some(mix.path("song0.wav")),
        ..Default::default()
    };
    let refusal = export_audio(
        &mix.project,
        &options,
        &Default::default(),
        &AudioCache::default(),
        &mut |_| true,
    )
    .unwrap_err();
    assert!(format!("{refusal:?}").contains("JPEG or PNG") && !options.path.exists());
}

#[test]
fn tracks_are_counted_from_the_start_of_a_range() {
    let mut project = Project::with_tempo(Bpm(120.0));
    for number in 0..120 {
        let load = Action::Load {
            song: SongName::new(format!("Song\n{number}"), if number == 2 { "" } else { "Loom" }),
            bpm: Bpm(120.0),
        };
        project.add(MixRow::new(DeckId(number), point(100 * number), load));
        project.add(MixRow::new(DeckId(number), point(100 * number + 132), Action::Unload));
    }
    let arrangement = Arrangement::of(&project);
    let tracks =
        |from: f64, to: f64| Tracks::of(&arrangement, Seconds(from).frames()..Seconds(to).frames());
    assert_eq!(tracks(60.0, 150.0).list(), "0:00 Loom - Song 1\n0:40 Song 2\n");
    assert_eq!(
        tracks(60.0, 150.0).cue_sheet(Path::new("a.mp3"), "", "").matches("00:00:00").count(),
        1
    );
    let whole = tracks(0.0, 7000.0);
    assert!(
        whole.list().ends_with("1:39:10 Loom - Song 119\n")
            && whole.cue_sheet_warning().unwrap().contains("120 tracks")
    );
}

#[test]
fn an_echo_out_rings_on_after_its_song() {
    let mut mix = Mix::of(&noise(20), 36);
    mix.clip(1, &signal(1, |_| 0.0), 120.0, span(4, 80));
    let mut editor = Editor::starting_with(mix.project.clone());
    editor.apply(ops::add_transition(DeckId(1), beat(6), Transition::EchoOut, false)).unwrap();
    let heard = render(editor.project());
    let level =
        |at: usize| Decibels::from_gain(rms(&heard[at * BEAT..][..BEAT]) / rms(&heard[..BEAT])).0;
    assert!(level(23) > -15.0 && level(35) < -50.0, "{} and {} dB", level(23), level(35));
}

#[test]
fn every_format_can_be_written_at_44_1_khz_in_tune_and_on_time() {
    let mix = Mix::of(&sine(3, 1000.0), 6);
    for name in ["a.wav", "a.flac", "a.mp3", "a.ogg"] {
        let path = mix.path(name);
        exported(
            &mix.project,
            &AudioOptions { path: path.clone(), rate: Some(44_100), ..Default::default() },
        );
        let audio = decoded(&path);
        let tone =
            |frame: usize| [(0.4 * (std::f64::consts::TAU * frame as f64 / 44.1).sin()) as f32; 2];
        let wanted: Vec<Frame> = (2000..130_000).map(tone).collect();
        let most_error = if name.ends_with(['v', 'c']) { -85.0 } else { -30.0 };
        assert!(audio.len().abs_diff(132_300) <= 128, "{name}: {}", audio.len());
        assert!(error_db(&audio[2000..130_000], &wanted) < most_error, "{name}");
    }
}

#[test]
fn an_mp3_has_its_bitrate_and_chapters_and_stems_can_be_of_songs() {
    let mut mix = Mix::of(&sine(4, 300.0), 8);
    mix.clip(1, &sine(4, 500.0), 120.0, span(6, 14));
    let options = AudioOptions {
        path: mix.path("show.mp3"),
        bitrate: Some(128),
        chapters: true,
        cue_sheet: true,
        title: "Night".into(),
        artist: "Loom".into(),
        ..Default::default()
    };
    exported(&mix.project, &options);
    let entries = "stream=bit_rate:chapter=start_time,end_time:chapter_tags=title";
    let mut probe = Command::new("ffprobe");
    let said = probe
        .args(["-v", "error", "-of", "csv=p=0", "-show_entries", entries])
        .arg(&options.path)
        .output();
    let said = String::from_utf8(said.unwrap().stdout).unwrap();
    assert_eq!(said, "128000\n0.000000,3.000000,Test - Song 0\n3.000000,7.000000,Test - Song 1\n");
    let sheet = std::fs::read_to_string(mix.path("show.cue")).unwrap();
    assert!(sheet.starts_with("PERFORMER \"Loom\"\nTITLE \"Night\"\nFILE \"show.mp3\""));

    let path = mix.path("s.wav");
    exported(
        &mix.project,
        &AudioOptions { path, stems: true, stems_by_song: true, ..Default::default() },
    );
    let [a, b] = ["s - 01 Song 0.wav", "s - 02 Song 1.wav"].map(|name| decoded(&mix.path(name)));
    let sum: Vec<Frame> = a.iter().zip(&b).map(|(a, b)| [a[0] + b[0], a[1] + b[1]]).collect();
    assert!(peak(&b[..3 * RATE]) == 0.0 && error_db(&sum, &render(&mix.project)) < -120.0);
}
