-- Who an account's owner is at a log-in provider.
CREATE TABLE identities (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    -- Its name in the settings.
    provider TEXT NOT NULL,
    issuer TEXT NOT NULL,
    subject TEXT NOT NULL,
    -- What the provider last said. It is shown, and decides nothing.
    email TEXT,
    last_used_at BIGINT,
    inserted_at BIGINT NOT NULL,
    UNIQUE (issuer, subject)
);
CREATE INDEX identities_user ON identities (user_id);

-- A browser's trip to a provider, or an identity that awaits proof. Only that browser can find and open it.
CREATE TABLE provider_steps (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    token BLOB NOT NULL UNIQUE,
    data BLOB NOT NULL,
    expires_at BIGINT NOT NULL
);
