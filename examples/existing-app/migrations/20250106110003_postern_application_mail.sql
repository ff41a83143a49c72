-- The words of a mail of the application's own, sealed, as they may hold a link.
ALTER TABLE mail_queue ADD COLUMN letter BYTEA;
