import streams from '@eventstore/db-client/generated/streams_pb.js';

const { AppendResp, DeleteResp, TombstoneResp } = streams;
const bytes = (value) => new Uint8Array(Buffer.from(JSON.stringify(value)));
const jsonEvent = (type, data, metadata = {}) => ({
  id: crypto.randomUUID(),
  type,
  contentType: 'application/json',
  data: bytes(data),
  metadata: bytes(metadata),
});

/** The stand-in's data, and what a real server does with it. */
export class StandInStreams {
  /** Events by stream. A scavenged event leaves a hole. */
  streams = new Map();
  tombstones = new Set();
  subscriptions = new Set();

  /** Puts in an event as another program would. */
  plant(name, metadata) {
    this.add(name, [jsonEvent('Other', {}, metadata)]);
  }

  add(name, events) {
    this.streams.set(name, [...(this.streams.get(name) ?? []), ...events]);
    for (const send of this.subscriptions) send();
  }

  metadataOf(name) {
    const latest = this.streams.get(`$$${name}`)?.at(-1);
    return latest ? JSON.parse(Buffer.from(latest.data).toString()) : {};
  }

  /** Reads start at the first event kept, with no error, and show only what has been replicated. */
  visible(name) {
    const held = (this.lag?.streams ?? this.streams).get(name) ?? [];
    const { $tb = 0, $maxCount = held.length } = this.metadataOf(name);
    return held.map((event, revision) => (revision >= Math.max($tb, held.length - $maxCount) ? event : undefined));
  }

  /** Until the lag ends, appends take their revisions, but are neither answered nor read. */
  holdReplication() {
    const lag = { streams: new Map(this.streams) };
    lag.over = new Promise((done) => {
      lag.end = () => {
        this.lag = undefined;
        for (const send of this.subscriptions) send();
        done();
      };
    });
    this.lag = lag;
  }

  allows(user, name, right) {
    const [stream, key] = name.startsWith('$$') ? [name.slice(2), `$m${right}`] : [name, `$${right}`];
    const allowed = this.metadataOf(stream).$acl?.[key];
    return user === 'admin' || (user !== undefined && (allowed === undefined || [allowed].flat().includes(user)));
  }

  softDelete(name) {
    this.add(`$$${name}`, [jsonEvent('$metadata', { $tb: 2 ** 63 })]);
    return new DeleteResp();
  }

  tombstone(name) {
    this.tombstones.add(name);
    return new TombstoneResp();
  }

  write(name, options, events) {
    const held = this.streams.get(name) ?? [];
    // A soft-deleted stream counts as none, but its revisions go on.
    const first = options.hasAny() || !held.some(Boolean) || this.metadataOf(name).$tb >= 2 ** 63 ? held.length : 0;
    const next = options.hasRevision() ? Number(options.getRevision()) + 1 : first;
    if (next === held.length) this.add(name, events);
    else if (!events.every(({ id }, index) => held[next + index]?.id === id)) {
      const wrong = new AppendResp.WrongExpectedVersion();
      if (held.length > 0) wrong.setCurrentRevision(String(held.length - 1));
      return new AppendResp().setWrongExpectedVersion(wrong);
    }
    return new AppendResp().setSuccess(new AppendResp.Success().setCurrentRevision(String(next + events.length - 1)));
  }
}
