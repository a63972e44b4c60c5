//! Writing bits, the highest first.

pub(super) struct Bits {
    bytes: Vec<u8>,
    /// How many of the bytes are whole.
    length: usize,
    /// The latest bits are its lowest.
    recent: u64,
    /// How many of those are not in a whole byte yet.
    loose: u32,
}

impl Bits {
    /// The writer must keep within `bytes`.
    pub fn with_room(bytes: usize) -> Self {
        Self { bytes: vec![0; bytes + size_of::<u64>()], length: 0, recent: 0, loose: 0 }
    }

    /// `value` must fit in `count` bits, which may be from 1 to 56.
    #[inline(always)]
    pub fn put(&mut self, value: u32, count: u32) {
        self.recent = self.recent << count | u64::from(value);
        self.loose += count;
        // Storing eight bytes every time is quicker than asking how many are due.
        self.bytes[self.length..][..8]
            .copy_from_slice(&(self.recent << (64 - self.loose)).to_be_bytes());
        self.length += self.loose as usize / 8;
        self.loose %= 8;
    }

    /// In two's complement.
    pub fn put_signed(&mut self, value: i32, count: u32) {
        self.put(value as u32 & (u32::MAX >> (32 - count)), count);
    }

    /// `value` after as many zeros as make `count` bits, however many those are.
    #[inline(always)]
    pub fn put_after_zeros(&mut self, value: u32, mut count: u32) {
        while count > 56 {
            self.put(0, 24);
            count -= 24;
        }
        self.put(value, count);
    }

    /// All that has been written, once the last byte is filled up with zeros.
    pub fn bytes(&mut self) -> &[u8] {
        if self.loose > 0 {
            self.put(0, 8 - self.loose);
        }
        &self.bytes[..self.length]
    }
}

#[test]
fn values_follow_each_other_across_bytes() {
    let mut bits = Bits::with_room(12);
    bits.put(0b101, 3);
    bits.put_signed(-2, 7);
    bits.put_after_zeros(0b11, 71);
    assert_eq!(bits.bytes(), [0b1011_1111, 0b1000_0000, 0, 0, 0, 0, 0, 0, 0, 1, 0b1000_0000]);
}
