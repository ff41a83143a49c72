-- Names with a space between them. As a column, they come with every session check.
ALTER TABLE users ADD COLUMN role_names TEXT NOT NULL DEFAULT '';

-- A log-in that passed a second step, or used a passkey.
ALTER TABLE users_tokens ADD COLUMN has_two_factors BOOLEAN NOT NULL DEFAULT FALSE;
-- Of an API token, whose context is 'api'.
ALTER TABLE users_tokens ADD COLUMN name TEXT;

-- What an administrator or the operator has done. It names nobody who has been deleted.
CREATE TABLE admin_actions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    action TEXT NOT NULL,
    user_id BIGINT REFERENCES users ON DELETE SET NULL,
    acting_admin_id BIGINT REFERENCES users ON DELETE SET NULL,
    by_operator BOOLEAN NOT NULL,
    detail TEXT,
    inserted_at BIGINT NOT NULL
);
CREATE INDEX admin_actions_user ON admin_actions (user_id, id);
CREATE INDEX admin_actions_admin ON admin_actions (acting_admin_id);

CREATE TABLE account_invitations (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    email TEXT NOT NULL,
    email_key TEXT NOT NULL UNIQUE,
    -- Empty until its mail is written.
    token BLOB UNIQUE,
    -- If not, accepting it proves no mailbox.
    is_mailed BOOLEAN NOT NULL,
    admin_action_id BIGINT NOT NULL UNIQUE,
    inserted_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- For the administrator's search.
CREATE INDEX users_by_domain ON users (substr(email_key, instr(email_key, '@') + 1), email_key);
