extern crate pico_args;

use pico_args::Arguments;

#[test]
fn long_option_is_not_a_group_of_short_flags() {
    let mut args = Arguments::from_vec(vec!["--archive".into()]);
    assert!(!args.contains("-v"));
    assert!(args.contains("--archive"));
}
