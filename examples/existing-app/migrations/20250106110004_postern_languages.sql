-- Tags such as "de". An account without one gets the site's fallback, and a mail without one its account's.
ALTER TABLE users ADD COLUMN language TEXT;
ALTER TABLE mail_queue ADD COLUMN language TEXT;
