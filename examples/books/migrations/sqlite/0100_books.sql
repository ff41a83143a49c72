CREATE TABLE books (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    title TEXT NOT NULL,
    pages BIGINT,
    price REAL,
    due TEXT,
    shelf TEXT NOT NULL,
    review TEXT,
    is_lent BOOLEAN NOT NULL DEFAULT FALSE
);
CREATE INDEX books_user ON books (user_id);

CREATE TABLE scans (
    user_id BIGINT NOT NULL REFERENCES users ON DELETE CASCADE,
    size BIGINT NOT NULL
);
CREATE INDEX scans_user ON scans (user_id);
