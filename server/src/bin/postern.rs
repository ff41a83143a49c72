// Rendering a page makes thousands of small allocations, which glibc's allocator is slow at.
// On Linux this one takes the place of `malloc`, which is the shorter way to it.
#[cfg(target_os = "linux")]
extern crate mimalloc;

#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    server::commands::run()
}
