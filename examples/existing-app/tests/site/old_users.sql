-- The passwords are in old_users.rs. The second address is not in lower case, on purpose.
INSERT INTO users (email, password_hash, confirmed_at) VALUES
    ('ada@example.com', '$2b$04$abcdefghijklmnopqrstuu3fTiCrvgKq/ACCkJyjuvHj/FQ4LBzgW', '2024-03-05 10:00Z'),
    ('Bob@Example.com', '$2b$04$zyxwvutsrqponmlkjihgfe9QukuEjxtqPRJl71QwLJkC.J7cfy2hy', NULL);
INSERT INTO books (user_id, title) VALUES (2, 'Dracula'), (1, 'Persuasion'), (2, 'Ulysses');
