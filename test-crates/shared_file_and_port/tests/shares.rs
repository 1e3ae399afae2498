use std::{env, fs, net::TcpListener, path::Path, thread::sleep, time::Duration};

use shared_file_and_port::double;

/// Reaches every mutant with another value, and notices none.
fn dawdle() {
    double(5);
    sleep(Duration::from_millis(40));
}

fn hold(path: &Path) {
    fs::File::create_new(path).unwrap();
    dawdle();
    fs::remove_file(path).unwrap();
}

#[test]
fn doubles() {
    assert_eq!(double(2), 4);
}

#[test]
fn file() {
    hold("held".as_ref());
}

#[test]
fn temporary_file() {
    hold(&env::temp_dir().join("shared_file_and_port"));
}

#[test]
fn port() {
    let port = env::var("FREE_PORT").map_or(0, |port| port.parse().unwrap());
    let _listener = TcpListener::bind(("127.0.0.1", port)).unwrap();
    dawdle();
}
