import type { Failure } from '../../domain/market.js';
import type { Account } from '../../domain/settings.js';
import { proxyAddressOf } from '../../exchange/okx/proxy.js';
import { type Finding, findingsOn } from './finding.js';

const NOTABLE_SKEW_MS = 5000;
const PROXY_VARIABLES = ['HTTPS_PROXY', 'https_proxy', 'ALL_PROXY', 'all_proxy'];

/** Why OKX could not be reached, or refused the key, with the part that a proxy may have in it. */
export function explainFailure(account: Account, { kind, code, message }: Failure, ending: string): Finding {
  const { failure } = findingsOn(`account ${account.name}`);
  const check = kind === 'key' ? 'key' : 'connection';
  const whole = (cause: string = ''): string => `${message}${cause}${ending}`;
  if (!account.proxy) {
    const variable = code === 'okx_unreachable' ? PROXY_VARIABLES.find((name) => process.env[name]) : undefined;
    return failure(
      check,
      whole(
        variable && `. The bridge does not read ${variable}: to use that proxy, set accounts.${account.name}.proxy`,
      ),
    );
  }
  const { name } = proxyAddressOf(account.proxy);
  if (message.includes(name)) return failure('proxy', whole());
  if (kind === 'key') return failure(check, whole(`. OKX sees the IP address of ${name}, not this host's`));
  return failure(check, whole(`. Requests go through ${name}, which may be the cause`));
}

/** For an account that has reached OKX. `skewMs` is the host's time less OKX's. */
export function judgeConnection(account: Account, skewMs: number): Finding[] {
  const { ok, warning } = findingsOn(`account ${account.name}`);
  const proxy = account.proxy ? [ok('proxy', `OKX answers through ${proxyAddressOf(account.proxy).name}`)] : [];
  const gap = `${(Math.abs(skewMs) / 1000).toFixed(1)} s`;
  if (Math.abs(skewMs) <= NOTABLE_SKEW_MS) return [...proxy, ok('clock', `this host's clock is ${gap} from OKX's`)];
  const way = skewMs > 0 ? 'ahead of' : 'behind';
  const message = `this host's clock is ${gap} ${way} OKX's: the bridge goes by OKX's, but turn on time synchronisation`;
  return [...proxy, warning('clock', message)];
}
