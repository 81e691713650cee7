// A stand-in for EventStoreDB over real gRPC on loopback. server.test.ts holds it and a real cluster to the same tests.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import gossipService from '@eventstore/db-client/generated/gossip_grpc_pb.js';
import gossip from '@eventstore/db-client/generated/gossip_pb.js';
import shared from '@eventstore/db-client/generated/shared_pb.js';
import streamsService from '@eventstore/db-client/generated/streams_grpc_pb.js';
import streams from '@eventstore/db-client/generated/streams_pb.js';
import grpc from '@grpc/grpc-js';
import { StandInStreams } from './stand-in-streams.ts';

const { ReadResp } = streams;
const MAX_APPEND = 1024 * 1024;

function failure(code, details, trailers = {}) {
  const metadata = new grpc.Metadata();
  for (const [key, value] of Object.entries(trailers)) metadata.set(key, String(value));
  return { code, details, metadata };
}

const nameIn = (options) => Buffer.from(options.getStreamIdentifier().getStreamName_asU8()).toString();
/** Faults and counts are for logs, and not for their metadata and turns. */
const isAside = (name) => name.startsWith('$$') || name.endsWith('.turns');

function eventResponse(identifier, { id, type, contentType, data, metadata, created }, revision) {
  const event = new ReadResp.ReadEvent.RecordedEvent()
    .setId(new shared.UUID().setString(id))
    .setStreamIdentifier(identifier)
    .setStreamRevision(String(revision))
    .setCustomMetadata(metadata)
    .setData(data);
  event
    .getMetadataMap()
    .set('type', type)
    .set('content-type', contentType)
    .set('created', `${created ?? 0}0000`);
  return new ReadResp().setEvent(new ReadResp.ReadEvent().setEvent(event));
}

class Node {
  constructor(readonly cluster) {}

  port = 0;

  async start() {
    this.server = new grpc.Server();
    this.server.addService(streamsService.StreamsService, {
      read: (call) => this.isFrozen || this.read(call),
      append: (call, answer) => this.isFrozen || this.append(call, answer),
      delete: (call, answer) => answer(null, this.cluster.softDelete(nameIn(call.request.getOptions()))),
      tombstone: (call, answer) => answer(null, this.cluster.tombstone(nameIn(call.request.getOptions()))),
    });
    this.server.addService(gossipService.GossipService, {
      read: (_, answer) => this.isFrozen || answer(null, this.cluster.gossip()),
    });
    this.port = await new Promise((resolve, reject) =>
      this.server.bindAsync(`127.0.0.1:${this.port}`, this.cluster.security(), (error, port) =>
        error ? reject(error) : resolve(port),
      ),
    );
  }

  stop() {
    this.server?.forceShutdown();
    this.server = undefined;
  }

  /** What the real server answers before it reads or writes. */
  refusal(call, name, right) {
    const { cluster } = this;
    const user = cluster.userOf(call);
    if (user === null) return failure(grpc.status.UNAUTHENTICATED, 'Unauthenticated');
    if (!cluster.allows(user, name, right))
      return failure(grpc.status.PERMISSION_DENIED, 'Access Denied', { exception: 'access-denied' });
    if (cluster.leader !== this && (right === 'w' || call.metadata.get('requires-leader')[0] === 'true'))
      return this.notLeader();
    if (!cluster.tombstones.has(name)) return undefined;
    return failure(grpc.status.FAILED_PRECONDITION, `Event stream '${name}' is deleted.`, {
      exception: 'stream-deleted',
      'stream-name': name,
    });
  }

  notLeader() {
    if (!this.cluster.leader) return failure(grpc.status.UNAVAILABLE, 'Server Is Not Ready');
    return failure(grpc.status.NOT_FOUND, 'Leader info available', {
      exception: 'not-leader',
      'leader-endpoint-host': '127.0.0.1',
      'leader-endpoint-port': this.cluster.leader.port,
    });
  }

  append(call, answer) {
    const requests = [];
    call.on('data', (request) => requests.push(request));
    call.on('end', async () => {
      const { cluster } = this;
      if (call.cancelled) return;
      const [header, ...proposals] = requests;
      const name = nameIn(header.getOptions());
      const refusal = this.refusal(call, name, 'w');
      if (refusal) return answer(refusal);
      const events = proposals.map((request) => {
        const message = request.getProposedMessage();
        return {
          id: message.getId().getString(),
          type: message.getMetadataMap().get('type'),
          contentType: message.getMetadataMap().get('content-type'),
          data: message.getData_asU8(),
          metadata: message.getCustomMetadata_asU8(),
          created: Date.now(),
        };
      });
      if (!isAside(name)) cluster.appends.push({ ids: events.map(({ id }) => id), deadline: call.getDeadline() });
      const size = events.reduce((sum, e) => sum + e.data.length + e.metadata.length + 2 * e.type.length, 0);
      if (size > MAX_APPEND) return answer(failure(grpc.status.INVALID_ARGUMENT, 'Maximum Append Size Exceeded'));

      const fault = isAside(name) ? undefined : cluster.appendFaults.shift();
      const response =
        fault?.written === false
          ? undefined
          : cluster.write(name, header.getOptions(), events.slice(0, fault?.cutAfter));
      if (response?.hasSuccess() && cluster.lag) await cluster.lag.over;
      await fault?.meanwhile?.();
      if (!fault) answer(null, response);
      else if (fault.code) answer(failure(fault.code, 'injected'));
    });
  }

  async read(call) {
    const { cluster } = this;
    const options = call.request.getOptions();
    const from = options.getStream();
    const [identifier, name] = [from.getStreamIdentifier(), nameIn(from)];
    const refusal = this.refusal(call, name, 'r');
    if (refusal) return call.emit('error', refusal);
    if (options.hasSubscription()) return this.subscribe(call, from);
    const events = cluster
      .visible(name)
      .slice(0, cluster.leader === this || isAside(name) ? undefined : -cluster.behind || undefined);
    if (!events.some(Boolean)) {
      call.write(new ReadResp().setStreamNotFound(new ReadResp.StreamNotFound().setStreamIdentifier(identifier)));
      return call.end();
    }

    const step = options.getReadDirection() === 0 ? 1 : -1;
    const asked = from.hasEnd() ? Number.POSITIVE_INFINITY : Number(from.getRevision());
    const count = Number(options.getCount());
    const fault = count > 1 && !isAside(name) ? cluster.readFaults.shift() : undefined;
    const read = { count, sent: 0, open: true };
    if (!isAside(name)) cluster.reads.push(read);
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

  subscribe(call, from) {
    const { cluster } = this;
    let next = from.hasStart() ? 0 : Number(from.getRevision()) + 1;
    const send = () => {
      for (const events = cluster.visible(nameIn(from)); next < events.length && !this.isFrozen; next++)
        if (events[next]) call.write(eventResponse(from.getStreamIdentifier(), events[next], next));
    };
    cluster.subscriptions.add(send);
    call.on('cancelled', () => cluster.subscriptions.delete(send));
    send();
  }
}

/** Nodes that share their data. The first one leads. */
export class StandIn extends StandInStreams {
  /** How many events a follower lacks. */
  behind = 0;
  passwords = new Map([['admin', 'changeit']]);
  /** One is used by each append: `{ written, code, meanwhile }`. With no code, there is no answer. */
  appendFaults = [];
  /** One is used by each read of several events: `{ after, code, hang, meanwhile }`. */
  readFaults = [];
  appends = [];
  reads = [];

  /** With `certificates` it speaks TLS, and knows users by password or by certificate. */
  static async start(size = 1, certificates = undefined) {
    const cluster = Object.assign(new StandIn(), { certificates });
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

  get hosts() {
    return this.nodes.map(({ port }) => `127.0.0.1:${port}`);
  }

  async addUser(name, password) {
    this.passwords.set(name, password);
  }

  async kill(role) {
    for (const node of this.inRole(role)) node.stop();
    this.elect();
  }

  async freeze(role) {
    if (role === 'followers') return this.holdReplication();
    this.leader.isFrozen = true;
    this.elect();
  }

  async heal() {
    this.lag?.end();
    for (const node of this.nodes) {
      node.isFrozen = false;
      if (!node.server) await node.start();
    }
    this.elect();
  }

  inRole(role) {
    return this.nodes.filter((node) => role === 'all' || (node === this.leader) === (role === 'leader'));
  }

  elect() {
    const up = this.nodes.filter((node) => node.server && !node.isFrozen);
    this.leader = 2 * up.length > this.nodes.length ? (up.find((node) => node === this.leader) ?? up[0]) : undefined;
  }

  security() {
    if (!this.certificates) return grpc.ServerCredentials.createInsecure();
    const { authority, node, wantsClient } = this.certificates;
    const pair = { cert_chain: readFileSync(node.certificate), private_key: readFileSync(node.key) };
    return grpc.ServerCredentials.createSsl(readFileSync(authority), [pair], wantsClient === true);
  }

  /** Null for a wrong password, and undefined for none. */
  userOf(call) {
    if (!this.certificates || this.certificates.wantsClient)
      return call.metadata.get('authorization')[0] ? null : 'admin';
    const [basic] = call.metadata.get('authorization');
    if (!basic) return undefined;
    const [name, password] = Buffer.from(basic.slice(6), 'base64').toString().split(':');
    return this.passwords.get(name) === password ? name : null;
  }

  gossip() {
    const { LEADER, FOLLOWER, PREREPLICA } = gossip.MemberInfo.VNodeState;
    return new gossip.ClusterInfo().setMembersList(
      this.nodes.map((node) =>
        new gossip.MemberInfo()
          .setState(node === this.leader ? LEADER : this.leader ? FOLLOWER : PREREPLICA)
          .setIsAlive(node.server !== undefined && !node.isFrozen)
          .setHttpEndPoint(new gossip.EndPoint().setAddress('127.0.0.1').setPort(node.port)),
      ),
    );
  }
}
