// A stand-in for EventStoreDB over real gRPC on loopback: classic appends, stream reads and gossip, with faults.
import { once } from 'node:events';
import gossipService from '@eventstore/db-client/generated/gossip_grpc_pb.js';
import gossip from '@eventstore/db-client/generated/gossip_pb.js';
import shared from '@eventstore/db-client/generated/shared_pb.js';
import streamsService from '@eventstore/db-client/generated/streams_grpc_pb.js';
import streams from '@eventstore/db-client/generated/streams_pb.js';
import grpc from '@grpc/grpc-js';

const { AppendResp, ReadResp } = streams;
const MAX_APPEND = 1024 * 1024;

function failure(code, details, trailers = {}) {
  const metadata = new grpc.Metadata();
  for (const [key, value] of Object.entries(trailers)) metadata.set(key, String(value));
  return { code, details, metadata };
}

const nameIn = (options) => Buffer.from(options.getStreamIdentifier().getStreamName_asU8()).toString();

function eventResponse(identifier, { id, type, contentType, data, metadata }, revision) {
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new shared.UUID().setString(id))
    .setStreamIdentifier(identifier)
    .setStreamRevision(String(revision))
    .setCustomMetadata(metadata)
    .setData(data);
  event.getMetadataMap().set('type', type).set('content-type', contentType).set('created', '0');
  return new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(event));
}

class Node {
  constructor(readonly cluster) {}

  port = 0;

  async start() {
    this.server = new grpc.Server();
    this.server.addService(streamsService.StreamsService, {
      read: (call) => this.read(call),
      append: (call, answer) => this.append(call, answer),
    });
    this.server.addService(gossipService.GossipService, { read: (_, answer) => answer(null, this.cluster.gossip()) });
    this.port = await new Promise((resolve, reject) =>
      this.server.bindAsync(`127.0.0.1:${this.port}`, grpc.ServerCredentials.createInsecure(), (error, port) =>
        error ? reject(error) : resolve(port),
      ),
    );
  }

  stop() {
    this.server?.forceShutdown();
    this.server = undefined;
  }

  notLeader() {
    return failure(grpc.status.NOT_FOUND, 'Leader info available', {
      exception: 'not-leader',
      'leader-endpoint-host': '127.0.0.1',
      'leader-endpoint-port': this.cluster.leader.port,
    });
  }

  append(call, answer) {
    const requests = [];
    call.on('data', (request) => requests.push(request));
    call.on('end', () => {
      const { cluster } = this;
      if (call.cancelled) return;
      if (cluster.leader !== this) return answer(this.notLeader());
      const [header, ...proposals] = requests;
      const events = proposals.map((request) => {
        const message = request.getProposedMessage();
        return {
          id: message.getId().getString(),
          type: message.getMetadataMap().get('type'),
          contentType: message.getMetadataMap().get('content-type'),
          data: message.getData_asU8(),
          metadata: message.getCustomMetadata_asU8(),
        };
      });
      cluster.appends.push({ ids: events.map(({ id }) => id), deadline: call.getDeadline() });
      const size = events.reduce((sum, e) => sum + e.data.length + e.metadata.length + 2 * e.type.length, 0);
      if (size > MAX_APPEND) return answer(failure(grpc.status.INVALID_ARGUMENT, 'Maximum Append Size Exceeded'));

      const fault = cluster.appendFaults.shift();
      const response = fault?.written === false ? undefined : cluster.write(header.getOptions(), events);
      fault?.meanwhile?.();
      if (!fault) answer(null, response);
      else if (fault.code) answer(failure(fault.code, 'injected'));
    });
  }

  async read(call) {
    const { cluster } = this;
    const isLeader = cluster.leader === this;
    if (!isLeader && call.metadata.get('requires-leader')[0] === 'true') return call.emit('error', this.notLeader());
    const options = call.request.getOptions();
    const from = options.getStream();
    const identifier = from.getStreamIdentifier();
    // A follower lags.
    const events = cluster.streams.get(nameIn(from))?.slice(0, isLeader ? undefined : -1);
    if (!events?.some(Boolean)) {
      call.write(new ReadResp().setStreamNotFound(new ReadResp.StreamNotFound().setStreamIdentifier(identifier)));
      return call.end();
    }

    const step = options.getReadDirection() === 0 ? 1 : -1;
    const asked = from.hasEnd() ? Number.POSITIVE_INFINITY : Number(from.getRevision());
    const count = Number(options.getCount());
    const fault = count > 1 || cluster.readFaults[0]?.any ? cluster.readFaults.shift() : undefined;
    const read = { count, sent: 0, open: true };
    cluster.reads.push(read);
    const closed = once(call, 'cancelled').then(
      () => Object.assign(read, { open: false }),
      () => Object.assign(read, { open: false }),
    );
    for (let at = step > 0 ? asked : Math.min(asked, events.length - 1); at >= 0 && at < events.length; at += step) {
      if (!read.open || read.sent === count || read.sent === fault?.after) break;
      if (!events[at]) continue;
      read.sent++;
      const written = new Promise((done) => call.write(eventResponse(identifier, events[at], at), done));
      await Promise.race([written, closed]);
    }
    fault?.meanwhile?.();
    if (fault?.code) call.emit('error', failure(fault.code, 'injected'));
    else if (!fault?.hang) call.end();
  }
}

/** Nodes that share their data. The first one leads. */
export class StandIn {
  /** Events by stream. A deleted event leaves a hole. */
  streams = new Map();
  /** One is used by each append: `{ written, code, meanwhile }`. With no code, there is no answer. */
  appendFaults = [];
  /** One is used by each read of several events, or by `any` read: `{ after, code, hang, meanwhile }`. */
  readFaults = [];
  appends = [];
  reads = [];

  static async start(size = 1) {
    const cluster = new StandIn();
    cluster.nodes = Array.from({ length: size }, () => new Node(cluster));
    for (const node of cluster.nodes) await node.start();
    [cluster.leader] = cluster.nodes;
    return cluster;
  }

  url(options = '', nodes = this.nodes) {
    return `esdb://${nodes.map(({ port }) => `127.0.0.1:${port}`).join(',')}?tls=false${options}`;
  }

  stop() {
    for (const node of this.nodes) node.stop();
  }

  /** Puts in an event as another program would. */
  plant(stream, metadata) {
    const bytes = (value) => new Uint8Array(Buffer.from(JSON.stringify(value)));
    const event = { id: crypto.randomUUID(), type: 'Other', contentType: 'application/json', data: bytes({}) };
    this.streams.set(stream, [...(this.streams.get(stream) ?? []), { ...event, metadata: bytes(metadata) }]);
  }

  write(options, events) {
    if (!options.hasRevision() && !options.hasNoStream()) throw new Error('an append must name its exact revision');
    const held = this.streams.get(nameIn(options)) ?? [];
    // A soft-deleted stream counts as none, but its revisions go on.
    const first = held.some(Boolean) ? 0 : held.length;
    const next = options.hasRevision() ? Number(options.getRevision()) + 1 : first;
    if (next === held.length) this.streams.set(nameIn(options), [...held, ...events]);
    else if (!events.every(({ id }, index) => held[next + index]?.id === id)) {
      const wrong = new AppendResp.WrongExpectedVersion();
      if (held.length > 0) wrong.setCurrentRevision(String(held.length - 1));
      return new AppendResp().setWrongExpectedVersion(wrong);
    }
    return new AppendResp().setSuccess(new AppendResp.Success().setCurrentRevision(String(next + events.length - 1)));
  }

  gossip() {
    const { LEADER, FOLLOWER } = gossip.MemberInfo.VNodeState;
    return new gossip.ClusterInfo().setMembersList(
      this.nodes.map((node) =>
        new gossip.MemberInfo()
          .setState(node === this.leader ? LEADER : FOLLOWER)
          .setIsAlive(node.server !== undefined)
          .setHttpEndPoint(new gossip.EndPoint().setAddress('127.0.0.1').setPort(node.port)),
      ),
    );
  }
}
