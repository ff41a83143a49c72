// Rendering a page makes thousands of small allocations, which glibc's allocator is slow at.
// On Linux this one takes the place of `malloc`, which is the shorter way to it.
#[cfg(target_os = "linux")]
extern crate mimalloc;

#[cfg(not(target_os = "linux"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    for (name, value) in postern::settings::library_variables() {
        // SAFETY: no other thread has been started, so none can be reading the environment.
        #[allow(unsafe_code)]
        unsafe {
            std::env::set_var(name, value);
        }
    }
    server::run()
}
