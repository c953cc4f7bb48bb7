//! The order in which Java's and Scala's hashed collections give out small integers.
//!
//! Some of NetLogo's draws index such a collection, so its order decides their outcome.

/// Scala's immutable sets and maps are plain sequences up to this size, and tries beyond it.
const LARGEST_SEQUENCE: usize = 4;

/// Puts items in the order of a Scala 2.12 immutable set or map that was given them in their present order.
pub fn sort_as_immutable<T>(items: &mut [T], hash: impl Fn(&T) -> u32) {
    if items.len() > LARGEST_SEQUENCE {
        items.sort_by_cached_key(|item| trie_position(hash(item)));
    }
}

/// A trie branches on five bits at a time of the scrambled hash, lowest first.
fn trie_position(hash: u32) -> u64 {
    let mut bits = hash.wrapping_add(!(hash << 9));
    bits ^= bits >> 14;
    bits = bits.wrapping_add(bits << 4);
    bits ^= bits >> 10;
    (0..7).fold(0, |position, level| position << 5 | u64::from(bits >> (5 * level) & 31))
}

/// Puts items, which stand in order of first mention, in the order of the groups of a Scala 2.12 `groupBy`.
pub fn sort_as_groups<T>(items: &mut [T], hash: impl Fn(&T) -> u32) {
    // Groups gather in a table of 16 chains, which is read from its end, newest entry first.
    let chain = |hash: u32| {
        let scrambled = hash.wrapping_mul(0x9E37_75CD).swap_bytes().wrapping_mul(0x9E37_75CD);
        scrambled.rotate_right(4) >> 28
    };
    items.sort_by_key(|item| chain(hash(item)));
    items.reverse();
    sort_as_immutable(items, hash);
}

/// Puts items in the order of a Java `HashMap` that was given them in their present order.
pub fn sort_as_hash_map<T>(items: &mut [T], hash: impl Fn(&T) -> u32) {
    let chains = (items.len() * 4).div_ceil(3).next_power_of_two().max(16);
    items.sort_by_cached_key(|item| {
        let hash = hash(item);
        (hash ^ hash >> 16) as usize % chains
    });
}

/// The hash of a Scala 2.12 case class whose one field is this number: MurmurHash3 of one word.
pub fn wrapped_number_hash(number: u32) -> u32 {
    let word = number.wrapping_mul(0xCC9E_2D51).rotate_left(15).wrapping_mul(0x1B87_3593);
    let mut hash = (0xCAFE_BABE ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xE654_6B64) ^ 1;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85EB_CA6B);
    hash = (hash ^ hash >> 13).wrapping_mul(0xC2B2_AE35);
    hash ^ hash >> 16
}
