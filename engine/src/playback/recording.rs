//! Recording a microphone to a WAV file, and knowing when its first frame was spoken.

use std::any::Any;
use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use beatloom_formats::model::Seconds;
use cpal::{FromSample, Sample};
use hound::{WavSpec, WavWriter};

use super::DeviceFormat;
use crate::Error;

/// How long the disk may stall.
const RING_SECONDS: usize = 20;
const NOT_BEGUN: i64 = i64::MAX;

/// Starts a stream into the [`Input`] that it gets for its format. Dropping the result stops it.
pub type Microphone = fn(&mut dyn FnMut(DeviceFormat) -> Input) -> Result<Box<dyn Any>, String>;

struct Shared {
    opened: Instant,
    /// When the first frame reached the microphone, in microseconds after `opened`.
    began: AtomicI64,
    stops: AtomicBool,
}

/// The audio callback's side of a recording. It never allocates or waits.
pub struct Input {
    format: DeviceFormat,
    ring: rtrb::Producer<f32>,
    frames: u64,
    shared: Arc<Shared>,
}

impl Input {
    /// The first of the interleaved `samples` reached the microphone `age` ago.
    pub fn take<T: Sample>(&mut self, samples: &[T], age: Duration)
    where
        f32: FromSample<T>,
    {
        let before = self.frames as f64 / f64::from(self.format.rate.max(1));
        let began = self.shared.opened.elapsed().as_secs_f64() - age.as_secs_f64() - before;
        self.shared.began.store((began * 1e6) as i64, Relaxed);
        for frame in samples.chunks_exact(self.format.channels.max(1).into()) {
            let sum: f32 = frame.iter().map(|sample| sample.to_sample::<f32>()).sum();
            self.frames += u64::from(self.ring.push(sum / frame.len() as f32).is_ok());
        }
    }
}

/// A take in progress. Its file is playable all the while, so a crash loses only the last moment.
pub struct Recording {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<Result<PathBuf, Error>>>,
}

impl Recording {
    /// Returns at once. `path` must be new.
    pub fn start(microphone: Microphone, path: PathBuf) -> Self {
        let began = AtomicI64::new(NOT_BEGUN);
        let shared = Arc::new(Shared { opened: Instant::now(), began, stops: false.into() });
        let own = shared.clone();
        let thread = std::thread::spawn(move || match record(microphone, &path, &own) {
            Ok(()) => Ok(path),
            Err(cause) => Err(Error::audio(&path, cause)),
        });
        Self { shared, thread: Some(thread) }
    }

    /// How long ago its first frame reached the microphone. `None` until there is one.
    pub fn elapsed(&self) -> Option<Seconds> {
        let began = Some(self.shared.began.load(Relaxed)).filter(|began| *began != NOT_BEGUN)?;
        Some(Seconds(self.shared.opened.elapsed().as_secs_f64() - began as f64 / 1e6))
    }

    /// Whether it has stopped by itself. [`finish`](Self::finish) says why.
    pub fn has_failed(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    /// Waits for the file to be written.
    pub fn finish(mut self) -> Result<PathBuf, Error> {
        self.shared.stops.store(true, Relaxed);
        self.thread.take().and_then(|thread| thread.join().ok()).unwrap_or(Err(Error::Cancelled))
    }
}

impl Drop for Recording {
    fn drop(&mut self) {
        self.shared.stops.store(true, Relaxed);
    }
}

fn record(
    microphone: Microphone,
    path: &Path,
    shared: &Arc<Shared>,
) -> Result<(), Box<dyn std::error::Error>> {
    let mut opened = None;
    let _stream = microphone(&mut |format| {
        let (ring, samples) = rtrb::RingBuffer::new(RING_SECONDS * format.rate as usize);
        opened = Some((samples, format.rate));
        Input { format, ring, frames: 0, shared: shared.clone() }
    })?;
    let (mut samples, sample_rate) = opened.ok_or("the microphone gave no sound")?;
    path.parent().map(std::fs::create_dir_all).transpose()?;
    let sample_format = hound::SampleFormat::Float;
    let spec = WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
    let mut file = WavWriter::new(BufWriter::new(File::create_new(path)?), spec)?;
    loop {
        let stops = shared.stops.load(Relaxed);
        while let Ok(sample) = samples.pop() {
            file.write_sample(sample)?;
        }
        file.flush()?;
        if stops {
            return Ok(file.finalize()?);
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}
