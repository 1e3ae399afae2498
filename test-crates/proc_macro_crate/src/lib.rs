//! Its code runs in the compiler, where no switch can be set.

use proc_macro::TokenStream;

#[proc_macro]
pub fn double(input: TokenStream) -> TokenStream {
    let n: u32 = input.to_string().parse().unwrap();
    (n * 2).to_string().parse().unwrap()
}
