//! Compiles Postern's PO files into the server.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "server")]
    {
        println!("cargo::rerun-if-changed=locales");
        match catalog::Table::read_all("locales".as_ref(), None) {
            Ok(tables) => {
                let out = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
                std::fs::write(out + "/tables.rs", catalog::as_rust(&tables, "crate"))
                    .expect("OUT_DIR can be written to");
            }
            Err(fault) => println!("cargo::error={fault}"),
        }
    }
}
