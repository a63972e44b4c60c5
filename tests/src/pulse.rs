//! The whole path: through a real cpal stream into a PulseAudio null sink, and recorded from there.

use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use beatloom_engine::playback::{AudioSettings, Player, SystemAudio};

use crate::support::*;

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// In a process of its own, since the server is found through the environment.
#[test]
#[ignore = "run by the_mix_reaches_a_real_device"]
fn player() {
    let project = pdje::open(std::env::var("PROJECT").unwrap().as_ref()).unwrap();
    let settings = AudioSettings { buffer_frames: 4096, ..AudioSettings::default() };
    let mut player =
        Player::new(Box::new(SystemAudio), &AudioCache::default(), settings, Box::new(|| {}));
    player.set_plan(plan(&project));
    player.play(0.0);
    while player.position().expect("the device was lost") < 9.0 {
        std::thread::sleep(Duration::from_millis(20));
        player.next_event();
    }
}

#[test]
fn the_mix_reaches_a_real_device() {
    let mut mix = Mix::of(&noise(5), 8);
    mix.clip(1, &sine(5, 330.0), 126.0, span(2, 8));
    mix.effect(span(3, 7), Effect::Filter(Pass::Low), 2000.0);
    let (socket, cookie) = (mix.path("socket"), mix.path("cookie"));
    std::fs::write(&cookie, [0; 256]).unwrap();
    let private = |mut command: Command| {
        command
            .env("XDG_RUNTIME_DIR", mix.folder.path())
            .env("HOME", mix.folder.path())
            .env_remove("XDG_CONFIG_HOME");
        command
            .env("PULSE_SERVER", format!("unix:{}", socket.display()))
            .env("PULSE_COOKIE", &cookie);
        command
    };
    let mut server = private(Command::new("pulseaudio"));
    server.args([
        "-n",
        "--daemonize=no",
        "--exit-idle-time=-1",
        "-L",
        "module-null-sink sink_name=t format=float32le rate=48000 norewinds=1",
        "-L",
    ]);
    server
        .arg(format!("module-native-protocol-unix socket={} auth-anonymous=1", socket.display()))
        .stderr(Stdio::null());
    let _server =
        Running(server.spawn().expect("the tests need pulseaudio; scripts/test installs it"));
    assert!(
        (0..500)
            .any(|_| socket.exists() || (std::thread::sleep(Duration::from_millis(20)), false).1),
        "the server did not start"
    );

    let flags = [
        "-d",
        "t.monitor",
        "--format=float32le",
        "--rate=48000",
        "--channels=2",
        "--latency-msec=50",
    ];
    let mut recorder =
        Running(private(Command::new("parec")).args(flags).stdout(Stdio::piped()).spawn().unwrap());
    let (mut stream, mut bytes) = (recorder.0.stdout.take().unwrap(), vec![0; 8]);
    stream.read_exact(&mut bytes).unwrap();
    let reading =
        std::thread::spawn(move || stream.read_to_end(&mut bytes).map(|_| bytes).unwrap());
    assert!(
        private(child("pulse::player"))
            .env("PROJECT", mix.saved())
            .stdout(Stdio::null())
            .status()
            .unwrap()
            .success()
    );
    drop(recorder);

    let samples: Vec<f32> =
        reading.join().unwrap().as_chunks().0.iter().map(|raw| f32::from_le_bytes(*raw)).collect();
    let (recording, exported): (&[Frame], _) = (samples.as_chunks().0, render(&mix.project));
    // A busy machine can leave a gap, so each quarter second is looked for by itself, in order.
    let mut rest = recording;
    let found = exported.chunks(12_000).filter(|piece| {
        let place = rest
            .windows(piece.len())
            .position(|heard| heard.iter().zip(*piece).all(|(a, b)| (a[0] - b[0]).abs() < 1e-5));
        place.inspect(|place| rest = &rest[place + piece.len()..]).is_some()
    });
    assert!(found.count() >= 12, "too little of the mix is in {} recorded frames", recording.len());
}
