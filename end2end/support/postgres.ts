import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { freePort } from "./relay";
import { root } from "./site";

/** A throwaway PostgreSQL cluster, on loopback and on a socket in its folder. */
export class Cluster {
  readonly folder: string = mkdtempSync(join(tmpdir(), "postgres-"));
  readonly url: string = this.start();
  readonly port: number = Number(new URL(this.url).port);

  private control(...args: string[]): string {
    const script = join(root, "postern/scripts/postgres");
    return execFileSync(script, args, { encoding: "utf8" }).trim();
  }

  start(): string {
    return this.control("start", this.folder, `unix_socket_directories='${this.folder}'`);
  }

  stop(): void {
    this.control("stop", this.folder);
  }

  remove(): void {
    this.stop();
    rmSync(this.folder, { recursive: true });
  }

  /** Runs each statement by itself, even while the server is read-only. */
  sql(...statements: string[]): string {
    const commands = statements.flatMap((statement) => ["-c", statement]);
    const env = { ...process.env, PGOPTIONS: "-c default_transaction_read_only=off" };
    return execFileSync("psql", [this.url, "-qAt", ...commands], { encoding: "utf8", env }).trim();
  }
}

/** A TCP relay in front of a cluster, whose connections can go silent as they do in a failover. */
export class Wire {
  /** The bytes of a client's that silence its connection, after they have been passed on. */
  cutAfter?: string;
  private readonly sockets = new Set<Socket>();
  private readonly silent = new WeakSet<Socket>();
  private readonly server = createServer((client) => {
    const server = connect(this.cluster.port, "127.0.0.1");
    for (const [from, to] of [
      [client, server],
      [server, client],
    ]) {
      this.sockets.add(from);
      from.on("error", () => {});
      from.on("close", () => void (this.silent.has(client) || to.destroy()));
      from.on("data", (bytes) => {
        if (this.silent.has(client)) return;
        to.write(bytes);
        if (from === client && this.cutAfter && bytes.includes(this.cutAfter)) {
          this.cutAfter = undefined;
          this.silent.add(client);
        }
      });
    }
  });

  constructor(private readonly cluster: Cluster) {}

  /** Returns the URL that leads through it. */
  async start(): Promise<string> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return `postgres://postgres@127.0.0.1:${(this.server.address() as AddressInfo).port}/postgres`;
  }

  /** New connections still work. */
  silence(): void {
    for (const socket of this.sockets) this.silent.add(socket);
  }

  stop(): void {
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }
}

/** Runs `work` with the URL of a PgBouncer in transaction mode, which has two connections to lend. */
export async function behindPgBouncer(
  cluster: Cluster,
  settings: string,
  work: (url: string) => Promise<void>,
): Promise<void> {
  const [folder, port] = [mkdtempSync(join(tmpdir(), "pgbouncer-")), await freePort()];
  chmodSync(folder, 0o755);
  writeFileSync(
    join(folder, "pgbouncer.ini"),
    `[databases]\npostgres = host=127.0.0.1 port=${cluster.port} user=postgres\n[pgbouncer]\n` +
      `listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\n` +
      `pool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n${settings}\n`,
  );
  const asUser = process.getuid?.() === 0 ? ["--user", "nobody"] : [];
  const pooler = spawn("pgbouncer", [...asUser, join(folder, "pgbouncer.ini")], {
    stdio: "ignore",
  });
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`;
  try {
    await expect(() => execFileSync("psql", [url, "-c", "SELECT 1"], { stdio: "pipe" })).toPass({
      timeout: 30_000,
    });
    await work(url);
  } finally {
    pooler.kill("SIGKILL");
    rmSync(folder, { recursive: true });
  }
}
