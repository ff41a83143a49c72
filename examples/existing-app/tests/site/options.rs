//! What the guide offers and this application does without.

use std::net::SocketAddr;

use axum::Router;
use bookshelf::app::{App, shell};
use bookshelf::{AppState, api};
use leptos::config::LeptosOptions;
use leptos_axum::{LeptosRoutes, generate_route_list};
use postern::Letter;
use postern::accounts::EmailAddress;
use postern::accounts::mail::Layout;
use sqlx::PgPool;
use tokio::net::TcpListener;

use crate::support::{builder, client, first_mail};

#[sqlx::test]
async fn mail_takes_a_logo_and_a_layout(pool: PgPool) -> anyhow::Result<()> {
    let builder = builder().database(pool.clone());

    fn layout(mail: &Layout) -> String {
        let Layout { language, site, body, .. } = mail;
        let logo = mail.logo.unwrap_or_default();
        format!(r#"<!DOCTYPE html><html lang="{language}"><img src="{logo}" alt="{site}">{body}"#)
    }
    let builder = builder.mail_logo("https://example.com/logo.png").mail_layout(layout);

    let postern = builder.start().await?;
    let letter = Letter::new(EmailAddress::parse("ada@example.com")?, "Hello", "Read on.");
    postern.accounts().send_mail(&mut *pool.acquire().await?, letter).await?;
    let html = first_mail(&postern).await.html;
    assert!(html.contains(r#"<img src="https://example.com/logo.png" alt="Bookshelf">"#), "{html}");
    assert!(html.contains("Read on."), "{html}");
    postern.stop().await;
    Ok(())
}

#[sqlx::test]
async fn protection_covers_all_but_the_exempt_route(pool: PgPool) -> anyhow::Result<()> {
    let postern = builder().database(pool.clone()).start().await?;
    let options = LeptosOptions::builder().output_name("bookshelf").build();
    let state = AppState { options: options.clone(), pool };
    let app = Router::new()
        .leptos_routes(&state, generate_route_list(App), move || shell(options.clone()))
        .merge(api::routes())
        .with_state(state);

    let app = postern.attach(app)?;
    let app = app.layer(postern.protection().except("/api/suggestions"));

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("http://{}", listener.local_addr()?);
    let server = axum::serve(listener, app.into_make_service_with_connect_info::<SocketAddr>());
    let server = tokio::spawn(server.into_future());
    let requests = move || {
        let post = |path: &str| {
            let request = client().post(format!("{url}{path}")).content_type("application/json");
            let request = request.header("origin", "https://example.com");
            request.send(r#"{"title":"Beloved"}"#).unwrap().status()
        };
        assert_eq!(post("/api/suggestions"), 200);
        assert_eq!(post("/api/books"), 403);
        let page = client().get(format!("{url}/users/register")).call().unwrap();
        assert!(page.headers().contains_key("content-security-policy"));
    };
    tokio::task::spawn_blocking(requests).await?;
    server.abort();
    postern.stop().await;
    Ok(())
}

#[sqlx::test]
async fn production_names_the_settings_that_it_lacks(pool: PgPool) {
    let start = postern::Postern::builder().development(false).database(pool).start();
    let error = start.await.err().unwrap().to_string();
    for name in ["BASE_URL", "SECRET_KEY", "SMTP_URL"] {
        assert!(error.contains(&format!("{name}: missing")), "{error}");
    }
}

#[tokio::test]
async fn without_a_pool_the_url_is_asked_for() {
    let error = builder().start().await.err().unwrap().to_string();
    assert!(error.contains("DATABASE_URL: missing"), "{error}");
}
