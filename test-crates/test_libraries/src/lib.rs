//! Is tested through the usual libraries.

pub fn double(n: u32) -> u32 {
    n * 2
}

#[cfg(test)]
#[tokio::test]
async fn with_tokio() {
    assert_eq!(tokio::spawn(async { double(1 + 1) }).await.unwrap(), 4);
}
