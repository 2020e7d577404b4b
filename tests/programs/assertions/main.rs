//! Asserts with Antithesis's SDK, and knows nothing of Covey. Its argument is the charge.

use antithesis_sdk::prelude::*;

fn main() {
    antithesis_init();
    let charge: i32 = std::env::args().nth(1).unwrap().parse().unwrap();
    assert_always!(charge > 0, "the battery has charge");
    if charge > 100 {
        assert_unreachable!("it is overcharged");
    }
    if charge == 50 {
        assert_reachable!("it is half full");
    }
}
