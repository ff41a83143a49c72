ALTER TABLE users RENAME TO old_users;
ALTER INDEX users_pkey RENAME TO old_users_pkey;
ALTER INDEX users_email_key RENAME TO old_users_email_key;
ALTER SEQUENCE users_id_seq RENAME TO old_users_id_seq;

ALTER TABLE books RENAME COLUMN user_id TO old_user_id;
ALTER TABLE books RENAME CONSTRAINT books_user_id_fkey TO books_old_user_id_fkey;
ALTER TABLE books ALTER COLUMN old_user_id DROP NOT NULL;
