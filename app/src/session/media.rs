//! Waveforms and spectrograms, made in the background when first drawn and bounded in size.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use beatloom_engine::Peaks;
use beatloom_engine::analysis::{Attacks, Spectrogram};
use beatloom_formats::interchange::Performance;
use beatloom_formats::model::Seconds;

use super::Services;
use crate::Failure;
use crate::jobs::Job;

const MOST_BYTES: usize = 40 << 20;

pub enum Loaded<T> {
    Waiting,
    Ready(Arc<T>),
    Failed(String),
}

type Measure<T> = fn(&Services, &Path, &dyn Fn() -> bool) -> Result<T, Failure>;

struct Shelf<T> {
    /// With the frame in which each was last asked for. Asking is no change that a panel could see.
    entries: RefCell<HashMap<PathBuf, (u64, Loaded<T>)>>,
    frame: u64,
    job: Option<(PathBuf, Job<T>)>,
    measure: Measure<T>,
    bytes: fn(&T) -> usize,
}

impl<T: Send + 'static> Shelf<T> {
    fn new(measure: Measure<T>, bytes: fn(&T) -> usize) -> Self {
        Self { entries: RefCell::default(), frame: 0, job: None, measure, bytes }
    }

    fn get(&self, path: &Path) -> Loaded<T> {
        let mut entries = self.entries.borrow_mut();
        let (asked, loaded) = entries.entry(path.to_owned()).or_insert((0, Loaded::Waiting));
        *asked = self.frame;
        match loaded {
            Loaded::Waiting => Loaded::Waiting,
            Loaded::Ready(value) => Loaded::Ready(value.clone()),
            Loaded::Failed(reason) => Loaded::Failed(reason.clone()),
        }
    }

    fn forget(&mut self, path: &Path) {
        self.entries.get_mut().remove(path);
        self.job.take_if(|(measured, _)| measured == path);
    }

    /// Returns what has just been finished.
    fn update(&mut self, services: &Services) -> Option<(PathBuf, Arc<T>)> {
        let entries = self.entries.get_mut();
        let mut finished = None;
        if let Some((result, (path, _))) = self
            .job
            .as_ref()
            .and_then(|(_, job)| job.finished())
            .and_then(|result| Some((result, self.job.take()?)))
        {
            let result = result.map(Arc::new);
            finished = result.clone().ok().map(|value| (path.clone(), value));
            entries.insert(
                path,
                (
                    self.frame,
                    result
                        .map_or_else(|failure| Loaded::Failed(failure.to_string()), Loaded::Ready),
                ),
            );
            let size = |loaded: &Loaded<T>| {
                if let Loaded::Ready(value) = loaded { (self.bytes)(value) } else { 0 }
            };
            // What is on screen stays whatever its size, or it would be made again for ever.
            while entries.values().map(|(_, loaded)| size(loaded)).sum::<usize>() > MOST_BYTES
                && let Some((path, _)) = entries
                    .iter()
                    .filter(|(_, (asked, _))| *asked < self.frame)
                    .min_by_key(|(_, (asked, _))| *asked)
            {
                entries.remove(&path.clone());
            }
        }
        let waiting = entries.iter().filter(|(_, (_, loaded))| matches!(loaded, Loaded::Waiting));
        if self.job.is_none()
            && let Some((path, _)) = waiting.max_by_key(|(_, (asked, _))| *asked)
        {
            let shared = services.clone();
            let measure = self.measure;
            let file = path.clone();
            self.job = Some((
                path.clone(),
                Job::spawn(&services.wake, move |progress| {
                    measure(&shared, &file, &|| progress.is_cancelled())
                }),
            ));
        }
        self.frame += 1;
        finished
    }
}

pub struct Media {
    /// The library keeps these, so they cost no decoding.
    outlines: Shelf<Peaks>,
    peaks: Shelf<Peaks>,
    spectrograms: Shelf<Spectrogram>,
    attacks: Shelf<Attacks>,
    midi: Shelf<Performance>,
    lengths: HashMap<PathBuf, Seconds>,
}

impl Default for Media {
    fn default() -> Self {
        Self {
            outlines: Shelf::new(
                |shared, path, cancelled| {
                    shared.keeper.library.outline(path, &shared.cache, cancelled)
                },
                Peaks::bytes,
            ),
            peaks: Shelf::new(
                |shared, path, cancelled| Ok(Peaks::measure(&shared.cache, path, cancelled)?),
                Peaks::bytes,
            ),
            spectrograms: Shelf::new(
                |shared, path, cancelled| Ok(Spectrogram::measure(&shared.cache, path, cancelled)?),
                Spectrogram::bytes,
            ),
            attacks: Shelf::new(
                |shared, path, cancelled| Ok(Attacks::measure(&shared.cache, path, cancelled)?),
                Attacks::bytes,
            ),
            midi: Shelf::new(
                |_, path, _| Ok(Performance::read(path)?),
                |file| size_of_val(file.notes.as_slice()),
            ),
            lengths: HashMap::new(),
        }
    }
}

impl Media {
    pub fn peaks(&self, path: &Path) -> Loaded<Peaks> {
        self.peaks.get(path)
    }

    /// For drawing `a_point` of the song on each point. The outline stands in until that is ready.
    pub fn peaks_at(&self, path: &Path, a_point: Seconds) -> Loaded<Peaks> {
        let outline = self.outlines.get(path);
        if a_point.frames() >= Peaks::OUTLINE_BIN || !matches!(outline, Loaded::Ready(_)) {
            return outline;
        }
        match self.peaks(path) {
            Loaded::Waiting => outline,
            exact => exact,
        }
    }

    pub fn spectrogram(&self, path: &Path) -> Loaded<Spectrogram> {
        self.spectrograms.get(path)
    }

    pub fn attacks(&self, path: &Path) -> Loaded<Attacks> {
        self.attacks.get(path)
    }

    pub fn midi(&self, path: &Path) -> Loaded<Performance> {
        self.midi.get(path)
    }

    /// The exact length, once the file has been decoded.
    pub fn length(&self, path: &Path) -> Option<Seconds> {
        self.lengths.get(path).copied()
    }

    /// After the file has changed. It is read again when it is next asked for.
    pub(super) fn forget(&mut self, path: &Path) {
        self.outlines.forget(path);
        self.peaks.forget(path);
        self.spectrograms.forget(path);
        self.attacks.forget(path);
        self.midi.forget(path);
        self.lengths.remove(path);
    }

    pub fn is_busy(&self) -> bool {
        self.peaks.job.is_some()
            || self.outlines.job.is_some()
            || self.spectrograms.job.is_some()
            || self.attacks.job.is_some()
            || self.midi.job.is_some()
    }

    /// Called after each frame is drawn. Returns whether there is something new to draw.
    pub fn update(&mut self, services: &Services) -> bool {
        let was_busy = self.is_busy();
        let mut has_peaks = false;
        for shelf in [&mut self.outlines, &mut self.peaks] {
            if let Some((path, peaks)) = shelf.update(services) {
                self.lengths.insert(path, peaks.length().seconds());
                has_peaks = true;
            }
        }
        self.spectrograms.update(services).is_some()
            | self.attacks.update(services).is_some()
            | self.midi.update(services).is_some()
            || has_peaks
            || was_busy != self.is_busy()
    }
}
