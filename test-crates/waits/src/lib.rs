//! With `/` for `*`, each test waits: for ever, or until something wakes it.

pub fn waits(n: u32) -> bool {
    n * 2 == 1
}

#[cfg(test)]
macro_rules! tests {
    ($($name:ident $body:block)*) => {$(
        #[test]
        fn $name() {
            if crate::waits(2) $body
        }
    )*};
}

#[cfg(test)]
mod for_ever;
#[cfg(test)]
mod for_a_while;
