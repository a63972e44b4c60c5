//! Which song goes well after which.

use beatloom_formats::model::{Beat, Bpm, Key};

/// Where tempos are usually counted.
const USUAL: Bpm = Bpm(125.0);

#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub bpm: Bpm,
    pub key: Option<Key>,
    pub is_locked: bool,
}

/// How far apart two tempos are in percent, counting a tempo and its double as the same.
pub fn tempo_gap(a: Bpm, b: Bpm) -> f64 {
    let octaves = (a.0 / b.0).log2();
    ((octaves - octaves.round()).abs().exp2() - 1.0) * 100.0
}

fn factor_of(octaves: f64) -> Beat {
    Beat::new((4.0 * octaves.clamp(-2.0, 2.0).exp2()) as i64, 4)
}

/// The factor that counts `bpm` in half or double time, where that brings it close to `neighbour`.
pub fn counted_like(bpm: Bpm, neighbour: Bpm) -> Beat {
    factor_of(if tempo_gap(bpm, neighbour) <= 20.0 {
        (neighbour.0 / bpm.0).log2().round()
    } else {
        0.0
    })
}

/// For each tempo, the factor that brings all into one octave, with as few changed as will do.
pub fn counted_alike(tempos: &[Bpm]) -> Vec<Beat> {
    let levels: Vec<f64> = tempos.iter().map(|bpm| (bpm.0 / USUAL.0).log2()).collect();
    let octaves_to = |lowest: f64, level: f64| (lowest - level - 1e-9).ceil();
    let cost = |lowest: f64| {
        let highest =
            levels.iter().map(|level| level + octaves_to(lowest, *level)).fold(lowest, f64::max);
        let changed = levels.iter().filter(|level| octaves_to(lowest, **level) != 0.0).count();
        let unusual = ((lowest + highest) / 2.0).abs();
        highest - lowest + 0.5 * unusual + 0.5 * changed as f64 / levels.len() as f64
    };
    let choices = levels.iter().flat_map(|level| [level - 1.0, *level, level + 1.0]);
    let lowest = choices.map(|lowest| (cost(lowest), lowest)).min_by(|a, b| a.0.total_cmp(&b.0));
    let lowest = lowest.map_or(0.0, |(_, lowest)| lowest);
    levels.iter().map(|level| factor_of(octaves_to(lowest, *level))).collect()
}

/// How hard it is to go from one song to the next. Slowing down is harder than speeding up.
fn effort(from: &Candidate, to: &Candidate) -> f64 {
    let percent = (to.bpm.0 / from.bpm.0).ln() * 100.0;
    let clash = from
        .key
        .zip(to.key)
        .map_or(2.0, |(a, b)| [0.0, 0.5, 3.0, 4.0][usize::from(a.distance(b).min(3))]);
    percent.abs() + (-percent).max(0.0) + percent * percent / 20.0 + clash
}

/// The songs' indexes in an order with little effort in all. Locked ones keep their places.
pub fn auto_order(songs: &[Candidate]) -> Vec<usize> {
    let free: Vec<usize> = (0..songs.len()).filter(|index| !songs[*index].is_locked).collect();
    let mut playing = free.clone();
    playing.sort_by(|a, b| songs[*a].bpm.0.total_cmp(&songs[*b].bpm.0));
    let mut order: Vec<usize> = (0..songs.len()).collect();
    for (place, song) in free.iter().zip(playing) {
        order[*place] = song;
    }
    // Sorted by tempo, a song gains only from trading places with those near it.
    const REACH: usize = 8;
    let effort_in = |part: &[usize]| {
        part.windows(2).map(|pair| effort(&songs[pair[0]], &songs[pair[1]])).sum::<f64>()
    };
    for _ in 0..16 {
        for (index, first) in free.iter().enumerate() {
            for count in 2..=REACH.min(free.len() - index) {
                let places = &free[index..index + count];
                let around = first.saturating_sub(1)..(places[count - 1] + 2).min(songs.len());
                let changes: [fn(&mut [usize]); 3] =
                    [<[_]>::reverse, |run| run.rotate_left(1), |run| run.rotate_right(1)];
                for change in changes {
                    let mut run: Vec<usize> = places.iter().map(|place| order[*place]).collect();
                    change(&mut run);
                    let mut tried = order[around.clone()].to_vec();
                    for (place, song) in places.iter().zip(run) {
                        tried[place - around.start] = song;
                    }
                    if effort_in(&tried) < effort_in(&order[around.clone()]) - 1e-9 {
                        order[around.clone()].copy_from_slice(&tried);
                    }
                }
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    fn song(bpm: f64, key: &str) -> Candidate {
        Candidate { bpm: Bpm(bpm), key: Key::named(key), is_locked: false }
    }

    #[test]
    fn a_song_is_sorted_at_the_tempo_that_it_is_counted_at() {
        let found = [160.0, 146.0, 150.0, 155.0, 135.0, 120.0, 110.0, 188.0].map(Bpm);
        let counted = found
            .iter()
            .zip(counted_alike(&found))
            .map(|(bpm, factor)| song(bpm.0 * factor.as_f64(), ""));
        let songs: Vec<_> = counted.collect();
        let tempos: Vec<_> =
            auto_order(&songs).into_iter().map(|index| songs[index].bpm.0).collect();
        assert_eq!(tempos, [94.0, 110.0, 120.0, 135.0, 146.0, 150.0, 155.0, 160.0]);
        assert_eq!(counted_alike(&[174.0, 86.0, 170.0].map(Bpm)), [1, 2, 1].map(Beat::whole));
    }

    #[test]
    fn keys_decide_among_like_tempos_and_a_locked_song_stays() {
        let mut songs =
            [song(124.0, "8A"), song(124.5, "2A"), song(125.0, "9A"), song(125.5, "1A")];
        assert_eq!(auto_order(&songs), [0, 2, 1, 3]);
        songs.reverse();
        songs[0].is_locked = true;
        assert_eq!(auto_order(&songs), [0, 2, 3, 1]);
    }
}
