-- Times are milliseconds since 1970 in columns named `*_at`. Secrets are stored as bytes: a digest
-- or a sealed value, never the secret itself.

CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    email TEXT NOT NULL,
    -- The form in which addresses are compared.
    email_key TEXT NOT NULL UNIQUE,
    hashed_password TEXT,
    confirmed_at BIGINT,
    -- Imported, or made with no mail service: trusted although the mailbox is unproven.
    established BOOLEAN NOT NULL DEFAULT FALSE,
    disabled_at BIGINT,
    inserted_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL
);

CREATE TABLE users_tokens (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    token BLOB NOT NULL UNIQUE,
    context TEXT NOT NULL,
    sent_to TEXT,
    -- The row of login_requests or email_changes that the token belongs to.
    subject_id BIGINT,
    -- The rest describes a log-in, or one that awaits its second step.
    authenticated_at BIGINT,
    method TEXT,
    remember BOOLEAN NOT NULL DEFAULT FALSE,
    browser BLOB,
    -- The link or code that opened it, by which a double click is recognised.
    proof BLOB,
    ip TEXT,
    user_agent TEXT,
    last_used_at BIGINT,
    inserted_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX users_tokens_user ON users_tokens (user_id);
CREATE INDEX users_tokens_browser ON users_tokens (browser) WHERE browser IS NOT NULL;
CREATE INDEX users_tokens_expiry ON users_tokens (expires_at);

-- A browser asked for a log-in mail. The address need not have an account.
CREATE TABLE login_requests (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL,
    browser BLOB NOT NULL,
    registering BOOLEAN NOT NULL,
    hashed_password TEXT,
    tries BIGINT NOT NULL DEFAULT 0,
    expires_at BIGINT NOT NULL
);
CREATE INDEX login_requests_email ON login_requests (email_key);
CREATE INDEX login_requests_browser ON login_requests (browser);

CREATE TABLE known_browsers (
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    browser BLOB NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, browser)
);
CREATE INDEX known_browsers_expiry ON known_browsers (expires_at);

-- Address changes that can still be undone.
CREATE TABLE email_changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    old_email TEXT NOT NULL,
    old_email_key TEXT NOT NULL,
    new_email TEXT NOT NULL,
    inserted_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX email_changes_user ON email_changes (user_id);
CREATE INDEX email_changes_old_email ON email_changes (old_email_key);

CREATE TABLE events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    -- Empty for a failed try at an unknown address, which must cost the same write.
    user_id BIGINT REFERENCES users ON DELETE CASCADE,
    event TEXT NOT NULL,
    detail TEXT,
    ip TEXT,
    user_agent TEXT,
    inserted_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX events_user ON events (user_id);
CREATE INDEX events_expiry ON events (expires_at);

CREATE TABLE passkeys (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    name TEXT NOT NULL,
    credential_id BLOB NOT NULL UNIQUE,
    credential BLOB NOT NULL,
    last_used_at BIGINT,
    inserted_at BIGINT NOT NULL
);
CREATE INDEX passkeys_user ON passkeys (user_id);

CREATE TABLE authenticators (
    user_id BIGINT PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    secret BLOB NOT NULL,
    -- The log-in that began the set-up. No other is shown the key.
    login_id BIGINT NOT NULL,
    last_step BIGINT NOT NULL DEFAULT 0,
    activated_at BIGINT
);

CREATE TABLE recovery_codes (
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    code BLOB NOT NULL,
    inserted_at BIGINT NOT NULL,
    PRIMARY KEY (user_id, code)
);

-- What is to be mailed, not the text: links are minted at the moment of sending.
CREATE TABLE mail_queue (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    intent TEXT NOT NULL,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL,
    user_id BIGINT REFERENCES users ON DELETE CASCADE,
    subject_id BIGINT,
    event TEXT,
    attempts BIGINT NOT NULL DEFAULT 0,
    last_error TEXT,
    run_at BIGINT NOT NULL,
    inserted_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX mail_queue_due ON mail_queue (run_at);
CREATE INDEX mail_queue_email ON mail_queue (email_key);
CREATE INDEX mail_queue_user ON mail_queue (user_id) WHERE user_id IS NOT NULL;

CREATE TABLE rate_limits (
    name TEXT NOT NULL,
    slot BIGINT NOT NULL,
    hits BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (name, slot)
);

-- What a browser carries between two pages: a toast, a return path, a form to refill.
CREATE TABLE browser_sessions (
    id BLOB PRIMARY KEY,
    data BLOB NOT NULL,
    expires_at BIGINT NOT NULL
);
