UPDATE books SET user_id = users.id
FROM old_users JOIN users ON users.email_key = lower(trim(old_users.email))
WHERE books.old_user_id = old_users.id AND books.user_id IS NULL;

SELECT count(*) AS books_without_an_owner FROM books WHERE user_id IS NULL;
