use std::future::pending;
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
}
