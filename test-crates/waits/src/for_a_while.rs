use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::mpsc;
use std::time::Duration;
use std::{mem, ptr, thread};

use tokio::runtime::Builder;

const WHILE: Duration = Duration::from_millis(100);

tests! {
    timeout {
        let (_sender, receiver) = mpsc::channel::<()>();
        receiver.recv_timeout(WHILE).unwrap_err();
    }
    sleeping_thread {
        thread::spawn(|| thread::sleep(WHILE)).join().unwrap();
    }
    sleeping_child {
        Command::new("sleep").arg("0.1").output().unwrap();
    }
    sleeping_orphan {
        Command::new("sh").args(["-c", "sleep 0.1 &"]).output().unwrap();
    }
    tokio_timer {
        let runtime = Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap();
        runtime.block_on(async { tokio::time::sleep(WHILE).await });
    }
    socket_timeout {
        let (mut socket, _peer) = UnixStream::pair().unwrap();
        socket.set_read_timeout(Some(WHILE)).unwrap();
        socket.read(&mut [0]).unwrap_err();
    }
    tcp_timeout {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        client.set_read_timeout(Some(WHILE)).unwrap();
        client.read(&mut [0]).unwrap_err();
    }
    bytes_that_the_kernel_holds_back {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let (mut served, _) = listener.accept().unwrap();
        let on = ptr::from_ref(&1).cast();
        unsafe { libc::setsockopt(client.as_raw_fd(), libc::IPPROTO_TCP, libc::TCP_CORK, on, 4) };
        client.write_all(b"a").unwrap();
        served.read_exact(&mut [0]).unwrap();
    }
    peer_outside {
        let _listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = TcpStream::connect(std::env::var("SLOW_PEER").unwrap()).unwrap();
        client.read_exact(&mut [0]).unwrap();
    }
    timerfd {
        unsafe {
            let timer = libc::timerfd_create(libc::CLOCK_MONOTONIC, 0);
            let epoll = libc::epoll_create1(0);
            let mut when: libc::itimerspec = mem::zeroed();
            when.it_value.tv_nsec = WHILE.as_nanos() as _;
            libc::timerfd_settime(timer, 0, &when, ptr::null_mut());
            let mut event = libc::epoll_event { events: libc::EPOLLIN as u32, u64: 0 };
            libc::epoll_ctl(epoll, libc::EPOLL_CTL_ADD, timer, &mut event);
            assert_eq!(libc::epoll_wait(epoll, &mut event, 1, -1), 1);
        }
    }
    alarm_that_ends_a_child {
        unsafe {
            if libc::fork() == 0 {
                let mut when: libc::itimerval = mem::zeroed();
                when.it_value.tv_usec = WHILE.as_micros() as _;
                libc::setitimer(libc::ITIMER_REAL, &when, ptr::null_mut());
                libc::poll(ptr::null_mut(), 0, -1);
            }
            libc::wait(ptr::null_mut());
        }
    }
}
