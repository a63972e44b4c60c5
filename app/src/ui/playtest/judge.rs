//! Judging key presses against the notes. No egui.

use beatloom_formats::model::{Milliseconds, Note};

use crate::session::Grades;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    /// Negative is early.
    Hit(Milliseconds),
    Missed,
    /// A long note that was hit, with this error, and let go too soon.
    Dropped(Milliseconds),
    Exploded,
    Avoided,
}

/// Times are seconds as the player lives them, whatever the playback speed.
pub struct Target {
    pub note: Note,
    pub column: usize,
    pub start: f64,
    pub end: f64,
    pub outcome: Option<Outcome>,
}

impl Target {
    fn is(&self, kind: &str) -> bool {
        self.note.kind == kind
    }
}

pub struct Judge {
    pub grades: Grades,
    /// By start.
    pub targets: Vec<Target>,
    /// Every target before this one is over.
    first: usize,
    pub down: Vec<bool>,
    /// The latest outcomes with their times, oldest first.
    pub recent: Vec<(f64, Outcome)>,
    pub combo: usize,
    pub best_combo: usize,
}

#[derive(Debug, Default, PartialEq)]
pub struct Summary {
    pub grades: [usize; 5],
    pub missed: usize,
    pub dropped: usize,
    pub mines: usize,
    pub mean: Milliseconds,
    pub deviation: Milliseconds,
}

impl Judge {
    pub fn new(targets: Vec<Target>, columns: usize, grades: Grades) -> Self {
        Self {
            grades,
            targets,
            first: 0,
            down: vec![false; columns],
            recent: Vec::new(),
            combo: 0,
            best_combo: 0,
        }
    }

    /// Its place among the grades.
    pub fn grade(&self, error: Milliseconds) -> usize {
        let fitting = self.grades.iter().position(|grade| error.0.abs() <= grade.widest.0);
        fitting.unwrap_or(self.grades.len() - 1)
    }

    /// The seconds by which a hit may miss its note.
    pub fn widest(&self) -> f64 {
        self.grades[self.grades.len() - 1].widest.0 / 1e3
    }

    /// The indexes of the targets that are not over and start before `until`.
    pub fn open(&self, until: f64) -> std::ops::Range<usize> {
        self.first..self.targets.partition_point(|target| target.start <= until).max(self.first)
    }

    fn conclude(&mut self, index: usize, outcome: Outcome, time: f64) {
        self.targets[index].outcome = Some(outcome);
        self.combo = match outcome {
            Outcome::Avoided => return,
            Outcome::Hit(_) => self.combo + 1,
            _ => 0,
        };
        self.best_combo = self.best_combo.max(self.combo);
        self.recent.drain(..self.recent.len().saturating_sub(39));
        self.recent.push((time, outcome));
    }

    /// A key goes down or up. A lift is hit by letting go.
    pub fn key(&mut self, column: usize, down: bool, time: f64) {
        if let Some(state) = self.down.get_mut(column) {
            *state = down;
        }
        let here: Vec<usize> = self
            .open(time + self.widest())
            .filter(|index| self.targets[*index].column == column)
            .collect();
        if !down {
            for index in here.iter().copied() {
                let target = &self.targets[index];
                if let (Some(Outcome::Hit(error)), true) =
                    (target.outcome, time < target.end - self.widest() && !target.is(Note::ROLL))
                {
                    self.conclude(index, Outcome::Dropped(error), time);
                }
            }
        }
        let distance = |index: &usize| (self.targets[*index].start - time).abs();
        let playable = |index: &usize| {
            let target = &self.targets[*index];
            target.outcome.is_none()
                && !target.is(Note::MINE)
                && target.is(Note::LIFT) != down
                && distance(index) <= self.widest()
        };
        if let Some(index) =
            here.into_iter().filter(playable).min_by(|a, b| distance(a).total_cmp(&distance(b)))
        {
            self.conclude(
                index,
                Outcome::Hit(Milliseconds((time - self.targets[index].start) * 1000.0)),
                time,
            );
        }
    }

    /// Lets time pass. With `autoplay` each note is hit on its time.
    pub fn advance(&mut self, time: f64, autoplay: bool) {
        if autoplay {
            self.down.fill(false);
        }
        for index in self.open(time) {
            let target = &self.targets[index];
            let mine = target.is(Note::MINE);
            let column = target.column;
            self.down[column] |= autoplay && !mine && time < target.end + 0.06;
            let outcome = match target.outcome {
                Some(_) => continue,
                None if mine && self.down[column] && !autoplay => Outcome::Exploded,
                None if mine => Outcome::Avoided,
                None if autoplay => Outcome::Hit(Milliseconds(0.0)),
                None if time > target.start + self.widest() => Outcome::Missed,
                None => continue,
            };
            self.conclude(index, outcome, time);
        }
        while self.targets.get(self.first).is_some_and(|target| {
            target.outcome.is_some() && time > target.end + 2.0 * self.widest()
        }) {
            self.first += 1;
        }
    }

    pub fn is_over(&self) -> bool {
        self.first == self.targets.len()
    }

    pub fn summary(&self) -> Summary {
        let mut summary = Summary::default();
        let mut errors = Vec::new();
        for outcome in self.targets.iter().filter_map(|target| target.outcome) {
            match outcome {
                Outcome::Hit(error) | Outcome::Dropped(error) => {
                    summary.grades[self.grade(error)] += 1;
                    summary.dropped += usize::from(outcome != Outcome::Hit(error));
                    errors.push(error.0);
                }
                Outcome::Missed => summary.missed += 1,
                Outcome::Exploded => summary.mines += 1,
                Outcome::Avoided => {}
            }
        }
        let count = errors.len().max(1) as f64;
        // An empty sum is -0, which would be shown with its sign.
        let mean = errors.iter().sum::<f64>() / count + 0.0;
        let deviation =
            (errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / count + 0.0).sqrt();
        Summary { mean: Milliseconds(mean), deviation: Milliseconds(deviation), ..summary }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_note_is_judged() {
        let notes = [
            ("TAP", 1.0, 1.0),
            ("TAP", 2.0, 2.0),
            ("HOLD", 3.0, 4.0),
            ("MINE", 5.0, 5.0),
            ("LIFT", 6.0, 6.0),
            ("TAP", 7.0, 7.0),
        ];
        let target = |(kind, start, end): (&str, f64, f64)| Target {
            note: Note { kind: kind.into(), ..Note::default() },
            column: 0,
            start,
            end,
            outcome: None,
        };
        let mut judge =
            Judge::new(notes.map(target).into(), 1, crate::session::Judgement::Itg.grades(0.0));
        let keys = [
            (1.0 - 1.0 / 64.0, true),
            (1.1, false),
            (2.0625, true),
            (2.1, false),
            (3.0, true),
            (3.5, false),
            (4.9, true),
            (6.0, false),
        ];
        for (time, down) in keys {
            judge.advance(time, false);
            judge.key(0, down, time);
        }
        judge.advance(9.0, false);
        let outcomes: Vec<_> = judge.targets.iter().filter_map(|target| target.outcome).collect();
        let hit = |error| Outcome::Hit(Milliseconds(error));
        assert_eq!(
            outcomes,
            [
                hit(-15.625),
                hit(62.5),
                Outcome::Dropped(Milliseconds(0.0)),
                Outcome::Exploded,
                hit(0.0),
                Outcome::Missed
            ]
        );
        let summary = judge.summary();
        assert_eq!(
            (summary.grades, summary.mean.0, judge.best_combo, judge.is_over()),
            ([3, 0, 1, 0, 0], 11.71875, 3, true)
        );
    }
}
