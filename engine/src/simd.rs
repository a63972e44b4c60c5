//! The instruction set, chosen at run time: AVX-512, AVX2, SSE, NEON or a portable path.
//!
//! No kernel reorders a sum, and one that fuses a multiply with an add does so on every path, so
//! all of them give the same samples.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x4, f32x8};

pub(crate) fn level() -> Level {
    #[cfg(test)]
    if PORTABLE.get() {
        return Level::baseline();
    }
    static DETECTED: LazyLock<Level> = LazyLock::new(Level::new);
    *DETECTED
}

/// The products of two runs of whole sixteens, summed into four lanes by their place modulo four.
#[inline(always)]
pub(crate) fn products<S: Simd>(simd: S, ours: &[f32], theirs: &[f32]) -> f32x4<S> {
    let [mut even, mut odd] = [f32x8::splat(simd, 0.0); 2];
    for (ours, theirs) in ours.as_chunks::<16>().0.iter().zip(theirs.as_chunks::<16>().0) {
        even += f32x8::from_slice(simd, &ours[..8]) * f32x8::from_slice(simd, &theirs[..8]);
        odd += f32x8::from_slice(simd, &ours[8..]) * f32x8::from_slice(simd, &theirs[8..]);
    }
    let (low, high) = (even + odd).split();
    low + high
}

#[cfg(test)]
thread_local!(static PORTABLE: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use beatloom_formats::model::*;

    use super::PORTABLE;
    use crate::{AudioCache, Plan, Renderer};

    #[test]
    fn the_portable_path_gives_the_same_samples() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.wav");
        let sample_format = hound::SampleFormat::Float;
        let spec =
            hound::WavSpec { channels: 2, sample_rate: 44_100, bits_per_sample: 32, sample_format };
        let mut writer = hound::WavWriter::create(&path, spec).unwrap();
        let chirp = |at: u32| (f64::from(at).powi(2) * 1e-6).sin() as f32 * 0.3;
        for at in 0..200_000 {
            writer.write_sample(chirp(at)).unwrap();
        }
        writer.finalize().unwrap();

        let mut project = Project::with_tempo(Bpm(140.0));
        let mut settings = Settings::default();
        let song = Song::new(SongName::new("a", "b"), path, Bpm(120.0), Frames(0));
        let span = Span::between(Beat::ZERO, Beat::whole(4));
        project.add(MixRow::new(
            DeckId(0),
            Span::point(span.start),
            Action::Load { song: song.name.clone(), bpm: song.bpm() },
        ));
        project.add(MixRow::new(DeckId(0), Span::point(span.last()), Action::Unload));
        project.add(song);
        for kind in [Kind::Filter(Pass::Low), Kind::Eq(Band::Low), Kind::Eq(Band::Mid)] {
            project.add(MixRow::new(
                DeckId(0),
                span,
                kind.default_action(Bpm(140.0), Dialect::Documented),
            ));
        }
        for stretch in Stretch::ALL {
            settings.stretch = stretch;
            let plan = Arc::new(Plan::new(&Arrangement::of(&project), &settings));
            let [portable, best] = [true, false].map(|portable| {
                PORTABLE.set(portable);
                let mut out = vec![[0.0; 2]; 80_000];
                Renderer::new(plan.clone(), &AudioCache::default(), Frames(0))
                    .render(&mut out)
                    .unwrap();
                out
            });
            assert!(portable == best && best.iter().any(|frame| frame[0] > 0.1));
        }
    }
}
