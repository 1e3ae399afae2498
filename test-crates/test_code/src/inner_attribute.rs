#![cfg(test)]

pub fn two() -> u32 {
    1 + 1
}
