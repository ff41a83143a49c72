-- Presses that claimed to repeat the one that made this log-in, and brought another secret.
ALTER TABLE users_tokens ADD COLUMN wrong_repeats BIGINT NOT NULL DEFAULT 0;

-- A SQLite database may hold a passkey whose id is too long for a B-tree, and `copy` has to take it.
-- A hash index keeps ids of any length unique.
ALTER TABLE passkeys DROP CONSTRAINT passkeys_credential_id_key;
ALTER TABLE passkeys ADD CONSTRAINT passkeys_credential_id EXCLUDE USING hash (credential_id WITH =);
