import type { IncomingMessage } from 'node:http';
import proxyAddress from 'proxy-addr';
import { StartupError } from '../../common/startup-error.js';

export function checkProxy(written: string): string {
  const proxy = written.trim();
  try {
    proxyAddress.compile(proxy);
    return proxy;
  } catch {
    throw new StartupError(
      `RECORDGATE_TRUSTED_PROXIES: "${proxy}" is not an address, a range such as 10.0.0.0/8, or loopback.`,
    );
  }
}

/** Tells where a request comes from. `X-Forwarded-For` is believed only as far as these proxies wrote it. */
export function addressReader(trustedProxies: readonly string[]): (request: IncomingMessage) => string {
  const isTrusted = proxyAddress.compile([...trustedProxies]);
  return (request) =>
    networkOf(withoutPort(proxyAddress(request, (address, i) => isTrusted(withoutPort(address), i))));
}

/** Some proxies add the client's port, which is new with each connection. A Unix socket has no address. */
function withoutPort(address = ''): string {
  return /^\[(.*)\]/.exec(address)?.[1] ?? /^([\d.]+):\d+$/.exec(address)?.[1] ?? address;
}

/** An IPv6 address counts by its /64 network, because one household has all the addresses in it. */
function networkOf(address: string): string {
  if (!address.includes(':') || address.includes('.')) return address.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  const zeros = Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0');
  return [...head, ...zeros]
    .concat(tail)
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16).toString(16))
    .join(':');
}
