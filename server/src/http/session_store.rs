//! tower-sessions, on the application's own database.

use accounts::Accounts;
use async_trait::async_trait;
use tower_sessions::cookie::time::OffsetDateTime;
use tower_sessions::session::{Id, Record};
use tower_sessions::session_store::{Error, Result};
use tower_sessions::{SessionManagerLayer, SessionStore};

use super::Site;

#[derive(Clone, Debug)]
pub struct Store(Accounts);

pub fn layer(site: &Site) -> SessionManagerLayer<Store> {
    SessionManagerLayer::new(Store(site.accounts.clone())).with_name(site.cookies.session.clone())
}

fn backend(error: accounts::Error) -> Error {
    Error::Backend(error.to_string())
}

fn encode(record: &Record) -> Result<Vec<u8>> {
    serde_json::to_vec(&record.data).map_err(|error| Error::Encode(error.to_string()))
}

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        self.0
            .create_browser_session(&record.id.0.to_le_bytes(), &encode(record)?)
            .await
            .map_err(backend)
    }

    async fn save(&self, record: &Record) -> Result<()> {
        self.0
            .update_browser_session(&record.id.0.to_le_bytes(), &encode(record)?)
            .await
            .map_err(backend)
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        let data = self.0.browser_session(&id.0.to_le_bytes()).await.map_err(backend)?;
        // The row's expiry follows the application's clock, so the record's own goes unused.
        let record = |data| Record { id: *id, data, expiry_date: OffsetDateTime::now_utc() };
        Ok(data.and_then(|data| serde_json::from_slice(&data).ok()).map(record))
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        self.0.delete_browser_session(&id.0.to_le_bytes()).await.map_err(backend)
    }
}
