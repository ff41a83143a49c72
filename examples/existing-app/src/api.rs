//! JSON for programs, and for pages on other sites.

use axum::extract::State;
use axum::routing::{get, post};
use axum::{Json, Router};
use postern::prelude::{LoggedIn, Reply, Visit};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_http::cors::CorsLayer;

use crate::AppState;

pub fn routes() -> Router<AppState> {
    Router::new()
        .route("/api/suggestions", post(suggest).layer(CorsLayer::permissive()))
        .route("/api/books", get(books))
}

#[derive(Deserialize)]
struct Suggestion {
    title: String,
}

/// Any site may suggest a book. A suggestion from a reader who is logged in counts for more.
async fn suggest(
    State(state): State<AppState>,
    visit: Visit,
    Json(Suggestion { title }): Json<Suggestion>,
) -> Reply<Json<Value>> {
    let by_a_reader = visit.scope().is_some();
    sqlx::query!(
        "INSERT INTO suggestions (title, by_a_reader) VALUES ($1, $2)",
        title,
        by_a_reader
    )
    .execute(&state.pool)
    .await?;
    Ok(Json(json!({ "title": title, "by_a_reader": by_a_reader })))
}

async fn books(
    State(state): State<AppState>,
    LoggedIn(scope): LoggedIn,
) -> Reply<Json<Vec<String>>> {
    let user_id = scope.user.id;
    let titles =
        sqlx::query_scalar!("SELECT title FROM books WHERE user_id = $1 ORDER BY id", user_id);
    Ok(Json(titles.fetch_all(&state.pool).await?))
}
