fn main() {
    // `migrate!` cannot see that a file was added.
    println!("cargo::rerun-if-changed=migrations");
}
