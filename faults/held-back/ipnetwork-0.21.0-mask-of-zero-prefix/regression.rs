use ipnetwork::Ipv6Network;
use std::net::Ipv6Addr;

#[test]
fn default_route_has_an_empty_mask() {
    let route = Ipv6Network::new(Ipv6Addr::UNSPECIFIED, 0).unwrap();
    assert!(route.mask().is_unspecified());
}
