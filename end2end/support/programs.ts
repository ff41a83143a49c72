import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { expect } from "./fixtures";
import type { Site } from "./site";

type Credentials = { id: string; secret?: string };

/** Runs `oauth add`. */
export async function addClient(
  site: Site,
  name: string,
  ...flags: string[]
): Promise<Credentials> {
  const { code, stdout, stderr } = await site.run(["oauth", "add", name, ...flags]);
  expect(code, stderr).toBe(0);
  const value = (key: string) => new RegExp(`^${key}=(.*)$`, "m").exec(stdout)?.[1];
  return { id: value("client_id") ?? "", secret: value("client_secret") };
}

/** A program's own server on loopback, which the browser comes back to. Its page shows the request's headers. */
export class Doorstep {
  url = "";
  private readonly server: Server = createServer((request, response) => {
    response
      .setHeader("content-type", "text/plain")
      .end(`Arrived. ${JSON.stringify(request.headers)}`);
  });

  async open(): Promise<this> {
    await once(this.server.listen(0, "127.0.0.1").unref(), "listening");
    this.url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/back`;
    return this;
  }

  close(): void {
    this.server.close().closeAllConnections();
  }
}
