import { existsSync } from 'node:fs';
import type { SecureContext, SecureVersion } from 'node:tls';
import { UserError } from '../../domain/user-error.js';
import { followFiles, readNamedFile, SYSTEM, type TlsFiles } from './certificates.js';
import { homeFile } from './surroundings.js';
import type { Parameters } from './url.js';

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
type Mode = (typeof MODES)[number];

/** The values of `ssl`, which is how Java's and Node's drivers say it. */
const SSL_FLAG: Parameters = { true: 'require', 1: 'require', false: 'disable', 0: 'disable' };
/** Node's driver has this mode too. It is `require` with no look at any authority. */
const NO_VERIFY = 'no-verify';

export interface Tls {
  context(): SecureContext;
  /** What the server's certificate must show: nothing, a trusted signer, or the host's name as well. */
  checks: 'nothing' | 'signer' | 'name';
  /** The login must prove that the same server holds both the password and this connection's certificate. */
  needsBinding: boolean;
}

/** One way to connect. Null is without TLS. */
export type Security = Tls | null;

function modeWordOf({ sslmode, ssl, requiressl }: Parameters): string | undefined {
  return sslmode ?? (ssl && (SSL_FLAG[ssl] ?? ssl)) ?? (requiressl === '1' ? 'require' : undefined);
}

function modeOf(word: string | undefined, isWritten: boolean, all: Parameters): Mode {
  const known = word === NO_VERIFY ? 'require' : MODES.find((mode) => mode === word);
  if (all.sslrootcert === SYSTEM) {
    if (known === undefined || known === 'verify-full') return 'verify-full';
    throw new UserError(`sslrootcert=system does not go with sslmode=${word}: write sslmode=verify-full`);
  }
  // `psql` refuses a word that it does not know. Addresses in use have one, and get the strictest mode.
  if (known === undefined && isWritten) return 'verify-full';
  return known ?? (all.sslnegotiation === 'direct' ? 'require' : 'prefer');
}

/** A file that the URL names must be there. Any other is used only if it is. */
function findFiles(written: Parameters, inherited: Parameters): TlsFiles {
  function find(name: keyof TlsFiles, usualName: string): string | undefined {
    const path = inherited[name] ?? homeFile(`.postgresql/${usualName}`, usualName);
    return written[name] ?? (path === SYSTEM || existsSync(path) ? path : undefined);
  }
  const sendsCertificate = (written.sslcertmode ?? inherited.sslcertmode) !== 'disable';
  const sslcert = sendsCertificate ? find('sslcert', 'postgresql.crt') : undefined;
  const sslcrl = find('sslcrl', 'root.crl');
  return {
    sslrootcert: find('sslrootcert', 'root.crt'),
    sslcrl: sslcrl && existsSync(sslcrl) ? sslcrl : undefined,
    sslcert,
    sslkey: sslcert && find('sslkey', 'postgresql.key'),
  };
}

/** The ways to connect over a network, in the order in which they are tried. */
export function readSecurity(written: Parameters, inherited: Parameters): Security[] {
  const all = { ...inherited, ...written };
  const word = modeWordOf(written) ?? modeWordOf(inherited);
  const isWritten = modeWordOf(written) !== undefined;
  const asked = modeOf(word, isWritten, all);
  // `psql` would go on unencrypted when the certificate fails, which nobody who names one means.
  const namesCertificate = Boolean(written.sslrootcert ?? written.sslcert);
  const mode = namesCertificate && !isWritten && !asked.startsWith('verify') ? 'require' : asked;
  if (mode === 'disable') return [null];

  const named: TlsFiles = { sslrootcert: written.sslrootcert, sslcert: written.sslcert, sslkey: written.sslkey };
  for (const path of Object.values(named)) if (path !== SYSTEM) readNamedFile(path);
  const files = findFiles(written, inherited);
  const options = {
    passphrase: all.sslpassword,
    minVersion: all.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: all.ssl_max_protocol_version as SecureVersion | undefined,
  };
  const hasRoot = files.sslrootcert !== undefined && word !== NO_VERIFY;
  // With no root `psql` refuses verify-ca. Node's public authorities sign for anyone, so there the name counts too.
  const checksName = mode === 'verify-full' || (mode === 'verify-ca' && !hasRoot);
  const tls: Tls = {
    context: followFiles(files, options),
    checks: checksName ? 'name' : hasRoot ? 'signer' : 'nothing',
    needsBinding: all.channel_binding === 'require',
  };
  if (mode === 'allow') return [null, tls];
  if (mode === 'prefer') return [tls, null];

  // A server that passes the full check on the URL's own terms is not refused over a file that is meant for another.
  const hasOtherFiles = Object.entries(files).some(([name, path]) => path !== named[name as keyof TlsFiles]);
  if (!hasOtherFiles && !tls.needsBinding) return [tls];
  const fullCheck = { ...named, sslcrl: written.sslcrl && files.sslcrl };
  const checks = word === NO_VERIFY ? 'nothing' : 'name';
  return [tls, { context: followFiles(fullCheck, options), checks, needsBinding: false }];
}
