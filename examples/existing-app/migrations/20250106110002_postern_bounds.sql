-- The account system's migrations are numbered below 0100. An application's own begin there.

-- Ids are random, so the order of registration needs an index of its own.
CREATE INDEX users_registered ON users (inserted_at, id);
CREATE INDEX users_unconfirmed ON users (established, inserted_at) WHERE confirmed_at IS NULL;

CREATE INDEX known_browsers_browser ON known_browsers (browser);

-- Each kind of event is shown and trimmed by itself.
DROP INDEX events_user;
CREATE INDEX events_user ON events (user_id, event, id);

-- Log-in mail goes first, and notices last.
CREATE INDEX mail_queue_order
ON mail_queue ((CASE intent WHEN 'log-in' THEN 0 WHEN 'notice' THEN 2 ELSE 1 END), run_at);

-- A relay's own words may have quoted a link.
UPDATE mail_queue SET last_error = NULL;

-- Recovery codes were made, and no page has shown them yet.
ALTER TABLE authenticators ADD COLUMN codes_unseen BOOLEAN NOT NULL DEFAULT FALSE;
