import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createInterface } from "node:readline";

export type Stage = "greeting" | "EHLO" | "AUTH" | "MAIL" | "RCPT" | "DATA" | "dot" | "QUIT";
/** What the relay knows at a stage. `text` is the command, or the message at the final dot. */
export type Moment = { stage: Stage; text: string; to: string };
/** The reply, `undefined` for the usual one, or `HANG_UP`. */
export type Script = (moment: Moment) => string | undefined | Promise<string | undefined>;

export const HANG_UP = "hang up";
export const silence = (): Promise<undefined> => new Promise(() => {});

const USUAL: Record<Stage, string> = {
  greeting: "220 ready",
  EHLO: "250-ready\r\n250 AUTH PLAIN",
  AUTH: "235 2.7.0 welcome",
  MAIL: "250 ok",
  RCPT: "250 ok",
  DATA: "354 go on",
  dot: "250 queued",
  QUIT: "221 bye",
};

/** An SMTP server on loopback that can stall, refuse or hang up at any stage. */
export class ScriptedRelay {
  readonly heard: Moment[] = [];
  readonly accepted: Moment[] = [];
  readonly open = new Set<Socket>();
  mostAtOnce = 0;
  private readonly server = createServer((socket) => void this.converse(socket).catch(() => {}));

  constructor(public script: Script = () => undefined) {}

  async start(): Promise<this> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return this;
  }

  url(credentials = ""): string {
    return `smtp://${credentials}127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  at(stage: Stage): Moment[] {
    return this.heard.filter((moment) => moment.stage === stage);
  }

  stop(): void {
    this.server.close();
    for (const socket of this.open) socket.destroy();
  }

  private async converse(socket: Socket): Promise<void> {
    this.open.add(socket);
    this.mostAtOnce = Math.max(this.mostAtOnce, this.open.size);
    for (const event of ["end", "close", "error"]) socket.on(event, () => this.open.delete(socket));
    let to = "";
    const answer = async (stage: Stage, text: string): Promise<boolean> => {
      const moment = { stage, text, to };
      this.heard.push(moment);
      const reply = (await this.script(moment)) ?? USUAL[stage];
      if (stage === "dot" && reply === USUAL.dot) this.accepted.push(moment);
      if (reply === HANG_UP) socket.destroy();
      else socket.write(`${reply}\r\n`);
      return reply === USUAL[stage];
    };
    await answer("greeting", "");
    let message: string | undefined;
    for await (const line of createInterface({ input: socket, crlfDelay: Infinity })) {
      if (message === undefined) {
        to = /^RCPT TO:<(.*)>/.exec(line)?.[1] ?? to;
        const stage = line.slice(0, 4) as Stage;
        if ((await answer(stage, line)) && stage === "DATA") message = "";
      } else if (line === ".") {
        await answer("dot", message.replaceAll("=\n", ""));
        message = undefined;
      } else message += `${line}\n`;
    }
  }
}
