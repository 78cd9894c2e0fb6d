//! Times polymac beside its peers, and puts the result into words.

use std::time::Duration;

use crate::process::Process;
use crate::report::{Outcome, size, time};
use crate::{Result, measure};

/// A process that takes a few milliseconds needs many more samples than the others for a median.
pub const SHORT_RUN_FACTOR: usize = 40;

/// Sets our time and peak memory against those of the fastest peer.
pub fn run(ours: &Process, peers: &[Process], runs: usize) -> Result<Outcome> {
    let processes: Vec<_> = [ours].into_iter().chain(peers).cloned().collect();
    let times = measure::median_times(&processes, runs)?;
    let (peer, &peer_time) =
        peers.iter().zip(&times[1..]).min_by_key(|&(_, time)| time).ok_or("a race needs a peer")?;
    let peaks = [measure::peak_memory(ours)?, measure::peak_memory(peer)?];
    Ok(outcome(&peer.name(), [times[0], peer_time], peaks))
}

/// Each pair is ours, then the peer's.
pub fn outcome(peer: &str, times: [Duration; 2], peaks: [Option<u64>; 2]) -> Outcome {
    let speedup = times[1].div_duration_f64(times[0]);
    let ([our_time, peer_time], [our_peak, peer_peak]) = (times.map(time), peaks.map(size));
    Outcome::Measured(format!("{our_time}  {peer:<13} {peer_time}  {speedup:6.2}×  peaks {our_peak} {peer_peak}"))
}
