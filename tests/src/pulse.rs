//! The whole path: through a real cpal stream into a PulseAudio null sink, and recorded from there.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use beatloom_engine::playback::{AudioSettings, Backend, Player, SystemAudio};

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

/// In a process of its own too. It waits with whatever connections it has made still open.
#[test]
#[ignore = "run by looking_for_a_device_again_and_again_takes_one_connection"]
fn searcher() {
    for _ in std::io::stdin().lines() {
        let found = (0..20).map(|_| SystemAudio.devices().len()).min().unwrap();
        println!("found {found}");
    }
}

/// `command` with a sound server of its own, whose files are in `folder`.
fn private(folder: &Path, mut command: Command) -> Command {
    command.env("XDG_RUNTIME_DIR", folder).env("HOME", folder).env_remove("XDG_CONFIG_HOME");
    command.env("PULSE_SERVER", format!("unix:{}", folder.join("socket").display()));
    command.env("PULSE_COOKIE", folder.join("cookie"));
    command
}

fn start_server(folder: &Path) -> Running {
    let socket = folder.join("socket");
    let _ = std::fs::remove_file(&socket);
    std::fs::write(folder.join("cookie"), [0; 256]).unwrap();
    let mut server = private(folder, Command::new("pulseaudio"));
    server.args(["-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no", "-L"]);
    server.arg("module-null-sink sink_name=t format=float32le rate=48000 norewinds=1").arg("-L");
    server.arg(format!("module-native-protocol-unix socket={} auth-anonymous=1", socket.display()));
    let server = server.stderr(Stdio::null()).spawn();
    let server = Running(server.expect("the tests need pulseaudio; scripts/test installs it"));
    let started = (0..500).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        socket.exists()
    });
    assert!(started, "the server did not start");
    server
}

#[test]
fn looking_for_a_device_again_and_again_takes_one_connection() {
    let folder = tempdir().unwrap();
    let mut searcher = private(folder.path(), child("pulse::searcher"));
    let mut searcher =
        Running(searcher.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let mut said = BufReader::new(searcher.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    // The second server stands for one that was restarted.
    for _ in 0..2 {
        let _server = start_server(folder.path());
        writeln!(searcher.0.stdin.as_ref().unwrap()).unwrap();
        assert_eq!(said.find(|line| line.starts_with("found")).unwrap(), "found 1");
        let clients = private(folder.path(), Command::new("pactl"))
            .args(["list", "short", "clients"])
            .output()
            .unwrap();
        // Ours, and the one that asks.
        assert_eq!(String::from_utf8_lossy(&clients.stdout).lines().count(), 2);
    }
}

#[test]
fn the_mix_reaches_a_real_device() {
    let mut mix = Mix::of(&noise(5), 8);
    mix.clip(1, &sine(5, 330.0), 126.0, span(2, 8));
    mix.effect(span(3, 7), Effect::Filter(Pass::Low), 2000.0);
    let _server = start_server(mix.folder.path());
    let private = |command| private(mix.folder.path(), command);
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
