//! Source, failure messages and output that hold markup: </script><img src=x onerror="alert(1)">

pub mod pages;

/* A comment /* that nests */ and opens another kind: <!-- <script> */
pub fn greeting(name: &str) -> String {
    if name.is_empty() {
        return "</script><img src=x onerror=\"alert('source')\">".to_owned();
    }
    format!("<b title='{name}'>&amp;</b>")
}

pub fn width(label: &str, limit: usize) -> usize {
    let (_wide, length) = ("日本🦀", label.len() + 2);
    if length < limit {
        length
    } else {
        limit
    }
}

pub fn never_called(tag: &str) -> bool {
    tag.starts_with('<') && tag.len() > 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greets_nobody() {
        println!("</script><img src=x onerror=\"alert('output')\">");
        assert!(greeting("").contains("img"), "</pre><img src=x onerror=\"alert('message')\">");
    }

    #[test]
    fn greets_by_name() {
        assert!(greeting("Ada").contains("Ada"));
    }

    #[test]
    fn pads_short_labels() {
        assert_eq!(width("abc", 10), 5);
    }

    #[test]
    fn pads_and_cuts_labels() {
        assert_eq!((width("abc", 10), width("abcdefgh", 4)), (5, 4));
    }

    #[test]
    fn checks_only_the_standard_library() {
        assert_eq!("<".len(), 1);
    }
}
