/// The application's server functions that answer someone who is not logged in. A test fails for any
/// other that does.
#[rustfmt::skip]
pub const PUBLIC_ENDPOINTS: &[&str] = &[
    "load-home",
    "load-mixed", "motto", "pause",
    "stock-add", "stock-buy", "stock-count", "stock-echo", "stock-leave", "stock-list", "stock-slow",
    "stock-ticks", "stock-upload",
];
