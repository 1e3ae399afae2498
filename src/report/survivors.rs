//! Why a mutant survived, and which survivors are most worth a test.
