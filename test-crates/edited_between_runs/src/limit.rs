pub const FREE_FROM: u32 = 50;
