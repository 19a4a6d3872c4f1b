// Keeps a page's links from steering requests into the network that Node-RED runs in.
import type { LookupAddress, LookupAllOptions } from "node:dns";
import { BlockList, isIP, isIPv4, type LookupFunction } from "node:net";

export type Resolver = (hostname: string, options: LookupAllOptions) => Promise<LookupAddress[]>;

/** The blocks that IANA lists as not globally reachable, and multicast. */
const PRIVATE_IPV4 = [
  ...["0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8", "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24"],
  ...["192.0.2.0/24", "192.168.0.0/16", "198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "224.0.0.0/3"],
];
/** The prefixes under which IPv6 carries an IPv4 address: mapped, and NAT64. */
const IPV4_CARRIERS = ["::ffff:", "64:ff9b::"];

const routable = new BlockList();
const reserved = new BlockList();
routable.addSubnet("2000::", 3, "ipv6");
// Teredo, documentation and 6to4.
reserved.addSubnet("2001::", 32, "ipv6");
reserved.addSubnet("2001:db8::", 32, "ipv6");
reserved.addSubnet("2002::", 16, "ipv6");
for (const prefix of IPV4_CARRIERS) {
  routable.addSubnet(`${prefix}0.0.0.0`, 96, "ipv6");
  for (const [network, bits] of PRIVATE_IPV4.map((block) => block.split("/"))) {
    reserved.addSubnet(prefix + network, 96 + Number(bits), "ipv6");
  }
}

/** True for every IP address that is not on the public internet. */
export function isPrivateAddress(address: string): boolean {
  const ipv6 = isIPv4(address) ? `::ffff:${address}` : address;
  return !routable.check(ipv6, "ipv6") || reserved.check(ipv6, "ipv6");
}

/** Whether a URL gives a private address in figures, where other URLs give a name. */
export function hasPrivateAddress({ hostname }: URL): boolean {
  const address = hostname.replace(/^\[|\]$/g, "");
  return isIP(address) !== 0 && isPrivateAddress(address);
}

/** Whether an absolute URL leads to the computer of whoever follows it. */
export function isLoopbackUrl(href: string): boolean {
  return /^https?:\/\/(([^/]+\.)?localhost\.?|127(\.\d+){3}|0\.0\.0\.0|\[::1?\])(:\d+)?\//.test(href);
}

export class PrivateAddressError extends Error {}

/**
 * A `lookup` for a socket. The socket connects to the very addresses that were checked here, so a name cannot
 * answer with a public address for the check and a private one for the request.
 */
export function guardedLookup(resolve: Resolver, allowPrivate: boolean): LookupFunction {
  return (hostname, options, callback) => {
    resolve(hostname, { ...options, all: true }).then(
      (found) => {
        if (!allowPrivate && found.some(({ address }) => isPrivateAddress(address))) {
          callback(new PrivateAddressError(), []);
        } else if (options.all) callback(null, found);
        else callback(null, found[0].address, found[0].family);
      },
      (error: NodeJS.ErrnoException) => callback(error, []),
    );
  };
}
