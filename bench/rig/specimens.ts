import type { NewEvent } from '../../src/domain/audit.js';
import type { Execution } from '../../src/domain/execution.js';
import type { Order } from '../../src/domain/order.js';
import type { Refusal } from '../../src/domain/reason.js';
import type { Trade } from '../../src/domain/trade.js';
import { openStoreForReading } from '../../src/store/open.js';
import { type RecordRow, recordOf } from '../../src/store/rows.js';
import { openSqlite } from '../../src/store/sqlite/driver.js';
import { alertText } from './alerts.js';
import { startService } from './contenders.js';
import type { Rig } from './rig.js';

export type Kind = 'entry' | 'exit' | 'skipped' | 'denied' | 'refused';

/** All that the service stored for one alert. */
export interface Specimen {
  body: string;
  refusal: Refusal | null;
  executions: Execution[];
  orders: Order[];
  trades: Trade[];
  /** Without the first, which the store writes by itself. */
  events: NewEvent[];
}

async function tradeEachKind(rig: Rig): Promise<string> {
  const service = await startService(rig);
  await Promise.all(
    service.senders.map(async ({ instrument, connection }) => {
      await connection.postAlert(alertText('ENTER_LONG', instrument));
      await connection.postAlert(alertText('EXIT_LONG', instrument));
      await connection.postAlert(alertText('EXIT_LONG', instrument));
      await connection.postAlert(alertText('ENTER_LONG', instrument, { amount: '0.0001' }));
    }),
  );
  await service.untilIdle();
  // Only so many refusals a minute are stored, so one serves for every instrument.
  const [sender] = service.senders;
  await sender?.connection.postAlert(alertText('ENTER_LONG', sender.instrument, { amount: '1,250.5' }), 400);
  await service.child.stop();
  return service.database;
}

/** Trades each kind of alert on each instrument through the real service, and reads back what it stored. */
export async function collectSpecimens(rig: Rig): Promise<(kind: Kind, instrument: string) => Specimen> {
  const path = await tradeEachKind(rig);
  const store = await openStoreForReading(path);
  const { items: alerts } = await store.alerts({ limit: 500 });
  const { items: trades } = await store.trades({ limit: 500 });
  await store.close();
  // The store gives out no finished execution whole.
  const database = openSqlite(path, { isReadOnly: true });
  const records = async <T>(table: string) =>
    (await database.read((sql) => sql.all<RecordRow>(`SELECT record FROM ${table}`))).map(recordOf<T>);
  const [executions, orders] = [await records<Execution>('executions'), await records<Order>('orders')];
  await database.close();

  const specimens = new Map<string, Specimen>();
  const keyOf = (kind: string | undefined, instrument = '') => (kind === 'refused' ? kind : `${kind} ${instrument}`);
  for (const alert of alerts) {
    const { instrument, status = 'refused', orders: views = [] } = alert.executions[0] ?? {};
    const kind = status === 'filled' ? views[0]?.purpose : status;
    specimens.set(keyOf(kind, instrument), {
      body: alert.body,
      refusal: alert.refusal as Refusal | null,
      executions: executions.filter(({ alertId }) => alertId === alert.id),
      orders: orders.filter(({ alertId }) => alertId === alert.id),
      trades: trades.filter((trade) => kind === 'exit' && trade.instrument === instrument),
      events: alert.events.slice(1).map((event) => ({ ...event, at: Date.parse(event.at) })),
    });
  }
  return (kind, instrument) => {
    const specimen = specimens.get(keyOf(kind, instrument));
    if (!specimen) throw new Error(`the service stored no ${kind} alert on ${instrument} to clone`);
    return specimen;
  };
}
