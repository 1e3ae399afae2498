//! Decides on the calls that the filter pauses.
//!
//! Tests run side by side until one is about to touch something that others can see. That call is
//! refused, and the test is run again alone. This guards against accidents, not against attacks.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::net::IpAddr;
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

use super::super::{Bounds, Touched};
use super::deadlock::Contact;
use super::filter::{Changes, Listener, WATCHED};
use super::network;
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

struct State {
    is_alone: bool,
    has_own_network: bool,
    touched: Touched,
    /// Whether it has asked the system for a free port, which no other test can have.
    has_own_port: bool,
    has_fixed_port: bool,
    ports: Ports,
    contact: Contact,
    /// Whether it has tried to write to the user's workspace.
    was_refused: bool,
}

impl State {
    fn new(is_alone: bool, has_own_network: bool) -> State {
        State {
            is_alone,
            has_own_network,
            touched: Touched::Nothing,
            has_own_port: false,
            has_fixed_port: false,
            ports: Ports::default(),
            contact: Contact::default(),
            was_refused: false,
        }
    }
}

enum Reach {
    Allowed(Touched),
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
        let watch = Arc::new(Watch { bounds, state: Mutex::new(State::new(false, false)) });
        let shared = Arc::clone(&watch);
        std::thread::spawn(move || {
            listener.answer(|thread, number, arguments| shared.decide(thread, number, arguments))
        });
        watch
    }

    pub fn begin(&self, is_alone: bool, has_own_network: bool) {
        *self.state() = State::new(is_alone, has_own_network);
    }

    pub fn end(&self) {
        self.state().ports = Ports::default();
    }

    pub fn has_taken_a_fixed_port(&self) -> bool {
        self.state().has_fixed_port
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
        let reaches = match *changes {
            Changes::Entries(paths) => paths
                .iter()
                .map(|&(folder, text)| self.of_path(caller.path(folder, text), false))
                .collect(),
            Changes::Content(folder, text, _) => {
                vec![self.of_path(caller.path(folder, text), true)]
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
        let mut state = self.state();
        for reach in reaches {
            let touched = match reach {
                Reach::Allowed(touched) => touched,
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

    fn of_path(&self, path: Option<PathBuf>, follows_links: bool) -> Reach {
        let Some(path) = path else { return Reach::Allowed(Touched::SharedThings) };
        if path.starts_with("/dev") && !path.starts_with("/dev/shm")
            || path.starts_with("/proc") && !path.iter().any(|part| part == "cwd" || part == "fd")
        {
            return Reach::Allowed(Touched::Nothing);
        }
        let whole = follows_links.then(|| path.canonicalize().ok()).flatten();
        let Some(real) = whole.or_else(|| {
            Some(path.parent()?.canonicalize().ok()?.join(path.file_name().unwrap_or_default()))
        }) else {
            // Its folder is not there, so the call fails by itself.
            return Reach::Allowed(Touched::Nothing);
        };
        if real.starts_with(&self.bounds.private) {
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
        let has_own_network = self.state().has_own_network;
        let is_own = match family {
            libc::AF_INET | libc::AF_INET6 if has_own_network => {
                local_port(family, rest).is_some_and(|port| port == 0 || network::is_vacant(port))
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
                state.has_fixed_port |= port != 0;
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
                return match self
                    .of_path(Some(caller.folder.join("cwd").join(until_zero(rest))), true)
                {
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
