//! A program that talks to a pseudo-terminal.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::process::{Child, Command};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    process: Child,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    /// All that was shown, and how much of it has been looked at.
    shown: Vec<u8>,
    passed: usize,
}

impl Terminal {
    pub fn run(mut command: Command) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap();
        let mut options = File::options();
        options.read(true).write(true).custom_flags(OpenptFlags::NOCTTY.bits() as i32);
        let end = || options.open(OsStr::from_bytes(name.as_bytes())).unwrap();
        let process = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();

        let keyboard = File::from(master);
        let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer)
                && sender.send(buffer[..length].to_vec()).is_ok()
            {}
        });
        Self { process, keyboard, screen, shown: Vec::new(), passed: 0 }
    }

    /// Waits for `text`, after what was last waited for.
    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        loop {
            let mut fresh = self.shown[self.passed..].windows(text.len());
            if let Some(start) = fresh.position(|it| it == text.as_bytes()) {
                self.passed += start + text.len();
                return self;
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.shown.extend(bytes),
                Err(_) => panic!("no {text:?} at the end of:\n{}", self.screen()),
            }
        }
    }

    /// Types a line at the next prompt.
    #[track_caller]
    pub fn answer(&mut self, line: &str) -> &mut Self {
        self.shows("\n> ").keyboard.write_all(format!("{line}\n").as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> String {
        String::from_utf8_lossy(&self.shown).into_owned()
    }

    #[track_caller]
    pub fn exits(&mut self, code: i32) -> &mut Self {
        while let Ok(bytes) = self.screen.recv_timeout(PATIENCE) {
            self.shown.extend(bytes);
        }
        assert!(!self.screen().ends_with("\n> "), "it still asks:\n{}", self.screen());
        assert_eq!(self.process.wait().unwrap().code(), Some(code), "{}", self.screen());
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
