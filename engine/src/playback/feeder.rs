//! The thread that keeps the mixer supplied.

use std::collections::HashSet;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use beatloom_formats::model::{Beat, DeckId, Milliseconds};

use super::connection::Connection;
use super::mixer::Batch;
use super::schedule::Schedule;
use super::shared::{Shared, Take};
use super::track::{Tapes, Track};
use super::{AudioSettings, Backend, Event, Published, Ticks};
use crate::{AudioCache, Error, Plan, overlap};

/// How far ahead sound is rendered, which is how long a stall can last unheard.
const AHEAD: i64 = 24_000;
/// How much is rendered between two looks at the commands.
const STEP: i64 = 2048;
const PLAYING_POLL: Duration = Duration::from_millis(20);
/// Well within [`AHEAD`], so that what was decoded from a file while it changed is not heard.
const FILE_POLL: Duration = Duration::from_millis(200);
const IDLE_POLL: Duration = Duration::from_secs(2);
/// An open stream wakes the processor many times a second, so an unused one is closed.
const CLOSE_AFTER: Duration = Duration::from_secs(30);

pub(super) enum FeederCommand {
    Plan(Arc<Plan>),
    Loop(Option<Range<Beat>>),
    Ticks(Box<Ticks>),
    Play { take: Take, beat: f64, grain: bool },
    Pause,
    Configure(AudioSettings),
    ListDevices,
    Settle(Sender<()>),
}

struct Playing {
    take: Take,
    schedule: Schedule,
    tracks: Vec<Track>,
    /// Every track has been rendered up to this clock.
    horizon: i64,
    begun: bool,
}

pub(super) struct Feeder {
    connection: Connection,
    shared: Arc<Shared>,
    published: Published,
    tell: Box<dyn Fn(Take, Event)>,
    tapes: Tapes,
    /// `None` when the next step must look at the files.
    files_checked: Option<Instant>,
    plan: Arc<Plan>,
    looped: Option<Range<Beat>>,
    ticks: Option<Arc<Ticks>>,
    playing: Option<Playing>,
    /// The latest take, and the beat that it began at.
    asked: (Take, f64),
    /// Whether the mixer still has to be told to stop.
    stopping: bool,
    last_played: Instant,
    last_track: u64,
    told: HashSet<String>,
}

impl Feeder {
    pub fn new(
        backend: Box<dyn Backend>,
        settings: AudioSettings,
        (shared, published, cache): (Arc<Shared>, Published, AudioCache),
        tell: Box<dyn Fn(Take, Event)>,
    ) -> Self {
        Self {
            connection: Connection::new(backend, settings, shared.clone()),
            shared,
            published,
            tell,
            tapes: Tapes::new(cache),
            files_checked: None,
            plan: Arc::default(),
            looped: None,
            ticks: None,
            playing: None,
            asked: Default::default(),
            stopping: false,
            last_played: Instant::now(),
            last_track: 0,
            told: HashSet::new(),
        }
    }

    /// A panic pauses playback with a message, and the next command finds a fresh start.
    pub fn run(mut self, commands: &Receiver<FeederCommand>) {
        while catch_unwind(AssertUnwindSafe(|| self.serve(commands))).is_err() {
            self.playing = None;
            self.stopping = true;
            self.tapes.by_deck.clear();
            let published = self.published.lock().take().filter(|(take, _)| *take == self.asked.0);
            let beat = published.map_or(self.asked.1, |(take, schedule)| {
                schedule.beat_at(self.shared.heard(take, Milliseconds(0.0)).unwrap_or(0))
            });
            let reason = "The sound engine met an internal error".to_owned();
            (self.tell)(self.asked.0, Event::Halted { beat, reason });
        }
    }

    fn serve(&mut self, commands: &Receiver<FeederCommand>) {
        if !self.stopping {
            self.connection.ensure_open();
        }
        let mut waiting = Vec::new();
        loop {
            let behind = self.work();
            if !behind {
                waiting.clear();
            }
            let wait = match () {
                () if behind => Duration::ZERO,
                () if self.playing.is_some() || self.stopping => PLAYING_POLL,
                () if self.connection.is_open() || self.connection.failure().is_some() => IDLE_POLL,
                () => Duration::MAX,
            };
            match commands.recv_timeout(wait) {
                // All that is queued is taken together, so that only the latest plan is rendered.
                Ok(first) => {
                    self.handle(first, &mut waiting);
                    for command in commands.try_iter() {
                        self.handle(command, &mut waiting);
                    }
                }
                Err(RecvTimeoutError::Timeout) if self.connection.failure().is_some() => {
                    self.connection.ensure_open()
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn handle(&mut self, command: FeederCommand, waiting: &mut Vec<Sender<()>>) {
        match command {
            FeederCommand::Plan(plan) => {
                self.shared.set_master(plan.master.map(crate::limiter::Levels::of));
                self.plan = plan;
            }
            FeederCommand::Loop(beats) => self.looped = beats,
            FeederCommand::Ticks(ticks) => self.ticks = ticks.any().then(|| Arc::from(ticks)),
            FeederCommand::Play { take, beat, grain } => self.begin(take, beat, grain),
            FeederCommand::Pause => (self.playing, self.stopping) = (None, true),
            FeederCommand::Configure(settings) => {
                if self.connection.configure(settings) {
                    self.go_on_in_a_new_stream();
                }
            }
            FeederCommand::ListDevices => {
                (self.tell)(Take::default(), Event::Devices(self.connection.backend().devices()))
            }
            FeederCommand::Settle(done) => {
                self.files_checked = None;
                waiting.push(done);
            }
        }
    }

    fn begin(&mut self, take: Take, beat: f64, grain: bool) {
        self.asked = (take, beat);
        self.files_checked = None;
        self.connection.tend();
        self.connection.ensure_open();
        let schedule = Schedule::new(self.plan.clone(), beat, grain);
        self.playing =
            Some(Playing { take, schedule, tracks: Vec::new(), horizon: 0, begun: false });
        self.shared.set_clock(take, 0);
    }

    fn go_on_in_a_new_stream(&mut self) {
        self.connection.ensure_open();
        if let Some(old) = self.playing.take() {
            self.begin(old.take, self.heard_beat(&old), old.schedule.is_grain());
        }
    }

    fn heard_beat(&self, playing: &Playing) -> f64 {
        playing.schedule.beat_at(self.shared.heard(playing.take, Milliseconds(0.0)).unwrap_or(0))
    }

    /// Does one step of whatever is due. Returns whether more is due at once.
    fn work(&mut self) -> bool {
        if self.connection.close_if_invalidated() {
            self.go_on_in_a_new_stream();
        }
        self.connection.tend();
        if let Some(state) = self.connection.take_state_change() {
            (self.tell)(Take::default(), Event::Device(state));
        }
        if !self.connection.has_room() {
            return false;
        }
        let Some(mut playing) = self.playing.take() else {
            if std::mem::take(&mut self.stopping) {
                self.connection.send(Batch { clear: true, ..Batch::default() });
            } else if self.last_played.elapsed() > CLOSE_AFTER
                && self.connection.backend().is_paced()
            {
                self.connection.close();
                self.tapes.by_deck.clear();
            }
            return false;
        };
        if let Some(reason) = self.connection.failure() {
            if !playing.schedule.is_grain() {
                (self.tell)(
                    playing.take,
                    Event::Halted { beat: self.heard_beat(&playing), reason: reason.to_owned() },
                );
            }
            return false;
        }
        self.last_played = Instant::now();
        self.stopping = false;
        let behind = self.supply(&mut playing);
        *self.published.lock() = Some((playing.take, playing.schedule.clone()));
        for warning in self.tapes.cache.take_warnings() {
            (self.tell)(playing.take, Event::Warning(warning));
        }
        self.playing =
            Some(playing).filter(|playing| !playing.schedule.has_ended(self.now(playing)));
        behind
    }

    fn now(&self, playing: &Playing) -> i64 {
        if playing.begun { self.shared.clock(playing.take).unwrap_or(0) } else { 0 }
    }

    /// Makes the tracks match the schedule, and renders one step further.
    fn supply(&mut self, playing: &mut Playing) -> bool {
        let now = self.now(playing);
        let lead = self.connection.burst() + STEP;
        let goal = now + lead + AHEAD;
        playing.schedule.set_plan(&self.plan, now);
        playing.schedule.extend(self.looped.as_ref(), now, goal + lead);
        let mut wanted = playing.schedule.entries(&(now..goal + lead), self.ticks.as_ref());

        let mut batch =
            Batch { clear: !playing.begun, begin: Some(playing.take), ..Batch::default() };
        let outdated = self.decks_with_changed_files();
        playing.tracks.retain(|track| {
            let is_outdated = track.deck().is_some_and(|deck| outdated.contains(&deck));
            let kept = wanted
                .iter()
                .position(|entry| !is_outdated && *entry == track.entry)
                .map(|place| wanted.remove(place));
            if kept.is_none() && track.entry.clocks.end > now {
                batch.remove.push(track.id);
            }
            kept.is_some()
        });
        // Something new that falls in what is already rendered must be heard first, and soon.
        let changed = wanted.iter().any(|entry| entry.clocks.start < playing.horizon);
        playing.horizon =
            if changed { now + lead } else { (playing.horizon + STEP).clamp(now + lead, goal) };

        let due = wanted
            .into_iter()
            .filter(|entry| overlap(&entry.clocks, &(now..playing.horizon)).is_some());
        let mut failures = Vec::new();
        for track in &mut playing.tracks {
            failures.extend(track.fill(playing.horizon, &mut self.tapes).err());
        }
        for entry in due.collect::<Vec<_>>() {
            self.last_track += 1;
            let hurried = entry.clocks.start < now || playing.schedule.is_grain();
            let (mut track, channel) = Track::new(self.last_track, entry, now, AHEAD + 3 * lead);
            failures.extend(track.start(&mut self.tapes, hurried).err());
            // Starting took time, so the clock is read again.
            failures.extend(
                track.fill(playing.horizon.max(self.now(playing) + lead), &mut self.tapes).err(),
            );
            playing.tracks.push(track);
            batch.add.push(channel);
        }
        if batch.clear || !batch.remove.is_empty() || !batch.add.is_empty() {
            self.connection.send(batch);
        }
        playing.begun = true;
        // Past the first step, a tape that nothing reads is only in the way.
        if playing.horizon == goal && self.looped.is_none()
            || self.tapes.by_deck.len() > playing.tracks.len() + 4
        {
            self.tapes
                .by_deck
                .retain(|deck, _| playing.tracks.iter().any(|track| track.deck() == Some(*deck)));
        }
        self.report(failures);
        playing.horizon < goal
    }

    /// Their tracks start again from the present, as after an edit.
    fn decks_with_changed_files(&mut self) -> Vec<DeckId> {
        if self.files_checked.is_some_and(|time| time.elapsed() < FILE_POLL) {
            return Vec::new();
        }
        self.files_checked = Some(Instant::now());
        let decks = self.tapes.drop_outdated();
        if !decks.is_empty() {
            self.told.clear();
        }
        decks
    }

    fn report(&mut self, failures: Vec<Error>) {
        if !failures.is_empty() {
            // A file that is gone must be seen to be gone, or its return would be no change.
            self.files_checked = None;
        }
        for message in failures.iter().map(Error::to_string) {
            if self.told.insert(message.clone()) {
                (self.tell)(Take::default(), Event::Warning(message));
            }
        }
    }
}
