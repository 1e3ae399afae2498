//! Decides on the calls that the filter pauses.
//!
//! Tests run side by side until one is about to touch something that others can see. That call is
//! refused, and the test is run again alone. This guards against accidents, not against attacks.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use super::super::{Bounds, Launch, Scratch, Touched};
use super::apart;
use super::deadlock::Contact;
use super::filter::{Changes, Listener, WATCHED};
use super::ports::Ports;

/// To receive and to send, and the same with times of 64 bits on any system.
const SOCKET_TIMEOUTS: [i32; 4] = [libc::SO_RCVTIMEO, libc::SO_SNDTIMEO, 66, 67];

/// Those that the system hands out. Any other has a server that all tests share, such as a database.
static FREE_PORTS: LazyLock<RangeInclusive<u16>> = LazyLock::new(|| {
    let text = fs::read_to_string("/proc/sys/net/ipv4/ip_local_port_range").unwrap_or_default();
    let mut ends = text.split_ascii_whitespace().filter_map(|it| it.parse().ok());
    ends.next().unwrap_or(32768)..=ends.next().unwrap_or(u16::MAX)
});

pub(super) struct Watch {
    bounds: Bounds,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    is_alone: bool,
    is_apart: bool,
    scratch: Option<Arc<Scratch>>,
    touched: Touched,
    /// Whether it has asked the system for a free port, which no other test can have.
    has_own_port: bool,
    may_be_set_apart: bool,
    ports: Ports,
    contact: Contact,
    /// Whether it has tried to write to the user's workspace.
    was_refused: bool,
}

enum Reach {
    Allowed(Touched),
    /// In the scratch folder of a run that is apart.
    Mounted,
    Forbidden,
    /// We have made the call for it.
    Done,
}

impl Watch {
    pub fn start(listener: Listener, bounds: &Bounds) -> Arc<Watch> {
        let real = |path: &PathBuf| path.canonicalize().unwrap_or(path.clone());
        let bounds = Bounds {
            private: real(&bounds.private),
            protected: real(&bounds.protected),
            target: real(&bounds.target),
        };
        let watch = Arc::new(Watch { bounds, state: Mutex::default() });
        let shared = Arc::clone(&watch);
        std::thread::spawn(move || {
            listener.answer(|thread, number, arguments| shared.decide(thread, number, arguments))
        });
        watch
    }

    pub fn begin(&self, &Launch { is_alone, is_apart, scratch, .. }: &Launch) {
        *self.state() = State { is_alone, is_apart, scratch: scratch.cloned(), ..State::default() };
    }

    pub fn end(&self) {
        self.state().ports = Ports::default();
    }

    pub fn may_be_set_apart(&self) -> bool {
        self.state().may_be_set_apart
    }

    pub fn has_refused_a_write(&self) -> bool {
        self.state().was_refused
    }

    pub fn touched(&self) -> Touched {
        self.state().touched
    }

    pub fn contact(&self) -> Contact {
        let state = self.state();
        Contact { has_peers: state.touched == Touched::SharedThings, ..state.contact.clone() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn decide(&self, thread: u32, number: libc::c_long, arguments: &[u64; 6]) -> Option<i32> {
        let (_, changes) = WATCHED.iter().find(|(watched, _)| *watched == number)?;
        let caller = Caller { thread, folder: format!("/proc/{thread}").into(), arguments };
        let reaches: Vec<_> = match *changes {
            Changes::Entries(paths) => paths
                .iter()
                .map(|&(folder, text)| self.of_path(&caller, caller.path(folder, text), false))
                .collect(),
            Changes::Content(folder, text, _) => {
                vec![self.of_path(&caller, caller.path(folder, text), true)]
            }
            Changes::SetsTimer => {
                self.state().contact.has_timer = true;
                return None;
            }
            Changes::AsksForAddress => {
                self.state().ports.note_question(thread, arguments[0] as i32);
                return None;
            }
            Changes::SetsOption => {
                self.state().contact.has_socket_timeout |= arguments[1] as i32 == libc::SOL_SOCKET
                    && SOCKET_TIMEOUTS.contains(&(arguments[2] as i32));
                return None;
            }
            Changes::Binds | Changes::Connects => {
                vec![self.of_address(&caller, matches!(changes, Changes::Binds))]
            }
        };
        // No link or rename can cross a mount.
        let is_within = reaches.iter().all(|reach| matches!(reach, Reach::Mounted));
        let mut state = self.state();
        for reach in reaches {
            let touched = match reach {
                Reach::Allowed(touched) => touched,
                Reach::Mounted if is_within => Touched::PrivateFiles,
                Reach::Mounted => Touched::SharedThings,
                Reach::Done => return Some(0),
                Reach::Forbidden => {
                    state.was_refused = true;
                    return Some(libc::EROFS);
                }
            };
            if touched > state.touched {
                state.touched = touched;
            }
        }
        (state.touched == Touched::SharedThings && !state.is_alone).then_some(libc::EACCES)
    }

    fn of_path(&self, caller: &Caller, path: Option<PathBuf>, follows_links: bool) -> Reach {
        let Some(path) = path else { return Reach::Allowed(Touched::SharedThings) };
        if path.starts_with("/dev") && !path.starts_with("/dev/shm")
            || path.starts_with("/proc") && !path.iter().any(|part| part == "cwd" || part == "fd")
        {
            return Reach::Allowed(Touched::Nothing);
        }
        let (is_apart, scratch) = {
            let state = self.state();
            (state.is_apart, state.scratch.clone())
        };
        let resolved = |path: &Path| match is_apart {
            true => apart::resolved(path, caller.thread),
            false => path.canonicalize(),
        };
        let entry = || -> io::Result<_> {
            let folder = resolved(path.parent().ok_or(ErrorKind::NotFound)?)?;
            Ok(folder.join(path.file_name().unwrap_or_default()))
        };
        let is_unknown = |error: &io::Error| is_apart && error.kind() != ErrorKind::NotFound;
        let whole = follows_links.then(|| resolved(&path));
        let whole = whole.filter(|it| it.as_ref().err().is_none_or(is_unknown));
        let real = match whole.unwrap_or_else(entry) {
            Ok(real) => real,
            // A link of `/proc` cannot be followed there.
            Err(error) if is_unknown(&error) => {
                return Reach::Allowed(Touched::SharedThings);
            }
            // Its folder is not there, so the call fails by itself.
            Err(_) => return Reach::Allowed(Touched::Nothing),
        };
        let is_scratch =
            scratch.is_some_and(|it| real.starts_with(&it.shared) && real != it.shared);
        self.state().may_be_set_apart |= is_scratch;
        if is_scratch && is_apart {
            Reach::Mounted
        } else if real.starts_with(&self.bounds.private) {
            Reach::Allowed(Touched::PrivateFiles)
        } else if real.starts_with(&self.bounds.protected) && !real.starts_with(&self.bounds.target)
        {
            Reach::Forbidden
        } else {
            Reach::Allowed(if real.starts_with("/proc") {
                Touched::Nothing
            } else {
                Touched::SharedThings
            })
        }
    }

    fn of_address(&self, caller: &Caller, binds: bool) -> Reach {
        let address = caller.bytes(1, caller.arguments[2].min(128) as usize).unwrap_or_default();
        let [first, second, ref rest @ ..] = address[..] else {
            return Reach::Allowed(Touched::SharedThings);
        };
        let family = i32::from(u16::from_ne_bytes([first, second]));
        let is_apart = self.state().is_apart;
        let is_own = match family {
            libc::AF_INET | libc::AF_INET6 if is_apart => {
                local_port(family, rest).is_some_and(|port| port == 0 || apart::is_vacant(port))
            }
            libc::AF_INET | libc::AF_INET6 if binds => {
                let mut state = self.state();
                let port = rest.first_chunk().map_or(u16::MAX, |port| u16::from_be_bytes(*port));
                let descriptor = caller.arguments[0] as i32;
                state.ports.note_bind(descriptor, port);
                if state.ports.take_again((caller.thread, descriptor), port, &address) {
                    return Reach::Done;
                }
                state.has_own_port |= port == 0;
                state.may_be_set_apart |= port != 0;
                port == 0
            }
            libc::AF_INET | libc::AF_INET6 => match local_port(family, rest) {
                // glibc connects to port 0 to sort the addresses of a name.
                _ if rest.starts_with(&[0, 0]) => true,
                Some(port) if FREE_PORTS.contains(&port) => {
                    let mut state = self.state();
                    state.contact.dialled.insert(port);
                    state.has_own_port && !state.ports.has_lost(port)
                }
                _ => false,
            },
            libc::AF_UNIX if rest.first().is_some_and(|&byte| byte != 0) => {
                return match self.of_path(
                    caller,
                    Some(caller.folder.join("cwd").join(until_zero(rest))),
                    true,
                ) {
                    Reach::Forbidden if !binds => Reach::Allowed(Touched::SharedThings),
                    reach => reach,
                };
            }
            libc::AF_UNIX => false,
            _ => true,
        };
        Reach::Allowed(if is_own { Touched::Nothing } else { Touched::SharedThings })
    }
}

/// The port, if the address is of this machine. `address` is what follows the family in a `sockaddr`.
fn local_port(family: i32, address: &[u8]) -> Option<u16> {
    let (port, rest) = address.split_first_chunk()?;
    let host = match family {
        libc::AF_INET => IpAddr::from(*rest.first_chunk::<4>()?),
        _ => IpAddr::from(*rest.get(4..)?.first_chunk::<16>()?).to_canonical(),
    };
    (host.is_loopback() || host.is_unspecified()).then_some(u16::from_be_bytes(*port))
}

struct Caller<'a> {
    thread: u32,
    /// Its folder in `/proc`.
    folder: PathBuf,
    arguments: &'a [u64; 6],
}

impl Caller<'_> {
    fn bytes(&self, argument: usize, most: usize) -> Option<Vec<u8>> {
        let mut bytes = vec![0; most];
        let length = File::open(self.folder.join("mem"))
            .ok()?
            .read_at(&mut bytes, self.arguments[argument])
            .ok()?;
        bytes.truncate(length);
        Some(bytes)
    }

    fn path(&self, folder: Option<usize>, text: usize) -> Option<PathBuf> {
        let bytes = self.bytes(text, libc::PATH_MAX as usize)?;
        let path = until_zero(&bytes);
        let base = match folder.map(|argument| self.arguments[argument] as i32) {
            _ if let Ok(own) = path.strip_prefix("/proc/self") => {
                return Some(self.folder.join(own));
            }
            _ if path.is_absolute() => return Some(path.to_owned()),
            None | Some(libc::AT_FDCWD) => self.folder.join("cwd"),
            Some(descriptor) => self.folder.join(format!("fd/{descriptor}")),
        };
        Some(fs::read_link(base).ok()?.join(path))
    }
}

fn until_zero(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes.split(|&byte| byte == 0).next().unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use std::net::Ipv6Addr;

    use super::*;

    #[test]
    fn only_a_loopback_address_has_a_local_port() {
        let of_4 = |host: [u8; 4]| local_port(libc::AF_INET, &[&[1, 2], &host[..]].concat());
        assert_eq!(
            [[127, 0, 0, 9], [0; 4], [192, 0, 2, 1]].map(of_4),
            [Some(258), Some(258), None]
        );
        let of_6 = |host: &str| {
            let host = host.parse::<Ipv6Addr>().unwrap().octets();
            local_port(libc::AF_INET6, &[&[0, 7, 9, 9, 9, 9], &host[..]].concat())
        };
        assert_eq!(["::1", "::ffff:127.0.0.1", "2001:db8::1"].map(of_6), [Some(7), Some(7), None]);
        assert_eq!(local_port(libc::AF_INET6, &[0, 7, 0]), None);
    }
}
