extern crate sanitize_filename;

#[test]
fn long_greek_title_fits_in_a_file_name() {
    let name = sanitize_filename::sanitize("λ".repeat(180));
    assert_eq!(name, "λ".repeat(127));
}
