import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import { UserError } from '../domain/user-error.js';
import type { AuditOptions } from './commands/audit.js';
import type { CloseOptions, ControlOptions } from './commands/controls.js';
import type { InitOptions } from './commands/init.js';
import type { ReportOptions } from './commands/report.js';
import type { SendOptions } from './commands/send.js';
import type { ServeOptions } from './commands/serve.js';
import type { TemplateOptions } from './commands/template.js';
import type { Context } from './context.js';

const ACTIONS = ['ENTER_LONG', 'ENTER_SHORT', 'EXIT_LONG', 'EXIT_SHORT'];
const JSON_HELP = 'print JSON, for scripts';
const EXCEL_HELP = 'print CSV that Excel opens with its accents and long ids intact';
const YES_HELP = 'do not ask first on a live bot';

/** Resolves to the exit code. */
export type Task = (context: Context) => Promise<number>;

/** Each command loads its own code when it runs, so that none pays for another's libraries. */
export function createProgram(run: (task: Task, settingsPath: string | undefined) => Promise<void>): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('signal-bridge')
    .description('Trades TradingView alerts on your own OKX account.')
    .version(version)
    .option('-c, --config <file>', 'the settings file (default: config/bridge.yaml)')
    .configureHelp({ showGlobalOptions: true });

  function define<Options>(
    command: Command,
    act: (context: Context, options: Options, ...words: (string | undefined)[]) => Promise<number>,
  ): void {
    command.action((): Promise<void> => {
      const { config, ...options } = command.optsWithGlobals();
      return run((context): Promise<number> => act(context, options as Options, ...command.args), config);
    });
  }

  function control(name: string, description: string): Command {
    return program
      .command(`${name} [bot]`)
      .description(description)
      .option('--bot <name>', 'the same as the argument')
      .option('--all', 'every bot')
      .option('--json', JSON_HELP);
  }

  define<ServeOptions>(
    program
      .command('serve')
      .description('run the service')
      .option('--dry-run', 'trade every account on paper')
      .option('--abandon', 'start even if the settings orphan real positions or orders, and leave those on OKX')
      .addOption(
        new Option('--log-level <level>', 'the least that is logged')
          .choices(['debug', 'info', 'warn', 'error'])
          .default('info')
          .env('SIGNAL_BRIDGE_LOG_LEVEL'),
      ),
    async (context, options): Promise<number> => (await import('./commands/serve.js')).serve(context, options),
  );

  define<InitOptions>(
    program
      .command('init')
      .description('write dry-run settings with new tokens')
      .addOption(
        new Option('--market-data <source>', 'where paper prices come from').choices(['okx', 'builtin']).default('okx'),
      ),
    async (context, options): Promise<number> => (await import('./commands/init.js')).init(context, options),
  );

  define<TemplateOptions>(
    program
      .command('template [bot]')
      .description('print the message to paste into TradingView')
      .addOption(
        new Option('--format <format>', 'the kind of alert').choices(['strategy', 'universal']).default('strategy'),
      )
      .addOption(actionOption().implies({ format: 'universal' })),
    async (context, options, bot): Promise<number> =>
      (await import('./commands/template.js')).template(context, bot, options),
  );

  define<SendOptions>(
    program
      .command('send [bot]')
      .description('fire a test alert, by default a small entry on the first bot, and print its outcome')
      .option('--bot <name>', 'the same as the argument')
      .addOption(actionOption())
      .option('--instrument <name>', "an OKX id or a ticker (default: the bot's first)")
      .option('--investment-type <type>', 'what --amount counts: margin, base, contract or a percentage_ type')
      .option('--amount <number>', 'the size')
      .option('--price <number>', 'the price, for builtin market data')
      .option('--limit-offset <percent>', 'place a limit order this far from the market')
      .option('--live', 'allow it to trade real money')
      .option('--json', JSON_HELP),
    async (context, options, bot): Promise<number> =>
      (await import('./commands/send.js')).send(context, withBot(options, bot)),
  );

  define<{ json?: boolean }>(
    program
      .command('check [file]')
      .description('explain what a message (from a file or standard input) would do, and trade nothing')
      .option('--json', JSON_HELP),
    async (context, options, file): Promise<number> =>
      (await import('./commands/check.js')).check(context, file, options),
  );

  const audit = program
    .command('audit [id]')
    .description('list alerts, or show each step of one')
    .option('--bot <name>', 'only this bot')
    .option('--status <status>', 'only this status, such as filled, denied, refused or not_traded')
    .option('--instrument <name>', 'only this instrument, such as BTCUSDT.P or BTC-USDT-SWAP')
    .option('--since <time>', 'only from this ISO time on, or an age such as 2h')
    .option('--until <time>', 'only before this time')
    .option('--limit <count>', 'at most this many (default: 20, or all with --json and --csv)')
    .option('--json', 'print JSON, one alert a line')
    .addOption(new Option('--csv', 'print CSV, one order a line').conflicts('json'))
    .addOption(new Option('--excel', EXCEL_HELP).conflicts('json'))
    .option('-f, --follow', 'go on printing alerts as they end');
  define<AuditOptions>(
    audit,
    async (context, options, id): Promise<number> => (await import('./commands/audit.js')).audit(context, id, options),
  );
  define<{ head?: string; json?: boolean }>(
    audit
      .command('verify')
      .description('check that no record was changed or removed')
      .option('--head <hash>', 'also check that this earlier head is still there'),
    async (context, options): Promise<number> => (await import('./commands/audit.js')).verify(context, options),
  );

  define<{ json?: boolean }>(
    program
      .command('status')
      .description('show accounts, problems, bots, positions, stops and resting orders')
      .option('--json', JSON_HELP),
    async (context, options): Promise<number> => (await import('./commands/status.js')).status(context, options),
  );

  define<ReportOptions>(
    program
      .command('report [bot]')
      .description('show profit, return, win rate and drawdown, or export trades and fills')
      .option('--bot <name>', 'the same as the argument')
      .option('--mode <mode>', 'only dry-run, demo or live')
      .option('--since <time>', 'only from this ISO time on, or an age such as 7d')
      .option('--until <time>', 'only before this time')
      .option('--limit <count>', 'list at most this many trades (default: 20, or all with --json and --csv)')
      .option('--json', JSON_HELP)
      .addOption(new Option('--csv', 'print the closed trades as CSV').conflicts('json'))
      .addOption(
        new Option('--fills', 'print each fill and funding payment as CSV, for a tax return').conflicts([
          'json',
          'limit',
        ]),
      )
      .addOption(new Option('--excel', EXCEL_HELP).conflicts('json')),
    async (context, options, bot): Promise<number> =>
      (await import('./commands/report.js')).report(context, withBot(options, bot)),
  );

  for (const [name, description] of [
    ['pause', "deny a bot's entries; its exits still trade"],
    ['resume', 'let a paused bot take entries again'],
  ] as const) {
    define<ControlOptions>(
      control(name, description),
      async (context, options, bot): Promise<number> =>
        (await import('./commands/controls.js')).setPaused(context, name, withBot(options, bot)),
    );
  }

  define<ControlOptions>(
    control('flatten', 'pause a bot, cancel its orders and close its positions').option('-y, --yes', YES_HELP),
    async (context, options, bot): Promise<number> =>
      (await import('./commands/controls.js')).flatten(context, withBot(options, bot)),
  );

  define<CloseOptions>(
    program
      .command('close [bot] [instrument]')
      .description("close a bot's position in one instrument and cancel its orders there, without pausing it")
      .option('--bot <name>', 'the same as the first argument')
      .option('--instrument <name>', 'the same as the second: an OKX id or a ticker')
      .option('-y, --yes', YES_HELP)
      .option('--json', JSON_HELP),
    async (context, options, bot, written): Promise<number> => {
      const instrument = oneOf('instrument', written, options.instrument);
      return (await import('./commands/controls.js')).close(context, { ...withBot(options, bot), instrument });
    },
  );

  define<{ clientOrderId?: string; json?: boolean }>(
    program
      .command('cancel [order]')
      .description('cancel one resting entry or exit, by the id that status lists')
      .option('--client-order-id <id>', 'the same as the argument')
      .option('--json', JSON_HELP),
    async (context, options, order): Promise<number> => {
      const clientOrderId = oneOf('client-order-id', order, options.clientOrderId);
      return (await import('./commands/controls.js')).cancel(context, { ...options, clientOrderId });
    },
  );

  define<{ bot?: string; json?: boolean }>(
    program
      .command('reset-pot [bot]')
      .description("count a bot's pot afresh from its investment; its history stays")
      .option('--bot <name>', 'the same as the argument')
      .option('--json', JSON_HELP),
    async (context, options, bot): Promise<number> =>
      (await import('./commands/controls.js')).resetPot(context, withBot(options, bot)),
  );

  define<{ json?: boolean; notify?: boolean; trade?: boolean; account?: string }>(
    program
      .command('doctor')
      .description('check the settings, keys, accounts and database, and say what to change')
      .option('--notify', 'also send a test message to each notification target')
      .option('--trade', 'on a demo account, make the smallest real orders that test what the bridge assumes of OKX')
      .option('--account <name>', 'the demo account for --trade')
      .option('--json', JSON_HELP),
    async (context, options): Promise<number> => (await import('./commands/doctor.js')).doctor(context, options),
  );

  define<object>(
    program.command('backup <file>').description('copy the SQLite database, even while the service runs'),
    async (context, _options, file = ''): Promise<number> =>
      (await import('./commands/backup.js')).backup(context, { file }),
  );

  define<object>(
    program.command('copy-database <url>').description('copy the SQLite database to PostgreSQL'),
    async (context, _options, url = ''): Promise<number> =>
      (await import('./commands/copy-database.js')).copyDatabase(context, { url }),
  );

  return program;
}

function actionOption(): Option {
  return new Option('--action <action>', `one of ${ACTIONS.join(', ')}`)
    .default('ENTER_LONG')
    .argParser((text: string): string => {
      const action = text.toUpperCase().replace('-', '_');
      if (!ACTIONS.includes(action)) throw new InvalidArgumentError(`Write one of ${ACTIONS.join(', ')}.`);
      return action;
    });
}

function withBot<Options extends { bot?: string }>(options: Options, argument: string | undefined): Options {
  return { ...options, bot: oneOf('bot', argument, options.bot) };
}

function oneOf(name: string, argument: string | undefined, flag: string | undefined): string | undefined {
  if (argument !== undefined && flag !== undefined && argument !== flag) {
    throw new UserError(`"${argument}" and --${name} "${flag}" differ: name one ${name}`);
  }
  return argument ?? flag;
}
