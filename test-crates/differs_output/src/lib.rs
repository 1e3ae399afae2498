//! With `<=` for `<`, the test prints another number, close to the first, and checks neither.

pub fn print_rate(items: u32) {
    let rate = if items < 3 { 0.3333 } else { 1.0 / 3.0 };
    println!("rate: {rate}");
}

#[test]
fn prints_a_rate() {
    print_rate(3);
}

#[test]
fn prints_the_time() {
    print_rate(3);
    println!("{:?}", std::time::SystemTime::now());
}
