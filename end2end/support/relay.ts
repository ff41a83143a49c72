import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { type ParsedMail, simpleParser } from "mailparser";
import { SMTPServer, type SMTPServerOptions } from "smtp-server";
import { issue } from "./certificates";

export type Received = { to: string; secure: boolean; user?: string; mail: ParsedMail };
type Certificate = { key: Buffer; cert: Buffer; keyFile: string; certFile: string };

/** A port on loopback that nothing is listening on. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

/** Self-signed, for localhost. */
export function makeCertificate(folder: string): Certificate {
  const { keyFile, certFile } = issue(folder, "localhost", { host: "localhost" });
  return { key: readFileSync(keyFile), cert: readFileSync(certFile), keyFile, certFile };
}

export const refusal = (responseCode: number, text: string): Error =>
  Object.assign(new Error(text), { responseCode });

/** A real SMTP server on loopback. */
export class Relay {
  readonly received: Received[] = [];
  port = 0;
  private readonly server: SMTPServer;

  constructor(options: SMTPServerOptions = {}) {
    this.server = new SMTPServer({
      authOptional: true,
      disableReverseLookup: true,
      closeTimeout: 100,
      hideSTARTTLS: !options.key,
      onData: async (stream, session, done) => {
        const mail = await simpleParser(stream).catch(() => undefined);
        if (!mail) return done(refusal(451, "Cut short"));
        this.received.push({
          to: session.envelope.rcptTo[0].address,
          secure: session.secure,
          user: session.user,
          mail,
        });
        done();
      },
      ...options,
    });
    // Clients that hang up are part of these tests.
    this.server.on("error", () => {});
  }

  async start(port = 0): Promise<this> {
    const listener = this.server.listen(port, "127.0.0.1");
    await once(listener, "listening");
    this.port = (listener.address() as AddressInfo).port;
    return this;
  }

  get url(): string {
    return `smtp://127.0.0.1:${this.port}`;
  }

  get recipients(): string[] {
    return this.received.map(({ to }) => to).sort();
  }

  stop(): Promise<void> {
    return new Promise((stopped) => this.server.close(stopped));
  }
}
