//! Files as Rust code. Each is compressed now, so that no request has to wait for that.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::{env, io};

use catalog::Result;

use crate::folder::{File, write_output};

/// An expression of the type `postern::Files`. Its version changes when any file does.
pub fn as_rust(files: &[File]) -> Result<String> {
    let mut hasher = DefaultHasher::new();
    files.hash(&mut hasher);
    let mut code = format!("postern::Files {{ version: \"{:016x}\", files: &[\n", hasher.finish());
    for (index, File { name, bytes }) in files.iter().enumerate() {
        code += &format!("postern::File {{ name: {name:?}");
        for (field, content) in
            [("plain", Ok(bytes.clone())), ("gzip", gzip(bytes)), ("brotli", brotli(bytes))]
        {
            let content = content.map_err(|error| format!("cannot compress {name}: {error}"))?;
            let path = write_output(&format!("{index}.{field}"), content)?;
            code += &format!(", {field}: include_bytes!({path:?})");
        }
        code += " },\n";
    }
    Ok(code + "] }\n")
}

fn gzip(plain: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    encoder.write_all(plain)?;
    encoder.finish()
}

fn brotli(mut plain: &[u8]) -> io::Result<Vec<u8>> {
    // The best quality is slow, which only a release can afford.
    let quality =
        if env::var("PROFILE").is_ok_and(|profile| profile == "release") { 11 } else { 2 };
    let mut compressed = Vec::new();
    let parameters = brotli::enc::BrotliEncoderParams { quality, ..Default::default() };
    brotli::BrotliCompress(&mut plain, &mut compressed, &parameters)?;
    Ok(compressed)
}
