//! Our side of the memory that a worker shares with the programs that it runs.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::mem::offset_of;

use super::{Switch, Trial};
use crate::runtime::memory::{
    BY_THE_CLOCK, BY_THE_PROCESSOR, EXPANSION_BYTES, MOST_SAMPLES, PROBING, Shared,
};

pub(crate) struct Memory {
    pub file: File,
    pub probes: usize,
    pub mutants: usize,
}

/// What a run left at the start of the memory.
pub(crate) struct Counted {
    pub steps: u64,
    /// If fuel ran out, how many threads the process had.
    pub hung_threads: u32,
    /// Whether it was ended sooner, as it was seen to repeat itself.
    pub repeats: bool,
    /// While probing, how often it has started a binary of the workspace.
    pub starts: u64,
    /// While probing, what a forked test has spent outside the kernel and its children.
    pub own_micros: u64,
}

/// Where a process was.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// From the runtime's memory.
    pub distance: u64,
    /// The length of its program's file, by which that is known even in a copy.
    pub program_bytes: u64,
}

impl Sample {
    pub fn is_in_the_program(&self) -> bool {
        self.distance.cast_signed().unsigned_abs() < 1 << 31
    }
}

const HEAD: usize = offset_of!(Shared, seen);
const CHUNK: usize = 256;

impl Memory {
    pub fn new(file: File, probes: usize, mutants: usize) -> io::Result<Memory> {
        file.set_len(size_of::<Shared>() as u64)?;
        Ok(Memory { file, probes, mutants })
    }

    pub fn prepare(&self, trial: &Trial) -> io::Result<()> {
        let active = match trial.switch {
            Switch::Probing => PROBING,
            Switch::On(mutant) => crate::schema::number(mutant),
            Switch::Absent | Switch::Off | Switch::Sampling | Switch::Profiling => u32::MAX,
        };
        let sampling = match trial.switch {
            Switch::Sampling => BY_THE_CLOCK,
            Switch::Profiling => BY_THE_PROCESSOR,
            _ => 0,
        };
        let mut head = [0; HEAD];
        head[offset_of!(Shared, active)..][..4].copy_from_slice(&active.to_ne_bytes());
        for (at, number) in [
            (offset_of!(Shared, fuel), trial.fuel.steps().unwrap_or(0)),
            (offset_of!(Shared, watched_from), trial.watched_from.unwrap_or(0)),
            (offset_of!(Shared, sampling), sampling),
        ] {
            head[at..][..8].copy_from_slice(&number.to_ne_bytes());
        }
        self.write(0, &head)
    }

    pub fn counted(&self) -> io::Result<Counted> {
        let head = self.read(0, HEAD)?;
        Ok(Counted {
            steps: u64::from_ne_bytes(bytes_at(&head, offset_of!(Shared, steps))),
            hung_threads: u32::from_ne_bytes(bytes_at(&head, offset_of!(Shared, hung))),
            repeats: bytes_at(&head, offset_of!(Shared, repeats)) != [0; 8],
            starts: u64::from_ne_bytes(bytes_at(&head, offset_of!(Shared, starts))),
            own_micros: u64::from_ne_bytes(bytes_at(&head, offset_of!(Shared, own_micros))),
        })
    }

    /// The places that a run which was sampled has noted.
    pub(super) fn samples(&self) -> io::Result<Vec<Sample>> {
        let taken = bytes_at(&self.read(0, HEAD)?, offset_of!(Shared, samples_taken));
        let taken = (u64::from_ne_bytes(taken) as usize).min(MOST_SAMPLES);
        let bytes = self.read(offset_of!(Shared, samples), 16 * taken)?;
        let sample = |bytes: &[u8]| {
            let [distance, program_bytes] =
                [0, 8].map(|at| u64::from_ne_bytes(bytes_at(bytes, at)));
            Sample { distance, program_bytes }
        };
        Ok(bytes.chunks(16).map(sample).collect())
    }

    /// The notes of the expansions that a run which was probed has entered.
    pub fn expansions(&self) -> io::Result<String> {
        let taken = bytes_at(&self.read(0, HEAD)?, offset_of!(Shared, expansion_bytes));
        let taken = u32::from_ne_bytes(taken).min(EXPANSION_BYTES) as usize;
        Ok(String::from_utf8_lossy(&self.read(offset_of!(Shared, expansions), taken)?).into_owned())
    }

    /// Forgets the first `probes` probes.
    pub fn clear_seen(&self, probes: usize) -> io::Result<()> {
        self.write(HEAD, &vec![0; probes])
    }

    pub fn clear_all(&self) -> io::Result<()> {
        self.clear_seen(self.probes)?;
        // A process without shared memory merges its notes into what is there.
        let chunks = (offset_of!(Shared, expansions)..)
            .step_by(CHUNK)
            .take(EXPANSION_BYTES as usize / CHUNK);
        for at in chunks {
            if self.read(at, CHUNK)? == [0; CHUNK] {
                break;
            }
            self.write(at, &[0; CHUNK])?;
        }
        self.write(offset_of!(Shared, infection), &vec![0; 4 * (self.mutants + 1)])
    }

    /// Which of the first `probes` probes were reached.
    pub fn seen(&self, probes: usize) -> io::Result<Vec<u32>> {
        Ok(marked(&self.read(HEAD, probes)?).map(|probe| probe as u32).collect())
    }

    /// The numbers of the mutants with infection marks, and the marks.
    pub fn infection(&self) -> io::Result<Vec<(u32, u32)>> {
        let bytes = self.read(offset_of!(Shared, infection), 4 * (self.mutants + 1))?;
        let marks = |number: usize| u32::from_ne_bytes(bytes_at(&bytes, 4 * number));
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

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[at + index])
}

/// The offsets of the bytes that are not 0. Most are.
fn marked(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let chunks =
        bytes.chunks(CHUNK).enumerate().filter(|(_, chunk)| **chunk != [0; CHUNK][..chunk.len()]);
    chunks.flat_map(|(index, chunk)| {
        (0..chunk.len()).filter(|&at| chunk[at] != 0).map(move |at| index * CHUNK + at)
    })
}
