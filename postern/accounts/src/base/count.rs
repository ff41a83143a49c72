//! Counters, which exist only with the Cargo feature `metrics`.

/// Adds `amount` to a counter, which is named as `metrics::counter!` takes it.
macro_rules! count {
    ($amount:expr, $($counter:tt)*) => {{
        let _amount: u64 = $amount;
        #[cfg(feature = "metrics")]
        metrics::counter!($($counter)*).increment(_amount);
    }};
}

pub(crate) use count;
