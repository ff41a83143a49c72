import type { CDPSession } from "@playwright/test";
import { TOTP } from "otpauth";
import type { Visitor } from "./visitor";

/** The code of the step `ahead` of now. The server takes one step either side, each only once. */
export const appCode = (key: string, ahead = 0): string =>
  new TOTP({ secret: key }).generate({ timestamp: Date.now() + ahead * 30_000 });

/** On the security page. Returns the key. */
export async function turnOnApp(visitor: Visitor): Promise<string> {
  await visitor.submit("Set up authenticator app");
  const key = await visitor.page.locator("code.postern-secret").innerText();
  await visitor.submit("Turn on", { Code: appCode(key) });
  await visitor.sees("Authenticator app turned on.");
  return key;
}

/** Chromium's virtual authenticator. */
export class SecurityKey {
  private constructor(
    private readonly cdp: CDPSession,
    private readonly authenticatorId: string,
  ) {}

  static async plugInto({ page }: Visitor): Promise<SecurityKey> {
    const cdp = await page.context().newCDPSession(page);
    await cdp.send("WebAuthn.enable");
    const { authenticatorId } = await cdp.send("WebAuthn.addVirtualAuthenticator", {
      options: {
        protocol: "ctap2",
        transport: "internal",
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      },
    });
    return new SecurityKey(cdp, authenticatorId);
  }

  async verifiesUser(isUserVerified: boolean): Promise<void> {
    await this.cdp.send("WebAuthn.setUserVerified", {
      authenticatorId: this.authenticatorId,
      isUserVerified,
    });
  }

  /** Signs as if the visitor had only touched the key. */
  async skipVerification(): Promise<void> {
    await this.cdp.send("WebAuthn.setResponseOverrideBits", {
      authenticatorId: this.authenticatorId,
      isBadUV: true,
    });
  }
}

/** The virtual authenticator answers autofill by itself, before any button could be pressed. */
export async function withoutAutofill({ page }: Visitor): Promise<void> {
  await page.addInitScript(() => {
    PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
}
