// Better Auth with mailed links, on SQLite. It sends no mail: /link?EMAIL gives the last link.
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { getMigrations } from "better-auth/db/migration";
import { toNodeHandler } from "better-auth/node";
import { magicLink } from "better-auth/plugins";
import Database from "better-sqlite3";

const port = Number(process.env.PORT);
/** @type {Map<string, string>} */
const lastLinks = new Map();

const options = {
  baseURL: `http://127.0.0.1:${port}`,
  secret: crypto.randomUUID() + crypto.randomUUID(),
  database: new Database("better-auth.db"),
  plugins: [magicLink({ sendMagicLink: async (mail) => void lastLinks.set(mail.email, mail.url) })],
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
};
options.database.pragma("journal_mode = WAL");
const migrations = await getMigrations(options);
await migrations.runMigrations();

const auth = toNodeHandler(betterAuth(options));
const server = createServer((request, response) => {
  const email = request.url?.split("/link?")[1];
  return email ? response.end(lastLinks.get(email)) : auth(request, response);
});
server.listen(port, "127.0.0.1");
