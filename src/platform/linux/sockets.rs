//! Reads the kernel's tables of sockets, to tell those that only the test can make ready.

use std::collections::{BTreeSet, HashSet};

/// The stream sockets in the text of `/proc/net/unix`. To bind or connect one outside the test's
/// own folder is a contact, so without one they lead only to each other.
pub(super) fn unix_streams(table: &str) -> HashSet<u64> {
    let stream = |line: &str| match Vec::from_iter(line.split_ascii_whitespace())[..] {
        [_, _, _, _, "0001", _, inode, ..] => inode.parse().ok(),
        _ => None,
    };
    table.lines().filter_map(stream).collect()
}

/// Whether each of the `held` inodes is a TCP socket which nothing will happen to unless another of
/// them is used. `tables` is the text of `/proc/net/tcp` and `tcp6`.
pub(super) fn are_at_rest(tables: &str, held: &HashSet<u64>, dialled: &BTreeSet<u16>) -> bool {
    let all = Vec::from_iter(tables.lines().filter_map(Tcp::parse));
    let own = Vec::from_iter(all.iter().filter(|it| held.contains(&it.inode)));
    let listens_at = |port| own.iter().any(|it| it.state == LISTEN && it.local.port == port);
    let has_own_peer = |socket: &Tcp| {
        let mut peers =
            all.iter().filter(|it| (it.local, it.remote) == (socket.remote, socket.local));
        // A connection has no inode until it is accepted.
        let is_unaccepted =
            |it: &Tcp| (it.inode, it.state) == (0, ESTABLISHED) && listens_at(it.local.port);
        peers.any(|it| held.contains(&it.inode) || is_unaccepted(it))
    };
    let is_at_rest = |socket: &&Tcp| match (socket.state, socket.unsent, socket.timer) {
        (LISTEN, _, NO_TIMER) => true,
        (ESTABLISHED | FIN_WAIT_2, 0, NO_TIMER | KEEP_ALIVE) => has_own_peer(socket),
        // Its peer has sent all that it ever will.
        (CLOSE_WAIT, 0, NO_TIMER) => true,
        _ => false,
    };
    // A client that was closed is not held, but its connection may still be on the way.
    let is_under_way = |it: &Tcp| {
        (it.state == SYN_RECEIVED || it.state != LISTEN && it.unsent != 0)
            && (listens_at(it.local.port) || listens_at(it.remote.port))
    };
    // Whoever else was dialled may know where the test listens, and call back.
    dialled.iter().all(|&port| own.iter().any(|it| it.local.port == port))
        && held.iter().all(|&inode| own.iter().any(|it| it.inode == inode))
        && own.iter().all(is_at_rest)
        && !all.iter().any(is_under_way)
}

/// The ports at which something listens. `tables` may have those of UDP too, which are alike.
pub(super) fn served_ports(tables: &str) -> HashSet<u16> {
    let unconnected = tables.lines().filter_map(Tcp::parse).filter(|it| it.remote.port == 0);
    unconnected.map(|it| it.local.port).collect()
}

const ESTABLISHED: u32 = 0x1;
const SYN_RECEIVED: u32 = 0x3;
const FIN_WAIT_2: u32 = 0x5;
const CLOSE_WAIT: u32 = 0x8;
const LISTEN: u32 = 0xA;

const NO_TIMER: u32 = 0;
const KEEP_ALIVE: u32 = 2;

struct Tcp<'a> {
    local: End<'a>,
    remote: End<'a>,
    state: u32,
    /// The bytes that its peer has not acknowledged. The kernel may send them by itself.
    unsent: u32,
    timer: u32,
    inode: u64,
}

#[derive(Clone, Copy, PartialEq)]
struct End<'a> {
    address: &'a str,
    port: u16,
}

impl<'a> Tcp<'a> {
    fn parse(line: &'a str) -> Option<Tcp<'a>> {
        let words = Vec::from_iter(line.split_ascii_whitespace());
        let [_, local, remote, state, queues, timer, _, _, _, inode, ..] = words[..] else {
            return None;
        };
        let first_number = |word: &str| u32::from_str_radix(word.split(':').next()?, 16).ok();
        Some(Tcp {
            local: End::parse(local)?,
            remote: End::parse(remote)?,
            state: first_number(state)?,
            unsent: first_number(queues)?,
            timer: first_number(timer)?,
            inode: inode.parse().ok()?,
        })
    }
}

impl<'a> End<'a> {
    fn parse(word: &'a str) -> Option<End<'a>> {
        const IPV4_IN_IPV6: &str = "0000000000000000FFFF0000";
        let (address, port) = word.split_once(':')?;
        let address = address.strip_prefix(IPV4_IN_IPV6).unwrap_or(address);
        Some(End { address, port: u16::from_str_radix(port, 16).ok()? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_stream_is_a_unix_socket_of_the_tests() {
        let table = "Num RefCount Protocol Flags Type St Inode Path\n\
                     0: 00000003 00000000 00000000 0001 03  11\n\
                     0: 00000002 00000000 00010000 0001 01  12 /tmp/a b\n\
                     0: 00000002 00000000 00000000 0002 03  13\n";
        assert_eq!(unix_streams(table), [11, 12].into());
    }

    #[test]
    fn a_port_is_served_only_by_a_socket_without_a_peer() {
        let table = "sl local_address rem_address st tx_queue rx_queue tr tm->when retrnsmt uid timeout inode\n\
                     0: 0100007F:1538 00000000:0000 0A 00000000:00000000 00:00000000 00000000 0 0 11\n\
                     1: 0100007F:1F90 0100007F:A001 06 00000000:00000000 03:00000010 00000000 0 0 0\n\
                     2: 00000000:0035 00000000:0000 07 00000000:00000000 00:00000000 00000000 0 0 12\n";
        assert_eq!(served_ports(table), [5432, 53].into());
    }

    /// Each socket is its ports, state, unsent bytes, timer and inode. The test holds the inodes
    /// from 1 to `held`, and has dialled port 1.
    fn rest(sockets: &[[u32; 6]], held: u64) -> bool {
        let line = |&[local, remote, state, unsent, timer, inode]: &[u32; 6]| {
            let address = ["0100007F", "0000000000000000FFFF00000100007F"][local as usize % 2];
            format!(
                " 0: {address}:{local:04X} {address}:{remote:04X} {state:02X} {unsent:08X}:00000009 \
                 {timer:02X}:00000010 00000000  0  0 {inode} 1 00000000319e2406\n"
            )
        };
        are_at_rest(
            &String::from_iter(sockets.iter().map(line)),
            &(1..=held).collect(),
            &[1].into(),
        )
    }

    const LISTENER: [u32; 6] = [1, 0, LISTEN, 0, NO_TIMER, 1];
    const CLIENT: [u32; 6] = [2, 1, ESTABLISHED, 0, KEEP_ALIVE, 2];

    #[test]
    fn connections_between_the_tests_own_sockets_are_at_rest() {
        assert!(rest(&[LISTENER], 1));
        assert!(rest(&[LISTENER, CLIENT, [1, 2, ESTABLISHED, 0, NO_TIMER, 3]], 3));
        assert!(rest(&[LISTENER, CLIENT, [1, 2, ESTABLISHED, 0, NO_TIMER, 0]], 2));
        assert!(rest(&[[1, 2, CLOSE_WAIT, 0, NO_TIMER, 1], [2, 1, FIN_WAIT_2, 0, NO_TIMER, 2]], 2));
    }

    #[test]
    fn a_socket_is_not_at_rest_with_a_peer_outside_or_with_something_under_way() {
        for (peer, held) in [
            ([1, 2, ESTABLISHED, 0, NO_TIMER, 9], 2),
            ([1, 4, ESTABLISHED, 0, NO_TIMER, 0], 2),
            ([1, 2, ESTABLISHED, 5, NO_TIMER, 3], 3),
            ([1, 2, ESTABLISHED, 0, 1, 3], 3),
            ([1, 2, CLOSE_WAIT, 0, KEEP_ALIVE, 3], 3),
            // It was closed, and its last bytes are under way.
            ([1, 2, 4, 5, NO_TIMER, 0], 2),
            // The fourth is of another protocol.
            ([1, 2, ESTABLISHED, 0, NO_TIMER, 3], 4),
        ] {
            assert!(!rest(&[LISTENER, CLIENT, peer], held), "{peer:?}");
        }
    }

    #[test]
    fn a_listener_is_not_at_rest_while_a_closed_client_is_on_its_way() {
        assert!(!rest(&[LISTENER, [1, 2, SYN_RECEIVED, 0, 1, 0]], 1));
        assert!(!rest(&[LISTENER, [2, 1, 4, 2, 1, 0]], 1));
        assert!(rest(&[LISTENER, [2, 3, 4, 2, 1, 0], [2, 1, 6, 0, 3, 0]], 1));
    }

    #[test]
    fn a_listener_is_not_at_rest_once_another_program_was_dialled() {
        assert!(!rest(&[[7, 0, LISTEN, 0, NO_TIMER, 1], [1, 0, LISTEN, 0, NO_TIMER, 9]], 1));
    }
}
