//! Puts `style/`, `public/`, `locales/` and, for a release, the browser bundle inside the binary.

fn main() {
    postern_build::Project::at("..").with_unprefixed_classes().embed();
}
