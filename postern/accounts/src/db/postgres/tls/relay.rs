//! A loopback port that sqlx connects to, and that carries each connection on to PostgreSQL over TLS.

use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::Error;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use subtle::ConstantTimeEq;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, copy, split};
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsConnector;
use tokio_rustls::client::TlsStream;
use tokio_rustls::rustls::ClientConfig;
use tokio_rustls::rustls::crypto::ring;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};

use super::verifier::Verifier;
use super::{Tls, is_pem_text};
use crate::Token;

/// The message's length, and the code 80877103.
const SSL_REQUEST: [u8; 8] = [0, 0, 0, 8, 4, 210, 22, 47];
/// PostgreSQL takes no longer one.
const MAX_START_UP_BYTES: u32 = 10_000;
/// sqlx sends its first message at once, so whoever takes longer is not sqlx.
const TIME_TO_SPEAK: Duration = Duration::from_secs(5);

/// It takes connections until it is dropped. Those that it has taken go on.
pub(in crate::db::postgres) struct Relay {
    /// The options that lead through it.
    pub inside: PgConnectOptions,
    /// Held here too, so that no other program can take the port while a pool may connect to it.
    _listener: Arc<TcpListener>,
    _accepting: JoinSet<()>,
}

struct Route {
    tls: Tls,
    authorities: String,
    outside: PgConnectOptions,
    /// Another user of this machine could connect too, and be let in by the client certificate. So
    /// sqlx gives this as the application's name.
    secret: String,
}

impl Relay {
    pub(super) async fn start(
        tls: &Tls,
        authorities: &str,
        outside: PgConnectOptions,
    ) -> io::Result<Self> {
        let listener = Arc::new(TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?);
        let secret = Token::random().reveal();
        let inside =
            outside.clone().hostaddr(Ipv4Addr::LOCALHOST).port(listener.local_addr()?.port());
        let inside = inside.ssl_mode(PgSslMode::Disable).application_name(&secret);
        let route =
            Route { tls: tls.clone(), authorities: authorities.to_owned(), outside, secret };
        let mut accepting = JoinSet::new();
        accepting.spawn(accept(listener.clone(), Arc::new(route)));
        Ok(Self { inside, _listener: listener, _accepting: accepting })
    }
}

async fn accept(listener: Arc<TcpListener>, route: Arc<Route>) {
    loop {
        match listener.accept().await {
            Ok((client, _)) => _ = tokio::spawn(route.clone().serve(client)),
            // The process is out of file descriptors, which may pass.
            Err(_) => sleep(Duration::from_millis(100)).await,
        }
    }
}

impl Route {
    async fn serve(self: Arc<Self>, mut client: TcpStream) -> io::Result<()> {
        client.set_nodelay(true)?;
        let start_up = timeout(TIME_TO_SPEAK, self.read_start_up(&mut client)).await??;
        let reached = tokio::select! {
            reached = self.reach_server() => reached,
            // sqlx has stopped waiting for a server that does not answer.
            _ = client.read_u8() => return Ok(()),
        };
        let fault = match reached {
            Ok(server) => return join(client, server, &start_up).await,
            Err(Error::Tls(_)) if matches!(self.outside.get_ssl_mode(), PgSslMode::Prefer) => {
                match self.dial().await {
                    Ok(server) => return join(client, server, &start_up).await,
                    Err(error) => error.to_string(),
                }
            }
            Err(error) => error.to_string(),
        };
        // As PostgreSQL words an error, so that sqlx passes it on. 08001 is a failure to connect.
        let fields = format!("SFATAL\0VFATAL\0C08001\0M{}\0\0", fault.replace('\0', ""));
        client.write_all(&[b"E", &framed(fields.as_bytes())[..]].concat()).await
    }

    /// sqlx's first message, with the application's real name in place of the secret.
    async fn read_start_up(&self, client: &mut TcpStream) -> io::Result<Vec<u8>> {
        let length = client.read_u32().await?.min(MAX_START_UP_BYTES).saturating_sub(4);
        let mut message = vec![0; length as usize];
        client.read_exact(&mut message).await?;
        let secret = self.secret.as_bytes();
        let at = message.windows(secret.len()).position(|part| part.ct_eq(secret).into());
        let at = at.ok_or(io::ErrorKind::PermissionDenied)?;
        let name = self.outside.get_application_name().unwrap_or_default();
        message.splice(at..at + secret.len(), name.bytes());
        Ok(framed(&message))
    }

    fn host(&self) -> &str {
        self.outside.get_host().trim_matches(['[', ']'])
    }

    async fn dial(&self) -> io::Result<TcpStream> {
        let address = self.tls.address.as_deref().unwrap_or(self.host());
        let socket = TcpStream::connect((address, self.outside.get_port())).await?;
        socket.set_nodelay(true).map(|()| socket)
    }

    async fn reach_server(&self) -> sqlx::Result<TlsStream<TcpStream>> {
        let options = self.tls.settle(self.outside.clone());
        let mode = options.map_err(|fault| Error::Tls(fault.into()))?.get_ssl_mode();
        let config = configure(&self.tls, &self.authorities, matches!(mode, PgSslMode::VerifyFull));
        let config = config.await.map_err(Error::Tls)?;
        let mut socket = self.dial().await?;
        socket.write_all(&SSL_REQUEST).await?;
        if socket.read_u8().await? != b'S' {
            return Err(Error::Tls("the server does not offer TLS".into()));
        }
        let name = ServerName::try_from(self.host().to_owned());
        let name = name.map_err(|error| Error::Tls(error.into()))?;
        let handshake = TlsConnector::from(Arc::new(config)).connect(name, socket).await;
        handshake.map_err(|error| {
            Error::Tls(format!("{error}, with the authorities of sslrootcert").into())
        })
    }
}

/// The files are read for each connection, so that new ones need no restart.
async fn configure(
    tls: &Tls,
    authorities: &str,
    checks_name: bool,
) -> Result<ClientConfig, sqlx::error::BoxDynError> {
    #[allow(deprecated, reason = "sqlx, lettre and reqwest are built with this provider too")]
    let provider = Arc::new(ring::default_provider());
    let authorities: Vec<CertificateDer<'static>> = read("sslrootcert", authorities).await?;
    let verifier = Verifier::new(authorities, checks_name, &provider)?;
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let config = config.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    match (&tls.certificate, &tls.key) {
        (None, None) => Ok(config.with_no_client_auth()),
        (Some(certificate), Some(key)) => {
            let key: PrivateKeyDer<'static> = read("sslkey", key).await?.remove(0);
            Ok(config.with_client_auth_cert(read("sslcert", certificate).await?, key)?)
        }
        _ => Err("sslcert and sslkey have to be given together".into()),
    }
}

/// What the file `source` holds, which is at least one.
async fn read<T: PemObject>(parameter: &str, source: &str) -> Result<Vec<T>, String> {
    let fault = |cause: &dyn std::fmt::Display| format!("{parameter} cannot be read: {cause}");
    let text: Vec<u8> = if is_pem_text(source) {
        source.into()
    } else {
        tokio::fs::read(source).await.map_err(|error| fault(&error))?
    };
    match T::pem_slice_iter(&text).collect::<Result<Vec<T>, _>>() {
        Ok(found) if !found.is_empty() => Ok(found),
        _ => Err(fault(&"it is not a PEM file of the right kind")),
    }
}

/// `body` after its length, which counts its own four bytes.
fn framed(body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32 + 4).to_be_bytes(), body].concat()
}

/// Passes sqlx's first message on, and then all the rest in both directions.
async fn join(
    mut client: TcpStream,
    mut server: impl AsyncRead + AsyncWrite + Unpin,
    start_up: &[u8],
) -> io::Result<()> {
    server.write_all(start_up).await?;
    server.flush().await?;
    let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
        (client.split(), split(server));
    // Either end is enough, as a server that has gone silent never closes its own.
    tokio::select! {
        copied = copy(&mut from_client, &mut to_server) => copied.map(drop),
        copied = copy(&mut from_server, &mut to_client) => copied.map(drop),
    }
}
