//! From failing tests to suspicious lines and candidate fixes.
