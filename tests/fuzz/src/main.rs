//! One binary for every reader, which links once. `BEATLOOM_READER` names the one to fuzz.

#![no_main]

use std::sync::LazyLock;

static READER: LazyLock<String> = LazyLock::new(|| std::env::var("BEATLOOM_READER").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| beatloom_fuzz::read(&READER, bytes));
