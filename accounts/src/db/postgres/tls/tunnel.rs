//! Opens a TLS connection to PostgreSQL, and has sqlx speak through it by way of a loopback port
//! that takes one connection.

use std::io;
use std::net::Ipv4Addr;
use std::sync::Arc;

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, Error, PgConnection};
use tokio::io::{AsyncReadExt, AsyncWriteExt, copy, split};
use tokio::net::{TcpListener, TcpStream};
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

pub(super) async fn connect(
    tls: &Tls,
    authorities: &str,
    options: &PgConnectOptions,
) -> sqlx::Result<PgConnection> {
    let server = reach_server(tls, authorities, options).await?;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
    // Another user of this machine could connect first, and be let in by the client certificate. So
    // sqlx gives a secret as the application's name.
    let secret = Token::random().reveal();
    let inside = options.clone().hostaddr(Ipv4Addr::LOCALHOST).port(listener.local_addr()?.port());
    let inside = inside.ssl_mode(PgSslMode::Disable).application_name(&secret);
    let name = options.get_application_name().unwrap_or_default();
    let joining = async { Ok(join(listener, server, &secret, name).await?) };
    futures_util::future::try_join(inside.connect(), joining)
        .await
        .map(|(connection, ())| connection)
}

async fn reach_server(
    tls: &Tls,
    authorities: &str,
    options: &PgConnectOptions,
) -> sqlx::Result<TlsStream<TcpStream>> {
    let checks_name = matches!(options.get_ssl_mode(), PgSslMode::VerifyFull);
    let config = configure(tls, authorities, checks_name).await.map_err(Error::Tls)?;
    let host = options.get_host().trim_matches(['[', ']']);
    let address = tls.address.as_deref().unwrap_or(host);
    let mut socket = TcpStream::connect((address, options.get_port())).await?;
    socket.set_nodelay(true)?;
    socket.write_all(&SSL_REQUEST).await?;
    if socket.read_u8().await? != b'S' {
        return Err(Error::Tls("the server does not offer TLS".into()));
    }
    let name = ServerName::try_from(host.to_owned()).map_err(|error| Error::Tls(error.into()))?;
    let handshake = TlsConnector::from(Arc::new(config)).connect(name, socket).await;
    handshake
        .map_err(|error| Error::Tls(format!("{error}, with the authorities of sslrootcert").into()))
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

/// Passes sqlx's first message on, with the application's `name` for `secret`, and then all the rest.
async fn join(
    listener: TcpListener,
    mut server: TlsStream<TcpStream>,
    secret: &str,
    name: &str,
) -> io::Result<()> {
    let (mut client, _) = listener.accept().await?;
    client.set_nodelay(true)?;
    // The length counts its own four bytes.
    let length = client.read_u32().await?.min(MAX_START_UP_BYTES).saturating_sub(4);
    let mut message = vec![0; length as usize];
    client.read_exact(&mut message).await?;
    let at = message.windows(secret.len()).position(|part| part == secret.as_bytes());
    let at = at.ok_or_else(|| io::Error::other("another program connected to the local port"))?;
    message.splice(at..at + secret.len(), name.bytes());
    server.write_u32(message.len() as u32 + 4).await?;
    server.write_all(&message).await?;
    server.flush().await?;
    tokio::spawn(async move {
        let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
            (client.split(), split(server));
        // Either end is enough, as a server that has gone silent never closes its own.
        tokio::select! {
            _ = copy(&mut from_client, &mut to_server) => {}
            _ = copy(&mut from_server, &mut to_client) => {}
        }
    });
    Ok(())
}
