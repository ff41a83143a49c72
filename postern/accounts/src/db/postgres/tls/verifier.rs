//! Trusts the authorities of one file and no others. rustls and webpki do the checking.

use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use tokio_rustls::rustls::crypto::{
    CryptoProvider, WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature,
};
use tokio_rustls::rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

#[derive(Debug)]
pub(super) struct Verifier {
    file: Vec<CertificateDer<'static>>,
    /// Those of the file that are self-signed and in date. libpq takes the rest only as links in a chain to one.
    roots: RootCertStore,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

/// webpki reads no X.509 version 1 certificate but as a root, which is all that one can be.
fn is_root(certificate: &CertificateDer<'_>) -> bool {
    webpki::EndEntityCert::try_from(certificate)
        .map_or(true, |read| read.issuer() == read.subject())
}

/// webpki looks at no root's dates. They are the first thing that it checks of a server's certificate.
fn is_out_of_date(root: &CertificateDer<'_>) -> bool {
    use webpki::Error::{CertExpired, CertNotValidYet};

    webpki::EndEntityCert::try_from(root).is_ok_and(|read| {
        let usage = webpki::KeyUsage::server_auth();
        let verdict = read.verify_for_usage(&[], &[], &[], UnixTime::now(), usage, None, None);
        matches!(verdict, Err(CertExpired { .. } | CertNotValidYet { .. }))
    })
}

impl Verifier {
    pub fn new(
        file: Vec<CertificateDer<'static>>,
        checks_name: bool,
        provider: &CryptoProvider,
    ) -> Result<Self, &'static str> {
        let mut roots = RootCertStore::empty();
        let trusted = file.iter().filter(|each| is_root(each) && !is_out_of_date(each));
        roots.add_parsable_certificates(trusted.cloned());
        if roots.is_empty() {
            return Err("sslrootcert holds no root certificate that is valid today");
        }
        Ok(Self {
            file,
            roots,
            checks_name,
            algorithms: provider.signature_verification_algorithms,
        })
    }

    /// A server may show the very root that the file holds, as one with a self-signed certificate
    /// does. webpki objects to that only once it has found the dates to be good.
    fn is_own_root(&self, shown: &CertificateDer<'_>, error: &Error) -> bool {
        let Error::InvalidCertificate(CertificateError::Other(cause)) = error else { return false };
        matches!(cause.0.downcast_ref(), Some(webpki::Error::CaUsedAsEndEntity))
            && is_root(shown)
            && self.file.contains(shown)
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        links: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let (read, links) = (ParsedCertificate::try_from(shown)?, [links, &self.file].concat());
        let all = self.algorithms.all;
        match verify_server_cert_signed_by_trust_anchor(&read, &self.roots, &links, now, all) {
            Err(error) if !self.is_own_root(shown, &error) => return Err(error),
            _ if self.checks_name => verify_server_name(&read, name)?,
            _ => {}
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
