-- The application's own accounts, from before it used Postern.
CREATE TABLE users (
    id BIGSERIAL PRIMARY KEY,
    email TEXT NOT NULL UNIQUE,
    password_hash TEXT NOT NULL,
    confirmed_at TIMESTAMPTZ
);
