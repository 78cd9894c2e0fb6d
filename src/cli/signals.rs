//! Catches the signals that ask a process to end, so that it can tidy up first.

#[cfg(not(unix))]
pub use elsewhere::{Signal, Watch};
#[cfg(unix)]
pub use unix::{Signal, Watch};

#[cfg(unix)]
mod unix {
    use std::ffi::c_int;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::{fs, io, process, thread};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::{flag, low_level};

    pub struct Signal(c_int);

    impl Signal {
        /// Dies of the signal, since shells and make treat that differently from any exit status.
        pub fn end_process(self) -> ! {
            let _ = low_level::emulate_default_handler(self.0);
            process::exit(128 + self.0)
        }
    }

    pub struct Watch {
        /// A signal's number, or 0.
        caught: Arc<AtomicUsize>,
    }

    impl Watch {
        /// Calls `on_signal` on another thread, as this one may be busy or blocked.
        pub fn start(on_signal: fn(Signal) -> !) -> Watch {
            let watch = Watch { caught: Arc::default() };
            // With no thread or socket to spare, the work can still be done, and signals still end it.
            let _ = watch.listen(on_signal);
            watch
        }

        /// Tells of a signal at once, even if the other thread has not run yet.
        pub fn caught(&self) -> Option<Signal> {
            c_int::try_from(self.caught.load(Ordering::SeqCst)).ok().filter(|&number| number != 0).map(Signal)
        }

        fn listen(&self, on_signal: fn(Signal) -> !) -> io::Result<()> {
            // A handler cannot be taken back, so none is set until the thread is there.
            let mut signals = Signals::new([0; 0])?;
            let handle = signals.handle();
            thread::Builder::new().stack_size(128 << 10).spawn(move || {
                if let Some(number) = signals.forever().next() {
                    on_signal(Signal(number));
                }
            })?;
            for number in not_ignored() {
                handle.add_signal(number)?;
                flag::register_usize(number, self.caught.clone(), number as usize)?;
            }
            Ok(())
        }
    }

    /// Only Linux tells safe code what is ignored. Elsewhere SIGHUP is left alone, for `nohup`'s sake.
    fn not_ignored() -> impl Iterator<Item = c_int> {
        let bit = |number: c_int| 1 << (number - 1);
        let status = fs::read("/proc/self/status").unwrap_or_default();
        let ignored = String::from_utf8_lossy(&status)
            .lines()
            .find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok())
            .unwrap_or(bit(SIGHUP));
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(move |&number| ignored & bit(number) == 0)
    }
}

#[cfg(not(unix))]
mod elsewhere {
    pub enum Signal {}

    impl Signal {
        pub fn end_process(self) -> ! {
            match self {}
        }
    }

    pub struct Watch;

    impl Watch {
        pub fn start(_: fn(Signal) -> !) -> Watch {
            Watch
        }

        pub fn caught(&self) -> Option<Signal> {
            None
        }
    }
}
