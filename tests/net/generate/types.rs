//! The types of generated values. A letter stands for each in `forms.txt`.

pub struct Type {
    pub letter: char,
    /// As the type of a parameter or a result.
    pub name: &'static str,
    /// What an expression shrinks to.
    pub simplest: &'static str,
    pub holding: Holding,
    /// The ingredient that passes it as a parameter, and what a test gives for it. `n` counts calls.
    pub argument: Option<(&'static str, &'static str)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    Copied,
    Owned,
    /// A reference that no other thread may have.
    Shared,
    /// Owned, and no other thread may borrow it.
    Local,
}

pub const STATEMENT: char = 'S';
pub const RESULTS: [char; 9] = ['I', 'I', 'I', 'B', 'B', 'U', 'O', 'T', 'L'];

pub fn of(letter: char) -> &'static Type {
    ALL.iter().find(|it| it.letter == letter).unwrap_or_else(|| panic!("no type is `{letter}`"))
}

const fn new(letter: char, name: &'static str, simplest: &'static str, holding: Holding) -> Type {
    Type { letter, name, simplest, holding, argument: None }
}

impl Type {
    const fn passed(self, ingredient: &'static str, argument: &'static str) -> Type {
        Type { argument: Some((ingredient, argument)), ..self }
    }
}

pub static ALL: [Type; 19] = [
    new(STATEMENT, "()", "", Holding::Copied),
    new('I', "i32", "1", Holding::Copied).passed("plain", "@9"),
    new('U', "u8", "1u8", Holding::Copied).passed("plain", "@9"),
    new('B', "bool", "true", Holding::Copied).passed("plain", "@9 > 3"),
    // False unless it is mutated.
    new('Z', "bool", "false", Holding::Copied),
    new('F', "f64", "0.5", Holding::Copied),
    new('O', "Option<i32>", "Some(1)", Holding::Copied),
    new('T', "String", "String::new()", Holding::Owned),
    new('L', "Vec<i32>", "vec![1]", Holding::Owned),
    new('N', "Num", "Num(1)", Holding::Copied).passed("operators", "Num(@9)"),
    new('G', "Guard", "Guard(1)", Holding::Owned).passed("drops", "Guard(@9)"),
    // The rest are types of variables only. This one is a `u8` if a use says so, else an `i32`.
    new('P', "_", "", Holding::Copied),
    new('D', "(Guard, Guard)", "", Holding::Owned),
    new('Q', "RefCell<i32>", "", Holding::Local),
    new('K', "&dyn Fn(i32) -> i32", "", Holding::Shared)
        .passed("closures", "&|p| { n.set(n.get() + 1); p + @9 }"),
    new('Y', "&LazyCell<bool, impl FnOnce() -> bool>", "", Holding::Shared)
        .passed("lazy", "&LazyCell::new(|| { n.set(n.get() + 1); @9 > 1 })"),
    new('X', "&impl Deref<Target = i32>", "", Holding::Shared)
        .passed("lazy", "&LazyCell::new(|| { n.set(n.get() + 10); @9 })"),
    new('V', "&LazyCell<Vec<i32>, impl FnOnce() -> Vec<i32>>", "", Holding::Shared)
        .passed("lazy", "&LazyCell::new(|| { n.set(n.get() + 100); vec![@9] })"),
    new('C', "&Counted", "", Holding::Shared).passed("counted", "&Counted(@9, &n)"),
];
