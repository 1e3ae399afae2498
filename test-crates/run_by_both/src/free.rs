const FACTOR: u32 = 3;

pub static SCALED: [u32; 2] = [scaled(1), scaled(5)];

pub const fn scaled(n: u32) -> u32 {
    let (mut sum, mut round) = (0, 0);
    while round < FACTOR {
        sum = add(sum, n);
        round += 1;
    }
    sum
}

const fn add(a: u32, b: u32) -> u32 {
    a + b
}
