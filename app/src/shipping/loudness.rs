//! Bringing a mix to a loudness.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::export::{self, Progress};
use beatloom_engine::{AudioCache, Plan};
use beatloom_formats::model::{Decibels, Frames, Master};

use crate::Failure;

/// Past this a limiter only crushes, and gains next to no loudness.
const MOST_REDUCTION: Decibels = Decibels(24.0);

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Loudness {
    pub lufs: Decibels,
    /// The true peak that the mix may not pass.
    pub ceiling: Decibels,
}

impl Default for Loudness {
    fn default() -> Self {
        Self { lufs: Decibels(-14.0), ceiling: Decibels(-1.0) }
    }
}

pub struct Reached {
    pub master: Master,
    /// Why the loudness falls short, if it does.
    pub warning: Option<String>,
}

impl Loudness {
    fn warning(self, reached: f64, mend: &str) -> Option<String> {
        (reached < self.lufs.0 - 0.05).then(|| {
            format!("The true-peak ceiling of {:.1} dB holds the loudness at {reached:.1} LUFS, below {:.1}{mend}", self.ceiling.0, self.lufs.0)
        })
    }

    /// The gain that reaches it, with the limiter or as far as goes without. `None` for silence.
    pub fn reach(
        self,
        plan: &Plan,
        frames: Range<Frames>,
        limits: bool,
        cache: &AudioCache,
        progress: Progress<'_>,
    ) -> Result<Option<Reached>, Failure> {
        if limits {
            let survey = export::survey(plan, cache, frames, progress)?;
            let master = survey.master_for(self.lufs, self.ceiling, MOST_REDUCTION);
            return Ok(master.and_then(|master| {
                Some(Reached { master, warning: self.warning(survey.loudness(master)?.0, "") })
            }));
        }
        let measured = export::loudness(Arc::new(plan.with_master(None)), cache, frames, progress)?;
        Ok(measured.map(|(lufs, true_peak)| {
            let gain = Decibels((self.lufs.0 - lufs.0).min(self.ceiling.0 - true_peak.0));
            Reached {
                master: Master { gain, ceiling: self.ceiling },
                warning: self.warning(lufs.0 + gain.0, "; the limiter would reach it"),
            }
        }))
    }
}
