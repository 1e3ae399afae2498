use std::future::pending;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::unix::net::{UnixListener, UnixStream};
use std::sync::{mpsc, Condvar, Mutex};
use std::thread;

use tokio::runtime::Builder;

fn block(runtime: &mut Builder) {
    let runtime = runtime.build().unwrap();
    runtime.block_on(runtime.spawn(pending::<()>())).unwrap();
}

tests! {
    mutex {
        let lock = Mutex::new(());
        let _both = (lock.lock(), lock.lock());
    }
    condvar {
        drop(Condvar::new().wait_while(Mutex::new(()).lock().unwrap(), |_| true));
    }
    channel {
        let (_sender, receiver) = mpsc::channel::<()>();
        receiver.recv().unwrap();
    }
    join {
        thread::spawn(|| loop { thread::park() }).join().unwrap();
    }
    child {
        let mut cat = std::process::Command::new("cat");
        let mut cat = cat.stdin(std::process::Stdio::piped()).spawn().unwrap();
        let _input = cat.stdin.take();
        cat.wait().unwrap();
    }
    current_thread {
        block(&mut Builder::new_current_thread());
    }
    current_thread_with_io {
        block(Builder::new_current_thread().enable_all());
    }
    multi_thread {
        block(Builder::new_multi_thread().worker_threads(2));
    }
    multi_thread_with_io {
        block(Builder::new_multi_thread().worker_threads(2).enable_all());
    }
    blocking_client {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        thread::spawn(move || Vec::from_iter(listener.incoming()));
        client.write_all(b"a").unwrap();
        client.read_exact(&mut [0]).unwrap();
    }
    unix_client {
        let path = std::env::temp_dir().join("socket");
        let _listener = UnixListener::bind(&path).unwrap();
        UnixStream::connect(&path).unwrap().read_exact(&mut [0]).unwrap();
    }
    service {
        let runtime = Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap();
        runtime.block_on(async {
            let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
            let address = ("localhost", listener.local_addr().unwrap().port());
            tokio::spawn(tokio::signal::ctrl_c());
            let address = std::net::ToSocketAddrs::to_socket_addrs(&address).unwrap();
            let client = tokio::net::TcpStream::connect(&Vec::from_iter(address)[..]).await.unwrap();
            let _served = listener.accept().await.unwrap();
            client.readable().await.unwrap();
        });
    }
}
