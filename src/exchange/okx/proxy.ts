const DEFAULT_PORTS = { http: 80, https: 443, socks5: 1080 } as const;

/** A `proxy` setting without its user name and password. */
export interface ProxyAddress {
  kind: keyof typeof DEFAULT_PORTS;
  host: string;
  port: number;
  /** For messages. */
  name: string;
}

export function proxyAddressOf(proxyUrl: string): ProxyAddress {
  const { protocol, hostname, port: written } = new URL(proxyUrl);
  const kind = protocol === 'http:' ? 'http' : protocol === 'https:' ? 'https' : 'socks5';
  const port = written === '' ? DEFAULT_PORTS[kind] : Number(written);
  return { kind, host: withoutBrackets(hostname), port, name: `the proxy at ${hostname}:${port}` };
}

/** A URL keeps an IPv6 address in brackets, which a socket does not take. */
export function withoutBrackets(hostname: string): string {
  return hostname.replace(/^\[|\]$/g, '');
}

/** The way through the proxy could not be opened, so no byte of a request has been written. */
export class ProxyFailure extends Error {
  constructor({ name }: ProxyAddress, whatHappened: string) {
    super(`${name} ${whatHappened}: check it, and the account's proxy setting`);
  }
}
