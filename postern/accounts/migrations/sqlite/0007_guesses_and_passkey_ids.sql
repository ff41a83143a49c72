-- Presses that claimed to repeat the one that made this log-in, and brought another secret.
ALTER TABLE users_tokens ADD COLUMN wrong_repeats BIGINT NOT NULL DEFAULT 0;
