//! Who may join a campaign: its token and certificate, and the join file that hands them out.

use std::fs;
use std::io::{ErrorKind, Read};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity, Uri};

use crate::error::{Error, Result, chain};
use crate::folder::{Folder, check_replaceable, write_private};

/// The version of both files.
const FORMAT: u32 = 1;

/// The name in every certificate. Workers trust only their campaign's own, wherever it is served.
const SERVER_NAME: &str = "spansweep";

const MAX_FILE: u64 = 1 << 20;

/// The coordinator's secrets. They outlive it, so that join files stay good.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Credentials {
    format: u32,
    /// The port that was last used, to use again unless another is asked for.
    #[serde(default)]
    pub port: u16,
    pub token: String,
    certificate: String,
    key: String,
}

impl Credentials {
    fn generate() -> Result<Self> {
        let failed =
            |error: &dyn std::error::Error| Error::run(format!("cannot make keys: {error}"));
        let mut secret = [0; 32];
        getrandom::fill(&mut secret)
            .map_err(|error| Error::run(format!("no randomness: {error}")))?;
        let pair = rcgen::generate_simple_self_signed([SERVER_NAME.to_owned()]);
        let pair = pair.map_err(|error| failed(&error))?;
        Ok(Self {
            format: FORMAT,
            port: 0,
            token: secret.iter().map(|byte| format!("{byte:02x}")).collect(),
            certificate: pair.cert.pem(),
            key: pair.signing_key.serialize_pem(),
        })
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let credentials: Self = read_toml(path, "credentials file")?;
        if credentials.token.len() < 16 {
            return Err(Error::input(format!(
                "{}: the token is too short",
                path.display()
            )));
        }
        Ok(credentials)
    }

    /// The folder's credentials, or new ones if it has none.
    pub(crate) fn of(folder: &Folder) -> Result<Self> {
        match fs::metadata(folder.credentials()) {
            Err(error) if error.kind() == ErrorKind::NotFound => Self::generate(),
            _ => Self::read(&folder.credentials()).map_err(|error| {
                Error::input(format!(
                    "{error}\nDelete it to get new keys; no result is lost."
                ))
            }),
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        write_toml(
            path,
            "# The coordinator's private key. Workers need only join.toml.",
            self,
        )
    }

    pub(crate) fn identity(&self) -> Identity {
        Identity::from_pem(&self.certificate, &self.key)
    }

    /// A name for the campaign that gives nothing away.
    pub(crate) fn campaign_name(&self, folder: &Path) -> String {
        let mut hasher = blake3::Hasher::new();
        hasher
            .update(self.token.as_bytes())
            .update(folder.as_os_str().as_encoded_bytes());
        format!("spansweep-{}", &hasher.finalize().to_hex()[..10])
    }

    /// The join file for a coordinator at these `host:port` addresses.
    pub(crate) fn invite(&self, addresses: &[String], tls: bool) -> JoinFile {
        let scheme = if tls { "https" } else { "http" };
        JoinFile {
            format: FORMAT,
            addresses: addresses
                .iter()
                .map(|address| format!("{scheme}://{address}"))
                .collect(),
            token: self.token.clone(),
            certificate: tls.then(|| self.certificate.clone()),
        }
    }
}

/// Writes `credentials.toml` and `join.toml` in a folder, for a coordinator that workers will
/// reach at `address` (`HOST:PORT`), and returns their paths. Keys that are already there stay.
pub fn write_credentials(folder: &Path, address: &str) -> Result<[PathBuf; 2]> {
    let folder = Folder::new(folder);
    let uri = format!("https://{address}").parse::<Uri>().ok();
    if uri.and_then(|uri| uri.port_u16()).is_none() {
        return Err(Error::input(format!(
            "{address:?} is not of the form HOST:PORT"
        )));
    }
    let credentials = Credentials::of(&folder)?;
    folder.create()?;
    credentials.write(&folder.credentials())?;
    credentials
        .invite(&[address.to_owned()], true)
        .write(&folder.join_file())?;
    Ok([folder.credentials(), folder.join_file()])
}

/// All that a worker needs.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct JoinFile {
    format: u32,
    /// Where the coordinator is, in the order to try.
    pub addresses: Vec<String>,
    pub token: String,
    certificate: Option<String>,
}

impl JoinFile {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let file: Self = read_toml(path, "join file")?;
        let checked = file.endpoints().map(drop);
        checked.map_err(|problem| Error::input(format!("{}: {problem}", path.display())))?;
        Ok(file)
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let heading =
            "# For `spansweep worker --join`. Whoever has this file can join the campaign.";
        if path.is_file() && Self::read(path).is_err() {
            check_replaceable(path, heading)?;
        }
        write_toml(path, heading, self)
    }

    /// How to reach each address.
    pub(crate) fn endpoints(&self) -> Result<Vec<Endpoint>, String> {
        if self.addresses.is_empty() {
            return Err("it lists no address".into());
        }
        self.addresses
            .iter()
            .map(|address| self.endpoint(address))
            .collect()
    }

    fn endpoint(&self, address: &str) -> Result<Endpoint, String> {
        let uri: Uri = address
            .parse()
            .map_err(|error| format!("{address:?}: {error}"))?;
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let loopback = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        match (uri.scheme_str(), &self.certificate) {
            (Some("https"), Some(certificate)) => {
                let trusted = ClientTlsConfig::new()
                    .domain_name(SERVER_NAME)
                    .ca_certificate(Certificate::from_pem(certificate));
                let endpoint = Endpoint::from(uri).tls_config(trusted);
                endpoint.map_err(|error| format!("its certificate is unusable: {}", chain(&error)))
            }
            (Some("https"), None) => Err("it lacks the coordinator's certificate".into()),
            (Some("http"), _) if loopback => Ok(Endpoint::from(uri)),
            (Some("http"), _) => Err(format!(
                "{address} would send the token in plain text, which is for loopback only; \
                 start the coordinator with --listen, and use the join file that it writes"
            )),
            _ => Err(format!("{address:?} is not of the form https://HOST:PORT")),
        }
    }
}

fn read_toml<T: DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let mut bytes = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(MAX_FILE).read_to_end(&mut bytes));
    read.map_err(|error| Error::file(&format!("read the {what}"), path, error))?;
    let file = path.display();
    let text = spansweep_network::decode_text(&bytes)
        .map_err(|error| Error::input(format!("{file}: not a {what}: {error}")))?;
    // The parser's own message would quote the line, which may hold a secret.
    let invalid = |error: toml::de::Error| {
        let before = error
            .span()
            .and_then(|span| text.get(..span.start))
            .unwrap_or_default();
        let line = before.matches('\n').count() + 1;
        Error::input(format!(
            "{file}, line {line}: not a {what}: {}",
            error.message()
        ))
    };
    let Versioned { format } = toml::from_str(&text).map_err(invalid)?;
    if format != FORMAT {
        return Err(Error::input(format!(
            "{file} has format {format}, and this release of spansweep reads format {FORMAT}; \
             use the same version as the coordinator"
        )));
    }
    toml::from_str(&text).map_err(invalid)
}

fn write_toml(path: &Path, heading: &str, value: &impl Serialize) -> Result<()> {
    let text = format!("{heading}\n{}", toml::to_string(value).map_err(Error::run)?);
    let private = |metadata: fs::Metadata| {
        std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o077 == 0
    };
    let unchanged = fs::read_to_string(path).is_ok_and(|old| old == text);
    if unchanged && fs::metadata(path).is_ok_and(private) {
        return Ok(());
    }
    write_private(path, &text)
}
