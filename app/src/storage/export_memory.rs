//! `exports.json`: where a project was last exported to, and what was written there.

use std::path::Path;

use beatloom_formats::Error;
use beatloom_formats::files::write_atomically;
use beatloom_formats::model::ChartKey;
use serde::{Deserialize, Serialize};

use crate::shipping::{AudioOptions, ChartOptions, WrittenFile};

const FILE: &str = "exports.json";
const FORMAT_VERSION: u32 = 1;
/// A file that has dropped off the list is asked about, as anyone's is.
const MOST_WRITTEN: usize = 4000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChartExport {
    /// The one that was in view.
    pub chart: ChartKey,
    #[serde(flatten)]
    pub options: ChartOptions,
}

/// All that an export was told.
#[derive(Clone, Debug)]
pub enum ExportRequest {
    Audio(Box<AudioOptions>),
    Chart(ChartExport),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct ExportMemory {
    format_version: u32,
    pub audio: Option<AudioOptions>,
    pub chart: Option<ChartExport>,
    /// Which of the two was the later.
    last_was_audio: bool,
    /// What that one had to say, which its repetition does not say again.
    pub warnings: Vec<String>,
    /// The newest last.
    pub written: Vec<WrittenFile>,
}

impl Default for ExportMemory {
    fn default() -> Self {
        Self {
            format_version: FORMAT_VERSION,
            audio: None,
            chart: None,
            last_was_audio: false,
            warnings: Vec::new(),
            written: Vec::new(),
        }
    }
}

impl ExportMemory {
    /// Empty where there is none, or a later Beatloom's.
    pub(super) fn read(private_folder: &Path) -> Self {
        let text = std::fs::read(private_folder.join(FILE)).unwrap_or_default();
        let own = serde_json::from_slice::<Self>(&text).ok();
        own.filter(|own| own.format_version <= FORMAT_VERSION).unwrap_or_default()
    }

    pub(super) fn write(&self, private_folder: &Path) -> Result<(), Error> {
        let path = private_folder.join(FILE);
        let text =
            serde_json::to_vec_pretty(self).map_err(|error| Error::io(&path)(error.into()))?;
        write_atomically(&path, &text)
    }

    pub fn last(&self) -> Option<ExportRequest> {
        if self.last_was_audio {
            self.audio.clone().map(|options| ExportRequest::Audio(Box::new(options)))
        } else {
            self.chart.clone().map(ExportRequest::Chart)
        }
    }

    pub fn remember_request(&mut self, request: ExportRequest) {
        self.last_was_audio = matches!(request, ExportRequest::Audio(_));
        match request {
            ExportRequest::Audio(options) => self.audio = Some(*options),
            ExportRequest::Chart(export) => self.chart = Some(export),
        }
    }

    pub fn remember_result(&mut self, files: Vec<WrittenFile>, warnings: Vec<String>) {
        self.warnings = warnings;
        self.written.retain(|old| files.iter().all(|file| file.path != old.path));
        self.written.extend(files);
        self.written.drain(..self.written.len().saturating_sub(MOST_WRITTEN));
    }
}
