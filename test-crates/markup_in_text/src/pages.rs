//! Enough branches and tests to give a lattice of several layers.

pub fn pages(items: u32, per_page: u32) -> u32 {
    if per_page == 0 {
        return 0;
    }
    let whole = items / per_page;
    if items % per_page > 0 {
        whole + 1
    } else {
        whole
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_room() {
        assert_eq!(pages(5, 0), 0);
    }

    #[test]
    fn full_pages() {
        assert_eq!(pages(20, 10), 2);
    }

    #[test]
    fn a_last_short_page() {
        assert_eq!(pages(25, 10), 3);
    }

    #[test]
    fn a_single_item() {
        assert_eq!(pages(1, 10), 1);
    }
}
