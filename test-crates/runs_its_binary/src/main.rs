//! Is tested only as a process.

fn double(n: u32) -> u32 {
    n * 2
}

fn main() {
    print!("{}", double(2));
}
