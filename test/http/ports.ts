import { execFileSync } from 'node:child_process';
import supertest from 'supertest';
import { onTestFinished } from 'vitest';
import { createTempFolder } from '../support/temp-folder.js';
import { startForTest } from '../support/test-service.js';
import { ADMIN_TOKEN, PAPER_SETTINGS } from './fixtures.js';

export function folderForTest() {
  const folder = createTempFolder();
  onTestFinished(() => folder.remove());
  return folder;
}

/** The ports as `serve` opens them, with these `server` settings, until the test ends. */
export async function openPorts(server: object = {}) {
  // The rig's probes speak plain HTTP, which a port under `tls` does not answer.
  const options = { extra: PAPER_SETTINGS, server: { ...server }, adminToken: ADMIN_TOKEN };
  const service = await startForTest({ ...options, waitFor: 'listening' });
  const { settingsPath, url } = service;
  const admin = supertest(service.adminUrl);
  const read = async (path: string) => (await admin.get(`/api/v1${path}`).auth(ADMIN_TOKEN, { type: 'bearer' })).body;
  return { settingsPath, port: Number(new URL(url).port), read, webhook: supertest(url) };
}

/** A self-signed certificate for `name`, and its key. */
export function issueCertificate(name = 'bridge.test', algorithm = 'ec -pkeyopt ec_paramgen_curve:P-256') {
  const folder = folderForTest();
  const words = `req -x509 -newkey ${algorithm} -nodes -days 1 -subj /CN=${name} -keyout key.pem -out cert.pem`;
  execFileSync('openssl', words.split(' '), { cwd: folder.path, stdio: 'ignore' });
  return { cert: folder.file('cert.pem'), key: folder.file('key.pem') };
}
