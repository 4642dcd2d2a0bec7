import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';
import { messageOf, UserError } from '../../domain/user-error.js';

/** Of Debian and Alpine, Red Hat, SUSE, and macOS. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

export const SYSTEM = 'system';

export interface TlsFiles {
  /** A path or `SYSTEM`. Without it, Node's own authorities are trusted. */
  sslrootcert?: string;
  sslcrl?: string;
  sslcert?: string;
  sslkey?: string;
}

export function readNamedFile(path: string | undefined): string | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path, 'utf8');
  } catch (error) {
    throw new UserError(`a file that the PostgreSQL URL names cannot be read (${messageOf(error)}): correct its path`);
  }
}

/** Where OpenSSL looks, and what Node trusts anyway, since a slim container has no bundle. */
function systemRoots(): string[] {
  const { SSL_CERT_FILE, SSL_CERT_DIR = '', NODE_EXTRA_CA_CERTS } = process.env;
  const inFolders = SSL_CERT_DIR.split(delimiter)
    .filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
    .filter((path) => /[0-9a-f]{8}\.\d+$/.test(path));
  const files = [SSL_CERT_FILE || SYSTEM_BUNDLES.find(existsSync), NODE_EXTRA_CA_CERTS, ...inFolders];
  return [...tls.rootCertificates, ...files.flatMap((path) => (path && existsSync(path) && readNamedFile(path)) || [])];
}

/**
 * The result reads the files each time, so a renewed certificate needs no restart. It parses them only when they have
 * changed, since a system's authorities take some 50 ms.
 */
export function followFiles(files: TlsFiles, options: tls.SecureContextOptions): () => tls.SecureContext {
  let last: { contents: string; context: tls.SecureContext } | undefined;
  return (): tls.SecureContext => {
    const read = {
      ca: files.sslrootcert === SYSTEM ? systemRoots() : readNamedFile(files.sslrootcert),
      crl: readNamedFile(files.sslcrl)?.split(/(?=-----BEGIN X509 CRL)/),
      cert: readNamedFile(files.sslcert),
      key: readNamedFile(files.sslkey),
    };
    const contents = JSON.stringify(read);
    try {
      if (last?.contents !== contents) last = { contents, context: tls.createSecureContext({ ...options, ...read }) };
    } catch (error) {
      throw new UserError(
        `its TLS files cannot be used (${messageOf(error)}): sslcert and sslkey must be a pair in PEM form, ` +
          'with sslpassword if the key is encrypted',
      );
    }
    return last.context;
  };
}

/** As Node's own check, but `psql` also takes an IP address that a certificate gives as a name. */
export function checkHostName(host: string, certificate: tls.PeerCertificate): Error | undefined {
  const others = certificate.subjectaltname?.split(', ') ?? [];
  const isCommonName = certificate.subject?.CN === host && !others.some((name) => name.startsWith('IP Address:'));
  if (isIP(host) && (isCommonName || others.includes(`DNS:${host}`))) return undefined;
  return tls.checkServerIdentity(host, certificate);
}
