//! Every audio format lands on the same frame. The files are encoded by ffmpeg.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::*;

const SECONDS: usize = 24;

pub fn encode(mix: &Mix, name: &str, flags: &str) -> PathBuf {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg
        .args(["-v", "error", "-i"])
        .arg(mix.path("song0.wav"))
        .args(flags.split_whitespace())
        .arg(mix.path(name));
    assert!(ffmpeg.status().expect("the tests need ffmpeg; scripts/test installs it").success());
    mix.path(name)
}

pub fn playing(mix: &Mix, path: &Path) -> Project {
    let (mut project, (id, song)) = (mix.project.clone(), mix.project.songs().next().unwrap());
    project.set(id, Some(Song { path: path.to_owned(), ..Song::clone(song) }.into()));
    project
}

#[test]
fn every_format_lands_on_time_from_the_start_and_after_a_late_seek() {
    let mix = Mix::of(&clicks(SECONDS), 2 * SECONDS as i32);
    let files = [
        ("a.flac", "-ar 44100"),
        ("vbr.mp3", "-ar 44100 -q:a 4"),
        ("untagged.mp3", "-ar 44100 -q:a 4 -write_xing 0"),
        ("small.mp3", "-ar 22050 -ac 1 -b:a 48k"),
        ("a.ogg", "-ar 44100 -q:a 6"),
        ("aac.m4a", "-ar 44100 -b:a 256k"),
        ("raw.aac", "-b:a 256k"),
        ("alac.m4a", "-c:a alac"),
        ("a.aiff", "-ar 88200"),
        ("surround.wav", "-ac 6 -ar 32000"),
        ("odd.wav", "-ac 1 -ar 37811"),
    ];
    for (name, flags) in files {
        let project = playing(&mix, &encode(&mix, name, flags));
        let late = [
            lateness(&render_from(&project, 0, 2 * BEAT), BEAT),
            lateness(&render_from(&project, 44 * BEAT, 2 * BEAT), BEAT),
        ];
        assert!(late.iter().all(|frames| frames.abs() <= 7), "{name}: {late:?} frames late");
    }
}

#[test]
fn damage_is_skipped_with_a_warning_and_keeps_time() {
    let mix = Mix::of(&clicks(SECONDS), 2 * SECONDS as i32);
    for (name, flags) in [
        ("a.flac", "-sample_fmt s16"),
        ("cbr.mp3", "-b:a 192k"),
        ("vbr.mp3", "-q:a 2"),
        ("a.ogg", "-q:a 6"),
        ("a.m4a", "-b:a 192k"),
    ] {
        let (path, cache) = (encode(&mix, name, flags), AudioCache::default());
        let (mut bytes, mut random) = (std::fs::read(&path).unwrap(), fastrand::Rng::with_seed(3));
        let middle = bytes.len() / 2;
        random.fill(&mut bytes[middle..middle + 3000]);
        std::fs::write(&path, bytes).unwrap();
        let mut out = vec![[0.0; 2]; SECONDS * RATE];
        Renderer::new(plan(&playing(&mix, &path)), &cache, Frames(0)).render(&mut out).unwrap();
        assert!(
            lateness(&out, 44 * BEAT).abs() <= 7,
            "{name}: {} frames late",
            lateness(&out, 44 * BEAT)
        );
        assert!(
            cache
                .take_warnings()
                .iter()
                .any(|warning| warning.contains(name) && warning.contains("is damaged at 0:1")),
            "{name}"
        );
    }
}

#[test]
fn what_cannot_be_played_is_refused_by_name() {
    let mix = Mix::of(&clicks(1), 2);
    let refusal = |path: PathBuf| AudioCache::default().info(&path).unwrap_err().to_string();
    std::fs::write(mix.path("empty.mp3"), "")
        .and_then(|()| std::fs::write(mix.path("page.wav"), "<html>"))
        .unwrap();
    assert!(
        refusal(encode(&mix, "a.m4a", "-ac 6")).contains("a.m4a: is AAC with over two channels")
    );
    assert!(refusal(encode(&mix, "a.mka", "-c:a ac3")).contains("a.mka: is Dolby Digital"));
    assert!(refusal(mix.path("empty.mp3")).contains("empty.mp3: is empty"));
    assert!(refusal(mix.path("page.wav")).contains("page.wav: is not WAV"));
    assert!(refusal(mix.path("gone.flac")).contains("gone.flac: the audio file was not found"));
}
