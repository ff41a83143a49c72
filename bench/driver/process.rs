use std::ffi::OsStr;
use std::io::Read;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::http::Connection;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn target_folder() -> Result<PathBuf> {
    Ok(root().join("target").canonicalize()?)
}

/// A command that runs on the servers' core.
pub fn pinned(program: impl AsRef<OsStr>) -> Command {
    on_cores("0", program)
}

pub fn on_cores(cores: &str, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.args(["--cpu-list", cores]).arg(program);
    command
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8(output.stdout)?.trim().to_owned())
}

pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind("127.0.0.1:0")?.local_addr()?.port())
}

/// In megabytes. `VmRSS` is what is resident now, and `VmHWM` the most that ever was.
pub fn memory(child: &Child, field: &str) -> Result<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id()))?;
    let line =
        status.lines().find(|line| line.starts_with(field)).context("the process has ended")?;
    Ok(line.split_whitespace().nth(1).unwrap_or_default().parse::<f64>()? * 1024.0 / 1e6)
}

/// How long all of a process's threads have run.
pub fn seconds_busy(id: u32) -> Result<f64> {
    const TICKS_PER_SECOND: f64 = 100.0;
    let stat = std::fs::read_to_string(format!("/proc/{id}/stat"))?;
    let (_, after_name) = stat.rsplit_once(") ").context("the process has ended")?;
    let user_and_system = after_name.split(' ').skip(11).take(2).map(str::parse::<f64>);
    Ok(user_and_system.sum::<Result<f64, _>>()? / TICKS_PER_SECOND)
}

pub struct Run {
    pub seconds: f64,
    /// In megabytes.
    pub peak: f64,
    pub said: String,
}

pub async fn run_to_its_end(command: &mut Command) -> Result<Run> {
    let (started, mut peak, mut said) = (Instant::now(), 0.0_f64, String::new());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    while child.try_wait()?.is_none() {
        peak = peak.max(memory(&child, "VmHWM").unwrap_or_default());
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    let seconds = started.elapsed().as_secs_f64();
    child.stdout.context("no pipe")?.read_to_string(&mut said)?;
    Ok(Run { seconds, peak, said })
}

/// Stopped when dropped.
pub struct Server {
    pub child: Child,
    pub port: u16,
}

impl Server {
    /// Waits until `path` is served with `words` in it.
    pub async fn serves(&mut self, path: &str, words: &str) -> Result<()> {
        let started = Instant::now();
        while Connection::to(self.port)
            .get(path, "")
            .await
            .and_then(|answer| answer.expect(200, words))
            .is_err()
        {
            ensure!(
                self.child.try_wait()?.is_none() && started.elapsed() < Duration::from_secs(1200),
                "the server never served {path}"
            );
            // Often at first, to time a quick start, and then seldom, to leave a build its cores.
            tokio::time::sleep((started.elapsed() / 50).min(Duration::from_millis(100))).await;
        }
        Ok(())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = Command::new("sh").args(["-c", &format!("kill -INT {}", self.child.id())]).status();
        _ = self.child.wait();
    }
}
