// Consumes what `novate publish` writes, through a persistent subscription, with nothing but the official client.
//   node examples/consumer.mjs 'esdb://127.0.0.1:2113?tls=false' clearing [the last date to wait for]
import { EventStoreDBClient, persistentSubscriptionToStreamSettingsFromDefaults, START } from '@eventstore/db-client';

const [server, stream, lastDate] = process.argv.slice(2);
const GROUP = 'seals';
const client = EventStoreDBClient.connectionString(server);

const settings = persistentSubscriptionToStreamSettingsFromDefaults({ startFrom: START });
await client.createPersistentSubscriptionToStream(stream, GROUP, settings).catch((error) => {
  if (error.type !== 'persistent-subscription-exists') throw error;
});

// The server keeps the group's place, and delivers at least once: an event that is not acknowledged comes again.
const subscription = client.subscribeToPersistentSubscriptionToStream(stream, GROUP);
for await (const resolved of subscription) {
  const { type, data: line, metadata } = resolved.event;
  if (type === 'DaySealed') {
    const marks = metadata.markings.map((kind) => ` (${kind} data)`).join('');
    console.log(`${line.data.date} sealed as ${line.data.seal}, at position ${metadata.position}${marks}`);
  }
  await subscription.ack(resolved);
  if (type === 'DaySealed' && line.data.date === lastDate) break;
}
await client.dispose();
