//! Its tests start cargo.

pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn compiles_and_runs() {
    let cases = trybuild::TestCases::new();
    cases.pass("cases/passes.rs");
    cases.compile_fail("cases/is_refused.rs");
}
