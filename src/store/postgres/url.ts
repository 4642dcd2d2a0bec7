import { UserError } from '../../domain/user-error.js';

/** By the names that `psql` gives them. `host` and `port` may be lists, with commas. An empty value is left out. */
export type Parameters = Readonly<Partial<Record<string, string>>>;

// Read by hand, since `URL` takes no list of hosts, and ends a password at a ? or # where `psql` does not.
const PARTS = /^\w+:\/\/(?:([^/@]*(?:@[^/?@]*)*)@)?([^/?#]*)(?:\/([^?#]*))?(?:\?(.*)|#.*)?$/s;
const HOST_AND_PORT = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/;
const FAULTY_ESCAPE = /%(?![0-9a-f]{2})/i;
/** An @ anywhere else after the host means that a bare / cut a password in two, and half would be shown as a name. */
const MAY_HOLD_AT = /^(user|host|dbname|options|passfile|application_name|(ssl)?password|ssl(cert|key|rootcert|crl))=/;

export function malformed(): UserError {
  return new UserError(
    'the PostgreSQL URL cannot be read: write postgres://USER:PASSWORD@HOST:5432/NAME, ' +
      'with any / ? # @ or % in the password percent-encoded (as %2F %3F %23 %40 %25)',
  );
}

function decode(text: string): string {
  try {
    // A % that starts no escape shows that the text was not encoded. Only escapes of two digits count there.
    return decodeURIComponent(FAULTY_ESCAPE.test(text) ? text.replace(/%(?!\d\d)/g, '%25') : text);
  } catch {
    throw malformed();
  }
}

function splitAtFirst(text: string, separator: string): [string, string] {
  const [first = '', ...rest] = text.split(separator);
  return [first, rest.join(separator)];
}

function readHosts(list: string): [string, string][] {
  const matches = list.split(',').map((entry) => HOST_AND_PORT.exec(entry));
  if (matches.includes(null)) throw malformed();
  const ports = matches.map((match) => match?.[3] ?? '');
  return [
    ['host', matches.map((match) => decode(match?.[1] ?? match?.[2] ?? '')).join(',')],
    ['port', ports.some(Boolean) ? ports.join(',') : ''],
  ];
}

function readQuery(query: string): [string, string][] {
  return query.split('&').map((pair) => {
    if (pair.includes('@') && !MAY_HOLD_AT.test(pair)) throw malformed();
    const [name, written] = splitAtFirst(pair, '=');
    const value = name.endsWith('password') ? written : splitAtFirst(written, '#')[0];
    // `psql` leaves a + alone, but addresses in use have it for a space.
    return [decode(name), decode(value.replaceAll('+', ' '))];
  });
}

export function readUrl(url: string): Parameters {
  const parts = PARTS.exec(url.trim());
  if (!parts) throw malformed();
  const [, credentials = '', hosts = '', path = '', query = ''] = parts;
  if (path.includes('@')) throw malformed();
  const [user, password] = splitAtFirst(credentials, ':');
  const entries: [string, string][] = [
    ['user', decode(user)],
    ['password', decode(password)],
    ...readHosts(hosts),
    ...readQuery(query),
    // `psql` would let a dbname parameter win, but a bridge with both has its history in this one.
    ['dbname', decode(path)],
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== ''));
}
