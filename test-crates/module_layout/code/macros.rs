macro_rules! declare_one {
    () => {
        pub mod declared;
    };
}

macro_rules! declare {
    ($name:ident) => {
        pub mod $name;
    };
}

macro_rules! declare_each {
    () => {};
    ($first:ident $($rest:ident)*) => {
        declare!($first);
        declare_each!($($rest)*);
    };
}
