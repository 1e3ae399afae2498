//! With `/` for `*`, each function misbehaves on 2, and on no other number.

// mbt::skip: it stands for what a mutant does
mod harm;

pub fn allocates(n: u32) {
    harm::when(n * 2, harm::allocates);
}

pub fn deadlocks(n: u32) {
    harm::when(n * 2, harm::deadlocks);
}

pub fn exits(n: u32) {
    harm::when(n * 2, harm::exits);
}

pub fn leaves_a_child(n: u32) {
    harm::when(n * 2, harm::leaves_a_child);
}

pub fn loops(n: u32) {
    harm::when(n * 2, harm::loops);
}

pub fn prints(n: u32) {
    harm::when(n * 2, harm::prints);
}

pub fn reads_input(n: u32) {
    harm::when(n * 2, harm::reads_input);
}

pub fn recurses(n: u32) {
    harm::when(n * 2, harm::recurses);
}

pub fn segfaults(n: u32) {
    harm::when(n * 2, harm::segfaults);
}

pub fn sleeps(n: u32) {
    harm::when(n * 2, harm::sleeps);
}

#[cfg(test)]
fn call_each(n: u32) {
    let first = [allocates, deadlocks, exits, leaves_a_child, loops];
    let second = [prints, reads_input, recurses, segfaults, sleeps];
    first.iter().chain(&second).for_each(|function| function(n));
}

#[test]
fn harmed() {
    call_each(2);
}

#[test]
fn unharmed() {
    call_each(5);
}
