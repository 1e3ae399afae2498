//! Our side of the memory that a worker shares with the programs that it runs.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::mem::offset_of;

use crate::runtime::memory::Shared;

pub(super) struct Memory {
    pub file: File,
    pub probes: usize,
    pub mutants: usize,
}

/// What a run left at the start of the memory.
pub(super) struct Counted {
    pub steps: u64,
    /// If fuel ran out, how many threads the process had.
    pub hung_threads: u32,
    /// Whether it was ended sooner, as it was seen to repeat itself.
    pub repeats: bool,
}

const HEAD: usize = offset_of!(Shared, seen);

impl Memory {
    pub fn new(file: File, probes: usize, mutants: usize) -> io::Result<Memory> {
        file.set_len(size_of::<Shared>() as u64)?;
        Ok(Memory { file, probes, mutants })
    }

    pub fn prepare(&self, active: u32, fuel: u64, watched_from: u64) -> io::Result<()> {
        let mut head = [0; HEAD];
        head[offset_of!(Shared, active)..][..4].copy_from_slice(&active.to_ne_bytes());
        head[offset_of!(Shared, fuel)..][..8].copy_from_slice(&fuel.to_ne_bytes());
        head[offset_of!(Shared, watched_from)..][..8].copy_from_slice(&watched_from.to_ne_bytes());
        self.write(0, &head)
    }

    pub fn counted(&self) -> io::Result<Counted> {
        let head = self.read(0, HEAD)?;
        Ok(Counted {
            steps: u64::from_ne_bytes(std::array::from_fn(|byte| {
                head[offset_of!(Shared, steps) + byte]
            })),
            hung_threads: u32::from_ne_bytes(std::array::from_fn(|byte| {
                head[offset_of!(Shared, hung) + byte]
            })),
            repeats: head[offset_of!(Shared, repeats)..][..8] != [0; 8],
        })
    }

    /// Forgets the first `probes` probes.
    pub fn clear_seen(&self, probes: usize) -> io::Result<()> {
        self.write(HEAD, &vec![0; probes])
    }

    pub fn clear_all(&self) -> io::Result<()> {
        self.clear_seen(self.probes)?;
        self.write(offset_of!(Shared, infection), &vec![0; 4 * (self.mutants + 1)])
    }

    /// Which of the first `probes` probes were reached.
    pub fn seen(&self, probes: usize) -> io::Result<Vec<u32>> {
        Ok(marked(&self.read(HEAD, probes)?).map(|probe| probe as u32).collect())
    }

    /// The numbers of the mutants with infection marks, and the marks.
    pub fn infection(&self) -> io::Result<Vec<(u32, u32)>> {
        let bytes = self.read(offset_of!(Shared, infection), 4 * (self.mutants + 1))?;
        let marks = |number: usize| {
            u32::from_ne_bytes(std::array::from_fn(|byte| bytes[4 * number + byte]))
        };
        let mut found: Vec<_> = marked(&bytes).map(|at| (at as u32 / 4, marks(at / 4))).collect();
        found.dedup();
        Ok(found)
    }

    fn write(&self, at: usize, bytes: &[u8]) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(at as u64))?;
        (&self.file).write_all(bytes)
    }

    fn read(&self, at: usize, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        (&self.file).seek(SeekFrom::Start(at as u64))?;
        (&self.file).read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

/// The offsets of the bytes that are not 0. Most are.
fn marked(bytes: &[u8]) -> impl Iterator<Item = usize> {
    const CHUNK: usize = 256;
    let chunks =
        bytes.chunks(CHUNK).enumerate().filter(|(_, chunk)| **chunk != [0; CHUNK][..chunk.len()]);
    chunks.flat_map(|(index, chunk)| {
        (0..chunk.len()).filter(|&at| chunk[at] != 0).map(move |at| index * CHUNK + at)
    })
}
