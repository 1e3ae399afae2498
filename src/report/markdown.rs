//! A job summary or a comment.
