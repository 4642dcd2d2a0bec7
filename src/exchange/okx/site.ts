import type { Account, Region } from '../../domain/settings.js';

/** Where an account's requests go, and by what way. Accounts share connections only where all of it is the same. */
export interface Site {
  restUrl: string;
  /** Without the last part: `/public`, `/private` or `/business`. */
  wsUrl: string;
  isDemo: boolean;
  /** May hold a password. */
  proxy?: string;
}

const HOSTS: Record<Region, { rest: string; liveWs: string; demoWs: string }> = {
  global: { rest: 'www.okx.com', liveWs: 'ws.okx.com', demoWs: 'wspap.okx.com' },
  eea: { rest: 'eea.okx.com', liveWs: 'wseea.okx.com', demoWs: 'wseeapap.okx.com' },
  us: { rest: 'us.okx.com', liveWs: 'wsus.okx.com', demoWs: 'wsuspap.okx.com' },
  tr: { rest: 'tr.okx.com', liveWs: 'ws.okx.com', demoWs: 'wspap.okx.com' },
};

export function siteOf({ mode, region, urls, proxy }: Account): Site {
  const isDemo = mode === 'demo';
  const way = proxy ? { proxy } : {};
  if (urls) return { restUrl: urls.rest.replace(/\/+$/, ''), wsUrl: urls.ws.replace(/\/+$/, ''), isDemo, ...way };
  const { rest, liveWs, demoWs } = HOSTS[region];
  return { restUrl: `https://${rest}`, wsUrl: `wss://${isDemo ? demoWs : liveWs}/ws/v5`, isDemo, ...way };
}
