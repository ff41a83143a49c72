// The four mail services: how Postern is pointed at a stand-in, and how each one's own SDK sends a mail there.

import { SESv2Client, SendEmailCommand } from "@aws-sdk/client-sesv2";
import Mailgun from "mailgun.js";
import { Models, ServerClient } from "postmark";
import { Resend } from "resend";
import type { Answer, Asked } from "../postern/support/stand_in";

type Letter = { from: string; to: string; subject: string; text: string; html: string };

type Service = {
  name: string;
  secret: string;
  url: string;
  /** Those that have to be as the SDK's are. */
  headers: string[];
  accepted: Answer;
  badKey: Answer;
  badRecipient: Answer;
  /** The mail in a request. */
  read: (asked: Asked) => Promise<Letter>;
  sendBySdk: (endpoint: string, letter: Letter) => Promise<unknown>;
};

const AUTOMATIC = { Name: "Auto-Submitted", Value: "auto-generated" };
const AWS = { accessKeyId: "AKIDEXAMPLE", secretAccessKey: "wJalr/K7MDENG+bPxRfiCY/ExampleKey" };
const KEYS = { resend: "re_Ab12_Cd34", postmark: "0a1b2c3d-4e5f-6a7b", mailgun: "key-9f8e7d6c" };

/** A request's JSON or multipart fields. A form may write its line ends either way. */
export async function fieldsOf({ headers, body }: Asked): Promise<Record<string, unknown>> {
  const kind = headers["content-type"] ?? "";
  if (kind.startsWith("application/json")) return JSON.parse(body);
  const form = await new Response(body, { headers: { "content-type": kind } }).formData();
  const text = ([name, value]: [string, unknown]) => [name, `${value}`.replaceAll("\r\n", "\n")];
  return Object.fromEntries([...form].map(text));
}

const ses = (endpoint: string): SESv2Client =>
  new SESv2Client({
    endpoint,
    region: "eu-west-1",
    credentials: AWS,
    maxAttempts: 1,
    defaultsMode: "standard",
  });

/** The `Authorization` that AWS's own signer gives this request, over the headers that it says are signed. */
export async function signedByAws({ method, url, headers, body }: Asked): Promise<string> {
  const names = /SignedHeaders=([^,]*)/.exec(headers.authorization ?? "")?.[1].split(";") ?? [];
  // The signer would believe the request's own hash of the body. Without it, it makes one.
  const kept = names.filter((name) => name !== "x-amz-content-sha256");
  const signed = Object.fromEntries(kept.map((name) => [name, `${headers[name]}`]));
  const time = `${headers["x-amz-date"]}`.replace(/(....)(..)(..)T(..)(..)/, "$1-$2-$3T$4:$5:");
  const signer = await ses(url.origin).config.signer();

  const request = { method, protocol: "http:", hostname: url.hostname, path: url.pathname, body };
  const again = await signer.sign({ ...request, headers: signed }, { signingDate: new Date(time) });
  return again.headers.authorization;
}

export const SERVICES: Service[] = [
  {
    name: "Resend",
    secret: KEYS.resend,
    url: `resend://${KEYS.resend}`,
    headers: ["authorization", "content-type"],
    accepted: { body: { id: "49a3999c" } },
    badKey: { status: 400, body: { name: "validation_error", message: "API key is invalid" } },
    badRecipient: {
      status: 422,
      body: { name: "validation_error", message: "Invalid `to` field." },
    },
    read: async ({ body }) => ({ ...JSON.parse(body), to: JSON.parse(body).to[0] }),
    sendBySdk: (baseUrl, { from, to, subject, text, html }) =>
      new Resend(KEYS.resend, { baseUrl }).emails.send({
        ...{ from, to: [to], subject, text, html },
        headers: { [AUTOMATIC.Name]: AUTOMATIC.Value },
      }),
  },
  {
    name: "Postmark",
    secret: KEYS.postmark,
    url: `postmark://${KEYS.postmark}`,
    headers: ["x-postmark-server-token", "content-type", "accept"],
    accepted: { body: { MessageID: "b7bc2f4a", ErrorCode: 0 } },
    badKey: { status: 401, body: { ErrorCode: 10, Message: "Bad or missing API token" } },
    badRecipient: { status: 422, body: { ErrorCode: 406, Message: "Inactive recipient" } },
    read: async ({ body }) => {
      const { From, To, Subject, TextBody, HtmlBody } = JSON.parse(body);
      return { from: From, to: To, subject: Subject, text: TextBody, html: HtmlBody };
    },
    sendBySdk: (endpoint, { from, to, subject, text, html }) =>
      new ServerClient(KEYS.postmark, {
        useHttps: false,
        requestHost: new URL(endpoint).host,
      }).sendEmail({
        ...{ From: from, To: to, Subject: subject, TextBody: text, HtmlBody: html },
        Headers: [AUTOMATIC],
        MessageStream: "outbound",
        TrackLinks: Models.LinkTrackingOptions.None,
        TrackOpens: false,
      }),
  },
  {
    name: "Mailgun",
    secret: KEYS.mailgun,
    url: `mailgun://${KEYS.mailgun}@mg.example.com`,
    headers: ["authorization"],
    accepted: { body: { id: "<1@mg.example.com>", message: "Queued. Thank you." } },
    badKey: { status: 401, body: "Forbidden" },
    badRecipient: { status: 400, body: { message: "'to' parameter is not a valid address." } },
    read: async (asked) => (await fieldsOf(asked)) as Letter,
    sendBySdk: (url, { from, to, subject, text, html }) =>
      new Mailgun(FormData)
        .client({ username: "api", key: KEYS.mailgun, url })
        .messages.create("mg.example.com", {
          ...{ from, to, subject, text, html },
          [`h:${AUTOMATIC.Name}`]: AUTOMATIC.Value,
          "o:tracking": false,
          "o:tracking-clicks": false,
          "o:tracking-opens": false,
        }),
  },
  {
    name: "Amazon SES",
    secret: AWS.secretAccessKey,
    url: `ses://${AWS.accessKeyId}:${AWS.secretAccessKey}@eu-west-1`,
    headers: ["content-type"],
    accepted: { body: { MessageId: "0100018f" } },
    badKey: {
      status: 403,
      headers: { "x-amzn-ErrorType": "InvalidSignatureException" },
      body: { message: "The request signature we calculated does not match" },
    },
    badRecipient: {
      status: 400,
      headers: { "x-amzn-ErrorType": "BadRequestException" },
      body: { message: "Illegal address" },
    },
    read: async ({ body }) => {
      const { FromEmailAddress: from, Destination, Content } = JSON.parse(body);
      const { Subject, Body } = Content.Simple;
      const [subject, text, html] = [Subject.Data, Body.Text.Data, Body.Html.Data];
      return { from, to: Destination.ToAddresses[0], subject, text, html };
    },
    sendBySdk: (endpoint, { from, to, subject, text, html }) => {
      const [Subject, Text, Html] = [subject, text, html].map((Data) => ({
        Data,
        Charset: "UTF-8",
      }));
      const Simple = { Subject, Body: { Text, Html }, Headers: [AUTOMATIC] };
      const mail = {
        FromEmailAddress: from,
        Destination: { ToAddresses: [to] },
        Content: { Simple },
      };
      return ses(endpoint).send(new SendEmailCommand(mail));
    },
  },
];
