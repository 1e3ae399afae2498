pub mod inline {
    #[path = "other_name.rs"]
    pub mod named;
    pub mod nested;

    declare_each!(argument);
}

#[path = "elsewhere"]
pub mod redirected {
    pub mod inner;
}
