import express from 'express';
import supertest from 'supertest';
import { describe, expect, it } from 'vitest';
import { serveConsole } from '../../src/http/console.js';

const client = supertest(
  express()
    .use(serveConsole())
    .use((_request, response) => response.sendStatus(401)),
);

describe("the console's files", () => {
  it('come with a strict policy, and only hashed ones are cached', async () => {
    const page = await client.get('/').expect(200).expect('Cache-Control', 'no-cache');
    expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
    expect(page.headers['content-security-policy']).not.toMatch(/unsafe|\*|https?:|data:/);
    const assets = [...page.text.matchAll(/(?:src|href)="\.(.+?)"/g)].map(([, path]) => String(path));
    expect(assets).toHaveLength(3);
    for (const path of assets)
      await client
        .get(path)
        .expect(200)
        .expect('Cache-Control', /immutable/);
  });

  it('carry the notices of the libraries in them', async () => {
    const { text } = await client.get('/licenses.txt').expect(200);
    expect(text).toMatch(/lightweight-charts.*Copyright.*TradingView.*preact.*Copyright/s);
  });

  it('leave every other request to the token check', async () => {
    for (const path of ['/api/v1/status', '/metrics', '/assets/', '/assets/gone.js', '/assets/..%2f..%2fcli/main.js']) {
      await client.get(path).expect(401);
    }
    await client.post('/').expect(401);
  });
});
