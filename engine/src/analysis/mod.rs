//! Learning about a song from its sound.

mod spectra;
mod spectrogram;

pub use spectrogram::Spectrogram;
