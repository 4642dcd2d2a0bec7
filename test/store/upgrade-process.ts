import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';

const source = (path: string) => JSON.stringify(new URL(`../../src/store/${path}.ts`, import.meta.url));

/**
 * Opens the store in a process of its own, which prints any error. `prelude` can use `sqlite`, `pg` and `die()`, and
 * `limits` are shell commands such as `ulimit`.
 */
export function upgradeInProcess(location: string, prelude: string, limits = 'true') {
  const script = `
    import pg from 'pg';
    const { openStore } = await import(${source('open')});
    const sqlite = (await import(${source('sqlite/library')})).sqliteLibrary();
    const die = () => process.kill(process.pid, 'SIGKILL');
    ${prelude};
    await openStore(${JSON.stringify(location)}).then((store) => store.close(), (error) => console.log(String(error)));`;
  const node = [process.execPath, '--import', 'tsx', '--input-type=module', '--eval', script];
  const child = spawn('sh', ['-c', `${limits}; exec "$@"`, 'sh', ...node], { stdio: ['ignore', 'pipe', 'inherit'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  return new Promise<{ signal: string | null; output: string }>((resolve) =>
    child.on('close', (_code, signal) => resolve({ signal, output })),
  );
}
