//! Delivery to a relay, and its faults in plain words.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lettre::Message;
use lettre::address::Envelope;
use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp;
use lettre::transport::smtp::authentication::DEFAULT_MECHANISMS;
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use tokio::net::TcpStream;

use super::smtp_url::{Encryption, Sender, SmtpUrl};
use super::{DeliveryError, Mail};
use crate::Token;
use crate::rules::is_invisible;

/// For one whole send. lettre's own time-out covers only the connection.
const TIMEOUT: Duration = Duration::from_secs(20);
/// After this long a firewall may have dropped an idle connection without a word.
const MAX_IDLE: Duration = Duration::from_secs(5);

type Fault = Box<dyn std::error::Error + Send + Sync>;

#[derive(Clone)]
pub struct Relay(Arc<Shared>);

struct Shared {
    url: SmtpUrl,
    tls: Option<TlsParameters>,
    from: Mailbox,
    /// Connections whose last send succeeded. lettre's own pool would also take back one that timed
    /// out in mid-conversation, and the next mail would hang on it.
    idle: Mutex<Vec<(Instant, AsyncSmtpConnection)>>,
}

impl Relay {
    /// A sender without a name of its own gets `site_name`.
    pub fn new(url: &SmtpUrl, Sender(mut from): Sender, site_name: &str) -> Result<Self, String> {
        from.name.get_or_insert_with(|| site_name.to_owned());
        let tls =
            (url.encryption != Encryption::None).then(|| TlsParameters::new(url.host.clone()));
        let tls = tls.transpose().map_err(|error| error.to_string())?;
        Ok(Self(Arc::new(Shared { url: url.clone(), tls, from, idle: Mutex::default() })))
    }

    pub async fn send(&self, mail: Mail) -> Result<(), DeliveryError> {
        let message = self.0.message(mail).map_err(|error| DeliveryError {
            reason: format!("The message could not be built: {error}."),
            is_final: true,
        })?;
        match tokio::time::timeout(TIMEOUT, self.0.transmit(message)).await {
            Ok(sent) => sent.map_err(|error| self.0.explain(&error)),
            Err(_) => Err(DeliveryError {
                reason: format!(
                    "The relay at {} did not answer within {} seconds. Check for a firewall, and that \
                     a port that expects TLS (usually 465) is given as smtps://.",
                    self.0.address(),
                    TIMEOUT.as_secs()
                ),
                is_final: false,
            }),
        }
    }
}

impl Shared {
    async fn transmit(&self, message: Message) -> Result<(), Fault> {
        let (envelope, text) = (message.envelope(), message.formatted());
        let mut idle = self.take_idle();
        loop {
            let is_reused = idle.is_some();
            let mut connection = match idle.take() {
                Some(connection) => connection,
                None => self.connect().await?,
            };
            match connection.send(envelope, &text).await {
                Ok(_) => break self.idle().push((Instant::now(), connection)),
                // The relay has hung up since the last mail, or takes no more on this connection.
                Err(error) if is_reused && matches!(status_of(&error), None | Some(421)) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn take_idle(&self) -> Option<AsyncSmtpConnection> {
        let mut idle = self.idle();
        idle.retain(|(since, _)| since.elapsed() < MAX_IDLE);
        idle.pop().map(|(_, connection)| connection)
    }

    async fn connect(&self) -> Result<AsyncSmtpConnection, Fault> {
        let (url, name) = (&self.url, ClientId::default());
        let address = (url.host.as_str(), url.port);
        let mut connection = if url.encryption == Encryption::Tls {
            AsyncSmtpConnection::connect_tokio1(address, None, &name, self.tls.clone(), None)
                .await?
        } else {
            // lettre writes a mail's closing dot by itself, and Nagle's algorithm would hold that up.
            // It offers no way to do the same for a connection that begins with TLS.
            let stream = TcpStream::connect(address).await?;
            stream.set_nodelay(true)?;
            AsyncSmtpConnection::connect_with_transport(Box::new(stream), &name).await?
        };
        if let (Encryption::StartTls, Some(tls)) = (url.encryption, &self.tls) {
            connection.starttls(tls.clone(), &name).await?;
        }
        if let Some(credentials) = &url.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await?;
        }
        Ok(connection)
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Instant, AsyncSmtpConnection)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn address(&self) -> String {
        format!("{}:{}", self.url.host, self.url.port)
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

    fn explain(&self, error: &Fault) -> DeliveryError {
        // The relay's own words end up in logs and terminals.
        let detail: String =
            error.to_string().chars().filter(|&c| !is_invisible(c)).take(300).collect();
        let says = |words: &str| detail.to_lowercase().contains(&words.to_lowercase());
        let error = error.downcast_ref::<smtp::Error>();
        let code = error.and_then(status_of);
        let enhanced_code = detail.split_once("): ").and_then(|(_, reply)| reply.split(' ').next());
        let (fault, is_final) = match code {
            Some(530 | 534 | 535 | 538) => {
                ("refused the log-in. Check the user name and password in SMTP_URL", false)
            }
            // Status 5.1.7, 5.1.8 and 5.7.x are about the sender or policy, which the operator can mend.
            Some(550 | 551 | 553) if matches!(enhanced_code, Some("5.1.1" | "5.1.2" | "5.1.3")) => {
                ("refused the recipient", true)
            }
            Some(500..) => {
                ("refused the message. Check that it lets MAIL_FROM send to this recipient", false)
            }
            Some(_) => ("cannot take the message for now", false),
            None if says("SMTPUTF8") => (
                "lacks SMTPUTF8, which an address with non-ASCII letters before the @ needs",
                self.from.email.user().is_ascii(),
            ),
            None if says("STARTTLS") => {
                ("does not offer STARTTLS. Try smtps://, or another port", false)
            }
            None if says("certificate") => {
                ("has a TLS certificate that is not trusted for this host name", false)
            }
            None if says("authentication") => {
                ("offers no usable way to log in. It may need ?tls=required first", false)
            }
            None if error.is_some_and(smtp::Error::is_tls) || says("corrupt message") => (
                "did not complete the TLS handshake. On port 587 use smtp:// with ?tls=required",
                false,
            ),
            None => ("could not be reached. Check the host and port in SMTP_URL", false),
        };
        DeliveryError {
            reason: format!("The relay at {} {fault} ({detail}).", self.address()),
            is_final,
        }
    }
}

fn status_of(error: &smtp::Error) -> Option<u16> {
    error.status().map(Into::into)
}
