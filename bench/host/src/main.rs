use std::env;
use std::net::SocketAddr;

use axum::Router;
use axum::routing::get;
use host::{App, shell};
use leptos::prelude::*;
use leptos_axum::{LeptosRoutes, generate_route_list};
use sqlx::SqlitePool;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let pool = SqlitePool::connect(&env::var("DATABASE_URL")?).await?;
    sqlx::query("CREATE TABLE IF NOT EXISTS notes (text TEXT)").execute(&pool).await?;
    #[cfg(feature = "accounts")]
    let postern = postern::Postern::builder().from_env().start().await?;

    let options = get_configuration(None)?.leptos_options;
    let listener = tokio::net::TcpListener::bind(options.site_addr).await?;
    let (for_pages, for_counting) = (options.clone(), pool.clone());
    let count = async move || {
        let count = sqlx::query_scalar("SELECT count(*) FROM notes").fetch_one(&for_counting);
        count.await.map(|count: i64| format!("{count} notes")).unwrap_or_default()
    };
    let app = Router::new()
        .route("/hello", get("Hello"))
        .route("/count", get(count))
        .leptos_routes_with_context(
            &options,
            generate_route_list(App),
            move || provide_context(pool.clone()),
            move || shell(for_pages.clone()),
        )
        .with_state(options);
    #[cfg(feature = "accounts")]
    let app = postern.attach(app)?;
    Ok(axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>()).await?)
}
