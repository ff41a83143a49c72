// Has a released binary write a database of each kind, for the tests that later ones must pass.
//   node write.mjs BINARY EMPTY_POSTGRES_URL NEW_FOLDER
import { execFileSync, spawn } from "node:child_process";
import { createHash, createHmac, generateKeyPairSync, randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const [binary, postgres, folder] = process.argv.slice(2);
const ORIGIN = "http://localhost:4321";
const PASSWORD = "plum kettle orbit 41";
const settings = {
  BASE_URL: ORIGIN,
  LEPTOS_SITE_ADDR: "127.0.0.1:4321",
  SECRET_KEY: "a secret for tests, and long enough",
  RATE_LIMITS: "off",
  API_TOKENS: "on",
  LANGUAGES: "en,de",
};

async function serve(env, work) {
  const server = spawn(binary, ["serve", "--dev"], { env: { ...settings, ...env } });
  while (!(await fetch(`${ORIGIN}/health/ready`).catch(() => undefined))?.ok) await sleep(50);
  try {
    await work();
  } finally {
    server.kill();
    await once(server, "close");
  }
}

function browser() {
  const cookies = {};
  const post = async (endpoint, fields = {}) => {
    const cookie = Object.entries(cookies).map(([name, value]) => `${name}=${value}`);
    const request = { headers: { cookie: cookie.join("; ") }, body: new URLSearchParams(fields) };
    const answer = await fetch(`${ORIGIN}/api/${endpoint}`, { method: "POST", ...request });
    if (!answer.ok) throw new Error(`${endpoint}: ${await answer.text()}`);
    for (const line of answer.headers.getSetCookie()) {
      const [name, value] = line.split(";")[0].split("=");
      cookies[name] = value;
    }
    return answer.json();
  };
  const get = async (path) => {
    const cookie = Object.entries(cookies).map(([name, value]) => `${name}=${value}`);
    return (await fetch(ORIGIN + path, { headers: { cookie: cookie.join("; ") } })).text();
  };
  return { cookies, get, post };
}

async function mailTo(address) {
  await sleep(700);
  const { data } = await (await fetch(`${ORIGIN}/dev/mailbox/json`)).json();
  const { text } = data.find(({ to }) => to === address);
  return { token: /^http\S+\/(\S+)$/m.exec(text)[1], code: /^\w{4}-\w{4}$/m.exec(text)?.[0] };
}

async function register(email) {
  const visitor = browser();
  await visitor.post("register", { email });
  await visitor.post("log-in-with-link", { token: (await mailTo(email)).token });
  return visitor;
}

const savePassword = (visitor) =>
  visitor.post("save-password", { password: PASSWORD, password_confirmation: PASSWORD });

async function addPasskey(visitor, idLength = 16) {
  const { options, state } = await visitor.post("begin-adding-passkey");
  const { challenge, user } = JSON.parse(options);
  const key = generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey;
  const { x, y, d } = key.export({ format: "jwk" });
  const [hex, id] = [(text) => Buffer.from(text, "hex"), randomBytes(idLength)];
  const twoBytes = (number) => Buffer.of(number >> 8, number & 255);
  const data = Buffer.concat([
    createHash("sha256").update("localhost").digest(),
    hex(`45${"00".repeat(20)}`),
    twoBytes(idLength),
    id,
    hex("a5010203262001215820"),
    Buffer.from(x, "base64url"),
    hex("225820"),
    Buffer.from(y, "base64url"),
  ]);
  const head = Buffer.from("\xa3cfmtdnonegattStmt\xa0hauthDataY", "latin1");
  const clientData = JSON.stringify({ type: "webauthn.create", challenge, origin: ORIGIN });
  const response = {
    attestationObject: Buffer.concat([head, twoBytes(data.length), data]).toString("base64url"),
    clientDataJSON: Buffer.from(clientData).toString("base64url"),
  };
  const rawId = id.toString("base64url");
  const answer = JSON.stringify({ id: rawId, rawId, type: "public-key", response });
  await visitor.post("add-passkey", { state, answer });
  return { id: rawId, private_key: d, user_handle: user.id };
}

async function turnOnApp(visitor) {
  await visitor.post("set-up-authenticator");
  const { key } = (await visitor.post("load-security"))[1].SettingUp;
  const bits = [...key].map((c) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(c).toString(2));
  const bytes = bits.map((five) => five.padStart(5, "0")).join("");
  const secret = Buffer.from(bytes.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)));
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000)));
  const mac = createHmac("sha1", secret).update(step).digest();
  const code = String((mac.readUInt32BE(mac[19] & 15) & 0x7fffffff) % 1e6).padStart(6, "0");
  await visitor.post("turn-on-authenticator", { code });
  return { key, recovery_codes: (await visitor.post("load-security"))[1].On.new_codes };
}

/** An administrator who is logged in with two factors, and what they have made. */
async function administer(DATABASE_URL) {
  const email = "root@example.com";
  const root = await register(email);
  const app = await turnOnApp(root);
  execFileSync(binary, ["users", "grant", email, "admin", "--dev"], { env: { DATABASE_URL } });
  await root.post("request-link", { email });
  await root.post("log-in-with-link", { token: (await mailTo(email)).token });
  await root.post("pass-second-step", { code: app.recovery_codes[0] });
  await root.post("admin-invite", { email: "guest@example.com" });
  await root.post("create-api-token", { name: "Backup", days: "30" });
  const api_token = /class="(?:postern-)?secret">([^<]+)/.exec(
    await root.get("/users/settings/tokens"),
  )[1];
  return { root: root.cookies, api_token, invitation: (await mailTo("guest@example.com")).token };
}

/** Returns what the visitors hold: their cookies, links, codes and keys. */
async function populate(DATABASE_URL) {
  const held = {};
  let bob;
  await serve({ DATABASE_URL }, async () => {
    const ada = await register("ada@example.com");
    await savePassword(ada);
    Object.assign(held, { passkey: await addPasskey(ada), app: await turnOnApp(ada) });
    held.ada = ada.cookies;

    const asker = browser();
    await asker.post("register", { email: "new@example.com" });
    Object.assign(held, { asker: asker.cookies, mail: await mailTo("new@example.com") });

    bob = await register("robert@example.com");
    await bob.post("change-email", { email: "bob@example.com" });
    await bob.post("confirm-email", { token: (await mailTo("bob@example.com")).token });
    held.undo = (await mailTo("robert@example.com")).token;

    await savePassword(await register("m.o'hara@example.com"));

    Object.assign(held, await administer(DATABASE_URL));
    const odd = await register("eve%outside.test@example.com");
    await odd.post("change-language", { language: "de" });
    // Longer than WebAuthn allows. Not every release or database takes it.
    held.long_passkey = await addPasskey(odd, 3000).catch(() => undefined);
    await sleep(700);
  });
  // Nothing listens on this port, so the mail stays queued.
  await serve({ DATABASE_URL, SMTP_URL: "smtp://127.0.0.1:4322" }, async () => {
    await savePassword(bob);
    await bob.post("change-email", { email: "bobby@example.com" });
    await browser().post("request-link", { email: "m.o'hara@example.com" });
    await sleep(700);
  });
  return { ...held, bob: bob.cookies, written_at: Date.now() };
}

const scratch = mkdtempSync(join(tmpdir(), "release-"));
const save = (name, held) =>
  writeFileSync(join(folder, name), `${JSON.stringify(held, null, 2)}\n`);
mkdirSync(folder);

const DATABASE_URL = `sqlite://${scratch}/site.db`;
save("sqlite.json", await populate(DATABASE_URL));
execFileSync(binary, ["backup", resolve(folder, "sqlite.db"), "--dev"], { env: { DATABASE_URL } });
rmSync(scratch, { recursive: true });

save("postgres.json", await populate(postgres));
const dump = execFileSync("pg_dump", [postgres, "--inserts", "--no-owner"], { encoding: "utf8" });
// Without its schema's name and psql's commands, so that a test can load it into a schema of its own.
const lines = dump.split("\n").filter((line) => !/^(--|\\|SET |$)|set_config/.test(line));
writeFileSync(join(folder, "postgres.sql"), `${lines.join("\n").replaceAll("public.", "")}\n`);
