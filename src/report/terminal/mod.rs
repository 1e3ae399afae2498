//! What `mutate` and `list` print.
