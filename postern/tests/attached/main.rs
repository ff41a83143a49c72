//! Postern attached to an application that uses only Leptos's own handlers, and no site-wide layer.

mod application;
mod pages;
mod routes;
mod starting;
