//! Delivery to a relay, and its faults in plain words.

use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use lettre::address::Envelope;
use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::transport::smtp::{self, PoolConfig};
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use url::Url;

use super::{DeliveryError, Mail};
use crate::rules::is_invisible;
use crate::{EmailAddress, Token};

/// For one whole send. lettre's own time-out covers only the connection.
const TIMEOUT: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encryption {
    Tls,
    StartTls,
    None,
}

/// A relay's address and credentials. Read here, because lettre takes a misspelt `tls` to mean none.
#[derive(Clone)]
pub struct SmtpUrl {
    host: String,
    port: u16,
    encryption: Encryption,
    credentials: Option<Credentials>,
}

impl FromStr for SmtpUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected smtps://USER:PASSWORD@HOST, smtp://USER:PASSWORD@HOST?tls=required or none, \
                                with any punctuation in USER and PASSWORD percent-encoded";
        let url = Url::parse(text).map_err(|_| EXPECTED)?;
        let host = url
            .host_str()
            .filter(|host| !host.is_empty())
            .ok_or(EXPECTED)?
            .trim_matches(['[', ']'])
            .to_lowercase();
        if !matches!(url.path(), "" | "/") || url.fragment().is_some() {
            return Err(EXPECTED.to_owned());
        }
        let is_loopback =
            host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let (encryption, port) = match (url.scheme(), url.query()) {
            ("smtps", None | Some("tls=required")) => (Encryption::Tls, 465),
            ("smtp", Some("tls=required")) => (Encryption::StartTls, 587),
            ("smtp", Some("tls=none")) => (Encryption::None, 25),
            ("smtp", None) if is_loopback => (Encryption::None, 25),
            ("smtp", None) => return Err(
                "this would send mail unencrypted; add ?tls=required, or ?tls=none if you mean it"
                    .to_owned(),
            ),
            ("smtp" | "smtps", Some(_)) => {
                return Err(
                    "the only parameter is tls=required or, with smtp://, tls=none".to_owned()
                );
            }
            _ => return Err(EXPECTED.to_owned()),
        };
        let decode = |part: &str| {
            percent_encoding::percent_decode_str(part).decode_utf8_lossy().into_owned()
        };
        let credentials = match (url.username(), url.password()) {
            ("", None) => None,
            (user, Some(password)) => Some(Credentials::new(decode(user), decode(password))),
            (_, None) => return Err("there is a user name but no password".to_owned()),
        };
        Ok(Self { host, port: url.port().unwrap_or(port), encryption, credentials })
    }
}

/// The From address: `hello@example.com`, or `Example <hello@example.com>`.
#[derive(Clone, Debug)]
pub struct Sender(Mailbox);

impl FromStr for Sender {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        const EXPECTED: &str = "expected hello@example.com or \"Example <hello@example.com>\"";
        let (name, address) =
            text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).unwrap_or(("", text));
        let address = EmailAddress::parse(address).map_err(|_| EXPECTED)?;
        if name.contains(is_invisible) {
            return Err(EXPECTED.to_owned());
        }
        let name = Some(name.trim().trim_matches('"').to_owned()).filter(|name| !name.is_empty());
        Ok(Self(Mailbox::new(name, address.for_delivery())))
    }
}

#[derive(Clone)]
pub struct Relay {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
    address: String,
}

impl Relay {
    /// A sender without a name of its own gets `site_name`.
    pub fn new(url: &SmtpUrl, Sender(mut from): Sender, site_name: &str) -> Result<Self, String> {
        from.name.get_or_insert_with(|| site_name.to_owned());
        let parameters = || TlsParameters::new(url.host.clone()).map_err(|error| error.to_string());
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&url.host)
            .port(url.port)
            .pool_config(PoolConfig::new().max_size(16).idle_timeout(Duration::from_secs(10)))
            .tls(match url.encryption {
                Encryption::Tls => Tls::Wrapper(parameters()?),
                Encryption::StartTls => Tls::Required(parameters()?),
                Encryption::None => Tls::None,
            });
        if let Some(credentials) = &url.credentials {
            builder = builder.credentials(credentials.clone());
        }
        Ok(Self { transport: builder.build(), from, address: format!("{}:{}", url.host, url.port) })
    }

    pub async fn send(&self, mail: Mail) -> Result<(), DeliveryError> {
        let message = self.message(mail).map_err(|error| DeliveryError {
            reason: format!("The message could not be built: {error}."),
            is_final: true,
        })?;
        match tokio::time::timeout(TIMEOUT, self.transport.send(message)).await {
            Ok(sent) => sent.map(drop).map_err(|error| self.explain(&error)),
            Err(_) => Err(DeliveryError {
                reason: format!(
                    "The relay at {} did not answer within {} seconds. Check for a firewall, and that \
                     a port that expects TLS (usually 465) is given as smtps://.",
                    self.address,
                    TIMEOUT.as_secs()
                ),
                is_final: false,
            }),
        }
    }

    fn message(&self, mail: Mail) -> Result<Message, lettre::error::Error> {
        let to = mail.to.for_delivery();
        Message::builder()
            .envelope(Envelope::new(Some(self.from.email.clone()), vec![to.clone()])?)
            .from(self.from.clone())
            .to(Mailbox::new(None, to))
            .subject(mail.subject)
            .message_id(Some(format!(
                "<{}@{}>",
                Token::random().reveal(),
                self.from.email.domain()
            )))
            .multipart(MultiPart::alternative_plain_html(mail.text, mail.html))
    }

    fn explain(&self, error: &smtp::Error) -> DeliveryError {
        // The relay's own words end up in logs and terminals.
        let detail: String =
            error.to_string().chars().filter(|&c| !is_invisible(c)).take(300).collect();
        let says = |words: &str| detail.to_lowercase().contains(&words.to_lowercase());
        let code: Option<u16> = error.status().map(Into::into);
        let (fault, is_final) = match code {
            Some(530 | 534 | 535 | 538) => {
                ("refused the log-in. Check the user name and password in SMTP_URL", false)
            }
            // Status 5.1.7, 5.1.8 and 5.7.x are about the sender or policy, which the operator can mend.
            Some(550 | 551 | 553) if says("5.1.1") || says("5.1.2") || says("5.1.3") => {
                ("refused the recipient", true)
            }
            Some(500..) => {
                ("refused the message. Check that it lets MAIL_FROM send to this recipient", false)
            }
            Some(_) => ("cannot take the message for now", false),
            None if says("SMTPUTF8") => {
                ("lacks SMTPUTF8, which an address with non-ASCII letters before the @ needs", true)
            }
            None if says("STARTTLS") => {
                ("does not offer STARTTLS. Try smtps://, or another port", false)
            }
            None if says("certificate") => {
                ("has a TLS certificate that is not trusted for this host name", false)
            }
            None if says("authentication") => {
                ("offers no usable way to log in. It may need ?tls=required first", false)
            }
            None if error.is_tls() || says("corrupt message") => (
                "did not complete the TLS handshake. On port 587 use smtp:// with ?tls=required",
                false,
            ),
            None => ("could not be reached. Check the host and port in SMTP_URL", false),
        };
        DeliveryError {
            reason: format!("The relay at {} {fault} ({detail}).", self.address),
            is_final,
        }
    }
}
