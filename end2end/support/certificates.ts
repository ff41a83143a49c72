import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export type Issued = { certFile: string; keyFile: string };
type Details = { by?: Issued; host?: string; isAuthority?: boolean; days?: number };

/** Writes a certificate for `name`, and its key, for the folder's owner. Without `by` it signs itself. */
export function issue(folder: string, name: string, details: Details): Issued {
  const { by, host, isAuthority = false, days = 2 } = details;
  const [certFile, keyFile, extensions] = ["crt", "key", "cnf"].map((kind) =>
    join(folder, `${name}.${kind}`),
  );
  const names = host ? `subjectAltName=DNS:${host}\n` : "";
  writeFileSync(extensions, `basicConstraints=CA:${isAuthority}\n${names}`);
  const openssl = (words: string, more: string[], input?: Buffer): Buffer =>
    execFileSync("openssl", [...words.split(" "), ...more], { input, stdio: "pipe" });
  const newKey = "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
  const request = openssl(newKey, ["-subj", `/CN=${name}`, "-keyout", keyFile]);
  const signer = by ? ["-CA", by.certFile, "-CAkey", by.keyFile] : ["-signkey", keyFile];
  openssl(
    `x509 -req -days ${days}`,
    [...signer, "-extfile", extensions, "-out", certFile],
    request,
  );
  // PostgreSQL takes a key only if it is its own, and nobody else can read it.
  const { uid, gid } = statSync(folder);
  chownSync(keyFile, uid, gid);
  chmodSync(keyFile, 0o600);
  return { certFile, keyFile };
}
