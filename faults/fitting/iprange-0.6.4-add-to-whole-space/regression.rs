extern crate ipnet;
extern crate iprange;

use ipnet::Ipv4Net;
use iprange::IpRange;
use std::net::Ipv4Addr;

#[test]
fn allow_all_still_allows_all_after_another_rule() {
    let mut allowed: IpRange<Ipv4Net> = IpRange::new();
    allowed.add("0.0.0.0/0".parse().unwrap());
    allowed.add("10.20.0.0/16".parse().unwrap());
    assert!(allowed.contains(&Ipv4Addr::new(198, 51, 100, 7)));
}
