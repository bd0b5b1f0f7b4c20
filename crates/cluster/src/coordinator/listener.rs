//! The coordinator's socket, and the addresses under which workers find it.

use std::collections::BTreeSet;
use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use tokio::net::{TcpListener, TcpSocket};
use tonic::transport::Uri;

use super::CoordinatorOptions;
use crate::error::{Error, Result};
use crate::folder::host_name;

/// Enough for every worker of a large cluster to come back at once.
const BACKLOG: u32 = 4096;

/// The most numeric addresses in a join file, since a worker may have to try each.
const MAX_ADDRESSES: usize = 6;

pub(super) struct Listener {
    pub socket: TcpListener,
    bound: SocketAddr,
    addresses: Vec<String>,
    secure: bool,
}

impl Listener {
    /// Binds the address that the options ask for. Where they leave the port open it is the last
    /// run's, if that is free, so that the join file stays the same.
    pub(super) fn bind(options: &CoordinatorOptions, last_port: u16) -> Result<Self> {
        let listen = match &options.listen {
            None if options.slurm.is_some() => Some("0.0.0.0:0"),
            listen => listen.as_deref(),
        };
        let text = listen.unwrap_or("127.0.0.1:0");
        let unusable = |error: io::Error| {
            Error::input(format!(
                "cannot listen at {text}: {error}\n\
                 Give HOST:PORT with a free port, such as 0.0.0.0:7400 for all of this machine's addresses."
            ))
        };
        let found = text.to_socket_addrs().map_err(unusable)?;
        let wanted = found.min_by_key(SocketAddr::is_ipv6);
        let wanted = wanted.ok_or_else(|| unusable(io::ErrorKind::AddrNotAvailable.into()))?;
        let socket = match wanted.port() {
            0 => bind(SocketAddr::new(wanted.ip(), last_port)).or_else(|_| bind(wanted)),
            _ => bind(wanted),
        };
        let socket = socket.map_err(unusable)?;
        let bound = socket.local_addr().map_err(unusable)?;

        let mut listener = Self {
            socket,
            bound,
            addresses: Vec::new(),
            secure: listen.is_some(),
        };
        listener.addresses = match &options.advertise {
            Some(name) => vec![with_port(name, bound.port())?],
            None if bound.ip().is_unspecified() => {
                let named = with_port(&host_name(), bound.port());
                let routes = std::fs::read_to_string("/proc/net/fib_trie").unwrap_or_default();
                let numbered = own_addresses(&routes).map(|ip| format!("{ip}:{}", bound.port()));
                named
                    .into_iter()
                    .chain(numbered)
                    .chain([listener.own_address()])
                    .collect()
            }
            None => vec![bound.to_string()],
        };
        Ok(listener)
    }

    pub(super) fn port(&self) -> u16 {
        self.bound.port()
    }

    /// Whether the socket speaks TLS.
    pub(super) fn is_secure(&self) -> bool {
        self.secure
    }

    /// Where workers should connect, in the order to try.
    pub(super) fn addresses(&self) -> &[String] {
        &self.addresses
    }

    /// Where a worker on this machine connects.
    pub(super) fn own_address(&self) -> String {
        let ip: IpAddr = match self.bound.ip() {
            IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
            ip => ip,
        };
        SocketAddr::new(ip, self.port()).to_string()
    }
}

fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// This machine's IPv4 addresses in Linux's table of routes, for workers that cannot resolve its
/// name.
fn own_addresses(routes: &str) -> impl Iterator<Item = Ipv4Addr> {
    let pairs = routes.lines().zip(routes.lines().skip(1));
    let local = pairs.filter(|(_, kind)| kind.trim() == "/32 host LOCAL");
    let ips = local.filter_map(|(line, _)| line.rsplit(' ').next()?.parse::<Ipv4Addr>().ok());
    let ips: BTreeSet<_> = ips
        .filter(|ip| !ip.is_loopback() && !ip.is_link_local())
        .collect();
    ips.into_iter().take(MAX_ADDRESSES)
}

/// `HOST:PORT` from `HOST` or `HOST:PORT`.
fn with_port(name: &str, port: u16) -> Result<String> {
    let uri = format!("https://{name}").parse::<Uri>().ok();
    let address = uri.and_then(|uri| {
        Some(format!(
            "{}:{}",
            uri.host()?,
            uri.port_u16().unwrap_or(port)
        ))
    });
    let address = address.filter(|address| address == name || *address == format!("{name}:{port}"));
    address.ok_or_else(|| Error::input(format!("{name:?} is not of the form HOST or HOST:PORT")))
}
