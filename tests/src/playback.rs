//! Live playback, on a device that is stepped by hand.

use std::fs;
use std::path::Path;

use beatloom_engine::playback::{
    AudioSettings, Backend, DeviceFormat, DeviceInfo, DeviceState, Event, ManualDevice, Opening,
    Player, Ticks,
};

use crate::support::*;

struct Rig {
    device: ManualDevice,
    player: Player,
}

impl Rig {
    fn on(device: ManualDevice, project: &Project) -> Self {
        let player = Player::new(
            Box::new(device.clone()),
            &AudioCache::default(),
            AudioSettings::default(),
            Box::new(|| {}),
        );
        player.set_plan(plan(project));
        Self { device, player }
    }

    fn playing(project: &Project, beat: f64) -> Self {
        let mut rig = Self::on(ManualDevice::default(), project);
        rig.player.play(beat);
        rig
    }

    /// `frames` in callbacks of `buffer`, with the feeder always given time to keep up.
    fn listen_by(&self, frames: usize, buffer: usize) -> Vec<Frame> {
        let mut heard = Vec::new();
        while heard.len() < frames {
            if heard.len() % 8192 < buffer {
                self.player.settle();
            }
            heard.extend(self.device.pull(buffer.min(frames - heard.len())));
        }
        heard
    }

    fn listen(&self, frames: usize) -> Vec<Frame> {
        self.listen_by(frames, 512)
    }

    fn events(&mut self) -> Vec<Event> {
        self.player.settle();
        std::iter::from_fn(|| self.player.next_event()).collect()
    }
}

#[test]
fn random_mixes_sound_the_same_whatever_the_buffer_and_as_they_export() {
    for seed in 0..8 {
        let mix = random::mix(&mut fastrand::Rng::with_seed(seed), false);
        let exported = render(&mix.project);
        let [small, odd, large] = [64, 441, 4096]
            .map(|buffer| Rig::playing(&mix.project, 0.0).listen_by(exported.len(), buffer));
        assert!(
            small == odd
                && odd == large
                && small.as_flattened().iter().all(|sample| sample.abs() <= 1.0),
            "seed {seed}"
        );
        let unlimited = exported.iter().take_while(|frame| peak(&[**frame]) < 0.99).count();
        assert!(
            unlimited > BEAT && error_db(&small[32..unlimited], &exported[32..unlimited]) < -120.0,
            "seed {seed}"
        );
    }
}

#[test]
fn the_callback_never_allocates_with_every_row_playing_and_plans_swapping() {
    let mut mix = Mix::of(&noise(16), 30);
    for (at, kind) in (0..).zip(&Kind::ALL[3..]) {
        let place = if kind.has_length() { span(at, at + 2) } else { point(at) };
        mix.row(0, place, kind.default_action(Bpm(120.0), Dialect::Documented));
    }
    let fader = mix.effect(span(0, 30), FADER, 1.0);
    let mut rig = Rig::on(
        ManualDevice::new(DeviceFormat { rate: 44_100, channels: 2, buffer_frames: 512 }),
        &mix.project,
    );
    rig.player.set_ticks(Ticks::default().on_beats(Meter::default()));
    rig.player.set_loop(Some(beat(20)..beat(26)));
    rig.player.play(0.0);
    let (mut samples, mut energy) = ([0_i16; 8192], 0.0);
    for step in 0..170 {
        mix.project.set(
            fader,
            Some(
                MixRow::new(
                    DeckId(0),
                    span(0, 30),
                    Action::Effect(FADER, Curve::flat(f64::from(step % 5) / 5.0)),
                )
                .into(),
            ),
        );
        rig.player.set_plan(plan(&mix.project));
        match step {
            160 => rig.player.scrub(3.0),
            163 => rig.player.play(1.0),
            168 => _ = rig.player.pause(),
            _ => {}
        }
        rig.player.settle();
        // The allocator aborts the test if this allocates or frees.
        assert_no_alloc::assert_no_alloc(|| rig.device.fill(&mut samples));
        energy += samples.iter().map(|sample| f64::from(*sample).abs()).sum::<f64>();
    }
    assert!(energy > 1e8 && rig.player.dropped() == Frames(0));
}

#[test]
fn an_edit_is_heard_in_the_next_block_with_no_click_and_leaves_other_decks_alone() {
    let mut mix =
        Mix::of(&sine(8, 100.0).iter().map(|frame| [frame[0], 0.0]).collect::<Vec<_>>(), 12);
    mix.clip(
        1,
        &noise(8).iter().map(|frame| [0.0, frame[1]]).collect::<Vec<_>>(),
        111.0,
        span(0, 12),
    );
    let (rig, untouched) = (Rig::playing(&mix.project, 0.0), render(&mix.project));
    let mut heard = rig.listen(51_200);
    mix.effect(span(0, 12), FADER, 0.25);
    mix.row(0, point(11), Action::Tempo(Bpm(140.0)));
    rig.player.set_plan(plan(&mix.project));
    heard.extend(rig.listen(RATE));
    assert!(
        (rms(&heard[51_456..][..4800]) / rms(&untouched[51_456..][..4800]) - 0.25).abs() < 1e-3
    );
    assert!(steepest(&heard[1000..]) < 0.007);
    assert!(
        heard.iter().zip(&untouched).skip(32).all(|(got, want)| (got[1] - want[1]).abs() < 1e-6)
    );
}

#[test]
fn an_echo_added_in_mid_play_already_holds_what_came_before() {
    let mut mix = Mix::of(&noise(8), 12);
    let rig = Rig::playing(&mix.project, 0.0);
    rig.listen(102_400);
    mix.effect(span(0, 12), Effect::Echo { bpm: Bpm(240.0), feedback: 0.5 }, 1.0);
    rig.player.set_plan(plan(&mix.project));
    assert!(
        error_db(&rig.listen(BEAT)[256..], &render(&mix.project)[102_656..102_400 + BEAT]) < -100.0
    );
}

#[test]
fn a_tempo_edit_keeps_playback_on_its_beat() {
    let mut mix = Mix::of(&clicks(10), 16);
    let rig = Rig::playing(&mix.project, 0.0);
    rig.listen(4 * BEAT + 11_776);
    mix.row(0, point(0), Action::Tempo(Bpm(100.0)));
    rig.player.set_plan(plan(&mix.project));
    assert!(lateness(&rig.listen(BEAT), (BEAT - 11_776) * 6 / 5).abs() < 144);
}

#[test]
fn a_loop_is_gapless_and_the_playhead_goes_round() {
    let (source, mix) = (sine(6, 110.0), Mix::of(&sine(6, 110.0), 8));
    let mut rig = Rig::on(ManualDevice::default(), &mix.project);
    rig.player.set_loop(Some(beat(2)..beat(4)));
    rig.player.play(3.0);
    let heard = rig.listen(6 * BEAT);
    assert!(
        error_db(&heard[BEAT..3 * BEAT], &source[2 * BEAT..4 * BEAT]) < -100.0
            && error_db(&heard[3 * BEAT..5 * BEAT], &heard[BEAT..3 * BEAT]) < -100.0
    );
    assert!((rig.player.position().unwrap() - 3.0).abs() < 0.05);
}

#[test]
fn a_scrub_sounds_briefly_and_a_loud_mix_is_limited_and_lights_the_meter() {
    let mut mix = Mix::of(&sine(4, 440.0), 8);
    mix.effect(span(0, 8), FADER, 5.0);
    let mut rig = Rig::on(ManualDevice::default(), &mix.project);
    rig.player.scrub(2.0);
    let (heard, levels) = (rig.listen(9600), rig.player.take_levels());
    assert!(
        (0.99..=1.0).contains(&peak(&heard[..3840]))
            && peak(&heard[3840..]) == 0.0
            && !rig.player.is_playing()
    );
    assert!(
        (levels.master[0] - 2.0).abs() < 0.01
            && levels.lanes[0] == levels.master
            && levels.lanes[1] == [0.0; 2]
    );
}

#[test]
fn any_rate_channel_count_and_sample_format_is_served() {
    let mix = Mix::of(&sine(4, 1000.0), 8);
    for (rate, channels) in [(44_100, 1), (96_000, 6), (8000, 2)] {
        let mut rig = Rig::on(
            ManualDevice::new(DeviceFormat { rate, channels, buffer_frames: 256 }),
            &mix.project,
        );
        rig.player.play(0.0);
        rig.player.settle();
        let mut samples = vec![0_u16; rate as usize / 4 * usize::from(channels)];
        rig.device.fill(&mut samples);
        for (index, frame) in samples.chunks(channels.into()).enumerate().skip(200) {
            let want = 32_768.0
                * (1.0
                    + 0.4
                        * (std::f64::consts::TAU * 1000.0 * index as f64 / f64::from(rate)).sin());
            assert!(
                (f64::from(frame[0]) - want).abs() < 4.0
                    && frame.iter().skip(2).all(|sample| *sample == 32_768),
                "{rate} Hz, frame {index}"
            );
        }
    }
}

#[test]
fn losing_the_device_pauses_and_playback_resumes_when_it_is_back() {
    let mix = Mix::of(&sine(6, 440.0), 12);
    let mut rig = Rig::playing(&mix.project, 2.0);
    rig.listen(BEAT);
    rig.device.set_plugged_in(false);
    let events = rig.events();
    assert!(
        matches!(events.last(), Some(Event::Halted { beat, reason }) if (beat - 3.0).abs() < 0.05 && reason.contains("lost")),
        "{events:?}"
    );
    rig.player.play(3.0);
    assert!(matches!(rig.events()[..], [Event::Halted { .. }]) && !rig.player.is_playing());

    rig.device.set_plugged_in(true);
    rig.player.play(3.0);
    assert!(matches!(rig.events()[..], [Event::Device(DeviceState::Ready { .. })]));
    assert!(rms(&rig.listen(BEAT)) > 0.28);
}

#[test]
fn a_change_of_the_default_device_goes_on_from_the_same_place() {
    let mix = Mix::of(&signal(6, |time| time / 10.0), 12);
    let mut rig = Rig::playing(&mix.project, 2.0);
    rig.listen(BEAT);
    rig.device.invalidate();
    assert!(!rig.events().iter().any(|event| matches!(event, Event::Halted { .. })));
    let seconds = rig.listen(BEAT)[BEAT - 1][0] * 10.0;
    assert!((seconds - 2.0).abs() < 0.03, "{seconds}");
}

#[test]
fn a_missing_song_is_reported_and_the_rest_plays() {
    let mut mix = Mix::of(&sine(3, 440.0), 4);
    mix.clip(1, &noise(3), 120.0, span(0, 4));
    std::fs::remove_file(mix.path("song1.wav")).unwrap();
    let mut rig = Rig::playing(&mix.project, 0.0);
    assert_eq!(hertz(&rig.listen(RATE)).round(), 439.0);
    assert!(
        rig.events()
            .iter()
            .any(|event| matches!(event, Event::Warning(text) if text.contains("song1.wav")))
    );
}

#[test]
fn at_any_speed_the_pitch_stays_and_ticks_stay_on_their_notes() {
    let mut mix = Mix::of(
        &sine(6, 440.0).iter().map(|frame| frame.map(|sample| sample / 8.0)).collect::<Vec<_>>(),
        8,
    );
    mix.note(1, Span::point(Beat::new(4, 3)));
    for speed in [0.25, 2.0] {
        let mut rig = Rig::on(ManualDevice::default(), &mix.project);
        rig.player.set_plan(
            Plan::at_speed(&Arrangement::of(&mix.project), mix.project.settings(), speed).into(),
        );
        rig.player.set_ticks(Ticks::default().on_chart(mix.project.first_chart()));
        rig.player.play(0.0);
        let due = (32_000.0 / speed) as usize;
        let heard = rig.listen(due + 8000);
        assert!((0..16).contains(&lateness(&heard, due)), "{speed}");
        let pitch = hertz(&heard[due - 12_000..due]);
        assert!((pitch - 440.0).abs() <= 4.0, "{pitch} Hz at speed {speed}");
    }
}

/// Panics when it is asked for its devices.
struct Fragile(ManualDevice);

impl Backend for Fragile {
    fn devices(&mut self) -> Vec<DeviceInfo> {
        panic!("a fault on the player's thread")
    }

    fn open(
        &mut self,
        settings: &AudioSettings,
        opening: &mut Opening,
    ) -> Result<(String, Box<dyn std::any::Any>), String> {
        self.0.open(settings, opening)
    }

    fn is_paced(&self) -> bool {
        false
    }
}

#[test]
fn a_panic_on_the_players_thread_pauses_with_a_message_and_it_plays_again() {
    let (mix, device) = (Mix::of(&sine(6, 440.0), 12), ManualDevice::default());
    let backend = Box::new(Fragile(device.clone()));
    let player =
        Player::new(backend, &AudioCache::default(), AudioSettings::default(), Box::new(|| {}));
    let mut rig = Rig { device, player };
    rig.player.set_plan(plan(&mix.project));
    rig.player.play(2.0);
    rig.listen(BEAT);
    rig.player.list_devices();
    let events = rig.events();
    assert!(
        matches!(events.last(), Some(Event::Halted { beat, reason }) if (beat - 3.0).abs() < 0.05 && reason.contains("internal")),
        "{events:?}"
    );
    assert!(!rig.player.is_playing());
    rig.player.play(3.0);
    assert!(rms(&rig.listen(BEAT)) > 0.28);
}

/// What is heard once the sound that was on its way has crossed over.
fn hear_change(rig: &Rig) -> Vec<Frame> {
    rig.listen(8192);
    rig.listen(8192)
}

#[test]
fn a_song_that_is_replaced_is_heard_at_once_and_after_a_pause() {
    let replacements: [fn(&Path, &Path); 3] = [
        |new, song| fs::rename(new, song).unwrap(),
        |new, song| _ = fs::copy(new, song).unwrap(),
        |new, song| {
            let modified = song.metadata().unwrap().modified().unwrap();
            fs::copy(new, song).unwrap();
            fs::File::options().write(true).open(song).unwrap().set_modified(modified).unwrap();
        },
    ];
    // Wine cannot rename over an open file, and Windows has no time that the last one cannot put back.
    for replace in if cfg!(unix) { &replacements[..] } else { &replacements[1..2] } {
        let mix = Mix::of(&sine(4, 440.0), 8);
        let mut rig = Rig::playing(&mix.project, 0.0);
        assert!((hertz(&hear_change(&rig)) - 440.0).abs() < 10.0);
        replace(&write_audio(&mix.path("new.wav"), &sine(4, 880.0)), &mix.path("song0.wav"));
        assert!((hertz(&hear_change(&rig)) - 880.0).abs() < 10.0);

        rig.player.pause();
        rig.player.settle();
        replace(&write_audio(&mix.path("new.wav"), &sine(4, 220.0)), &mix.path("song0.wav"));
        rig.player.play(1.0);
        assert!((hertz(&hear_change(&rig)) - 220.0).abs() < 10.0);
    }
}

#[test]
fn a_tag_that_shifts_the_audio_data_changes_nothing_that_is_heard() {
    let mix = Mix::of(&noise(4), 8);
    let exported = render(&mix.project);
    let mut rig = Rig::playing(&mix.project, 0.0);
    let mut heard = rig.listen(16_384);
    let mut bytes = fs::read(mix.path("song0.wav")).unwrap();
    let tag = [&b"JUNK"[..], &1002u32.to_le_bytes(), &[0; 1002]].concat();
    bytes.splice(12..12, tag);
    fs::write(mix.path("song0.wav"), bytes).unwrap();
    heard.extend(rig.listen(3 * RATE - heard.len()));
    assert!(error_db(&heard[RATE / 2..], &exported[RATE / 2..3 * RATE]) < -120.0);
    assert!(!rig.events().iter().any(|event| matches!(event, Event::Warning(_))));
}

#[test]
#[cfg_attr(windows, ignore = "Wine keeps a deleted file for as long as it is open")]
fn a_song_that_is_deleted_is_named_and_plays_on_when_it_is_put_back() {
    let mix = Mix::of(&sine(4, 440.0), 8);
    let song = fs::read(mix.path("song0.wav")).unwrap();
    let mut rig = Rig::playing(&mix.project, 0.0);
    for _ in 0..2 {
        assert!(rms(&hear_change(&rig)) > 0.25);
        fs::remove_file(mix.path("song0.wav")).unwrap();
        assert_eq!(peak(&hear_change(&rig)), 0.0);
        let is_named =
            |event: &Event| matches!(event, Event::Warning(text) if text.contains("song0.wav"));
        assert!(rig.events().iter().any(is_named));
        fs::write(mix.path("song0.wav"), &song).unwrap();
    }
}

#[test]
fn a_patterns_sample_that_is_replaced_is_heard_at_once() {
    let folder = tempdir().unwrap();
    let sample = write_audio(&folder.path().join("sample.wav"), &sine(1, 440.0));
    let mut project = Project::with_tempo(Bpm(120.0));
    let mut settings = project.settings().clone();
    std::sync::Arc::make_mut(&mut settings.kit).0[0].tone = Tone::Sampler(sample.clone());
    project.add(settings);
    let mut pattern = Pattern::new(PatternId(1), "P");
    pattern.notes = (0..16).map(|step| StepNote::new(step, 0, 57)).collect();
    project.add(pattern);
    project.add(Placement { pattern: PatternId(1), start: beat(0), end: beat(8) });
    let old = render(&project);
    let rig = Rig::playing(&project, 0.0);
    assert!(error_db(&hear_change(&rig), &old[8192..16_384]) < -60.0);

    write_audio(&sample, &sine(1, 700.0));
    let new = render(&project);
    assert!(error_db(&new[24_576..32_768], &old[24_576..32_768]) > -10.0);
    assert!(error_db(&hear_change(&rig), &new[24_576..32_768]) < -60.0);
}
