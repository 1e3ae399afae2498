fn main() {
    print!("{}", test_libraries::double(2));
}
