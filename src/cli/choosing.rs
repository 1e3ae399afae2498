//! The flags that choose mutants.
