//! One block of stereo samples as a FLAC frame.

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

use super::bits::Bits;
use super::prediction::{PRECISION, Predictor};
use super::rice::Partitions;
use crate::export::STEP;
use crate::simd;

const HEADER_CHECK: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static FRAME_CHECK: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);
const MOST_HEADER_BYTES: usize = 64;

/// The types of subframe. A predictor's has its order less one added.
const CONSTANT: u32 = 0;
const VERBATIM: u32 = 1;
const PREDICTED: u32 = 32;

#[derive(Clone, Copy, PartialEq)]
enum Channel {
    Left,
    Right,
    Mid,
    Side,
}

/// The pairs that a frame can hold, each with its code.
const PAIRS: [(u32, [Channel; 2]); 4] = [
    (0b0001, [Channel::Left, Channel::Right]),
    (0b1000, [Channel::Left, Channel::Side]),
    (0b1001, [Channel::Side, Channel::Right]),
    (0b1010, [Channel::Mid, Channel::Side]),
];

pub(super) struct FrameEncoder {
    depth: u32,
    rate: u32,
    /// By [`Channel`].
    channels: [Vec<i32>; 4],
    windowed: Vec<f64>,
    residuals: Vec<u32>,
}

impl FrameEncoder {
    pub fn new(depth: u32, rate: u32) -> Self {
        Self {
            depth,
            rate,
            channels: Default::default(),
            windowed: Vec::new(),
            residuals: Vec::new(),
        }
    }

    pub fn encode(&mut self, number: u32, frames: &[[i32; 2]]) -> Vec<u8> {
        let costs = self.split(frames);
        let cost =
            |(_, pair): &(u32, [Channel; 2])| costs[pair[0] as usize] * costs[pair[1] as usize];
        let (code, pair) = PAIRS.into_iter().min_by_key(cost).unwrap_or(PAIRS[0]);
        // No subframe is longer than its samples are as they stand.
        let mut bits = Bits::with_room(size_of_val(frames) + MOST_HEADER_BYTES);
        self.header(&mut bits, number, frames.len(), code);
        for channel in pair {
            self.subframe(&mut bits, channel);
        }
        let check = FRAME_CHECK.checksum(bits.bytes());
        bits.put(check.into(), 16);
        bits.bytes().to_vec()
    }

    /// Fills the channels, and says how hard each is to predict.
    fn split(&mut self, frames: &[[i32; 2]]) -> [u128; 4] {
        for channel in self.channels.iter_mut() {
            channel.resize(frames.len(), 0);
        }
        let [lefts, rights, mids, sides] = &mut self.channels;
        let mut costs = [1; 4];
        fearless_simd::dispatch!(simd::level(), _ => {
            for ((frame, left), right) in frames.iter().zip(&mut *lefts).zip(&mut *rights) {
                [*left, *right] = *frame;
            }
            for ((left, right), (mid, side)) in lefts.iter().zip(&*rights).zip(mids.iter_mut().zip(&mut *sides)) {
                *mid = (left + right) >> 1;
                *side = left - right;
            }
            for (cost, samples) in costs.iter_mut().zip([lefts, rights, mids, sides]) {
                let bend = |near: &[i32]| u64::from((near[0] - 2 * near[1] + near[2]).unsigned_abs());
                *cost += u128::from(samples.windows(3).map(bend).sum::<u64>());
            }
        });
        costs
    }

    fn header(&self, bits: &mut Bits, number: u32, length: usize, channels: u32) {
        const SYNC_AND_FIXED_BLOCKS: u32 = 0xFFF8;
        const LENGTH_4096: u32 = 0b1100;
        const LENGTH_FOLLOWS: u32 = 0b0111;
        const RATE_44_KHZ: u32 = 0b1001;
        const RATE_48_KHZ: u32 = 0b1010;
        const _: () = assert!(STEP == 4096);
        bits.put(SYNC_AND_FIXED_BLOCKS, 16);
        bits.put(if length == STEP { LENGTH_4096 } else { LENGTH_FOLLOWS }, 4);
        bits.put(if self.rate == 44_100 { RATE_44_KHZ } else { RATE_48_KHZ }, 4);
        bits.put(channels, 4);
        bits.put(if self.depth == 16 { 0b1000 } else { 0b1100 }, 4);
        put_number(bits, number);
        if length != STEP {
            bits.put(length as u32 - 1, 16);
        }
        let check = HEADER_CHECK.checksum(bits.bytes());
        bits.put(check.into(), 8);
    }

    fn subframe(&mut self, bits: &mut Bits, channel: Channel) {
        let samples = &mut self.channels[channel as usize];
        let full_depth = self.depth + u32::from(channel == Channel::Side);
        if samples.iter().all(|sample| *sample == samples[0]) {
            bits.put(CONSTANT << 1, 8);
            return bits.put_signed(samples[0], full_depth);
        }
        // A 16-bit song in a 24-bit file has eight low bits that are never set.
        let unused = samples.iter().fold(0, |all, sample| all | sample).trailing_zeros();
        for sample in samples.iter_mut() {
            *sample >>= unused;
        }
        let depth = full_depth - unused;
        let begin = |bits: &mut Bits, kind: u32| {
            bits.put(kind << 1 | u32::from(unused > 0), 8);
            if unused > 0 {
                bits.put(1, unused);
            }
        };

        let plan = Predictor::fit(samples, &mut self.windowed).and_then(|predictor| {
            predictor.residuals(samples, &mut self.residuals)?;
            let partitions = Partitions::best(&self.residuals, predictor.order);
            let size =
                partitions.most_bits + predictor.order as u64 * u64::from(depth + PRECISION) + 9;
            (size < samples.len() as u64 * u64::from(depth)).then_some((predictor, partitions))
        });
        let Some((predictor, partitions)) = plan else {
            begin(bits, VERBATIM);
            for sample in samples {
                bits.put_signed(*sample, depth);
            }
            return;
        };
        begin(bits, PREDICTED + predictor.order as u32 - 1);
        for sample in samples[..predictor.order].iter() {
            bits.put_signed(*sample, depth);
        }
        predictor.write(bits);
        partitions.write(bits, &self.residuals, predictor.order);
    }
}

/// As UTF-8 would write a character of that number.
fn put_number(bits: &mut Bits, number: u32) {
    if number < 0x80 {
        return bits.put(number, 8);
    }
    let following = (number.ilog2() - 1) / 5;
    bits.put((0xFF80 >> following) & 0xFF | number >> (6 * following), 8);
    for place in (0..following).rev() {
        bits.put(0x80 | (number >> (6 * place)) & 0x3F, 8);
    }
}

#[test]
fn frame_numbers_are_written_as_utf8() {
    for letter in
        ['\0', '\x7F', '\u{80}', '\u{7FF}', '\u{800}', '\u{FFFF}', '\u{10000}', '\u{10FFFF}']
    {
        let mut bits = Bits::with_room(4);
        put_number(&mut bits, letter.into());
        assert_eq!(bits.bytes(), letter.to_string().as_bytes());
    }
}
